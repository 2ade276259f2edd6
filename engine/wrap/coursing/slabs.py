"""Fill each course with squared stones that keep no bond. Those of several heights are packed into deep courses."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ...progress import Progress
from ...raster.laying.ashlar.blocks import Blocks
from ...raster.laying.ashlar.laying import dealer_of
from ...raster.laying.ashlar.packing import packed
from ...raster.laying.ashlar.pressing import Press
from ...raster.laying.ashlar.rows import in_rows
from .courses import Course, Pieces
from .rows import Rows
from .surroundings import Cells, TwinsAround

DEEP = 2.5  # Of the usual stone's height, unless the highest needs more.


@dataclass(frozen=True)
class Slabs:
    blocks: Blocks

    @property
    def rows(self) -> Rows:
        heights = (self.blocks.rows.sizes if self.blocks.rows else self.blocks.lying_sizes)[:, 1]
        height = np.median(heights) if self.blocks.rows else max(DEEP * np.median(heights), heights.max())
        return Rows.square(self.blocks.upright, max(round(height), 1))

    def pieces(self, courses: list[Course], rng: np.random.Generator, progress: Progress) -> Pieces:
        blocks, height, sizes = self.blocks, int(self.rows.height), self.blocks.lying_sizes
        cells, longest = Cells(courses, self.rows, blocks.sight), float(sizes[:, 0].max())
        dealer = dealer_of(blocks, partial(TwinsAround, cells), rng)
        press = Press(blocks, np.ones(2), np.zeros(2, int), rng)
        for number, course in enumerate(courses):
            progress(number / len(courses))
            # The stones come round in any case, and one that does so is out of sight of an open course.
            start, length = (0, course.ring) if course.ring else (-2 * longest, course.span[1] + 2 * longest)
            area, cells.origin = (max(round(length), 1), height), complex(start, (number - 0.5) * height)
            zoom, corner = np.array([[length / area[0]], [1]]), np.array([[start], [cells.origin.imag]])
            boxes = (
                in_rows(blocks.rows, True, sizes, area, dealer, rng)
                if blocks.rows
                else packed(sizes, area, dealer, rng)
            )
            edges = [
                (row, (np.reshape(box, (2, 2)) * zoom + corner)[:: -1 if blocks.upright else 1]) for row, box in boxes
            ]
            yield number, [patch for row, own in edges for patch in press.pressed(row, own)]
