"""Slide each head joint of a bond onto its place in the lattice.

A close view has too few whole bricks to lay, so its seams cross joints. Those must then coincide, or they would jog.
"""

from itertools import pairwise

import numpy as np
from scipy import ndimage

from .... import pixels
from ..coursing.long_lines import BED, long_lines
from ..repeats.lattice import Lattice
from .folding import folded

MOST_TILES, LEAST_STRENGTH = 13, 0.5  # With more, whole pieces are laid. A weaker lattice may be no bond.
REACH, LEAST_SHIFT = 0.08, 1.0  # Of a brick's length, that a joint may move; and pixels, under which none does.
ROUNDS, SHARPNESS = 3, 0.02  # Of matching against the mean tile. Places this nearly as good are averaged.
CELLS = 128  # Across the warp.


def is_close_view(look: np.ndarray, lattice: Lattice) -> bool:
    """Whether a swatch holds only a few tiles of a clear lattice with two vectors."""
    if len(lattice.vectors) < 2 or lattice.strength < LEAST_STRENGTH:
        return False
    return bool(look[..., 0].size <= MOST_TILES * abs(np.linalg.det(lattice.vectors)))


def head_shifts(look: np.ndarray, lattice: Lattice) -> np.ndarray | None:
    """Return how far across to read, in shares of the width, from corner to corner; or None if the joints are true.

    The swatch and its lattice lie with the courses running across.
    """
    (height, width), tile = look.shape[:2], abs(np.linalg.det(lattice.vectors))
    beds = [(line.start + line.stop) // 2 for line in long_lines(look, BED)]
    if len(beds) < 2:
        return None
    edges = np.linalg.norm(np.gradient(pixels.blur(look, 1), axis=1), axis=2)
    (y, x), shifts, length = np.indices(edges.shape), np.zeros_like(edges), tile / np.median(np.diff(beds))
    for _ in range(ROUNDS):
        mean = folded(pixels.bilinear(edges, x + shifts, y)[..., None], lattice)[..., 0]
        for top, bottom in pairwise(np.unique([0, *beds, height])):
            clear = slice(top + (bottom - top) // 6, bottom - (bottom - top) // 6)
            shifts[top:bottom] = _matched(edges[clear].mean(axis=0), mean[clear].mean(axis=0), length)
    if np.abs(shifts).max() < LEAST_SHIFT:
        return None
    rows, columns = (np.linspace(0, n - 1, CELLS + 1) for n in (height, width))
    return (pixels.interpolate(pixels.interpolate(shifts, rows, 0), columns, 1) / width).astype(np.float32)


def _matched(own: np.ndarray, mean: np.ndarray, length: float) -> np.ndarray:
    """Return for each column how far off a course has the joints that the mean one has there."""
    reach, mean = max(2, int(REACH * length)), (mean - np.median(mean)).clip(0)
    joints = np.flatnonzero((mean >= ndimage.maximum_filter1d(mean, int(length / 3) | 1)) & (mean > mean.max() / 2))
    if not len(joints := joints[(joints > reach) & (joints < len(own) - reach)]):
        return np.zeros(len(own))
    tried, around = np.arange(-reach, reach + 1), joints[:, None] + np.arange(-2 * reach, 2 * reach + 1)
    scores = np.einsum(
        "jtw,jw->jt", own.take(around[:, None] + tried[:, None], mode="clip"), mean.take(around, mode="clip")
    )
    weights = np.exp((scores - scores.max(axis=1, keepdims=True)) / (SHARPNESS * scores.max() + 1e-12))
    return np.interp(np.arange(len(own)), joints, weights @ tried / weights.sum(axis=1))
