"""Check the swatches and options of a job, and reduce the swatches to working resolution."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ... import limits, pixels, validate
from ...errors import SwatchworkError
from ...photo import cut_out
from ...pixels import alike
from ...validate import as_list, check_proportions
from ..replay.turned_views import make_views
from ..sources.survey import Working
from .options import Sourcing

MOST_VIEWS = 48  # Each adds its own search to every patch.
SHEET_PIXELS = 1100**2  # All views together, at working resolution.
LEAST_PATCH = 4  # Pixels: a smaller patch leaves no room for a cut.
LARGEST_PATCH = 0.75  # Of the swatch's shorter side: a larger patch has nowhere to move to.
SMALLEST_SCALE, LARGEST_SCALE = 0.25, 4  # Beyond these a view is another texture.
UNMASKED = 0.02  # A working pixel that is masked by more than this share is not used.


class Intake:
    def __init__(self, sample: ArrayLike, sourcing: Sourcing, working_side: float, pliable: bool) -> None:
        self.notes: list[str] = []
        self.images = _swatches(sample)
        self.sizes = [pixels.size_of(image) for image in self.images]
        variety = _checked_variety(sourcing)
        if (count := len(make_views(self.sizes, *variety))) > MOST_VIEWS:
            raise SwatchworkError(
                f"{count} combinations of swatch, rotation, mirror and scale are too many; the limit is {MOST_VIEWS}."
            )
        side = np.sqrt(max(width * height for width, height in self.sizes))
        wanted = min(working_side, np.sqrt(SHEET_PIXELS / count) / max([1.0, *sourcing.scales]))
        self.factor = max(1, min(int(np.ceil(side / wanted)), int(np.min(self.sizes)) // 16))
        """Swatch pixels per working pixel."""
        self._working = [(round(width / self.factor), round(height / self.factor)) for width, height in self.sizes]
        self.views = make_views(self._working, *variety)
        clean, broken = zip(*map(pixels.without_nans, self.images), strict=True)
        small = list(map(pixels.resize, clean, self._working))
        usable = self._usable(sourcing.mask, broken)
        self.grounds = [cut_out.ground(image) for image in small]
        """Where each swatch is only the transparent ground around a cut-out."""
        if any(ground.any() for ground in self.grounds):
            self.notes.append("The transparent ground around the swatch was left out.")
            usable = [own & ~ground for own, ground in zip(usable, self.grounds, strict=True)]
            small, clean = list(map(_levelled, small, self.grounds)), tuple(map(_levelled, clean, self.grounds))
        if pliable:
            usable = [own & ~cut_out.stray_edges(image) for own, image in zip(usable, small, strict=True)]
        helpers = [self._fitted(maps, "A guiding map") for maps in sourcing.match]
        self.clean: Sequence[np.ndarray] = clean
        """The images, fit to be measured."""
        self.swatches = [
            Working(image, own, reliefs) for image, own, *reliefs in zip(small, usable, *helpers, strict=True)
        ]
        self.patch_size = self._checked_patch(sourcing.patch_size)
        """In working pixels."""

    def _fitted(self, maps: ArrayLike, name: str) -> list[np.ndarray]:
        images = [validate.image(image, name) for image in as_list(maps)]
        if len(images) != len(self.sizes):
            raise SwatchworkError(f"{name} is needed for each of the {len(self.sizes)} swatches, not {len(images)}.")
        for image, size in zip(images, self.sizes, strict=True):
            check_proportions(image, size, name)
        return [
            pixels.resize(pixels.without_nans(image)[0], size)
            for image, size in zip(alike(images), self._working, strict=True)
        ]

    def _usable(self, mask: ArrayLike | None, broken: Sequence[np.ndarray | None]) -> list[np.ndarray]:
        usable = [np.ones(size[::-1], bool) for size in self._working]
        if mask is not None:
            marks = self._fitted([validate.marks(m, "The mask") for m in as_list(mask)], "The mask")
            usable = [part[..., 0] < UNMASKED for part in marks]
            validate.check_marks(np.concatenate([~part.ravel() for part in usable]), "The mask")
        for part, bad, size in zip(usable, broken, self._working, strict=True):
            if bad is not None and bad.all():
                raise SwatchworkError("Every pixel of the swatch is NaN or infinite.")
            if bad is not None:
                self.notes.append(f"{int(bad.sum()):,} NaN or infinite pixels were replaced by their neighbours.")
                # Lone pixels are well mended that way; a solid block of them is not worth copying.
                part &= pixels.blur(pixels.resize(bad.astype(np.float32), size), 1.5) < 0.5
        return usable

    def _checked_patch(self, patch_size: int | None) -> float | None:
        if patch_size is None:
            return None
        shortest = int(np.min(self.sizes))
        if validate.positive(patch_size, "The patch size") < LEAST_PATCH:
            raise SwatchworkError(f"The patch size must be at least {LEAST_PATCH} pixels.")
        if patch_size > LARGEST_PATCH * shortest:
            raise SwatchworkError(
                f"The swatch is {shortest} pixels on its shorter side, too small for {patch_size}-pixel patches. "
                f"Use a patch size of {int(LARGEST_PATCH * shortest)} or less, or a larger swatch."
            )
        return patch_size / self.factor


def _swatches(sample: ArrayLike) -> list[np.ndarray]:
    images = [validate.image(image) for image in as_list(sample)]
    if not images:
        raise SwatchworkError("Give at least one swatch.")
    for image in images:
        if min(image.shape[:2]) < limits.SMALLEST_SWATCH:
            raise SwatchworkError(
                f"The swatch is {image.shape[1]}x{image.shape[0]}, too small to cut patches from. "
                f"It needs at least {limits.SMALLEST_SWATCH} pixels each way."
            )
    return alike(images)


def _levelled(image: np.ndarray, ground: np.ndarray) -> np.ndarray:
    """Give a cut-out's ground the mean colour, so that its outline is not measured as part of the texture."""
    there = pixels.resize(ground.astype(np.float32), pixels.size_of(image)) > 0.5
    return np.where(there[..., None], image[~there].mean(axis=0).astype(image.dtype), image)


def _checked_variety(sourcing: Sourcing) -> tuple[Sequence[float], bool, Sequence[float]]:
    if not np.isfinite(np.asarray(sourcing.rotations, float)).all():
        raise SwatchworkError("Rotations must be angles in degrees.")
    if not all(SMALLEST_SCALE <= scale <= LARGEST_SCALE for scale in sourcing.scales):
        raise SwatchworkError(f"Scales must lie between {SMALLEST_SCALE} and {LARGEST_SCALE}.")
    return sourcing.rotations, sourcing.mirror, sourcing.scales
