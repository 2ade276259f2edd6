"""Masks that a user paints, white on black."""

import numpy as np
from numpy.typing import ArrayLike

from ... import pixels, validate
from ...errors import SwatchworkError


def marked(mask: ArrayLike, name: str) -> np.ndarray:
    """Return where a mask image is light and opaque, as (height, width) float32 of 0 and 1."""
    image = validate.image(mask, name)
    light = pixels.luminance(image) * (pixels.to_float(image[..., -1]) if pixels.has_alpha(image) else 1)
    return (light > 0.5).astype(np.float32)


def check_mask(marks: np.ndarray, name: str) -> None:
    if not marks.any():
        raise SwatchworkError(f"{name} is empty: nothing in it is white. Paint the area white on black.")
    if marks.all():
        raise SwatchworkError(f"{name} covers the whole image, which leaves nothing to copy from.")
