"""Find the small warp that levels a swatch whose lines lie a few degrees askew."""

import numpy as np

from ... import pixels
from .lines import find_families
from .tilt import facing, projected

CELLS = 16  # Across the warp.
FARTHEST = 0.13  # Of the swatch: if a corner must move more, too little would be left of it.


def levelling(tone: np.ndarray, known: np.ndarray) -> np.ndarray | None:
    """Return how far across and down to read, in shares of the picture, on a grid from corner to corner."""
    if (homography := facing(find_families(tone, known))) is None:
        return None
    sides, steps = np.divide(pixels.size_of(tone), np.sqrt(tone.size)), np.linspace(-0.5, 0.5, CELLS + 1)
    places = steps * sides[0] + 1j * steps[:, None] * sides[1]
    moves = projected(homography, places) - places
    shifts = np.array([moves.real / sides[0], moves.imag / sides[1]], np.float32)
    return shifts if np.abs(shifts).max() < FARTHEST else None
