"""Texture Energy (Kolář 2016, section 3.4.3), and the thesis's held-out reference (8.4.2)."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .. import pixels
from ..errors import SwatchworkError

PATCH = 8  # Pixels across the neighbourhoods that are compared.
VIEW_SIDE = 128  # Larger swatches are compared at this size, so that a patch holds a feature or so.
MOST_PATCHES = 4000  # A sample this large gives a steady mean.
MID_GREY = np.array([50, 0, 0], np.float32)  # Centred values keep float32 products precise.


def texture_energy(sample: np.ndarray, output: np.ndarray, patch: int = PATCH) -> float:
    """Return the mean CIELab distance per pixel from the output's patches to their nearest in the sample.

    This is equation 3.2 divided by its number of terms, so that sizes can be compared. Nearness
    is by squared distance, and a large output is sampled on a regular grid. Lower is better.
    """
    zoom = min(1.0, VIEW_SIDE / min(sample.shape[:2]))
    small = [
        pixels.resize(pixels.to_rgb(image), (round(image.shape[1] * zoom), round(image.shape[0] * zoom)))
        for image in (sample, output)
    ]
    if min(min(image.shape[:2]) for image in small) < patch:
        raise SwatchworkError(f"Texture Energy needs images of at least {patch} pixels each way at the swatch's scale.")
    known, made = (
        sliding_window_view(pixels.to_lab(np.clip(image, 0, 1)) - MID_GREY, (patch, patch, 1)) for image in small
    )
    step = int(np.ceil(np.sqrt(made.shape[0] * made.shape[1] / MOST_PATCHES)))
    known, made = known.reshape(-1, 3 * patch**2), made[::step, ::step].reshape(-1, 3 * patch**2)
    norms = (known**2).sum(axis=1)
    nearest = np.concatenate(
        [(norms - 2 * part @ known.T).argmin(axis=1) for part in np.array_split(made, 1 + len(made) // 256)]
    )
    return float(np.linalg.norm((made - known[nearest]).reshape(-1, 3, patch**2), axis=1).mean())


def hold_out(image: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Crop to a square; return its top-left third as the swatch and its right two thirds as the reference."""
    third = min(image.shape[:2]) // 3
    return image[:third, :third], image[: 3 * third, third : 3 * third]
