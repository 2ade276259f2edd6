"""Divide a picture into rectangles with a joint along each side and none across.

A joint is judged over a whole side at once, so one that moss or a stain hides in places still counts.
"""

import numpy as np
from scipy import ndimage

RUN = 13  # Pixels along a joint that are averaged, so that grain cancels.
WIDTHS, LINE_WEIGHT = (1.0, 2.0), 1.3  # The blurs across it; and how a line counts against a step in tone.
GRAIN, FLOOR = 0.4, 0.03  # This quantile is plain stone. A smooth one is given this share of the strongest joints.
CLEAR, FAINT = 4.0, 1.35  # Times the plain stone's strength: a full joint, and the least that may be one.
APART, SLACK, CORNER = 9, 5, 3  # Pixels: between two joints, within which one may stray, and left out at its ends.
INSIDE, INSIDE_BORDER = 7, 6  # How far from a joint, and from the picture's border, a line counts as across.
LEAST_SIDE, MOST_LINES = 1 / 18, 26  # Of the picture's side; and each way.
WEAKEST, LEAST_CLARITY = 0.33, 0.03  # Of a full joint: the faintest side, and how much fainter a line across must be.


def _joint_strength(look: np.ndarray) -> np.ndarray:
    """Return how strongly each pixel lies on a level line or step."""
    along, energy = ndimage.uniform_filter1d(look, RUN, axis=1), np.zeros(look.shape[:2], np.float32)
    for width in WIDTHS:
        for order, weight in ((1, width), (2, LINE_WEIGHT * width**2)):
            slopes = ndimage.gaussian_filter1d(along, width, axis=0, order=order, mode="nearest")
            energy += np.einsum("yxc,yxc->yx", slopes, slopes) * np.float32(weight**2)
    return np.sqrt(energy)


def find_rectangles(look: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each one's left, right, top and bottom, and how clear it is, up to 1. The border may stand for a side."""
    least = max(APART, round(LEAST_SIDE * np.sqrt(look[..., 0].size)))
    strengths = [_joint_strength(look), _joint_strength(look.swapaxes(0, 1))]
    floor = FLOOR * max(np.quantile(own, 0.98) for own in strengths) + 1e-6
    level, upright = (ndimage.gaussian_filter1d(own / (np.quantile(own, GRAIN) + floor), 1, 0) for own in strengths)
    ys, xs = _lines(level, least), _lines(upright, least)
    (beds, across), (heads, down) = (
        _spans(level, ys, xs),
        (own.transpose(2, 3, 0, 1) for own in _spans(upright, xs, ys)),
    )
    sides = np.fmin(beds, heads)
    clarity = sides - np.maximum(across, down)
    is_large = (ys - ys[:, None] >= least)[..., None, None] & (xs - xs[:, None] >= least)
    top, bottom, left, right = found = np.nonzero(is_large & (sides > WEAKEST) & (clarity > LEAST_CLARITY))
    return _side_by_side(np.column_stack([xs[left], xs[right], ys[top], ys[bottom]]), clarity[found])


def _crests(strength: np.ndarray) -> np.ndarray:
    return np.asarray(strength * (strength >= ndimage.maximum_filter1d(strength, APART, axis=0)))


def _lines(strength: np.ndarray, least: int) -> np.ndarray:
    """Return the rows along which a joint may run somewhere, between the first and the last."""
    crests = _crests(ndimage.uniform_filter1d(strength, 2 * least, axis=1))
    votes = ndimage.gaussian_filter1d(np.log(np.maximum(crests / FAINT, 1)).sum(axis=1), 0.8)
    rows = np.flatnonzero((votes > 0) & (votes >= ndimage.maximum_filter1d(votes, SLACK)))
    rows = rows[(rows >= CORNER) & (rows < len(votes) - CORNER)]
    return np.r_[0, np.sort(rows[np.argsort(-votes[rows], kind="stable")[:MOST_LINES]]), len(votes) - 1]


def _spans(strength: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each (top, bottom, left, right), return the fainter of its two level sides and the strongest line between."""
    joints = np.log(ndimage.maximum_filter1d(_crests(strength), SLACK, axis=0).clip(1, CLEAR)) / np.log(CLEAR)
    sums = np.pad(joints.cumsum(axis=1), ((0, 0), (1, 0)))
    starts, ends = (columns + CORNER).clip(0, joints.shape[1]), (columns + 1 - CORNER).clip(0)
    means = ((sums[:, None, ends] - sums[:, starts, None]) / np.maximum(ends - starts[:, None], 1)).astype(np.float32)
    sides, insides = means[rows], np.full(len(rows), INSIDE)
    sides[[0, -1]], insides[[0, -1]] = np.nan, INSIDE_BORDER
    between = np.zeros((len(rows), *sides.shape), np.float32)
    for own, first in zip(between, rows + insides, strict=True):
        lasts = rows - insides - first
        own[lasts >= 0] = np.maximum.accumulate(means[first:], axis=0)[lasts[lasts >= 0]]
    return np.fmin(sides[:, None], sides), between


def _side_by_side(boxes: np.ndarray, clarity: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Keep the clearer of any two that overlap, with a little favour to the larger."""
    left = np.argsort(-clarity * (boxes[:, 1::2] - boxes[:, ::2]).prod(axis=1) ** 0.25, kind="stable")
    kept = []
    while len(left):
        kept.append(best := left[0])
        shared = np.minimum(boxes[left, 1::2], boxes[best, 1::2]) - np.maximum(boxes[left, ::2], boxes[best, ::2])
        left = left[shared.min(axis=1) < SLACK - 1]
    return boxes[kept], clarity[kept]
