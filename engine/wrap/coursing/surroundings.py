"""What lies near what on a surface whose courses are each unrolled on their own."""

from functools import partial

import numpy as np
from scipy.spatial import cKDTree

from ...raster.laying.twins import CELLS, SIGHT, Seen
from ...surface.mesh import lengths
from .courses import Course
from .rows import Rows

IN_SIGHT = 4 * CELLS**2  # Cells.
BESIDE = 0.35  # In courses: a place that is so near to where the bond would have one is that neighbour.


class Cells:
    """Patches of the surface, each a part of the distance at which a twin is noticed."""

    def __init__(self, courses: list[Course], rows: Rows, side: float) -> None:
        self._courses, self._height = courses, rows.height
        frames = np.concatenate([course.frames for course in courses])
        size = SIGHT * side / CELLS * float(np.median(lengths(frames[:, 2])))
        _, firsts, cells = np.unique(np.floor(frames[:, 0] / size), axis=0, return_index=True, return_inverse=True)
        self._cells = np.split(cells.ravel(), np.cumsum([len(course.places) for course in courses])[:-1])
        apart, self.around = cKDTree(frames[firsts, 0]).query(
            frames[firsts, 0], range(1, min(IN_SIGHT, len(firsts)) + 1)
        )
        self.glows = (np.maximum(1 - apart / size / (CELLS + 1), 0) ** 2).astype(np.float32)

    def at(self, place: complex) -> int:
        course = self._courses[number := min(round(place.imag / self._height), len(self._courses) - 1)]
        x = (place.real - course.places[0]) % course.ring + course.places[0] if course.ring else place.real
        return int(self._cells[number].take(course.places.searchsorted(x), mode="clip"))


class TwinsAround(Seen):
    def __init__(self, cells: Cells, count: int, originals: np.ndarray | None = None) -> None:
        super().__init__(count, originals)
        self._cells, self._heat = cells, np.zeros((len(cells.around), count), np.float32)

    def note(self, piece: int | slice, place: complex) -> None:
        glow = self._cells.glows[cell := self._cells.at(place)]
        self._heat[self._cells.around[cell], piece] += glow if isinstance(piece, int) else glow[:, None]

    def _heat_at(self, place: complex) -> np.ndarray:
        return np.asarray(self._heat[self._cells.at(place)])


class Places:
    """Those of a pattern's pieces."""

    def __init__(self, courses: list[Course], rows: Rows, found: list[tuple[np.ndarray, np.ndarray]]) -> None:
        """For each course, `found` has centres from its midline, and kinds."""
        self.courses = np.repeat(np.arange(len(courses)), [len(own) for own, _ in found])
        offsets, self.kinds = map(np.concatenate, zip(*found, strict=True))
        self.centres = offsets + 1j * rows.height * self.courses
        self.middles = self.centres - 1j * offsets.imag
        """On their midlines."""
        frames = np.concatenate([course.frames_at(own.real) for course, (own, _) in zip(courses, found, strict=True)])
        frames[:, 0] += frames[:, 2] * offsets.imag[:, None]
        self._frames, self._rows, self._tree = frames, rows, cKDTree(frames[:, 0])
        self.cells = partial(Cells, courses, rows)

    @property
    def in_pixels(self) -> np.ndarray:
        """(places, 3): where they lie in the world, in the usual length of a working pixel."""
        return np.asarray(self._frames[:, 0] / np.median(lengths(self._frames[:, 2])))

    def beside(self, step: complex, kind: int) -> np.ndarray:
        """See `Beside`."""
        misses, places = self.misses(complex(self._rows.lying(np.array(step))))
        return np.where((misses < BESIDE) & (self.kinds[places] == kind), places, -1)

    def misses(self, step: complex) -> tuple[np.ndarray, np.ndarray]:
        """Return by how many courses a step from each place, as they lie, misses the nearest; and that one."""
        misses, places = self._tree.query(np.array([1, step.real, step.imag]) @ self._frames)
        return misses / (self._rows.height * lengths(self._frames[:, 2])), places
