"""Fill each course with the pieces of a pattern: bricks, tiles, or the stitches of a weave."""

from dataclasses import dataclass, replace

import numpy as np

from ...algebra.rowwise import grouped
from ...progress import Progress
from .courses import Course, Pieces
from .patterns import Pattern
from .rows import Rows
from .surroundings import Places

# Pairs of steps on the lattice, the first of which courses may follow.
BASES = np.array([[(1, 0), (0, 1)], [(0, 1), (1, 0)], *([(a, b), (1, 0)] for a in (1, 2) for b in (1, -1))])
SLOPE_COST = 10.0  # Of their slope, against the logarithm of their period. Only level ones close round a tower.
PAST_BEDS = 0.015  # In courses: a brick's outline passes its beds by less, on average.
SQUARED = 0.85  # And a period is at least this share of its bricks' lengths.
IN_STEP = 0.12  # In courses: a piece whose neighbour is farther out of place may leave a gap.


@dataclass(frozen=True)
class Bonded:
    rows: Rows
    pattern: Pattern

    @classmethod
    def of(cls, pattern: Pattern) -> "Bonded":
        """Courses lie between beds if there are any, since those can slide along one another unseen."""
        steps = BASES @ pattern.steps
        costs = SLOPE_COST * np.abs(steps[:, 0].imag / steps[:, 0]) + np.log(np.abs(steps[:, 0]))
        tried = [cls(Rows.of(*pair), pattern) for pair in steps[np.argsort(costs)].tolist()]
        best = next((own for own in tried if own._has_beds), tried[0])
        reach = max(float(np.abs(outline.imag).max()) for outline in best._outlines) / best.rows.height
        return cls(replace(best.rows, reach=max(reach, 0.5), interlock=not best._has_beds), pattern)

    def pieces(self, courses: list[Course], rng: np.random.Generator, progress: Progress) -> Pieces:
        rows, longest = self.rows, max(float(np.abs(outline.real).max()) for outline in self._outlines)
        offsets = self._offsets
        places = Places(courses, rows, [_places(course, offsets, rows.period, longest) for course in courses])
        lay = self.pattern.chosen(places, rng, progress)

        def laid(which: np.ndarray, shift: float) -> Pieces:
            centres = rows.in_swatch(places.centres + shift).tolist()
            for number, own in enumerate(grouped(np.flatnonzero(which), places.courses[which])):
                yield number, [patch for at in own.tolist() for patch in lay(at, centres[at])]

        if rows.interlock:  # Where interlocking courses slip, others beneath them show in the gaps as cut pieces.
            step = complex(rows.stagger, rows.height)
            is_astray = np.maximum(places.misses(step)[0], places.misses(-step)[0]) > IN_STEP
            for share in (1 / 3, -1 / 3):
                yield from laid(is_astray, share * rows.period)
        yield from laid(np.ones(len(places.kinds), bool), 0)

    @property
    def _offsets(self) -> np.ndarray:
        """Of each kind, from the start of a period on a course's midline."""
        return self.rows.within_one(self.pattern.centres - self.pattern.centres[0])

    @property
    def _outlines(self) -> list[np.ndarray]:
        """With their y from that line."""
        return [self.rows.lying(own) + 1j * y for own, y in zip(self.pattern.outlines, self._offsets.imag, strict=True)]

    @property
    def _has_beds(self) -> bool:
        past = max((np.abs(outline.imag) / self.rows.height - 0.5).clip(0).mean() for outline in self._outlines)
        lengths = sum(np.ptp(outline.real) for outline in self._outlines)
        return bool(past < PAST_BEDS and self.rows.period > SQUARED * lengths)


def _places(course: Course, offsets: np.ndarray, period: float, reach: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the centre and the kind of each piece that shows on a course."""
    low, high = (0, course.ring - 1e-3) if course.ring else np.add(course.span, (-reach, reach))
    centres = period * np.arange(np.floor(low / period), np.ceil(high / period))[:, None] + offsets
    shows = (centres.real >= low) & (centres.real <= high)
    return centres[shows], np.nonzero(shows)[1]
