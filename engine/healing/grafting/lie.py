"""How a texture lies: the way of its courses or grain, which a graft must keep.

A lie is two complex means over some pixels: of twice the angle of their slopes, and of four times,
which also finds a grid. Each is 1 long if all agree, and near 0 where the texture has no way.
"""

import numpy as np
from scipy import ndimage

from ... import pixels

ORDERS = np.array([2, 4])
PLAIN = 0.22  # A shorter lie may be chance.
TURNS = np.radians(np.arange(-90, 90, 0.5))
RELUCTANCE = 0.1  # Of the agreement, for a right angle: of two turns that do as well, the smaller is meant.


class Slopes:
    def __init__(self, values: np.ndarray, known: np.ndarray) -> None:
        """`values` is (side, side, channels)."""
        down, across = np.gradient(pixels.blur(values, 0.8), axis=(0, 1))
        doubled = pixels.blur(((across + 1j * down) ** 2).sum(axis=2), 1.2)
        self._weights = np.sqrt(np.abs(doubled)) * ndimage.minimum_filter(known, 5)
        ways = doubled / (np.abs(doubled) + np.float32(1e-12))
        self._ways = np.array([ways, ways**2]) * self._weights

    def lie(self, weights: np.ndarray) -> np.ndarray:
        """Return that of the pixels that are weighed."""
        return np.asarray((self._ways * weights).sum(axis=(1, 2)) / ((self._weights * weights).sum() + 1e-9))

    def lies(self, side: int) -> np.ndarray:
        """Return (side, side, 2): that of the square about each pixel."""
        ways = ndimage.uniform_filter(self._ways, (1, side, side), mode="constant")
        return np.moveaxis(ways / (ndimage.uniform_filter(self._weights, side, mode="constant") + 1e-6), 0, 2)


def is_plain(lie: np.ndarray) -> bool:
    return bool(np.linalg.norm(lie) > PLAIN)


def misfit(lies: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Return 0 for lies that run the wanted way as plainly, 1 for those with no way, and 2 for those across it."""
    along = (lies @ wanted.conj()).real / (np.abs(wanted) ** 2).sum()
    sizes = np.abs(lies) @ np.abs(wanted) / (np.abs(wanted) ** 2).sum()
    return np.asarray(1 - along / np.maximum(sizes, 1))


def turn_to(lie: np.ndarray, wanted: np.ndarray) -> float:
    """Return the angle by which to turn a picture, for it to lie as wanted."""
    agreement = (np.exp(1j * TURNS[:, None] * ORDERS) @ (lie * wanted.conj())).real
    return float(TURNS[(agreement - RELUCTANCE * agreement.max() * np.abs(TURNS) / (np.pi / 2)).argmax()])
