"""The stock: swatches measured and laid out on a sheet, ready for any raster job."""

import math
from copy import copy
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ...errors import SwatchworkError
from ...parallel.threads import side_by_side
from ...remembering import recalled
from ..analysis import auto_choice
from ..analysis.repeats.lattice import Lattice
from ..analysis.repeats.lattice_bend import find_bend
from ..replay.readying import Readied
from ..replay.straightening import in_turn
from ..replay.turned_views import stretched
from ..sources.feature_sheet import FARTHEST_REACH, Sheet
from ..sources.steering import FIRM_LATTICE, steering
from ..sources.survey import Findings, Survey, Working, surveys
from ..varying.mirrors import SQUARE_WAYS, unnoticed
from . import seamless, stock_lattice, unrolling
from .beds import COURSES_STRENGTH, TRIMMED, find_beds, has_bold_lines
from .intake import LEAST_PATCH, Intake
from .options import Sourcing

CORE = 0.66  # Of the spacing: a disc this large covers a cell of a jittered hexagonal layout.
REACH = 1.4  # Of the spacing: how far a patch may spread.
NOTICEABLE_SHEAR = 0.05  # Degrees.
STRAY = 0.03  # Of its shortest vector: how far patches may stray from a lattice that is not firm.
SMALLEST_IN_STEP = 0.36  # Of the side. Smaller patches would have more choice, but their seams cut every brick.
THIN_JOINT = 2.8  # Working pixels. Each piece brings half of a joint, give or take a pixel.
SMALL_OVAL = 11.0  # Working pixels, in half its width. The outline of a smaller one is too rough to lie bare.
MANY_STONES = 250  # So many whole ones need no mirrored copies,
MOST_MIRRORED = 1500**2  # and in a swatch of more pixels those would take too much memory.


