"""Read eased pieces over boxes of a window: where each pixel lies on its piece, and how deep.

Boxes of like size are padded and read as one stack, since a single piece is too small to be worth a call.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...algebra.small_matrices import solve
from ..sources.piece_shapes import PieceShapes, quadratic
from .easing import Loose

STACKED = 2**15  # Pixels in a stack, whose arrays then stay in the processor's cache.
SIZE_CLASS = 1.15  # The boxes of a stack differ in height by up to this factor.
POWERS = ((0, 0, 1, 0, 1, 2), (0, 1, 0, 2, 1, 0))  # Of y and of x, in each term of `quadratic`.


@dataclass(frozen=True)
class Stack:
    """The arrays are (pieces, rows, columns), each from the first pixel of its piece's box."""

    pieces: list[int]
    boxes: list[list[int]]
    """Top, left, bottom and right."""
    x: np.ndarray
    y: np.ndarray
    """Offsets from the piece's centre."""
    depth: np.ndarray
    """Outside a piece that swells, a gap counts for less the farther that side is from its centre."""

    def indices(self, shape: tuple[int, ...]) -> np.ndarray:
        """Return each pixel's flat index in a window. Those beyond it get its last row or column."""
        rows, columns = (
            np.minimum(first[:, None] + np.arange(count), length - 1)
            for first, count, length in zip(np.array(self.boxes).T, self.x.shape[1:], shape, strict=False)
        )
        return np.asarray((rows * shape[1])[:, :, None] + columns[:, None])


class Stencils:
    def __init__(self, shapes: PieceShapes, loose: Loose, shape: tuple[int, ...], reach: float, step: int) -> None:
        """For a window of `shape` that holds every `step`-th pixel."""
        self._depths, self._rows, offsets = shapes.depths, loose.rows, shapes.outlines[loose.rows]
        self._swells, self._narrow = shapes.paved, np.float32(np.median(np.abs(shapes.outlines).min(axis=1)))
        offsets = np.concatenate([offsets, offsets / 2, offsets + reach * shapes.normals[loose.rows]], axis=1)
        placed = loose.placed(shapes, offsets) / step
        centres = placed.mean(axis=1)
        self._centres = np.column_stack([centres.imag, centres.real])
        self._sizes = np.abs(placed - centres[:, None]).max(axis=1)
        # The way back from the window to each piece is a quadratic too, near enough.
        terms = quadratic((placed - centres[:, None]) / self._sizes[:, None])
        turned, targets = terms.transpose(0, 2, 1), np.stack([offsets.real, offsets.imag], axis=2)
        self._backs = np.zeros((2, len(centres), 3, 3), np.float32)
        solved = solve(turned @ terms + 1e-6 * np.eye(6), turned @ targets)
        self._backs[:, :, POWERS[0], POWERS[1]] = solved.transpose(2, 0, 1)
        axes = np.array([placed.imag, placed.real])
        self.boxes = np.vstack([axes.min(axis=2), axes.max(axis=2) + 2]).T.clip(0, shape * 2).astype(int)
        """(pieces, 4): the top, left, bottom and right of all that lies within `reach` of each."""

    def stacks(self, pieces: np.ndarray, boxes: np.ndarray) -> Iterator[Stack]:
        """Yield some pieces over a box each, in no set order."""
        sizes = boxes[:, 2:] - boxes[:, :2]
        classes = (np.log(sizes[:, 0] + 1) / np.log(SIZE_CLASS)).astype(int)
        order = np.lexsort((-sizes[:, 1], classes))
        for like in np.split(order, np.flatnonzero(np.diff(classes[order])) + 1):
            while len(like):
                some, like = np.split(like, [max(1, STACKED // (sizes[like[0]].prod() + 1))])
                yield self._stack(pieces[some], boxes[some], sizes[some].max(axis=0))

    def _stack(self, pieces: np.ndarray, boxes: np.ndarray, shape: np.ndarray) -> Stack:
        powers = []
        for start, count in zip((boxes[:, :2] - self._centres[pieces]).T, shape, strict=True):
            places = ((start[:, None] + np.arange(count)) / self._sizes[pieces, None]).astype(np.float32)
            powers.append(np.stack([np.ones_like(places), places, places * places], axis=1))
        x, y = powers[0].transpose(0, 2, 1) @ (self._backs[:, pieces] @ powers[1])
        depth, across, down = self._depths.at(self._rows[pieces, None, None], x, y)
        if self._swells:  # A brick lengthens into a gap more easily than its neighbours widen.
            reaches = np.maximum(depth - x * across - y * down, self._narrow)
            depth *= np.where(depth < 0, (self._narrow / reaches) ** 2, 1)
        return Stack(pieces.tolist(), boxes.tolist(), x, y, depth)
