"""The one lattice that all of a stock's swatches and views share."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import ndimage

from ... import pixels, validate
from ..analysis import appearance
from ..analysis.bonds.head_joints import head_shifts, is_close_view
from ..analysis.repeats import lattice_detection
from ..analysis.repeats.joint_lattice import joint_lattice
from ..analysis.repeats.lattice import Lattice
from ..analysis.repeats.lattice_bend import periodic_share
from ..analysis.sawn.slab_lattice import keeps_joints, slab_lattice
from ..replay.turned_views import View
from ..sources.feature_sheet import Sheet
from ..sources.steering import DOUBTFUL_LATTICE, FEWEST_REGULAR, FIRM_LATTICE
from ..sources.survey import Survey
from .options import LatticeChoice

SAME_LATTICE = 0.025  # Two views share a lattice if their vectors differ by less than this share.
FEWEST_TILES = 9  # A doubtful lattice of fewer only forces small patches.
FIRM_IF_MANY = 0.45  # So weak a one is still sure of a pattern that repeats many times.
COPIED = 0.9  # Only a copy of the very pixels agrees so well.
GROUND, PLAIN = 0.2, 0.35  # In a print, this share of the area has under this share of the mean grain.
LEVEL, LONGEST_STEP = 0.04, 0.7  # Along the courses: the slope of a step, and its share of their length.
LEAST_ROOM = 0.04  # Of the side: the radius of the smallest patches that are worth laying.
CLOSE_ROOM = 0.09  # More is asked of a lattice that only the joints show, since small patches take long.
SURE, EXPLAINED = 0.85, 0.85  # Slabs overrule no stronger lattice, nor any if they cover less of the swatch.
CLOSE_TILES = 4  # With fewer, patches are so small that they splice every slab.
FEW_TILES = 16  # And with fewer than this, too few are whole to be laid in a bond.
ONE_SLAB = 1.8  # Times the largest slab that is seen: a lattice's tile up to this size is one slab.
LOOSE_BOND = 0.3  # A lattice that explains less besides the beds would press pieces into places that they do not fit.
MOST_PHASES = 12  # Along each vector, at which the room for a patch is measured.


def chosen(
    wanted: LatticeChoice,
    images: Sequence[np.ndarray],
    views: list[View],
    usable: np.ndarray,
    notes: list[str],
    *,
    doubting: bool,
) -> Lattice | None:
    """Return the lattice that was asked for or is found, in working pixels. Say in `notes` if one is not kept.

    `usable` are the first swatch's working pixels that may be copied.
    """
    if wanted is None:
        return None
    size = pixels.size_of(images[0])
    to_working = np.diag(np.divide(views[0].size, size))
    if not isinstance(wanted, str):
        return (wanted if isinstance(wanted, Lattice) else Lattice.from_vectors(wanted)).transformed(to_working)
    validate.choice(wanted, ["auto"], "lattice")
    found = [lattice_detection.find_lattice(image) for image in images]
    if doubting and len(images) == 1 and not (found[0] and found[0].strength > FIRM_LATTICE):
        close = joint_lattice(images[0], found[0])
        fits = close is not None and has_room(close.transformed(to_working), usable, CLOSE_ROOM)
        found = [close] if close and fits and not _is_offset_blend(close, images[0]) else found
    if doubting and found[0] and found[0].strength >= COPIED and _is_offset_blend(found[0], images[0]):
        notes.append("The swatch was made seamless by blending it with a copy of itself. That repeat is not kept.")
        found[0] = lattice_detection.find_lattice(images[0][: size[1] // 2])  # It may hide the material's own.
    if found[0] is None:
        return None
    if doubting and found[0].strength < DOUBTFUL_LATTICE and tiles(found[0], size) < FEWEST_TILES:
        return None
    if doubting and not _is_held(found[0].transformed(to_working), views[0].size):
        notes.append("The swatch repeats, but it holds too little of its repeat to keep that.")
        return None
    if not all(_same(found[0], found[view.swatch], view) for view in views):
        notes.append("The lattice is not kept: it differs between the swatches, rotations or scales.")
        return None
    return found[0].transformed(to_working)


def held_to_slabs(lattice: Lattice | None, survey: Survey) -> tuple[Lattice | None, bool]:
    """Return the lattice that was found, or that of a swatch's slabs if it would break their joints.

    Also return whether there are slabs that are better laid one by one.
    """
    pattern, size = lattice if lattice and len(lattice.vectors) == 2 else None, pixels.size_of(survey.look)
    is_sure = lattice is not None and lattice.strength > SURE
    if is_sure and (pattern is None or may_be_grid(pattern, size)):
        return lattice, False
    if not (slabs := survey.slabs) or (pattern and slabs.coverage < EXPLAINED):
        return lattice, False
    in_rows = slabs.run_across(0) or slabs.run_across(1)
    if pattern and (is_sure or keeps_joints(slabs, pattern)):
        is_one_slab = abs(np.linalg.det(pattern.vectors)) < ONE_SLAB * slabs.sizes.prod(axis=1).max()
        # Tiles that are all alike may bear an ornament, which patches keep in its place.
        is_close = tiles(pattern, size) < (CLOSE_TILES if is_sure else FEW_TILES)
        is_spliced = is_close and (not is_sure or slabs.differ_in_tone(survey.look))
        return lattice, bool(in_rows and is_one_slab and (is_spliced or slabs.chequer(survey.look) is not None))
    if (own := slab_lattice(slabs)) and has_room(own, survey.swatch.usable, CLOSE_ROOM):
        return own, in_rows
    return lattice, True


def in_each_view(lattice: Lattice, sheet: Sheet) -> list[Lattice]:
    first, *others = (sheet.features[sheet.where(index)] for index in range(len(sheet.views)))
    origins = [np.zeros(2), *(_best_shift(look, first) for look in others)]
    return [replace(lattice, origin=(float(x), float(y))) for x, y in origins]


def room_at_every_phase(lattice: Lattice, rooms: np.ndarray) -> float:
    """Return the radius of the largest patch that can be had wherever on the lattice its centre must lie.

    `rooms` is the distance from each pixel to one that may not be copied.
    """
    y, x = np.nonzero(rooms)
    bins = np.maximum(1, np.minimum(MOST_PHASES, 0.5 / np.linalg.norm(lattice.waves, axis=0))).astype(int)
    phases = (np.column_stack([x, y]) @ lattice.waves % 1 * bins).astype(int) % bins
    room = np.zeros(bins)
    np.maximum.at(room, tuple(phases.T), rooms[y, x])
    return 0.9 * float(room.min()) - 1


def truing(lattice: Lattice, survey: Survey) -> np.ndarray | None:
    """Return the warp that puts the head joints of a close view of a bond in step, if it needs one."""
    if not (survey.courses and is_close_view(survey.look, lattice) and survey.has_beds):
        return None
    if survey.joints and sum(max(len(own) - 1, 0) for own in survey.joints.heads) >= FEWEST_REGULAR:
        return None  # Those can be laid whole, and their lattice may be chance.
    upright = survey.courses.upright
    along = head_shifts(
        survey.lying(survey.look), Lattice(lattice.vectors[:, :: -1 if upright else 1], lattice.strength)
    )
    return None if along is None else np.array([0 * along, along.T] if upright else [along, 0 * along])


def cuts_across_courses(lattice: Lattice, survey: Survey) -> bool:
    """Whether it lacks the short step along the courses that a bond has. It then comes of retouching."""
    if len(lattice.vectors) < 2 or not (survey.courses and survey.joints):
        return False
    steps = (np.indices((9, 9)).reshape(2, -1).T - 4) @ lattice.vectors
    along, across = np.abs(steps[:, ::-1] if survey.courses.upright else steps).T
    is_level = across < (LEVEL + abs(survey.courses.slope)) * along
    return not (is_level & (along < LONGEST_STEP * survey.joints.beds.shape[1])).any()


def may_be_grid(lattice: Lattice | None, size: tuple[int, int]) -> bool:
    """Whether it repeats often enough to put joints in line, and not only a patch of wall that was copied."""
    return lattice is not None and tiles(lattice, size) >= FEWEST_TILES


def lines_up_joints(lattice: Lattice | None, survey: Survey) -> bool:
    """Whether it is what puts the ends of a swatch's pieces in line, as a bond does. If not, that is chance."""
    if lattice is None or len(lattice.vectors) < 2 or not may_be_grid(lattice, pixels.size_of(survey.look)):
        return False
    if not (survey.courses and survey.courses.crossed):
        return True
    return periodic_share(survey.look, lattice, int(not survey.courses.upright)) > LOOSE_BOND


