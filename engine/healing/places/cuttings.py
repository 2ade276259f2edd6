"""Cut lengths off a repeating image and lay them side by side, so that a spot in one of them can change alone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ... import pixels
from ...algebra.rowwise import grouped

MARGIN = 16  # Pixels around each cutting, which a mipmap reads.
MOST_AVOIDED = 0.4  # Of the tile.


@dataclass(frozen=True)
class Cuttings:
    """Places are whole pixels as (x, y), with y up. So every texel stays as it was."""

    tile: tuple[int, int]
    starts: np.ndarray
    """(cuttings, 2): where each begins in the endless plane,"""
    places: np.ndarray
    """and in the new image."""
    sizes: np.ndarray

    @classmethod
    def around(cls, uvs: np.ndarray, islands: np.ndarray, tile: tuple[int, int]) -> "Cuttings":
        """Return one for each island. `islands` numbers the (n, 2) `uvs` from zero."""
        boxes = np.array([[own.min(axis=0), own.max(axis=0)] for own in grouped(uvs * tile, islands)])
        starts = np.floor(boxes[:, 0]).astype(np.int64) - MARGIN
        sizes = np.ceil(boxes[:, 1]).astype(np.int64) + MARGIN - starts
        return cls(tile, starts, _shelved(sizes), sizes)

    @property
    def size(self) -> tuple[int, int]:
        width, height = (self.places + self.sizes).max(axis=0).tolist()
        return width, height

    def uvs(self, uvs: np.ndarray, islands: np.ndarray) -> np.ndarray:
        """Return where (n, 2) UVs of the repeating image lie in the new one."""
        return np.asarray((uvs * self.tile + (self.places - self.starts)[islands]) / self.size)

    def image(self, tile: np.ndarray) -> np.ndarray:
        """Return the new image for one of the maps that repeat."""
        upward = (tile if pixels.size_of(tile) == self.tile else pixels.resize(tile, self.tile))[::-1]
        image = np.empty((*self.size[::-1], tile.shape[2]), upward.dtype)
        image[:] = np.tile(upward[0, 0], (self.size[0], 1))  # By whole rows is far quicker than by pixels.
        for (left, low), (x, y), (width, height) in zip(self.starts, self.places, self.sizes, strict=True):
            rows = upward.take(low + np.arange(height), axis=0, mode="wrap")
            image[::-1][y : y + height, x : x + width] = rows.take(left + np.arange(width), axis=1, mode="wrap")
        return image

    def twins(self, region: np.ndarray) -> np.ndarray:
        """Return the pixels of the new image that repeat a region of it. None do if that would be most of them."""
        folded, upward = np.zeros(self.tile[::-1], bool), region[::-1]
        for (left, low), (x, y), (width, height) in zip(self.starts, self.places, self.sizes, strict=True):
            rows, columns = np.nonzero(upward[y : y + height, x : x + width])
            folded[(rows + low) % self.tile[1], (columns + left) % self.tile[0]] = True
        return self.image(folded[::-1, :, None] & (folded.mean() < MOST_AVOIDED))[..., 0]

    def as_numbers(self) -> list[int]:
        return [*self.tile, *np.stack([self.starts, self.places, self.sizes]).ravel().tolist()]

    @classmethod
    def from_numbers(cls, numbers: Sequence[int]) -> "Cuttings":
        return cls((numbers[0], numbers[1]), *np.array(numbers[2:], np.int64).reshape(3, -1, 2))


def _shelved(sizes: np.ndarray) -> np.ndarray:
    """Return a place for each box, in rows, the tallest first."""
    width = max(sizes[:, 0].max(), np.sqrt(sizes.astype(float).prod(axis=1).sum()))
    places, x, y, top = np.zeros_like(sizes), 0, 0, 0
    for box in np.argsort(-sizes[:, 1], kind="stable"):
        if x + sizes[box, 0] > width:
            x, y = 0, top
        places[box], x, top = (x, y), x + sizes[box, 0], max(top, y + sizes[box, 1])
    return places
