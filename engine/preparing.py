"""What is done to one swatch before any job sees it. A set is a dictionary of images by role."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from . import pixels, validate
from .formats.icc import Profile
from .formats.map_names import ROLES
from .photo import light, perspective
from .photo.clean_up import MOST_PIXELS, Cleaned, clean_photo
from .relief.derive import MATT, SHINY, derive_maps

MapSet = dict[str, np.ndarray]
ENDLESS_PIXELS = 1200**2  # The most in a snapshot for Endless, whose atlases are ten times its size.
PAINTED_SIDE = 1024  # Pixels across the mask that painted dabs make.


@dataclass(frozen=True)
class CleanUp:
    """The options of `clean_photo`."""

    light: bool | None = None
    straighten: bool | None = None
    litter: bool | None = None
    most_pixels: int = MOST_PIXELS


@dataclass(frozen=True)
class Preparation:
    flatten: bool = False
    corners: ArrayLike | None = None
    """To rectify it to, in pixels of the leading map."""
    clean_up: CleanUp | None = None
    derive: bool = False
    """Whether a lone colour image gets the other maps."""
    dabs: ArrayLike = ()
    """Discs to leave out of the photograph: x and y in shares of its width and height, and radius of its width."""
    profile: Profile | None = None
    """The colour's, from which it is converted."""


@dataclass
class Prepared:
    maps: MapSet
    mask: np.ndarray | None
    """Where it must not be used, the user's own mask included."""
    notes: list[str] = field(default_factory=list)
    zoom: float = 1.0
    """Its pixels to each of those that it had before clean-up,"""
    width: float = 1.0
    """and its share of that width."""
    given_size: tuple[int, int] = (1, 1)
    """That size."""
    derived: bool = False


def prepare(maps: MapSet, how: Preparation, mask: ArrayLike | None, keeps_shape: bool) -> Prepared:
    """`mask` lies on the swatch as `corners` leave it. With `keeps_shape`, clean-up straightens nothing."""
    size = pixels.size_of(next(iter(maps.values())))
    for role, image in maps.items():
        validate.check_proportions(image, size, f"The {ROLES[role].label} map")
    painted = painted_mask(how.dabs, size) if np.size(how.dabs) else None
    if how.corners is not None:
        maps = {role: _rectified(image, how.corners, size) for role, image in maps.items()}
        painted = None if painted is None else _rectified(painted, how.corners, size)
        size = pixels.size_of(next(iter(maps.values())))
    if how.flatten and "color" in maps:
        maps = maps | {"color": light.flatten_light(maps["color"])}
    found = Prepared(maps, _joined(mask, painted, size), given_size=size)
    is_lone = list(maps) == ["color"]
    keeps_shape |= not (how.corners is None or perspective.is_crop(how.corners))
    cleaned = _cleaned(found, how, keeps_shape) if is_lone else None
    if how.profile and (colour := found.maps["color"]).dtype.kind == "u" and colour.shape[2] >= 3:
        found.maps = found.maps | {"color": how.profile.to_srgb(colour)}
        found.notes.append("Its colours were converted from their profile to sRGB.")
    if how.derive and is_lone:
        colour = found.maps["color"]
        derived = derive_maps(colour, roughness=SHINY if cleaned and cleaned.shiny else MATT)
        depths = {"height": np.uint16}  # Eight bits of height show as terraces.
        found.maps |= {role: pixels.to_depth(image, depths.get(role, np.uint8)) for role, image in derived.items()}
        found.derived = True
    return found


def painted_mask(dabs: ArrayLike, size: tuple[int, int]) -> np.ndarray:
    """Return `Preparation.dabs` as a float mask with the proportions of `size`."""
    width, height = np.maximum(np.round(np.multiply(size, min(1, PAINTED_SIDE / max(size)))), 1).astype(int)
    mask = np.zeros((height, width), np.float32)
    for x, y, radius in np.reshape(dabs, (-1, 3)) * (width, height, width):
        rows, columns = (
            np.arange(max(int(at - radius), 0), min(int(at + radius) + 1, n)) for at, n in ((y, height), (x, width))
        )
        mask[np.ix_(rows, columns)] += np.hypot(rows[:, None] + 0.5 - y, columns + 0.5 - x) < radius
    return np.minimum(mask, 1)


def _cleaned(found: Prepared, how: Preparation, keeps_shape: bool) -> Cleaned | None:
    if (steps := how.clean_up) is None:
        return None
    cleaned = clean_photo(
        found.maps["color"],
        light=steps.light,
        straighten=False if keeps_shape else steps.straighten,
        litter=steps.litter,
        mask=found.mask,
        most_pixels=steps.most_pixels,
    )
    found.notes = list(cleaned.notes)
    if cleaned.notes:
        found.mask, found.zoom, found.width = cleaned.mask, cleaned.zoom, cleaned.view.extent.real
    found.maps = {"color": cleaned.image}
    return cleaned


def _rectified(image: np.ndarray, corners: ArrayLike, size: tuple[int, int]) -> np.ndarray:
    return perspective.rectify(image, np.reshape(corners, (-1, 2)) * np.divide(image.shape[1::-1], size))


def _joined(mask: ArrayLike | None, painted: np.ndarray | None, size: tuple[int, int]) -> np.ndarray | None:
    marks = None if mask is None else validate.marks(mask, "The mask")
    if marks is not None:
        validate.check_proportions(marks, size, "The mask")
        validate.check_marks(marks, "The mask")
    if painted is None or not painted.any():
        return marks
    return np.maximum(pixels.resize(painted, size), 0 if marks is None else pixels.resize(marks, size))
