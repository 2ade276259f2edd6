"""Keep the straight lines that cross a swatch from jogging, or stopping dead, where patches meet.

Arrays are turned so that the lines in question are level. `axis` is the part of an (x, y) that lies across them.
"""

from dataclasses import dataclass

import numpy as np

from ... import pixels
from ..analysis.coursing.courses import line_period
from ..analysis.coursing.long_lines import BED, BOLD, PERIODS, WANDER, bed_period, long_lines
from ..analysis.coursing.ruling import CELLS, ruling
from ..analysis.repeats.lattice import Lattice, reduce_basis
from ..analysis.sawn.slab_lattice import UNSEEN
from ..sources.survey import Survey, Working
from .stock_lattice import CLOSE_ROOM, SURE, has_room

COURSES_STRENGTH = 0.5  # Evened courses share their beds, and nothing else.
LONE = 4.5  # Times the edge of the usual row, for a line that is alone.
RIM = 0.25  # Of the side: what a line leaves beyond it is the edge of something else, if it is narrower.
HALO = 0.03  # Of the side: its shadow.
LEVEL = 0.03  # The slope of a step that runs along the lines.
LEAST_LEFT = 0.4  # Of the swatch, once bands are left out.
NOTICEABLE = 0.4  # Working pixels.
TRIMMED = "A band along the swatch's border is unlike the rest, and was left out."


@dataclass(frozen=True)
class Beds:
    lattice: Lattice | None
    trims: np.ndarray
    """(2, 2): by axis, how many pixels to leave out at each end."""
    shifts: np.ndarray | None
    """The warp that rules them."""

    def trimmed(self, swatch: Working) -> Working:
        """What is left out shows a reflection of the rest, so that it is not measured either."""
        image, *reliefs = (
            np.pad(own[_kept(own, self.trims)], [*self.trims[::-1], (0, 0)], "symmetric")
            for own in (swatch.image, *swatch.reliefs)
        )
        return Working(image, _within(swatch.usable, self.trims), reliefs)


