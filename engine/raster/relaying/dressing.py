"""Dress the joints between eased pieces, until they are no more bowed than the swatch's own.

Two outlines that were never made for each other meet half way, and that line wanders.
"""

import numpy as np
from scipy import ndimage

from ... import pixels
from ..analysis.bows import Bows

MOST = 0.6  # In half widths: no joint is moved farther.
THINNEST = 1  # Pixels to each side of its middle, that any part of a cell has.


def dressed(
    owner: np.ndarray, inside: np.ndarray, clearance: np.ndarray, usual_bow: float, half_width: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return each pixel's piece, or -1, and its distance from a joint, given both as they were.

    `clearance` is its distance from a joint that must stay.
    """
    points, steps, pairs = _crossings(owner := _tidied(owner), inside)
    if not len(points):
        return owner, inside
    _, firsts, joints = np.unique(
        pairs.min(axis=0) * (owner.size + 1.0) + pairs.max(axis=0), return_index=True, return_inverse=True
    )
    bows, (lower, higher) = Bows(points, joints), np.sort(pairs[:, firsts], axis=0)
    strays = bows.strays * (1 - usual_bow / (bows.bows + 1e-9)).clip(0)[joints]
    farthest = np.asarray(ndimage.maximum(np.abs(strays), joints, np.arange(len(firsts))))
    points -= strays / np.maximum(farthest / (MOST * half_width), 1)[joints] * bows.normals[joints]
    votes = (steps * bows.normals[joints].conj()).real * np.sign(pairs[1] - pairs[0])
    toward_higher = bows.normals * np.where(np.bincount(joints, votes) < 0, -1, 1)

    marks = np.full(owner.shape, -1)
    marks[
        tuple(
            np.rint(axis).astype(int).clip(0, n - 1)
            for axis, n in zip((points.imag, points.real), owner.shape, strict=True)
        )
    ] = np.arange(len(points))
    away, nearest = ndimage.distance_transform_edt(marks < 0, return_indices=True)
    y, x = np.nonzero((owner >= 0) & (away < np.minimum(clearance, min(farthest.max(), MOST * half_width) + 2)))
    nearest = marks[nearest[0, y, x], nearest[1, y, x]]
    across = ((x + 1j * y - points[nearest]) * toward_higher[joints[nearest]].conj()).real
    owner, inside = owner.copy(), np.minimum(away, clearance).astype(np.float32)
    was, sides = owner[y, x], (higher[joints[nearest]], lower[joints[nearest]])
    owner[y, x] = np.where((was == sides[0]) | (was == sides[1]), np.where(across > 0, *sides), was)
    inside[y, x] = np.maximum(np.abs(across), away[y, x] - 1)
    # Near their ends, moved joints cross each other. What is left over of them is no joint.
    owner = _tidied(owner)
    steps = ndimage.distance_transform_cdt(_is_core(owner, 1)).astype(np.float32)
    return owner, np.minimum(inside.clip(steps, np.sqrt(np.float32(2)) * steps + 1), clearance, dtype=np.float32)


def _tidied(owner: np.ndarray) -> np.ndarray:
    """Give each cell's islands and thin spurs to the cells beside them."""
    parts, count = ndimage.label(_is_core(owner, THINNEST) & (owner >= 0))
    if not count:
        return owner
    owners, largest = np.zeros(count + 1, int), np.zeros(owner.max() + 1, int)
    owners[parts] = owner
    by_area = np.argsort(np.bincount(parts.ravel())[1:], kind="stable") + 1
    largest[owners[by_area]] = by_area
    is_other = np.isin(np.arange(count + 1), largest[largest > 0], invert=True)
    apart, nearest = ndimage.distance_transform_cdt(is_other[parts], return_indices=True)
    return np.where((apart > THINNEST) & (owner >= 0), owner[tuple(nearest)], owner)


def _is_core(owner: np.ndarray, reach: int) -> np.ndarray:
    """Return where no two pieces lie within `reach`."""
    least = -pixels.widest(np.where(owner < 0, -owner.size, -owner), reach)
    return np.asarray(pixels.widest(owner, reach) <= least)


def _crossings(owner: np.ndarray, inside: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return where the steps from pixel to pixel cross a joint and which way, as x + iy; and the (2, n) pieces."""
    points, steps, pairs = [], [], []
    for down, across in ((0, 1), (1, 0)):
        before, after = owner[: len(owner) - down, : owner.shape[1] - across], owner[down:, across:]
        y, x = np.nonzero((before != after) & (before >= 0) & (after >= 0))
        near, far, step = inside[y, x] + 1e-3, inside[y + down, x + across] + 1e-3, complex(across, down)
        points.append(x + 1j * y + step * (near / (near + far)).clip(0, 1))
        steps.append(np.full(len(x), step))
        pairs.append([before[y, x], after[y, x]])
    return np.concatenate(points), np.concatenate(steps), np.hstack(pairs)