def is_pattern(lattice: Lattice | None, size: tuple[int, int]) -> bool:
    """Whether it repeats both ways beyond doubt: all but exactly, or else often."""
    if lattice is None or len(lattice.vectors) < 2:
        return False
    return lattice.strength > (FIRM_IF_MANY if may_be_grid(lattice, size) else SURE)


def tiles(lattice: Lattice, size: tuple[int, int]) -> float:
    return float(np.prod(size) / np.sqrt(np.linalg.det(lattice.vectors @ lattice.vectors.T)))


def _is_offset_blend(lattice: Lattice, image: np.ndarray) -> bool:
    """Whether a lattice is what an editor's Make Seamless leaves: half the picture's size along each diagonal.

    A half-drop wallpaper has that one too, but its motifs lie on a plain ground.
    """
    if len(lattice.vectors) < 2:
        return False
    shares, tile = lattice.vectors / pixels.size_of(image), abs(np.linalg.det(lattice.vectors)) / image[..., 0].size
    steps = np.abs(np.array([[1, 0], [0, 1], [1, 1], [1, -1]]) @ shares)
    steps = steps[(steps.min(axis=1) > 0.5 - SAME_LATTICE) & (np.abs(2 * steps.prod(axis=1) / tile - 1) < SAME_LATTICE)]
    if len(steps) < 2 or np.abs(steps[0] - steps[1]).max() > SAME_LATTICE:
        return False
    grain = pixels.blur(appearance.gradient(pixels.shrink(pixels.luminance(image), 256)[..., None], 0), 2)
    return bool(np.quantile(grain, GROUND) > PLAIN * grain.mean())


