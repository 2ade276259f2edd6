"""Fill each course with squared stones that keep no bond."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ...progress import Progress
from ...raster.laying.ashlar.blocks import Blocks
from ...raster.laying.ashlar.coursework import Mason, course_heights
from .courses import Course, Pieces
from .rows import Rows
from .surroundings import Cells, TwinsAround


@dataclass(frozen=True)
class Slabs:
    blocks: Blocks

    @property
    def rows(self) -> Rows:
        return Rows.square(self.blocks.upright, float(np.median(course_heights(self.blocks))))

    def pieces(self, courses: list[Course], rng: np.random.Generator, progress: Progress) -> Pieces:
        rows, longest = self.rows, float(self.blocks.lying_sizes[:, 0].max())
        mason = Mason(self.blocks, partial(TwinsAround, Cells(courses, rows, self.blocks.sight)), rng)
        for number, course in enumerate(courses):
            progress(number / len(courses))
            start = -rng.uniform(0.1, 1) * (course.ring or longest)
            ends = start, start + course.ring if course.ring else course.span[1] + rng.uniform(0.1, 1) * longest
            yield number, mason.filled(np.array([ends, (number + np.array([-0.5, 0.5])) * rows.height]))
