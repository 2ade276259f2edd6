"""See-through lines as pencil: each pressed differently, caught by the paper's tooth, and a little rubbed."""

import math

import numpy as np

from .. import pixels
from . import polylines

LIGHT_HAND = 0.38  # Of the ink's own depth, that a usual stroke leaves.
PRESSURE, WIDER_IS_DARKER = 0.33, 0.55  # Its deviation from stroke to stroke, and the power of a stroke's width in it.
# Lengths are shares of the picture's diagonal.
BLUNT = 0.00016  # What a soft point adds to a line's width.
TOOTH = ((0.00027, 0.38), (0.0007, 0.22))  # The size of each grain, and how much of a light stroke it takes or leaves.
RUBBED = ((0.0016, 0.24), (0.009, 0.1))  # How far graphite is smeared, and how much of it.
BLOTCH, BLOTCHY = 0.012, 0.45


def pressures(widths: np.ndarray, counts: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Return what each line's depth is multiplied by."""
    means = np.bincount(polylines.owners(counts), widths) / counts
    chance = np.exp(PRESSURE * rng.standard_normal(len(counts)).clip(-2, 2))
    return np.asarray(LIGHT_HAND * chance * (means / (np.median(means) + 1e-9)) ** WIDER_IS_DARKER)


def on_paper(depth: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Return how much of the paper is covered. Hard pressure fills the tooth."""
    diagonal, depth = math.hypot(*depth.shape), depth.astype(np.float32)

    def noise(size: float) -> np.ndarray:
        own = pixels.blur(rng.standard_normal(depth.shape, np.float32), size * diagonal)
        return np.asarray(own / (own.std() + 1e-9))

    tooth, loose = sum(amount * noise(size) for size, amount in TOOTH), -np.expm1(-depth)
    near, far = (amount * pixels.blur(loose, reach * diagonal) for reach, amount in RUBBED)
    smear = (near + far * np.exp(BLOTCHY * noise(BLOTCH))) * np.exp(tooth / 2)
    return np.asarray(-np.expm1(-depth * np.exp(tooth / (1 + depth / 2)) - smear))
