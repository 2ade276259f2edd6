"""Find the ways in which a bond's pieces can be turned or mirrored without showing it."""

from collections.abc import Callable

import numpy as np

from .... import pixels
from ...replay.turned_views import Facing
from ...varying.mirrors import SQUARE_WAYS, is_lopsided

PLENTY = 560  # Pieces, counting each way that one lies. More would take longer, and not be told apart.
FEWEST = 4  # With fewer, what they have in common is not known.
MISFIT = 0.45  # Pixels by which the mould's outline may miss itself.
GRAIN_STEPS, CROSS_GRAINED = np.exp(1j * np.pi * np.arange(4) / 4), 1.25  # Their change along a step, against before.
POINTS = 300


def facings_of(inside: np.ndarray, outline: np.ndarray, looks: Callable[[np.ndarray], np.ndarray]) -> list[Facing]:
    """Return the ways besides their own. The arguments are those of a `Mould`, whose pieces all lie plainly."""
    middle = complex(*inside.shape[::-1]) / 2 - (0.5 + 0.5j)
    points, face = (np.argwhere(inside > depth) @ (1j, 1) - middle for depth in (0, inside.max() / 3))
    points, face = (np.random.default_rng(0).permutation(own)[:POINTS] for own in (points, face))
    own, found = looks(points), []
    if not FEWEST <= len(own) <= PLENTY // 2:
        return []

    def grain(steps: np.ndarray) -> np.ndarray:
        return np.array([((looks(face + step) - looks(face - step)) ** 2).mean() + 1e-9 for step in steps])

    grains = grain(GRAIN_STEPS)
    for facing in SQUARE_WAYS:
        turned = facing(outline) + middle
        if np.abs(pixels.bilinear(inside, turned.real, turned.imag)).mean() > MISFIT:
            continue
        crossing = grains / grains[np.rint(np.angle(facing(GRAIN_STEPS)) * 4 / np.pi).astype(int) % 4]
        if crossing.max() < CROSS_GRAINED and not is_lopsided(own, looks(facing(points))):
            found.append(facing)
    return found[: PLENTY // len(own) - 1]