class Stock:
    lattice: Lattice | None

    def __init__(self, sample: ArrayLike, sourcing: Sourcing, working_side: float, *, pliable: bool = False) -> None:
        """Swatches wider than about `working_side` are searched on a reduced copy.

        Patches from a `pliable` stock may be bent and have their tone levelled.
        """
        self.pliable, self._sourcing, intake = pliable, sourcing, Intake(sample, sourcing, working_side, pliable)
        self.images, self.sizes, self.grounds, self.notes = intake.images, intake.sizes, intake.grounds, intake.notes
        self.factor, self.views, self.patch_size = intake.factor, intake.views, intake.patch_size
        self._swatches, count = intake.swatches, len(self.views)
        self.small, self.usable = [own.image for own in self._swatches], [own.usable for own in self._swatches]
        self.is_cut_out = any(ground.any() for ground in self.grounds)
        lattice, found = side_by_side(
            lambda: stock_lattice.chosen(
                sourcing.lattice, intake.clean, self.views, self.usable[0], self.notes, doubting=pliable
            ),
            lambda: _surveyed(self._swatches, pliable),
        )
        self._level: np.ndarray | None = None
        """The warp that the working swatch has had before all else."""
        self.has_free_slabs = False
        """Whether it shows sawn slabs whose joints patches would leave stopping dead."""
        if pliable and count == 1 and isinstance(sourcing.lattice, str):
            self._settle_by_joints(*self._squared_up(found[0], lattice))
        else:
            self._settle(found, lattice, may_bend=True)
        self.stretch = np.eye(2)
        self.is_directed = count > 1 or self.patch_size is not None or not isinstance(sourcing.lattice, str)
        """Whether the user has said how patches are to lie."""
        self.may_mirror = pliable and not self.is_directed
        """Whether single pieces may be laid turned or mirrored, where that does not show."""

    def __copy__(self) -> "Stock":
        """Return one for another job. All that a job changes, it replaces, except the notes."""
        twin = object.__new__(Stock)
        vars(twin).update(vars(self), notes=list(self.notes))
        return twin

    def extent(self, size: tuple[int, int], wraps: bool) -> tuple[float, float]:
        """Return the size of an output in working pixels: exactly, unless it must be whole to wrap."""
        exact = np.multiply(size, self.views[0].swatch_size) / self.sizes[0]
        width, height = np.maximum(np.round(exact), 1) if wraps else exact
        return float(width), float(height)

    def fit_lattice(self, grid: tuple[int, int]) -> None:
        """Stretch every view by the least that puts a whole number of periods in `grid`."""
        if self.lattice is None:
            return
        self.stretch = self.lattice.stretch_to_fit(grid)
        self.lattice = self.lattice.transformed(self.stretch)
        change = np.abs(self.stretch - np.eye(2))
        # Under half a pixel across the whole swatch, resampling would only blur.
        if change.max() * max(self.views[0].size) * self.factor > 0.5:
            self.views = [stretched(view, self.stretch) for view in self.views]
        across, down = 100 * (np.diag(self.stretch) - 1)
        shear = np.degrees(max(change[0, 1], change[1, 0]))
        if change.max() > 0.0005:
            self.notes.append(
                f"Stretched the swatch {across:+.1f}% across and {down:+.1f}% down"
                + (f", and sheared {shear:.1f} degrees" if shear >= NOTICEABLE_SHEAR else "")
                + ", so that its pattern tiles."
            )

    def sheet(self) -> Sheet:
        swatches = [self._suited(survey) for survey in self.surveys]
        if not all(swatch.soft for swatch in swatches):
            swatches = [replace(swatch, soft=None) for swatch in swatches]
        sheet = Sheet(swatches, self.views)
        if sheet.room.max() < LEAST_PATCH / 2:
            raise SwatchworkError("Too little of the swatch is left to copy from. Mask less of it.")
        return sheet

    def spacing(self, sheet: Sheet) -> float:
        """Return the distance between patches, in working pixels."""
        most = 0.8 * float(sheet.room.max()) / CORE
        if self.lattice is not None:
            most = min(most, stock_lattice.room_at_every_phase(self.lattice, sheet.room[0]) / CORE)
        if self.patch_size:
            return max(2.0, min(self.patch_size, most))
        wanted = float(self.analysis.patch_size)
        if self.lattice is not None and len(self.lattice.vectors) == 2:
            # Leave each patch a few places in step with the lattice to choose from.
            period = np.sqrt(abs(np.linalg.det(self.lattice.vectors)))
            wanted = min(wanted, max(SMALLEST_IN_STEP * sheet.side, (sheet.side - 2.5 * period) / (2 * CORE)))
        return max(2.0, min(wanted, most))

    def radius(self, sheet: Sheet, spacing: float, reach: float = REACH) -> int:
        return max(3, int(min(reach * spacing + 1, FARTHEST_REACH * sheet.side)))

    def lattices(self, sheet: Sheet) -> list[Lattice] | None:
        """Return the lattice as it lies in each view."""
        return stock_lattice.in_each_view(self.lattice, sheet) if self.lattice else None

    @property
    def tiles(self) -> float:
        """How many times its pattern repeats, if it does so both ways; or else infinity."""
        if self.lattice is None or len(self.lattice.vectors) < 2:
            return math.inf
        return stock_lattice.tiles(self.lattice, self.views[0].size)

    @property
    def is_firm(self) -> bool:
        """Whether it has a pattern that repeats both ways: closely, or else many times."""
        if self.lattice is None or len(self.lattice.vectors) < 2:
            return False
        return self.lattice.strength > FIRM_LATTICE or stock_lattice.is_pattern(self.lattice, self.views[0].size)

    def tolerance(self) -> int:
        """Return how many working pixels a patch may stray from the lattice to meet its neighbours."""
        if self.lattice is None or self.lattice.strength > FIRM_LATTICE or self.pliable:  # It is straightened instead.
            return 0
        return round(STRAY * float(np.linalg.norm(self.lattice.vectors, axis=1).min()))

    def even_courses(self) -> None:
        """Give courses that have no lattice one height, and so a lattice, which keeps patches of them in line."""
        survey, is_found = self.surveys[0], not self.is_directed and self.readied[0].shifts is None
        if self.lattice and is_found and stock_lattice.cuts_across_courses(self.lattice, survey):
            self._take(self.surveys, None)
        if self.lattice or self.is_directed or not survey.courses:
            self.keep_beds()
        elif survey.joints and (evening := survey.joints.evening(len(survey.lying(survey.look)))):
            down, period = evening
            shifts, vector = np.array([0 * down, down], np.float32), np.array([[0, period]])
            if survey.courses.upright:
                shifts, vector = shifts[::-1].transpose(0, 2, 1), vector[:, ::-1]
            self._straighten(shifts, Lattice(vector, COURSES_STRENGTH))
        elif any(self.views[0].beyond):  # Whatever their heights, they come round again with the swatch.
            vector = np.diag(self.views[0].swatch_size)[[int(not survey.courses.upright)]]
            self._take(self.surveys, Lattice(vector.astype(float), COURSES_STRENGTH))
        else:
            self.keep_beds()

    def keep_beds(self) -> None:
        """Before patches are laid, see that they keep any straight lines that cross the swatch. See `find_beds`."""
        survey, is_warped = self.surveys[0], self.readied[0].shifts is not self._level
        if self.is_directed or not self.pliable or not survey.courses or survey.courses.slope or is_warped:
            return
        if self._suited(survey).pieces:
            return
        beds = find_beds(survey, self.lattice)
        if is_trimmed := beds.trims.any() and not seamless.closes(self._swatches[0], None):
            self._swatches = [beds.trimmed(self._swatches[0])]
            self.notes.append(TRIMMED)
        if beds.lattice and beds.shifts is not None:
            self._straighten(beds.shifts, beds.lattice)
        elif is_trimmed or beds.lattice is not self.lattice:
            self._take(surveys(self._swatches, levelled=True) if is_trimmed else self.surveys, beds.lattice)

    def fine_enough(self) -> "Stock":
        """Return this stock, or one reduced by half as much if its pieces are too rough here to be laid one by one."""
        pieces = self._suited(self.surveys[0]).pieces if self.factor > 1 else None
        is_thin = pieces and pieces.loose and pieces.paved and pieces.joint_width < THIN_JOINT
        if not (is_thin or (pieces and pieces.on_top and pieces.are_coarse and pieces.half_width < SMALL_OVAL)):
            return self
        side = np.sqrt(max(width * height for width, height in self.sizes))
        return recalled(Stock, self.images, self._sourcing, side / math.ceil(self.factor / 2) + 1, pliable=self.pliable)

    def unrolled(self) -> "Stock":
        """Return this stock, or one that goes on past the borders of a seamless swatch to make more pieces whole."""
        if not self.pliable or self.is_directed:
            return self
        if not (reach := unrolling.reach_beyond(self._swatches[0], self.surveys[0], self.lattice)):
            return self
        longer = copy(self)
        longer._swatches = [unrolling.carried_on(self._swatches[0], reach)]
        longer.views = [replace(self.views[0], beyond=reach)]
        (survey,) = surveys(longer._swatches, levelled=True)
        survey = unrolling.with_courses_of(self.surveys[0], survey)
        longer._settle([survey], self._closed_lattice(), may_bend=not self.has_free_slabs)
        if self.has_free_slabs and not longer.surveys[0].slabs:
            return self
        return longer if unrolling.gains(longer.surveys[0], self.surveys[0]) else self

    def wrap_round(self) -> None:
        """Let patches run across the borders of a seamless swatch, unless it is to be laid piece by piece."""
        swatch, size = self.surveys[0].swatch, self.views[0].swatch_size
        if (
            not self.pliable
            or len(self.surveys) > 1
            or not all(view.size == size and view.is_exact for view in self.views)
        ):
            return
        if not (swatch.usable.all() and seamless.closes(swatch, self.lattice)):
            return
        if not ((pieces := self._suited(self.surveys[0]).pieces) and (pieces.loose or pieces.piled)):
            self.views, self.lattice = [replace(view, wraps=True) for view in self.views], self._closed_lattice()

    def mirror_stones(self) -> None:
        """Give irregular stones a mirrored view, if that does not show. It doubles the shapes to choose from."""
        survey = self.surveys[0]
        if not self.may_mirror or self.lattice or math.prod(self.sizes[0]) > MOST_MIRRORED:
            return
        pieces = self._suited(survey).pieces
        if pieces and pieces.paved and 0 < pieces.loose < MANY_STONES:
            mirrors = unnoticed(survey.look, [way for way in SQUARE_WAYS if way.mirrors])
            self.views = self.views + [replace(self.views[0], matrix=way.matrix) for way in mirrors[:1]]

    def _squared_up(self, survey: Survey, lattice: Lattice | None) -> tuple[Survey, Lattice | None]:
        """Level a swatch that lies askew, if its joints can then be traced. A pattern is better straightened as one."""
        if stock_lattice.is_pattern(lattice, self.views[0].size) or self.is_cut_out:
            return survey, lattice
        if (shifts := survey.levelling) is None or seamless.closes(self._swatches[0], None):
            return survey, lattice
        level = self._swatches[0].straightened(shifts)
        (found,) = surveys([level], levelled=True)
        if not (found.joints or found.slabs or has_bold_lines(found)):
            return survey, lattice
        self._level, self._swatches = shifts, [level]
        self.notes.append("The swatch's joints lay a little askew, and were levelled.")
        own = stock_lattice.chosen("auto", [level.image], self.views, level.usable, [], doubting=True)
        return found, own if own and stock_lattice.has_room(own, level.usable) else None

    def _settle_by_joints(self, survey: Survey, lattice: Lattice | None) -> None:
        own, self.has_free_slabs = stock_lattice.held_to_slabs(lattice, survey)
        if self.has_free_slabs and survey.slabs and survey.tones and survey.tones.drift.any():
            (survey,) = surveys(self._swatches, levelled=True, faces=survey.slabs.faces)
        self._settle([survey], own, may_bend=own is lattice and not self.has_free_slabs)

    def _closed_lattice(self) -> Lattice | None:
        """Return the lattice with a whole number of periods to the swatch, as a seamless one must have."""
        return self.lattice and self.lattice.transformed(self.lattice.stretch_to_fit(self.views[0].swatch_size))

    def _settle(self, found: list[Survey], lattice: Lattice | None, *, may_bend: bool) -> None:
        found_alone = self.pliable and isinstance(self._sourcing.lattice, str) and len(found) == 1
        may_true = found_alone and not self.has_free_slabs
        if lattice and found_alone and may_bend and (bent := find_bend(found[0].look, lattice)):
            self._straighten(*bent)
        elif lattice and may_true and (shifts := stock_lattice.truing(lattice, found[0])) is not None:
            self._straighten(shifts, lattice)
        elif stock_lattice.lines_up_joints(lattice, found[0]):
            self._take(found, lattice)
        else:
            self._take([survey.without_grid() for survey in found], lattice)

    def _straighten(self, shifts: np.ndarray, lattice: Lattice) -> None:
        self._take(surveys([self._swatches[0].straightened(shifts)], levelled=True), lattice, shifts)

    def _take(self, found: list[Survey], lattice: Lattice | None, shifts: np.ndarray | None = None) -> None:
        self.surveys, self.lattice = found, lattice
        self.small = [
            survey.swatch.image[: len(own), : own.shape[1]] for survey, own in zip(found, self.small, strict=True)
        ]
        self.readied = [Readied(in_turn(self._level, shifts), survey.tones) for survey in found]
        self.analysis = auto_choice.measure(self.small[0], lattice)
        """In working pixels."""

    def _suited(self, survey: Survey) -> Findings:
        # A lattice that is stretched to tile lies so only in the views.
        lattice = self.lattice and self.lattice.transformed(np.linalg.inv(self.stretch))
        return steering(survey, self.surveys, lattice, self.pliable)


def _surveyed(swatches: list[Working], levelled: bool) -> list[Survey]:
    """Survey swatches, with the findings that they are likely to need."""
    found = surveys(swatches, levelled=levelled)
    for survey in found:
        if survey.courses is None:
            _ = survey.findings
        elif levelled:
            _ = survey.slabs
    return found
