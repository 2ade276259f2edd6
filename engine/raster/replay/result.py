"""What a raster job returns."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .source_map import SourceMap


@dataclass(eq=False)
class Synthesis:
    """A synthesized texture, held as a source map that replays on any map of its swatch."""

    method: str
    _map: SourceMap = field(repr=False)
    _sample: ArrayLike = field(repr=False)
    notes: list[str] = field(default_factory=list)
    """What the user should know, such as a stretch that made the lattice wrap."""
    stretch: np.ndarray = field(default_factory=lambda: np.eye(2))
    """The 2x2 map applied to the swatch to fit a whole number of periods."""

    @property
    def size(self) -> tuple[int, int]:
        return self._map.size

    @cached_property
    def image(self) -> np.ndarray:
        """The result for the swatch itself, at its depth."""
        return self.apply(self._sample)

    def apply(self, another_map: ArrayLike, *, kind: str = "color", size: tuple[int, int] | None = None) -> np.ndarray:
        """Return the result for another map of the swatch, aligned with `image` pixel for pixel.

        The map may have any resolution; uint8, uint16 and float keep their depth and range. With
        several swatches, give a list. `kind` is "color" (a second or fourth channel is alpha),
        "data", "normal" (OpenGL) or "normal_directx". `size` replays at another resolution.
        """
        return self._map.replay(another_map, kind=kind, size=size)

    def apply_all(
        self, maps: Iterable[tuple[ArrayLike, str]], size: tuple[int, int] | None = None
    ) -> Iterator[np.ndarray]:
        """Yield what `apply` gives for each map and its kind, in less time."""
        return self._map.replay_set(maps, size)
