"""From light to density."""

import numpy as np

from .mesh import unit

BRIGHT_QUANTILE = 0.97  # Light above this share of the surface counts as full.


def vertex_normals(vertices: np.ndarray, faces: np.ndarray) -> np.ndarray:
    corners = vertices[faces]
    cross = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    sums = [np.bincount(faces.ravel(), np.repeat(cross[:, axis], 3), len(vertices)) for axis in range(3)]
    return unit(np.column_stack(sums))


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


def smoothed(values: np.ndarray, faces: np.ndarray, rounds: int) -> np.ndarray:
    """Average a per-vertex field over each vertex's faces, to take out a bake's noise."""
    count = np.bincount(faces.ravel(), minlength=len(values))
    for _ in range(rounds):
        means = np.bincount(faces.ravel(), np.repeat(values[faces].mean(axis=1), 3), len(values))
        values = np.where(count > 0, means / np.maximum(count, 1), values)
    return values
