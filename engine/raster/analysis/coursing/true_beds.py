"""True the beds that were traced one by one, by what they have in common.

Courses are laid in a new order, so a bed that strays from its joint leaves a line double, or none at all.
"""

import numpy as np

from .... import pixels
from . import boards

STRAIGHT, SOME = 0.4, 0.25  # Pixels that a sawn joint wanders; if this share of them do no more, all are sawn,
KEPT = 0.5  # unless a straight line has less than this share of what a traced one follows.
REACH = 0.3  # In course heights: how far a bed may be from its place on the joint, and how much around it is compared.
ALIKE, BETTER = 0.7, 0.2  # It is moved if it then correlates so well with the others, and so much better than before.


def wander(beds: np.ndarray) -> np.ndarray:
    """Return how far each of (beds, width) rows lies from the straight line that fits it best."""
    terms = np.vander(np.arange(beds.shape[1]), 2)
    return np.asarray(beds - beds @ np.linalg.pinv(terms).T @ terms.T)


def ruled(beds: np.ndarray, lines: np.ndarray) -> np.ndarray:
    """Straighten (beds, width) rows that have followed the grain beside a faint joint. `lines` peak on joints."""
    wanders = wander(beds).std(axis=1)
    if np.quantile(wanders, SOME) > STRAIGHT or wanders.max() <= STRAIGHT:
        return beds
    straight = boards.straight_beds(lines, np.median(beds, axis=1)).clip(0, len(lines) - 1)
    before, after = (_along(lines[..., None], own, np.zeros(1))[:, 0, 0] for own in (beds, straight))
    return np.where(((wanders > STRAIGHT) & (after > KEPT * before))[:, None], straight, beds)


def in_register(beds: np.ndarray, look: np.ndarray) -> np.ndarray:
    """Move each to the same place on its joint. A wide joint has two edges, and one may be found at either or both."""
    heights = np.diff(beds.mean(axis=1))
    reach = max(2, round(REACH * np.average(heights, weights=heights)))
    slopes = np.diff(_along(look, beds, np.arange(-2 * reach, 2 * reach + 2) - 0.5), axis=1)
    windows = np.lib.stride_tricks.sliding_window_view(slopes, 2 * reach + 1, axis=1).reshape(
        len(beds), 2 * reach + 1, -1
    )
    windows = windows / (np.linalg.norm(windows, axis=2, keepdims=True) + 1e-9)
    scores = np.einsum("bmd,rd->rbm", windows, windows[:, reach])
    model = (scores.max(axis=2) + scores[..., reach]).sum(axis=1).argmax()
    scores = windows @ windows[np.arange(len(beds)), scores[model].argmax(axis=1)].mean(axis=0)
    scores = np.pad(scores / (scores.max() + 1e-9), ((0, 0), (1, 1)), "edge")
    best = scores[:, 1:-1].argmax(axis=1)
    before, top, after = (scores[np.arange(len(beds)), best + step] for step in range(3))
    moves = best - reach + (after - before) / np.maximum(2 * (2 * top - before - after), 1e-9)
    moved = beds + (moves * ((top > ALIKE) & (top > scores[:, reach + 1] + BETTER)))[:, None]
    rows = moved.mean(axis=1)
    order = np.argsort(rows)
    is_kept = (np.diff(rows[order], prepend=-np.inf) > 2) & (rows[order] > -1) & (rows[order] < len(look))
    return moved[order[is_kept]].clip(0, len(look) - 1)


def _along(planes: np.ndarray, beds: np.ndarray, lanes: np.ndarray) -> np.ndarray:
    """Return (beds, lanes, channels): the mean along each bed, at some distances below it."""
    y = beds[:, None, ::2] + lanes[:, None]
    return pixels.bilinear(planes, np.broadcast_to(np.arange(0, beds.shape[1], 2), y.shape), y).mean(axis=2)
