"""Cover a surface with masonry. Each piece lies on the chart of its own course."""

import numpy as np

from ...progress import Progress
from ...surface.mesh import Mesh
from ..coursing.courses import find_courses
from .covering import Laid, spans_of
from .supplies import Masonry


class Coursing:
    def __init__(self, masonry: Masonry, rng: np.random.Generator) -> None:
        self._masonry, self._rng = masonry, rng
        self.laid, self.is_whole = list[Laid](), False

    def lay(self, mesh: Mesh, ups: np.ndarray, pixel_sizes: np.ndarray, progress: Progress) -> None:
        rows = self._masonry.rows
        courses = find_courses(mesh, ups, pixel_sizes, rows)
        for number, patches in self._masonry.pieces(courses, self._rng, progress.part(0.2, 1)):
            course = courses[number]
            turns = np.arange(-2, 3) * course.ring if course.ring else np.zeros(1)
            faces = np.tile(course.faces, len(turns))
            spans = spans_of(corners := rows.in_swatch((course.corners + turns[:, None, None]).reshape(-1, 3)))
            self.laid += [Laid(patch, faces, corners).trimmed(spans) for patch in patches]
        self.is_whole = True
