"""The source map of a wrapped image."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import pixels
from ..errors import SwatchworkError
from ..raster.replay.source_map import SourceMap
from ..validate import as_list
from .aligned.baking import FlatCoat


@dataclass
class AtlasMap(SourceMap):
    """A source map whose unpainted pixels take the nearest painted one, so mipmaps show no dark lines."""

    nearest: np.ndarray | None = None
    coats: list[FlatCoat] = field(default_factory=list)
    """Their tiles are its last swatches. Any others are the swatches themselves, for patches."""

    def zoom(self, size: tuple[int, int], images: list[np.ndarray]) -> list[np.ndarray]:
        """Texels are read from each map at its own resolution."""
        return [np.divide(image.shape[1::-1], own) for image, own in zip(images, self.swatch_sizes, strict=True)]

    def replay_set(
        self, maps: Iterable[tuple[ArrayLike, str]], size: tuple[int, int] | None = None
    ) -> Iterator[np.ndarray]:
        for painted in super().replay_set(self._with_tiles([(as_list(own), kind) for own, kind in maps])):
            image = (
                painted if self.nearest is None else painted.reshape(-1, *painted.shape[2:]).take(self.nearest, axis=0)
            )
            del painted
            yield image if size is None else pixels.to_depth(pixels.resize(image, size), image.dtype)

    def _with_tiles(self, maps: list[tuple[list[Any], str]]) -> Iterator[tuple[list[Any], str]]:
        ends = np.cumsum([0, *(coat.swatches for coat in self.coats)])
        patched = len(self.swatch_sizes) - len(self.coats)
        for given, _ in maps:
            if len(given) != (count := patched or ends[-1]):
                raise SwatchworkError(f"Give one map for each of the {count} swatches, not {len(given)}.")
        coated = [
            coat.padded([(given[start:end], kind) for given, kind in maps])
            for coat, start, end in zip(self.coats, ends, ends[1:], strict=False)
        ]
        for given, kind in maps:
            tiles: list[Any] = [next(own) for own in coated]
            yield given[:patched] + tiles, kind
