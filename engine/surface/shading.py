"""From light to density."""

import numpy as np

from .mesh import Mesh, unit

BRIGHT_QUANTILE = 0.97  # Light above this share of the surface counts as full.
NOISE, MOST_BARED = 0.04, 0.6  # Of darkness: how a measured light varies, and what is never made clean.
LEVEL, LIT_FLOOR = 0.96, 0.3  # Of a floor: its mean normal is this upright, and at least this share is in the light.


def lambert(normals: np.ndarray, toward_light: np.ndarray) -> np.ndarray:
    """Return the light from one direction, 0 to 1, with no shadows."""
    return np.maximum(normals @ unit(np.asarray(toward_light, float)), 0)


def darkness(light: np.ndarray) -> np.ndarray:
    """Return 0 where `light` is about its brightest and 1 where there is none."""
    brightest = max(float(np.quantile(light, BRIGHT_QUANTILE)), 0.25 * float(light.max()), 1e-12)
    return 1 - np.clip(light / brightest, 0, 1)


def with_bare_paper(dark: np.ndarray, mesh: Mesh, bare: float) -> np.ndarray:
    """Make tones up to `bare` clean. So are the lit parts of floors and tables, which an illustrator leaves blank."""
    parts, lightest = mesh.cut_along(mesh.creases()).parts, np.full(len(dark), bare)
    areas = np.bincount(parts, mesh.areas)
    level = np.abs(np.bincount(parts, mesh.areas * mesh.normals[:, 2])) > LEVEL * areas
    if len(floor := mesh.given_faces[level[parts]]):
        lightest[floor] = np.clip(np.quantile(dark[floor], LIT_FLOOR) + NOISE, bare, max(bare, MOST_BARED))
    return np.asarray(np.clip((dark - lightest) / (1 - lightest), 0, 1))


def tone_curve(values: np.ndarray, *, invert: bool = False, contrast: float = 1.0, balance: float = 0.5) -> np.ndarray:
    """Bend values in 0..1. `balance` is what 0.5 becomes; `contrast` is the steepness there."""
    values = np.clip(1 - values if invert else values, 0, 1)
    rising = balance * values**contrast
    return rising / np.maximum(rising + (1 - balance) * (1 - values) ** contrast, 1e-30)
