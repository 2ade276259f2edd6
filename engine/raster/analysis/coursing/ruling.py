"""Rule the long joints of a swatch: find the warp that makes them dead level, and exactly in step with a period."""

import numpy as np
from scipy import ndimage

from .... import pixels
from .long_lines import WANDER

PARTS = 4  # Along a joint, in each of which it is found.
MOVES = np.arange(-4, 5)  # Pixels.
ALIKE = 0.6  # Two stretches of a joint, or two joints, that correlate less are not put in line.
CELLS = 32  # Across the warp.


def ruling(look: np.ndarray, lines: list[slice], period: float) -> tuple[np.ndarray, float]:
    """Return how far down to read, in pixels, on a grid from corner to corner; and the period that results."""
    parts = pixels.resize(look, (PARTS, len(look)))
    parts, places = ndimage.gaussian_filter1d(parts, 1, axis=0, order=1), (np.arange(PARTS) + 0.5) / PARTS - 0.5
    profile, lines = parts.mean(axis=1), [line for line in lines if line.start > 0 and line.stop < len(look)]
    middles, tilts = np.array([(line.start + line.stop - 1) / 2 for line in lines]), np.zeros(len(lines))
    firsts, steps, misses = np.arange(len(lines)), np.zeros(len(lines)), np.zeros(len(lines))
    for index, line in enumerate(lines):
        found = np.array([_offset(profile, own, line, 0) for own in parts.swapaxes(0, 1)])
        tilts[index] = np.nan_to_num(found @ places / (places @ places))
        for first in np.unique(firsts[:index]).tolist():
            step = round((apart := middles[index] - middles[first]) / period)
            if abs(apart - step * period) < WANDER and np.isfinite(
                miss := _offset(profile, profile, lines[first], step * period)
            ):
                firsts[index], steps[index], misses[index] = first, step, miss
                break
    if not lines:
        return np.zeros((CELLS + 1, CELLS + 1)), period
    steps, misses = (own - pixels.means_of(firsts, own[:, None], len(lines))[firsts, 0] for own in (steps, misses))
    longer = steps @ misses / max(steps @ steps, 1e-9)
    misses, rows = misses - longer * steps, np.linspace(0, len(look) - 1, CELLS + 1)
    level, tilt = (np.interp(rows, middles - misses, own) for own in (misses, tilts))
    return level[:, None] + np.outer(tilt, np.linspace(-0.5, 0.5, CELLS + 1)), float(period + longer)


def _offset(profile: np.ndarray, other: np.ndarray, line: slice, step: float) -> float:
    """Return how much farther down than a step the other profile shows a line, or NaN if it does not show it."""
    rows, whole = np.arange(line.start, line.stop), round(step)
    own, seen = (
        profile[rows].ravel(),
        other.take(rows + whole + MOVES[:, None], axis=0, mode="clip").reshape(len(MOVES), -1),
    )
    scores = seen @ own / (np.linalg.norm(seen, axis=1) * np.linalg.norm(own) + 1e-9)
    if scores[best := int(scores.argmax())] < ALIKE or best in (0, len(MOVES) - 1):
        return np.nan
    before, top, after = scores[best - 1 : best + 2]
    return float(whole - step + MOVES[best] + (after - before) / max(2 * (2 * top - before - after), 1e-9))