def _is_held(lattice: Lattice, size: tuple[int, int]) -> bool:
    """Whether a swatch holds one whole tile of a lattice, or else a small patch of every part of it."""
    is_whole = len(lattice.vectors) < 2 or (np.abs(lattice.vectors).sum(axis=0) < size).all()
    return bool(is_whole or has_room(lattice, np.ones(size[::-1], bool)))


def has_room(lattice: Lattice, usable: np.ndarray, least: float = LEAST_ROOM) -> bool:
    """Whether `room_at_every_phase` is more than a share of the swatch's shorter side."""
    rooms = ndimage.distance_transform_edt(np.pad(usable, 1))[1:-1, 1:-1]
    return room_at_every_phase(lattice, rooms) > least * min(usable.shape)


def _same(first: Lattice, other: Lattice | None, view: View) -> bool:
    if other is None or len(other.vectors) != len(first.vectors):
        return False
    turned = other.transformed(view.linear)
    steps = np.round(turned.vectors @ first.waves)
    slip = np.linalg.norm(turned.vectors - steps @ first.vectors, axis=1) / np.linalg.norm(turned.vectors, axis=1)
    return bool(round(abs(np.linalg.det(steps))) == 1 and slip.max() < SAME_LATTICE)


def _best_shift(look: np.ndarray, first: np.ndarray) -> np.ndarray:
    """Return the (x, y) by which `first` must move to lie in step with `look`."""
    scores = lattice_detection.gncc(look, first)
    centre = np.array(scores.shape) // 2
    reach = np.minimum(look.shape[:2], first.shape[:2]) // 3
    near = scores[tuple(slice(c - r, c + r + 1) for c, r in zip(centre, reach, strict=True))]
    peak = np.array(np.unravel_index(near.argmax(), near.shape)) + centre - reach
    return (peak - np.array(first.shape[:2]) + 1)[::-1]
