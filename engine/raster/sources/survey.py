"""Measure a set of swatches at working resolution: everything that does not depend on their lattice."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ... import pixels
from ...photo.framing.levelling import levelling
from ..analysis import appearance, object_outlines
from ..analysis.bonds.cells import find_cells
from ..analysis.coursing.courses import Courses, find_courses
from ..analysis.coursing.joints import Joints, trace_joints
from ..analysis.coursing.long_lines import BED, long_lines
from ..analysis.heaps.piles import find_pile
from ..analysis.pieces import Pieces, find_few_stones, find_pieces
from ..analysis.repeats.lattice import Lattice
from ..analysis.rubble import find_rubble
from ..analysis.sawn.slabs import Slabs, find_slabs
from ..analysis.soft_tone import SoftTone, soft_tone
from ..analysis.standouts import find_standouts
from ..replay.straightening import still_usable, straightened
from ..replay.tone import Tones

SQUARE = 0.08  # See `appearance.squareness`: from here on, a swatch may be made of slabs.
ASKEW = np.radians([1, 8])  # Joints between these tilts were meant to be level.
GRAIN = 0.35  # If its winding is under this too, its lines are only grain, like those of bark.
CONTRASTS, LONG_EDGES = (0.05, 0.08), (0.58, 0.46)  # The winding that is noticed in a faint swatch, and in a bold one.
WAVY = 0.045  # See `Joints.waviness`. Setts reach 0.03.


@dataclass(frozen=True)
class Working:
    """One swatch at working resolution."""

    image: np.ndarray
    usable: np.ndarray
    """The pixels that may be copied."""
    reliefs: list[np.ndarray]
    """Its other maps that guide the match."""

    @property
    def channels(self) -> np.ndarray:
        """Its colour and height, which are what is levelled."""
        heights = [relief[..., :1] for relief in self.reliefs if not pixels.is_normal_map(relief)]
        return np.dstack([pixels.colour(self.image), *heights])

    def straightened(self, shifts: np.ndarray) -> "Working":
        image, *reliefs = (straightened(image, shifts) for image in (self.image, *self.reliefs))
        return Working(image, still_usable(self.usable, shifts), reliefs)

    def evened(self, tones: Tones) -> "Working":
        reliefs = [
            relief if pixels.is_normal_map(relief) else tones.evened(relief, tones.shares(relief), lit=False)
            for relief in self.reliefs
        ]
        return Working(tones.evened(self.image, tones.shares(self.image), lit=True), self.usable, reliefs)


@dataclass(frozen=True)
class Findings:
    """What steers the patches of one swatch. The functions of `analysis` that are named alike describe each part."""

    usable: np.ndarray
    channels: np.ndarray
    look: np.ndarray
    edge: np.ndarray
    edge_distance: np.ndarray
    owner: np.ndarray
    standouts: np.ndarray
    pieces: Pieces | None
    soft: SoftTone | None
    courses: Courses | None


@dataclass(frozen=True)
class Survey:
    """What is known of one swatch."""

    swatch: Working
    tones: Tones | None
    look: np.ndarray
    courses: Courses | None

    def lying(self, image: np.ndarray) -> np.ndarray:
        """Return one of the swatch's planes lying so that its courses run across it."""
        return image.swapaxes(0, 1) if self.courses and self.courses.upright else image

    @cached_property
    def winding(self) -> float:
        return appearance.winding(self.look)

    @property
    def has_long_edges(self) -> bool:
        """Whether joints, cracks or outlines wind through it, plainly enough that one would be seen to stop dead."""
        contrast = pixels.colour(self.swatch.image)[self.swatch.usable].std(axis=0).mean()
        return bool(self.winding > np.interp(contrast, CONTRASTS, LONG_EDGES))

    @cached_property
    def has_beds(self) -> bool:
        """Whether unbroken joints run across it one way, and one way only."""
        return bool(self.courses and long_lines(self.lying(self.look), BED) and not self._is_cut_across)

    @property
    def _is_cut_across(self) -> bool:
        return bool(long_lines(self.lying(self.look).swapaxes(0, 1), BED, run=3))

    def without_grid(self) -> "Survey":
        """With no fine lattice, the ends of planks that happen to line up make no grid unless they run right across."""
        if self.courses and self.courses.crossed and not self._is_cut_across:
            return replace(self, courses=replace(self.courses, crossed=False))
        return self

    @cached_property
    def joints(self) -> Joints | None:
        """Those of its courses, as they lie in `lying` planes."""
        if self.courses is None or self.courses.crossed:
            return None
        reliefs = self.swatch.reliefs
        if self.courses.upright:  # Normals are taken to have green up.
            reliefs = [
                np.dstack([1 - one[..., 1::-1], one[..., 2]]) if pixels.is_normal_map(one) else one for one in reliefs
            ]
        joints = trace_joints(self.lying(self.look), list(map(self.lying, reliefs)), self.courses.slope)
        if joints and joints.waviness > WAVY and (pieces := self.findings.pieces) and pieces.loose:
            return joints if pieces.are_squared else None  # Rounded stones that only happen to lie in rows.
        return joints

    @cached_property
    def findings(self) -> Findings:
        """These take the longest, and a swatch that is laid course by course never needs them."""
        look, swatch = self.look, self.swatch
        pieces, (edge, distance) = self._plain_pieces, appearance.edges(look)
        if self.tones and not (pieces and (pieces.loose or not pieces.paved)) and not self.has_beds:
            rubble = find_rubble(look, swatch.usable)
            pieces = rubble if rubble and not self.pile else pieces
        owner = np.zeros(edge.shape, np.complex64) if pieces and pieces.paved else object_outlines.owners(look, edge)
        soft = soft_tone(swatch.channels) if self.tones else None
        return Findings(
            swatch.usable,
            swatch.channels,
            look,
            edge,
            distance,
            owner,
            find_standouts(look),
            pieces,
            soft,
            self.courses,
        )

    def cells(self, lattice: Lattice) -> Pieces | None:
        """Return the pieces that a lattice shows. See `find_cells`."""
        if (key := (np.round(lattice.vectors, 4) + 0).tobytes()) not in self._cells:
            self._cells[key] = find_cells(self.look, self.swatch.usable, lattice)
        return self._cells[key]

    @cached_property
    def _cells(self) -> dict[bytes, Pieces | None]:
        return {}

    @cached_property
    def pile(self) -> Pieces | None:
        """Its pieces, if they lie on one another."""
        return find_pile(self.swatch.image, self.look, self.swatch.reliefs, self._plain_pieces)

    @cached_property
    def slabs(self) -> Slabs | None:
        share, tilt = self._squareness
        return find_slabs(self.look) if self.courses or (share > SQUARE and tilt < ASKEW[1]) else None

    @cached_property
    def levelling(self) -> np.ndarray | None:
        """The warp that would level its lines, if they may be joints that lie too far askew to be traced."""
        share, tilt = self._squareness
        if share < SQUARE or not ASKEW[0] < tilt < ASKEW[1] or max(share, self.winding) < GRAIN or self.joints:
            return None
        return levelling(self.look[..., 0], self.swatch.usable)

    @cached_property
    def _squareness(self) -> tuple[float, float]:
        return appearance.squareness(self.look)

    @property
    def is_grid(self) -> bool:
        """Whether it has slabs whose joints run right across both ways, however faint."""
        return self.slabs is not None and self.slabs.is_grid

    @cached_property
    def few_stones(self) -> Pieces | None:
        return find_few_stones(self.look, self.swatch.usable) if self.winding > appearance.JOINTED_WINDING else None

    @cached_property
    def _plain_pieces(self) -> Pieces | None:
        return find_pieces(self.look, self.swatch.usable, self.swatch.reliefs)


def surveys(swatches: list[Working], *, levelled: bool, faces: np.ndarray | None = None) -> list[Survey]:
    """Swatches that are to be `levelled` first have their uneven light taken out, unless any is transparent.

    `faces` are those of a lone swatch's slabs. See `Tones.measure`.
    """
    levelled &= not any(pixels.has_alpha(one.image) and one.image[..., -1].min() < 1 for one in swatches)
    tones = [Tones.measure(one.channels, one.usable, faces) if levelled else None for one in swatches]
    swatches = [one.evened(own) if own else one for one, own in zip(swatches, tones, strict=True)]
    reliefs = list(zip(*(one.reliefs for one in swatches), strict=True))
    looks = appearance.appearance([one.image for one in swatches], reliefs)
    return [Survey(*parts, find_courses(parts[-1])) for parts in zip(swatches, tones, looks, strict=True)]
