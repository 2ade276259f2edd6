"""Tell whether a swatch lies in courses, and choose the pieces that fill each course of a surface."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...algebra.rowwise import extremes
from ...progress import Progress
from ...raster.laying.bonded.bond import find_bond
from ...raster.laying.bonded.dealing import dealt
from ...raster.laying.bonded.moulds import Mould
from ...raster.laying.coursed import course_cutter
from ...raster.laying.lengths import Cutter
from ...raster.laying.whole_courses import lengths_of_course
from ...raster.replay.layers import Patch
from ...raster.sources.feature_sheet import Sheet
from ...raster.sources.swatch_stock import Stock
from ...surface.mesh import dot
from .courses import Course, Rows
from .surroundings import Cells, Neighbours, TwinsAround

OUT_OF_LINE = 0.1  # Of a course: how far from its middle a piece's may lie, and its outline past the beds.
SQUARED = 0.88  # The share of its rectangle that a piece must fill.
Pieces = Iterator[tuple[int, list[Patch]]]
"""The number of each course, and its patches where `Rows.in_swatch` has that course."""


@dataclass(frozen=True)
class Lengths:
    """Boards or stones of any length."""

    rows: Rows
    cutter: Cutter
    side: float

    def pieces(self, courses: list[Course], rng: np.random.Generator, progress: Progress) -> Pieces:
        strips, height = self.cutter.strips, self.rows.height
        twins = TwinsAround(Cells(courses, self.rows, self.side), len(strips.columns))
        joints = np.full((1 + max(course.faces.max() for course in courses), 3), np.nan)
        """For each face, a head joint that has been laid on it, in the world."""
        for number, course in enumerate(courses):
            progress(number / len(courses))
            low, high = extremes(course.corners.real)
            frames = course.frames_at(middle := (low + high) / 2)
            heads = middle + dot(joints[course.faces] - frames[:, 0], frames[:, 1]) / dot(frames[:, 1], frames[:, 1])
            beds, span = ((number - 0.5) * height, (number + 0.5) * height), (None, course.ring or float(high.max()))
            found = lengths_of_course(
                strips, twins, np.unique(heads[np.isfinite(heads)]), beds, span, bool(course.ring), rng
            )
            ends = np.array([length.right for length in found])
            following = ends.take(np.searchsorted(ends, low), mode="clip")
            crossed = (low <= following) & (following < high)
            joints[course.faces[crossed]] = course.frames_at(following[crossed])[:, 0]
            yield number, list(map(self.cutter.patch, found))


@dataclass(frozen=True)
class Bricks:
    """Rectangles in a bond or a grid."""

    rows: Rows
    moulds: list[Mould]

    def pieces(self, courses: list[Course], rng: np.random.Generator, progress: Progress) -> Pieces:
        rows, bond = self.rows, self.moulds[0].bond
        offsets = rows.lying(bond.kinds.centres - bond.kinds.centres[0])
        offsets = (offsets.real - np.rint(offsets.imag / rows.height) * rows.stagger) % rows.period
        reach = max(float(np.abs(rows.lying(mould.outline).real).max()) for mould in self.moulds)
        places = [_places(course, offsets, rows.period, reach) for course in courses]
        numbers = np.repeat(np.arange(len(courses)), [len(own) for own, _ in places])
        x, kinds = map(np.concatenate, zip(*places, strict=True))
        frames = np.concatenate([course.frames_at(own) for course, (own, _) in zip(courses, places, strict=True)])
        centres, twins = x + 1j * rows.height * numbers, partial(TwinsAround, Cells(courses, rows, bond.sheet.side))
        chosen = dealt(self.moulds, centres, kinds, Neighbours(frames, kinds, rows), twins, None, rng, progress)
        patches = iter(zip(kinds.tolist(), chosen.tolist(), rows.in_swatch(centres).tolist(), strict=True))
        for number, (own, _) in enumerate(places):
            parts = (next(patches) for _ in own)
            yield number, [self.moulds[kind].patch(piece, at) for kind, piece, at in parts]


def find_masonry(stock: Stock, sheet: Sheet) -> Lengths | Bricks | None:
    if cutter := course_cutter(stock, (0, 0), wraps=False):
        along, across = (1j, 1) if cutter.upright else (1, 1j)
        return Lengths(Rows(along, across, float(np.median(cutter.strips.heights))), cutter, sheet.side)
    if stock.is_directed or not (bond := find_bond(sheet, stock.lattices(sheet))):
        return None
    moulds = [Mould(bond, kind, stock.may_mirror) for kind in range(len(bond.kinds.centres))]
    first, second = bond.lattices[0].vectors @ (1, 1j)
    bases = [(first, second), (second, first), (first + second, first), (first - second, first)]
    for step, other in sorted(bases, key=lambda basis: abs(basis[0].imag / basis[0])):
        along, next_course = step / abs(step), other / step * abs(step)
        stagger = next_course.real - round(next_course.real / abs(step)) * abs(step)
        rows = Rows(along, 1j * along * np.sign(next_course.imag), abs(next_course.imag), abs(step), stagger)
        if all(
            _fills(rows, mould.outline, centre - bond.kinds.centres[0], int((mould.inside > 0).sum()))
            for mould, centre in zip(moulds, bond.kinds.centres, strict=True)
        ):
            return Bricks(rows, moulds)
    return None


def _fills(rows: Rows, outline: np.ndarray, centre: complex, area: int) -> bool:
    """Whether a piece is a rectangle that reaches from bed to bed."""
    outline, level = rows.lying(outline), float(rows.lying(np.array(centre)).imag) / rows.height
    strays = max(abs(level - round(level)), np.abs(outline.imag).max() / rows.height - 0.5)
    return bool(strays < OUT_OF_LINE and area > SQUARED * np.ptp(outline.real) * rows.height)


def _places(course: Course, offsets: np.ndarray, period: float, reach: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the x and the kind of each piece that shows on a course."""
    low, high = (0, course.ring - 1e-3) if course.ring else np.add(course.span, (-reach, reach))
    x = period * np.arange(np.floor(low / period), np.ceil(high / period))[:, None] + offsets
    return x[(x >= low) & (x <= high)], np.nonzero((x >= low) & (x <= high))[1]
