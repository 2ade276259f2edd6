"""Find joints that run unbroken right across a swatch, however few they are."""

from itertools import combinations

import numpy as np
from scipy import ndimage

RUN, WANDER = 15, 7  # Pixels: along a joint that are averaged, and by which it may stray from its row.
UNBROKEN = 0.75  # Of its length.
KIN = 0.25  # A joint counts if it has this share of the strongest one's edge.
BED, BOLD = 2.2, 3.0  # Times the edge of the usual row: a joint among courses, and one that is surely no streak.
PERIODS = (0.2, 0.62)  # Of the height. A longer one leaves patches no room to stay in step.


def long_lines(look: np.ndarray, least: float, *, run: int = RUN, wraps: bool = False) -> list[slice]:
    """Return the rows of each level joint that has `least` times the edge of the usual row."""
    along = ndimage.uniform_filter1d(look, run, axis=1)[:, :: max(1, run // 3)]
    along = ndimage.gaussian_filter1d(along, 1, axis=0, order=1, mode="wrap" if wraps else "nearest")
    rows = np.quantile(ndimage.maximum_filter1d(np.linalg.norm(along, axis=2), WANDER, axis=0), 1 - UNBROKEN, axis=1)
    rows /= np.median(rows) + 1e-3
    strong = ndimage.binary_closing(np.pad(rows > max(least, KIN * rows.max()), WANDER), iterations=WANDER // 2)
    return [own for (own,) in ndimage.find_objects(ndimage.label(strong[WANDER:-WANDER])[0])]


def is_ruled(look: np.ndarray) -> bool:
    """Whether a bold, straight line runs right across it either way."""
    return bool(long_lines(look, BOLD) or long_lines(look.swapaxes(0, 1), BOLD))


def bed_period(look: np.ndarray) -> int | None:
    """Return the longest step down that takes every bed of a swatch with courses to another, or off the swatch."""
    lines = long_lines(look, BED, run=look.shape[1] // 4)
    middles = np.array([(line.start + line.stop) / 2 for line in lines])
    for first, last in sorted(combinations(lines, 2), key=lambda pair: pair[0].start - pair[1].start):
        span = _span_between(look, first, last)
        moved = np.append(middles + span, middles - span)
        moved = moved[(moved > WANDER) & (moved < len(look) - WANDER)]
        if PERIODS[0] < span / len(look) < PERIODS[1] and (np.abs(moved[:, None] - middles).min(axis=1) < WANDER).all():
            return span
    return None


def _span_between(look: np.ndarray, first: slice, last: slice) -> int:
    profile, rows = look.mean(axis=1), np.arange(first.start, first.stop)
    spans = np.arange(last.start - first.stop + 1, last.stop - first.start)
    windows = profile.take(rows + np.append(0, spans)[:, None], axis=0, mode="clip")
    windows = (windows - windows.mean(axis=1, keepdims=True)).reshape(len(windows), -1)
    return int(spans[(windows[1:] @ windows[0]).argmax()])