def find_beds(survey: Survey, lattice: Lattice | None) -> Beds:
    """Lines are given a period if they have none, or else left out if they only run along the border."""
    trims, shifts = np.zeros((2, 2), int), np.zeros((2, CELLS + 1, CELLS + 1), np.float32)
    if lattice and len(lattice.vectors) == 2 and lattice.strength > SURE:
        return Beds(lattice, trims, None)
    assert survey.courses is not None
    for axis in (0, 1) if survey.courses.upright else (1, 0):
        look = survey.look if axis else survey.look.swapaxes(0, 1)
        lines, bold = long_lines(look, BED, run=look.shape[1] // 4), long_lines(look, BOLD)
        is_first = axis != survey.courses.upright
        if not (period := _step(lattice, axis)) and (is_first or bold):
            if not (period := bed_period(look)) and (lone := _lone_line(long_lines(look, LONE), len(look))):
                others = [line for line in bold if line.stop <= lone.start or line.start >= lone.stop]
                trims[axis], lines, bold = _trims(others, len(look)), [lone], [lone]
                period = _unseen_period(lone, trims[axis, 0], len(look) - trims[axis, 1])
            period = period or (line_period(look, PERIODS) if is_first and lattice is None else None)
            longer = _with_step(lattice, axis, period) if period else None
            fits = longer and (len(longer.vectors) == 1 or has_room(longer, survey.swatch.usable, CLOSE_ROOM))
            lattice, period = (longer, period) if fits else (lattice, None)
        if not (period and _come_round(bold, lines, period, len(look))):
            trims[axis] = _trims(bold, len(look))
        elif lattice and period and (is_first or bold) and lines:
            down, ruled = ruling(look, lines, period)
            shifts[axis], lattice = (down if axis else down.T) / len(look), _snapped(lattice, axis, period, ruled)
    left = _within(survey.swatch.usable, trims)
    if trims.any() and (left.mean() < LEAST_LEFT or (lattice and not has_room(lattice, left, CLOSE_ROOM))):
        trims[:] = 0
    is_warped = np.abs(shifts.T * pixels.size_of(survey.look)).max() > NOTICEABLE
    return Beds(lattice, trims, shifts if is_warped else None)


def has_bold_lines(survey: Survey) -> bool:
    """Whether `find_beds` has lines to keep that cannot be grain."""
    return bool(survey.courses and not survey.courses.slope and long_lines(survey.lying(survey.look), LONE))


def _kept(image: np.ndarray, trims: np.ndarray) -> tuple[slice, ...]:
    return tuple(slice(first, length - last) for (first, last), length in zip(trims[::-1], image.shape, strict=False))


def _within(usable: np.ndarray, trims: np.ndarray) -> np.ndarray:
    return np.pad(usable[_kept(usable, trims)], trims[::-1])


def _step(lattice: Lattice | None, axis: int) -> float | None:
    """Return the period across the lines of a lattice that has rows along them."""
    if lattice is None:
        return None
    if len(lattice.vectors) == 1:
        across, along = np.abs(lattice.vectors[0, [axis, 1 - axis]])
        return float(across) if along < LEVEL * across else None
    steps = np.array([[1, 0], [0, 1], [1, 1], [1, -1], [2, 1], [2, -1], [1, 2], [1, -2]]) @ lattice.vectors
    across, along = np.abs(steps[:, [axis, 1 - axis]]).T
    is_level = across < LEVEL * along
    return float(abs(np.linalg.det(lattice.vectors)) / along[is_level].min()) if is_level.any() else None


def _with_step(lattice: Lattice | None, axis: int, period: float) -> Lattice | None:
    vector = period * np.eye(2)[[axis]]
    if lattice is None:
        return Lattice(vector, COURSES_STRENGTH)
    if len(lattice.vectors) == 2 or not _step(lattice, 1 - axis):
        return None
    return Lattice(reduce_basis(np.vstack([lattice.vectors, vector])), min(lattice.strength, COURSES_STRENGTH))


def _snapped(lattice: Lattice, axis: int, period: float, ruled: float) -> Lattice:
    vectors = lattice.vectors * (np.eye(2)[axis] if len(lattice.vectors) == 1 else 1)
    vectors[:, axis] = np.round(vectors[:, axis] / period) * ruled
    return Lattice(vectors, lattice.strength)


def _lone_line(lines: list[slice], height: int) -> slice | None:
    """Return the one line through the middle, if any others only run along the border."""
    inner = [line for line in lines if line.stop >= RIM * height and line.start <= (1 - RIM) * height]
    return inner[0] if len(inner) == 1 and min(inner[0].start, height - inner[0].stop) > RIM * height else None


def _unseen_period(line: slice, top: int, bottom: int) -> float:
    """Return a step that puts the next line safely beyond the rows that are used."""
    nearer, farther = sorted((line.start - top, bottom - line.stop))
    return float(line.stop - line.start + farther + UNSEEN * nearer)


def _come_round(bold: list[slice], lines: list[slice], period: float, height: int) -> bool:
    """Whether a step of one period takes some bold line to another line, or all of them off the swatch."""
    moved = np.array([(line.start + line.stop) / 2 + way * period for line in bold for way in (1, -1)])
    moved = moved[(moved > WANDER) & (moved < height - WANDER)]
    return not len(moved) or any(line.start <= row < line.stop for row in moved for line in lines)


def _trims(lines: list[slice], height: int) -> tuple[int, int]:
    above = [line.stop for line in lines if line.stop < RIM * height]
    below = [height - line.start for line in lines if line.start > (1 - RIM) * height]
    if len(above) + len(below) < len(lines):
        return 0, 0
    top, bottom = (max(own) + round(HALO * height) if own else 0 for own in (above, below))
    return top, bottom
