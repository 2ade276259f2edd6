"""Source maps: where each output pixel comes from, replayable on any map at any resolution.

A map is a stack of layers painted in order. Layers are recorded on a working grid, which is
coarser than the output when the swatch is large, so an 8K map takes a few megabytes.
"""

import threading
from dataclasses import dataclass, field
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from ... import pixels, validate
from ...errors import SwatchworkError
from ...parallel.threads import in_parallel, quiet_blas
from ...pixels import alike
from ...validate import as_list, check_proportions
from .doubling import doubled
from .layers import Band, Layer
from .readying import Readied
from .turned_views import View, unit_normals

KINDS = ("color", "data", "normal", "normal_directx")
BAND_PIXELS = 2**19  # Output is painted in bands, so the float scratch space stays small.
LEAST_BAND = 192  # Rows, where layers are small. In thinner bands, every stone would be painted in several goes.
THREADED_PIXELS = 2500  # To a layer. With smaller ones, threads only wait for each other's turn at Python.
CLEAR_WEIGHT = 2.0**-10  # Clear pixels keep this much say, so the colour under them survives.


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
    """Resample patches that fall between pixels. It softens grain, but keeps ruled lines straight."""
    readied: list[Readied] = field(default_factory=list)
    """For each swatch, what was done to it before patches were cut; or nothing."""

    @quiet_blas()
    def replay(self, maps: ArrayLike, *, kind: str = "color", size: tuple[int, int] | None = None) -> np.ndarray:
        """Return the output for `maps`: one image of each swatch, of any resolution and depth."""
        validate.choice(kind, KINDS, "kind of map")
        given = as_list(maps)
        images = self._checked(given, kind)
        width, height = self.size if size is None else validate.size(size)
        # Opaque alpha needs no weighting, and skipping it keeps the colours exact.
        weighted = kind == "color" and any(
            pixels.has_alpha(image) and pixels.to_float(image[..., -1]).min() < 1 for image in images
        )
        floats = [pixels.to_float(pixels.without_nans(image)[0]) for image in images]
        limits = min(image.min() for image in floats), max(image.max() for image in floats)
        readied = self.readied or [Readied()] * len(floats)
        pairs = [own.applied(image, kind, weighted) for own, image in zip(readied, floats, strict=True)]
        floats, shares = [image for image, _ in pairs], [own for _, own in pairs]
        sources = self._sources(floats, kind, weighted, self.zoom((width, height), images))
        del floats, pairs
        result = np.empty((height, width, images[0].shape[2]), images[0].dtype)
        scale = np.divide((width, height), self.grid)
        own_scale = np.divide(self.swatch_sizes[0], self.views[0].swatch_size) * np.divide((width, height), self.size)
        drift = (own_scale - scale) * self.wraps
        layers, shifts, tops, bottoms = self._showing(scale[1])
        threaded = width * height > THREADED_PIXELS * len(layers)
        step = max(1 if threaded else LEAST_BAND, BAND_PIXELS // width)

        @cache
        def reduced(view: int, level: int) -> tuple[np.ndarray, np.ndarray]:
            _, down, across = sources[view].shape
            smaller = (max(1, across >> level), max(1, down >> level))
            return pixels.resize(np.moveaxis(sources[view], 0, 2), smaller), np.divide(
                smaller, self.views[view].size
            ).astype(np.float32)

        lock, sharp = threading.Lock(), cache(lambda view: doubled(sources[view]))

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
                kind,
                self.subpixel,
                reduced,
                finer,
                [shares[view.swatch] for view in self.views],
            )
            for index in np.flatnonzero((tops < top + step) & (bottoms > top)):
                self.layers[layers[index]].paint(band, tuple(shifts[index]))
            values = band.planes[:-1]
            values /= np.maximum(band.planes[-1], np.float32(1e-12))
            if weighted:
                values[:-1] /= values[-1] + CLEAR_WEIGHT
            if any(own is not None for own in shares):
                np.clip(values, *limits, out=values)
            rows = np.stack(list(values), axis=2)
            result[top : top + step] = pixels.to_depth(
                unit_normals(rows) if kind.startswith("normal") else rows, result.dtype
            )

        if threaded:
            in_parallel(paint, range(0, height, step))
        else:
            for top in range(0, height, step):
                paint(top)
        return result[..., 0] if np.ndim(given[0]) == 2 else result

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

    def _sources(
        self, images: list[np.ndarray], kind: str, weighted: bool, zooms: list[np.ndarray]
    ) -> list[np.ndarray]:
        prepared = []
        for values, size, zoom in zip(images, self.swatch_sizes, zooms, strict=True):
            if weighted:
                values = values.copy()
                values[..., :-1] *= values[..., -1:] + CLEAR_WEIGHT
            width, height = np.maximum(np.round(size * zoom), 1).astype(int)
            prepared.append(pixels.resize(values, (width, height)))
        sources = []
        for view in self.views:
            values = view.warp(prepared[view.swatch])
            if kind.startswith("normal"):
                values = view.turn_normals(values, green_up=kind == "normal")
            sources.append(np.ascontiguousarray(np.moveaxis(values, 2, 0)))
        return sources
