"""Where elements may stand, and how."""

from dataclasses import dataclass

import numpy as np

from ... import pixels

FAR = 10_000.0  # A height that is no limit.
SOFT_SLOPE, SOFT_HEIGHT = (
    np.radians(10),
    0.1,
)  # To each side of a limit at the softest; the latter of the ground's rise.


@dataclass(frozen=True)
class Placing:
    upright: float = 0.0
    """From 0, along the normal, to 1, along Z."""
    slope: tuple[float, ...] = (0.0, np.pi)
    height: tuple[float, ...] = (-FAR, FAR)
    turn: float = 0.0
    """The most, either way."""
    sizes: tuple[float, ...] = (1.0, 1.0)

    def on_slopes(self, slopes: np.ndarray, softness: float) -> np.ndarray:
        low, high = self.slope
        return _within(slopes, low if low > 0 else -np.inf, high if high < 3.14 else np.inf, softness * SOFT_SLOPE)

    def at_heights(self, heights: np.ndarray, rise: float, softness: float) -> np.ndarray:
        low, high = self.height
        return _within(
            heights, low if low != -FAR else -np.inf, high if high != FAR else np.inf, softness * SOFT_HEIGHT * rise
        )


@dataclass(frozen=True)
class Kind:
    """What is known of one element of the swatch."""

    name: str
    own: Placing
    """Its ranges apply besides the layer's, and the rest instead."""
    foot: float
    """How far its base reaches from its centre, in the swatch's units."""


@dataclass(frozen=True)
class Mask:
    corners: np.ndarray
    """For each face's corners: a value, or with an image, UVs."""
    image: np.ndarray | None = None

    def at(self, faces: np.ndarray, weights: np.ndarray) -> np.ndarray:
        values = np.einsum("nk,nk...->n...", weights, self.corners[faces])
        if self.image is None:
            return np.asarray(values.clip(0, 1))
        u, v = np.where(np.abs(values - 0.5) > 0.501, values % 1, values).T
        return pixels.bilinear(self.image, u * self.image.shape[1] - 0.5, (1 - v) * len(self.image) - 0.5).clip(0, 1)


def painted(before: np.ndarray, distances: np.ndarray, radius: float, amount: float) -> np.ndarray:
    """Return densities after a dab of a soft brush, which adds `amount` in its middle."""
    return np.asarray(np.clip(before + amount * np.clip(2.5 * (1 - distances / radius), 0, 1), 0, 1))


def _within(values: np.ndarray, low: float, high: float, soft: float) -> np.ndarray:
    return np.asarray(np.clip(0.5 + np.minimum(values - low, high - values) / max(2 * soft, 1e-12), 0, 1))
