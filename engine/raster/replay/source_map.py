"""Source maps: where each output pixel comes from, replayable on any map at any resolution.

A map is a stack of layers painted in order. Layers are recorded on a working grid, which is
coarser than the output when the swatch is large, so an 8K map takes a few megabytes.
"""

import threading
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from ... import pixels, validate
from ...errors import SwatchworkError
from ...parallel.threads import in_parallel, quiet_blas
from ...pixels import alike
from ...validate import as_list, check_proportions
from .channels import Channels, stacked_shares
from .doubling import doubled, doublings
from .layers import Band, Layer
from .readying import Readied
from .turned_views import View

KINDS = ("color", "data", "normal", "normal_directx")
BAND_PIXELS = 2**19  # Output is painted in bands, so the float scratch space stays small.
LEAST_BAND = 192  # Rows, where layers are small. In thinner bands, every stone would be painted in several goes.
THREADED_VALUES = 20_000  # To a layer. With smaller ones, threads only wait for each other's turn at Python.
STACKED_VALUES = 2**26  # Floats' worth of memory, for maps that are painted together.


@dataclass
class SourceMap:
    size: tuple[int, int]
    """(width, height) of the output."""
    grid: tuple[float, float]
    """(width, height) of the output in the working pixels that layers are placed in. Whole numbers if it wraps."""
    swatch_sizes: list[tuple[int, int]]
    """(width, height) of each swatch at the output's scale."""
    views: list[View]
    wraps: bool = False
    layers: list[Layer] = field(default_factory=list)
    subpixel: bool = False
    """Resample patches that fall between pixels. It takes longer, but keeps ruled lines straight."""
    readied: list[Readied] = field(default_factory=list)
    """For each swatch, what was done to it before patches were cut; or nothing."""

    def replay(self, maps: ArrayLike, *, kind: str = "color", size: tuple[int, int] | None = None) -> np.ndarray:
        """Return the output for `maps`: one image of each swatch, of any resolution and depth."""
        return next(self.replay_set([(maps, kind)], size))

    def replay_set(
        self, maps: Iterable[tuple[ArrayLike, str]], size: tuple[int, int] | None = None
    ) -> Iterator[np.ndarray]:
        """Yield the output for each map and its kind. Small ones are painted in one go, since each layer costs time."""
        size = self.size if size is None else validate.size(size)
        waiting: list[tuple[Channels, bool]] = []
        for own, kind in maps:
            given = as_list(own)
            images = self._checked(given, validate.choice(kind, KINDS, "kind of map"))
            sizes = [np.multiply(*pair) for pair in zip(self.swatch_sizes, self.zoom(size, images), strict=True)]
            with quiet_blas():
                ready = Channels.of(images, kind, self.readied or [Readied()] * len(images), sizes, self.views)
            if waiting and not _stack([*(one for one, _ in waiting), ready], size):
                yield from self._taken(waiting, size)
            waiting.append((ready, np.ndim(given[0]) == 2))
            if not _stack([ready, ready], size):
                yield from self._taken(waiting, size)
        yield from self._taken(waiting, size) if waiting else ()

    def _taken(self, waiting: list[tuple[Channels, bool]], size: tuple[int, int]) -> list[np.ndarray]:
        """Paint the maps that wait, each with whether it came with no axis of channels, and let go of them."""
        results = self._painted([own for own, _ in waiting], *size)
        results = [own[..., 0] if is_flat else own for own, (_, is_flat) in zip(results, waiting, strict=True)]
        waiting.clear()
        return results

    @quiet_blas()
    def _painted(self, maps: list[Channels], width: int, height: int) -> list[np.ndarray]:
        sources = maps[0].sources
        if maps[1:]:
            sources = [np.concatenate(own) for own in zip(*(one.sources for one in maps), strict=True)]
        shares = [stacked_shares(maps, view) for view in range(len(sources))]
        firsts = np.cumsum([0, *map(len, maps)]).tolist()
        normals = [(first, own.kind) for first, own in zip(firsts, maps, strict=False) if own.kind.startswith("normal")]
        results = [np.empty((height, width, len(own)), own.dtype) for own in maps]
        scale = np.divide((width, height), self.grid)
        own_scale = np.divide(self.swatch_sizes[0], self.views[0].swatch_size) * np.divide((width, height), self.size)
        drift = (own_scale - scale) * self.wraps
        layers, shifts, tops, bottoms = self._showing(scale[1])
        threaded = width * height * max(firsts[-1], 3) > THREADED_VALUES * len(layers)
        step = max(1 if threaded else LEAST_BAND, BAND_PIXELS // width)

        @cache
        def reduced(view: int, level: int) -> tuple[np.ndarray, np.ndarray]:
            _, down, across = sources[view].shape
            own = self.views[view]
            # Levels count from the swatch's resolution, and a smaller map is already some of the way there.
            full = own.size[0] * self.swatch_sizes[own.swatch][0] / own.swatch_size[0]
            level = max(level - max(round(np.log2(full / across)), 0), 0)
            smaller = (max(1, across >> level), max(1, down >> level))
            return pixels.resize(np.moveaxis(sources[view], 0, 2), smaller), np.divide(smaller, own.size).astype(
                np.float32
            )

        lock, sharp = threading.Lock(), cache(lambda view: doubled(sources[view]))

        sprites = dict[object, np.ndarray]()

        def finer(view: int) -> np.ndarray:
            with lock:
                return sharp(view)

        def paint(top: int) -> None:
            band = Band(
                np.zeros((len(sources[0]) + 1, min(step, height - top), width), np.float32),
                top,
                scale,
                drift,
                sources,
                normals,
                self.subpixel,
                reduced,
                finer,
                shares,
                [view.wraps for view in self.views],
                sprites,
            )
            there = (tops < top + step) & (bottoms > top)
            for number, (across, down) in zip(layers[there].tolist(), shifts[there].tolist(), strict=True):
                self.layers[number].paint(band, (across, down))
            values = band.planes[:-1]
            values /= np.maximum(band.planes[-1], np.float32(1e-12))
            for result, own, first in zip(results, maps, firsts, strict=False):
                result[top : top + step] = own.pixels_of(values[first : first + len(own)])

        if threaded:
            in_parallel(paint, range(0, height, step))
        else:
            for top in range(0, height, step):
                paint(top)
        return results

    def zoom(self, size: tuple[int, int], images: list[np.ndarray]) -> list[np.ndarray]:
        """Return the scale, against its swatch, at which to read each map for an output of `size`."""
        return [np.divide(size, self.size)] * len(images)

    def _showing(self, zoom: float) -> tuple[np.ndarray, ...]:
        """Return each layer that shows, once for each way round a wrapping output: its number, shift and rows."""
        turns = (-1, 0, 1) if self.wraps else (0,)
        shifts = np.array([(i * self.grid[0], j * self.grid[1]) for j in turns for i in turns], int)
        boxes = np.array([layer.box for layer in self.layers]).reshape(-1, 1, 4) + np.tile(shifts, 2)
        layers, moves = np.nonzero((boxes[..., :2] < self.grid).all(axis=2) & (boxes[..., 2:] > 0).all(axis=2))
        return layers, shifts[moves], *(boxes[layers, moves][:, 1::2].T * zoom)

    def _checked(self, maps: list[ArrayLike], kind: str) -> list[np.ndarray]:
        if len(maps) != len(self.swatch_sizes):
            raise SwatchworkError(f"Give one map for each of the {len(self.swatch_sizes)} swatches, not {len(maps)}.")
        images = [validate.image(image, "The map") for image in maps]
        for image, size in zip(images, self.swatch_sizes, strict=True):
            check_proportions(image, size, "The map")
            if kind.startswith("normal") and image.shape[2] < 3:
                raise SwatchworkError("A normal map needs red, green and blue channels; this one is grey.")
        return alike(images)


def _stack(maps: list[Channels], size: tuple[int, int]) -> bool:
    """Whether maps have one resolution, and fit in memory together."""
    sources = [source for own in maps for source in own.sources]
    held = sum(source.size * 4 ** doublings(source) for source in sources) + size[0] * size[1] * sum(map(len, maps)) / 2
    return held <= STACKED_VALUES and len({tuple(source.shape[1:] for source in own.sources) for own in maps}) == 1
