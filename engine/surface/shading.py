"""From light to density."""

import numpy as np

from .mesh import unit

BRIGHT_QUANTILE = 0.97  # Light above this share of the surface counts as full.


def lambert(normals: np.ndarray, toward_light: np.ndarray) -> np.ndarray:
    """Return the light from one direction, 0 to 1, with no shadows."""
    return np.maximum(normals @ unit(np.asarray(toward_light, float)), 0)


def darkness(light: np.ndarray) -> np.ndarray:
    """Return 0 where `light` is about its brightest and 1 where there is none."""
    brightest = max(float(np.quantile(light, BRIGHT_QUANTILE)), 0.25 * float(light.max()), 1e-12)
    return 1 - np.clip(light / brightest, 0, 1)


def tone_curve(values: np.ndarray, *, invert: bool = False, contrast: float = 1.0, balance: float = 0.5) -> np.ndarray:
    """Bend values in 0..1. `balance` is what 0.5 becomes; `contrast` is the steepness there."""
    values = np.clip(1 - values if invert else values, 0, 1)
    rising = balance * values**contrast
    return rising / np.maximum(rising + (1 - balance) * (1 - values) ** contrast, 1e-30)
