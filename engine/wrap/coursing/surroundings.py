"""What lies near what on a surface whose courses are each unrolled on their own."""

import numpy as np
from scipy.spatial import cKDTree

from ...raster.laying.twins import CELLS, SIGHT, Seen
from ...surface.mesh import lengths
from .courses import Course, Rows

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
        course = self._courses[number := round(place.imag / self._height)]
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


class Neighbours:
    """For the places of a bond, with (places, 3, 3) `frames` like a course's."""

    def __init__(self, frames: np.ndarray, kinds: np.ndarray, rows: Rows) -> None:
        self._frames, self._kinds, self._rows, self._tree = frames, kinds, rows, cKDTree(frames[:, 0])

    def __call__(self, step: complex, kind: int) -> np.ndarray:
        lying = complex(self._rows.lying(np.array(step)))
        misses, places = self._tree.query(np.array([1, lying.real, lying.imag]) @ self._frames)
        is_there = misses < BESIDE * self._rows.height * lengths(self._frames[:, 2])
        return np.where(is_there & (self._kinds[places] == kind), places, -1)
