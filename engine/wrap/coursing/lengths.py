"""Fill each course with boards or stones of any length."""

from dataclasses import dataclass, replace

import numpy as np

from ...algebra.rowwise import extremes
from ...progress import Progress
from ...raster.laying.lengths import Cutter
from ...raster.laying.whole_courses import lengths_of_course
from ...surface.mesh import dot
from .courses import Course, Pieces
from .rows import Rows
from .surroundings import Cells, TwinsAround


@dataclass(frozen=True)
class Lengths:
    cutter: Cutter

    @property
    def rows(self) -> Rows:
        return Rows.square(self.cutter.upright, float(self.cutter.strips.heights.mean()))

    def pieces(self, courses: list[Course], rng: np.random.Generator, progress: Progress) -> Pieces:
        strips, height = self.cutter.strips, self.rows.height
        strips = replace(strips, heights=np.full(len(strips.heights), height))  # Or only the usual ones would be laid.
        twins = TwinsAround(Cells(courses, self.rows, strips.beds.shape[1]), len(strips.columns))
        joints = np.full((1 + max(course.faces.max() for course in courses), 3), np.nan)
        """For each face, a head joint that has been laid on it, in the world."""
        for number, course in enumerate(courses):
            progress(number / len(courses))
            low, high = extremes(course.corners.real)
            points, onward, _ = course.frames_at(middles := (low + high) / 2).swapaxes(0, 1)
            heads = middles + dot(joints[course.faces] - points, onward) / dot(onward, onward)
            heads, beds = np.unique(heads[np.isfinite(heads)]), ((number - 0.5) * height, (number + 0.5) * height)
            span = None, course.ring or max(float(high.max()), 1)
            found = lengths_of_course(strips, twins, heads, beds, span, bool(course.ring), rng)
            ends = np.array([length.right for length in found])
            following = ends.take(np.searchsorted(ends, low), mode="clip")
            crossed = (low <= following) & (following < high)
            joints[course.faces[crossed]] = course.frames_at(following[crossed])[:, 0]
            yield number, list(map(self.cutter.patch, found))
