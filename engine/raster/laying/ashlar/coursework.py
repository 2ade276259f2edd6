"""Fill one stretch of a course with blocks, flush at both ends. Those of several heights lie in deep courses."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...replay.layers import Patch
from ..twins import NewTwins
from .blocks import Blocks
from .laying import dealer_of
from .packing import packed
from .pressing import Press
from .rows import divided, fittest

DEEP = 2.5  # Of the usual block's height, unless the highest needs more.


def course_heights(blocks: Blocks) -> np.ndarray:
    heights = blocks.lying_sizes[:, 1]
    return blocks.rows.sizes[:, 1] if blocks.rows else np.array([max(DEEP * np.median(heights), heights.max())])


class Mason:
    """Boxes are (2, 2): the low and high x and y, lying as if the courses ran across."""

    def __init__(self, blocks: Blocks, new_twins: NewTwins, rng: np.random.Generator) -> None:
        self._blocks, self._rng, self._dealer = blocks, rng, dealer_of(blocks, new_twins, rng)
        # Any course may come to lie beside any other, so their joints cannot stray together.
        self._press = Press(replace(blocks, wander=0), np.ones(2), np.zeros(2, int), rng)

    def dealt(self, box: np.ndarray, kind: int) -> int:
        """Return the block for a box. Its `kind` counts only in a chequer."""
        middle, sizes = complex(*box.mean(axis=1)), self._blocks.lying_sizes
        return fittest(self._blocks.rows, sizes, np.ptp(box, axis=1), self._dealer, middle, kind)

    def pressed(self, row: int, box: np.ndarray) -> list[Patch]:
        return self._press.pressed(row, box[::-1] if self._blocks.upright else box)

    def filled(self, stretch: np.ndarray, kind: int = 0) -> list[Patch]:
        """Return the layers for a box of any length. In a chequer, it begins with a `kind`."""
        return [patch for row, box in self._parted(stretch, kind) for patch in self.pressed(row, box)]

    def _parted(self, stretch: np.ndarray, kind: int) -> Iterator[tuple[int, np.ndarray]]:
        rows, size = self._blocks.rows, np.ptp(stretch, axis=1)
        if rows:
            lengths = rows.lengths(size[1]) if rows.stagger is None else np.median(rows.sizes[:, :1], axis=0)
            for column, ends in enumerate(pairwise(stretch[0, 0] + divided(lengths, size[0], True, self._rng))):
                box = np.array([ends, stretch[1]])
                yield self.dealt(box, (kind + column) % 2), box
            return
        width, height = np.maximum(np.rint(size), 1).astype(int).tolist()
        self._dealer.origin = complex(*stretch[:, 0])
        for row, sides in packed(self._blocks.lying_sizes, (width, height), self._dealer, self._rng, walled=True):
            yield row, np.reshape(sides, (2, 2)) * (size / (width, height))[:, None] + stretch[:, :1]
