"""Find a steady change of character across a swatch, as when ripples grow finer with distance."""

from itertools import pairwise

import numpy as np

from ... import pixels

BLURS = (1, 2, 4)  # Pixels: they part the swatch into three bands of detail.
CELLS = 10  # Across the swatch, in which its character is measured.
LEAN_WEIGHT = 0.3  # Of whether its marks are light or dark, against their fineness and strength.
STEADY = 0.55  # A plane must explain this share of how the character varies,
NOTICEABLE = 0.4  # and change it by this much from side to side. A doubling of contrast is 0.7.


def find_progression(look: np.ndarray, usable: np.ndarray) -> np.ndarray | None:
    """Return a (height, width) ramp of unit variance along which the swatch changes, or None if it is even."""
    levels = [look[..., 0], *(pixels.blur(look[..., 0], sigma) for sigma in BLURS)]
    shares = pixels.resize(usable.astype(np.float32), (CELLS, CELLS)).ravel()
    if (known := shares > 0.8).mean() < 0.5:
        return None

    def pooled(plane: np.ndarray) -> np.ndarray:
        return pixels.resize(plane * usable, (CELLS, CELLS)).ravel()[known] / shares[known]

    fine, middle, coarse = (np.log(pooled(np.abs(a - b)) + 1e-3) for a, b in pairwise(levels))
    marks = levels[1] - levels[-1]
    lean = pooled(marks * np.abs(marks)) / (pooled(marks**2) + 1e-6)
    character = np.column_stack([fine - coarse, (fine + middle + coarse) / 3, LEAN_WEIGHT * lean])
    places = np.indices((CELLS, CELLS)).reshape(2, -1).T[known] / (CELLS - 1)
    character, places = character - character.mean(axis=0), places - places.mean(axis=0)
    slopes = np.linalg.lstsq(places, character, rcond=None)[0]
    ways, changes, _ = np.linalg.svd(slopes)
    if changes[0] < NOTICEABLE or ((places @ slopes) ** 2).sum() < STEADY * (character**2).sum():
        return None
    ramp = np.linspace(0, ways[0, 0], len(look))[:, None] + np.linspace(0, ways[1, 0], look.shape[1])
    return ((ramp - ramp[usable].mean()) / ramp[usable].std()).astype(np.float32)
