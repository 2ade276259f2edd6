"""Checks on arguments that every job shares."""

from collections.abc import Collection, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

from . import limits, pixels
from .errors import SwatchworkError


def image(given: Any, name: str = "The swatch") -> np.ndarray:
    """Return `given` as (height, width, channels) of uint8, uint16 or float32."""
    array = np.asarray(given)
    if array.ndim == 2:
        array = array[..., None]
    if array.ndim != 3 or not array.size or array.shape[2] > 4 or array.dtype.kind not in "buif":
        raise SwatchworkError(
            f"{name} must be an image: numbers shaped (height, width, 1 to 4 channels), "
            f"not {array.dtype} {array.shape}."
        )
    image_size(array.shape[1], array.shape[0], name)
    return array if array.dtype in (np.uint8, np.uint16) else array.astype(np.float32, copy=False)


def image_size(width: int, height: int, name: str) -> None:
    if width * height > limits.IMAGE_PIXELS:
        raise SwatchworkError(
            f"{name} is {width}x{height}, over the limit of {limits.IMAGE_PIXELS:,} pixels. Crop or shrink it."
        )


def size(wanted: Any) -> tuple[int, int]:
    """Return an output size as (width, height)."""
    listed = isinstance(wanted, Sequence | np.ndarray) and len(wanted) == 2
    if not listed or not all(isinstance(n, Real) and 1 <= float(n) < np.inf and n % 1 == 0 for n in wanted):
        raise SwatchworkError(f"The size must be a width and a height in whole pixels, not {wanted!r}.")
    width, height = int(wanted[0]), int(wanted[1])
    if width * height > limits.OUTPUT_PIXELS:
        raise SwatchworkError(
            f"{width}x{height} is over the limit of {limits.OUTPUT_PIXELS:,} pixels. "
            "Choose a smaller size, or use Endless for a larger canvas."
        )
    return width, height


def positive(value: Any, name: str) -> float:
    if not isinstance(value, Real) or not 0 < float(value) < np.inf:
        raise SwatchworkError(f"{name} must be a number above zero, not {value!r}.")
    return float(value)


def choice(value: str, options: Collection[str], name: str) -> str:
    if value not in options:
        raise SwatchworkError(f"Unknown {name} {value!r}. Choose one of: {', '.join(options)}.")
    return value


def generator(seed: Any) -> np.random.Generator:
    if not isinstance(seed, Integral) or int(seed) < 0:
        raise SwatchworkError(f"The seed must be a whole number, zero or more, not {seed!r}.")
    return np.random.default_rng(int(seed))


PROPORTION_SLACK = 0.02  # Maps of one set are cropped or rounded this differently.


def as_list(images: Any) -> list[Any]:
    """Return one image, or a sequence of them, as a list."""
    several = isinstance(images, Sequence) and (not images or isinstance(images[0], np.ndarray))
    return list(images) if several else [images]


def check_proportions(image: np.ndarray, size: tuple[int, int], name: str) -> None:
    height, width = image.shape[:2]
    slack = max(PROPORTION_SLACK, 1 / min(width, height))
    if abs(np.log(width * size[1] / (height * size[0]))) > slack:
        raise SwatchworkError(
            f"{name} is {width}x{height} but its swatch is {size[0]}x{size[1]}. "
            "Maps of one set must have the same proportions."
        )


def marks(mask: Any, name: str) -> np.ndarray:
    """Return where a mask image is light and opaque, as (height, width) float32 of 0 and 1."""
    if isinstance(mask, np.ndarray) and mask.dtype == bool and mask.ndim == 2 and mask.size:
        return mask.astype(np.float32)
    given = image(mask, name)
    light = pixels.luminance(given) * (pixels.to_float(given[..., -1]) if pixels.has_alpha(given) else 1)
    return (light > 0.5).astype(np.float32)


def check_marks(found: np.ndarray, name: str) -> None:
    if not found.any():
        raise SwatchworkError(f"{name} is empty: nothing in it is white. Paint the area white on black.")
    if found.all():
        raise SwatchworkError(f"{name} covers the whole image, which leaves nothing to copy from.")
