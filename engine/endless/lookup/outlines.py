"""The outlines that patches of the two upper tiers are cut to. Places are whole pixels from a patch's centre."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

Box = tuple[int, int, int, int]
"""(left, top, right, bottom)."""
RIM_STEPS = 2**13  # A rim's sizes are whole numbers up to this.


@dataclass(eq=False)
class Rims:
    """An outline for each patch, as its distance from the centre in every direction."""

    radii: np.ndarray
    """(patches, angles) uint16 in `unit`s. The angles run clockwise as seen, from the left."""
    feathers: np.ndarray
    """Likewise: over how far the patch fades out."""
    unit: float
    """Pixels."""

    def box(self, patch: int) -> Box:
        left, top, right, bottom = self._boxes[patch].tolist()
        return left, top, right, bottom

    def within(self, patch: int, box: Box) -> np.ndarray:
        """Return a patch's uint8 cover over part of its box."""
        angles, distances = self._polar
        where = tuple(slice(box[axis] + len(angles) // 2, box[axis + 2] + len(angles) // 2) for axis in (1, 0))
        return self._cover(self.ramps[0][patch], self.ramps[1][patch], angles[where], distances[where])

    def at(self, patches: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Return the uint8 cover at points of any patches."""
        angles, distances = self._polar
        rows, columns = ((axis + len(angles) // 2).clip(0, len(angles) - 1) for axis in (y, x))
        at = rows * len(angles) + columns
        return self._cover(*self.ramps, patches * self.radii.shape[1] + angles.take(at), distances.take(at))

    def core(self, slack: float) -> np.ndarray:
        """Return the pixels around a centre that every patch covers wholly, even if it lies `slack` pixels off."""
        radius = max(1, int((self.radii - self.feathers / 2).min() * self.unit - slack - 1))
        x = np.arange(-radius, radius, dtype=np.float32) + 0.5
        return np.hypot(x[:, None], x) < radius - 1

    @staticmethod
    def _cover(ends: np.ndarray, slopes: np.ndarray, angles: np.ndarray, distances: np.ndarray) -> np.ndarray:
        cover = ends.take(angles, mode="wrap")
        cover -= distances
        cover *= slopes.take(angles, mode="wrap")
        return np.clip(cover, 0, 255, out=cover).astype(np.uint8)

    @cached_property
    def ramps(self) -> tuple[np.ndarray, np.ndarray]:
        """Where the cover ends, and by how many 256ths it rises for each pixel inward."""
        radii, feathers = (table * np.float32(self.unit) for table in (self.radii, np.maximum(self.feathers, 1)))
        return radii + feathers / 2, np.float32(256) / feathers

    @cached_property
    def _boxes(self) -> np.ndarray:
        count = self.radii.shape[1]
        points = -self.ramps[0] * np.exp(2j * np.pi * (np.arange(count) + 0.5) / count)
        slack = self.ramps[0].max() * np.pi / count + 1
        low, high = (
            np.array([pick(axis, axis=1) for axis in (points.real, points.imag)]).T for pick in (np.min, np.max)
        )
        return np.hstack([np.floor(low - slack), np.ceil(high + slack)]).astype(int)

    @cached_property
    def _polar(self) -> tuple[np.ndarray, np.ndarray]:
        reach, count = int(np.abs(self._boxes).max()), self.radii.shape[1]
        x = np.arange(-reach, reach, dtype=np.float32) + np.float32(0.5)
        turns = np.arctan2(x[:, None], x) * np.float32(count / 2 / np.pi) + np.float32(count / 2)
        return np.minimum(turns.astype(np.int16), count - 1), np.hypot(x[:, None], x)


@dataclass(eq=False)
class Jigsaw:
    """One outline for all patches, which runs along joints that they all have."""

    cover: np.ndarray
    """(height, width) uint8, even both ways, centred, and zero around its border."""

    def box(self, patch: int) -> Box:
        height, width = self.cover.shape
        return -width // 2, -height // 2, width // 2, height // 2

    def within(self, patch: int, box: Box) -> np.ndarray:
        left, top, _, _ = self.box(patch)
        return self.cover[box[1] - top : box[3] - top, box[0] - left : box[2] - left]

    def at(self, patches: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        height, width = self.cover.shape
        return self.cover[(y + height // 2).clip(0, height - 1), (x + width // 2).clip(0, width - 1)]

    def core(self, slack: float) -> np.ndarray:
        return (self.cover == 255) & (not slack)
