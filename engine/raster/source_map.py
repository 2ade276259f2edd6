"""Source maps: where each output pixel comes from, replayable on any map at any resolution.

A map is a stack of layers painted in order. Layers are recorded on a working grid, which is
coarser than the output when the swatch is large, so an 8K map takes a few megabytes.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Protocol

import numpy as np

from .. import validate
from ..errors import SwatchworkError
from ..threads import in_parallel
from . import pixels
from .views import View, unit_normals

KINDS = ("color", "data", "normal", "normal_directx")
BAND_PIXELS = 2**19  # Output is painted in bands, so the float scratch space stays small.
CLEAR_WEIGHT = 2.0**-10  # Clear pixels keep this much say, so the colour under them survives.
PROPORTION_SLACK = 0.02  # Maps of one set are cropped or rounded this differently.
ON_A_PIXEL = 0.05  # A smaller shift does not show, and resampling would only blur.


@dataclass
class Band:
    """Rows of the output being painted."""

    planes: np.ndarray
    """(channels + 1, rows, width): values times coverage, then coverage."""
    top: int
    scale: np.ndarray
    """Output pixels per working pixel, (x, y)."""
    sources: list[np.ndarray]
    """For each view, its (channels, height, width) pixels at the output's scale."""
    kind: str
    subpixel: bool
    reduced: Callable[[int, int], tuple[np.ndarray, np.ndarray]]
    """From a view and a mipmap level to (height, width, channels) pixels, and how many lie in a working pixel."""

    def blend(self, where: tuple[slice, slice], values: np.ndarray, alpha: np.ndarray) -> None:
        target = self.planes[:, where[0], where[1]]
        change = values - target[:-1]
        change *= alpha
        target[:-1] += change
        target[-1] += alpha * (1 - target[-1])


class Layer(Protocol):
    def paint(self, band: Band, shift: tuple[int, int]) -> None:
        """Paint onto `band`, moved by `shift` working pixels."""

    @property
    def box(self) -> tuple[int, int, int, int]:
        """(left, top, right, bottom) in working pixels."""


@dataclass(frozen=True)
class _Masked:
    x: int
    y: int
    alpha: np.ndarray
    """(height, width) uint8 blend weights."""

    @property
    def box(self) -> tuple[int, int, int, int]:
        return self.x, self.y, self.x + self.alpha.shape[1], self.y + self.alpha.shape[0]

    def _span(self, band: Band, shift: tuple[int, int]) -> tuple[tuple[slice, slice], np.ndarray, np.ndarray] | None:
        """Return the part of the band under this layer, and its pixels' places in the mask."""
        left, top, right, bottom = (np.reshape(self.box, (2, 2)) + shift).ravel()
        across, down = band.scale
        x0, x1 = max(0, round(left * across)), min(band.planes.shape[2], round(right * across))
        y0, y1 = max(band.top, round(top * down)), min(band.top + band.planes.shape[1], round(bottom * down))
        if x0 >= x1 or y0 >= y1:
            return None
        columns = (np.arange(x0, x1) + 0.5) / across - 0.5 - left
        rows = (np.arange(y0, y1) + 0.5) / down - 0.5 - top
        return (slice(y0 - band.top, y1 - band.top), slice(x0, x1)), rows, columns


@dataclass(frozen=True)
class Patch(_Masked):
    """A piece of one view, moved as a whole."""

    view: int
    source: tuple[float, float]
    """Where the mask's first pixel lies in the view. Fractions count on a finer output."""

    def paint(self, band: Band, shift: tuple[int, int]) -> None:
        if (span := self._span(band, shift)) is None:
            return
        where, rows, columns = span
        values = band.sources[self.view]
        for axis, places in ((1, rows), (2, columns)):
            start = (self.source[2 - axis] + places[0] + 0.5) * band.scale[2 - axis] - 0.5
            first = int(np.floor(start + 0.5))
            if band.subpixel and abs(start - first) > ON_A_PIXEL:
                values = pixels.interpolate(values, start + np.arange(len(places)), axis)
            elif 0 <= first <= values.shape[axis] - len(places):
                values = values[(slice(None),) * axis + (slice(first, first + len(places)),)]
            else:
                values = values.take(np.arange(first, first + len(places)), axis=axis, mode="clip")
        alpha = pixels.interpolate(pixels.interpolate(self.alpha, rows, 0), columns, 1)
        band.blend(where, values, alpha / np.float32(255))


@dataclass(frozen=True)
class Mosaic(_Masked):
    """Pixels that each have a source of their own."""

    sources: np.ndarray
    """(3, height, width) int16: view, y and x."""

    def paint(self, band: Band, shift: tuple[int, int]) -> None:
        if (span := self._span(band, shift)) is None:
            return
        where, rows, columns = span
        row = np.clip(np.round(rows).astype(int), 0, self.alpha.shape[0] - 1)
        column = np.clip(np.round(columns).astype(int), 0, self.alpha.shape[1] - 1)
        view, y, x = self.sources[:, row][:, :, column]
        y = ((y + (rows - row + 0.5)[:, None]) * band.scale[1]).astype(int)
        x = ((x + (columns - column + 0.5)) * band.scale[0]).astype(int)
        alpha = self.alpha[row][:, column] / np.float32(255)
        values = np.zeros((len(band.planes) - 1, *alpha.shape), np.float32)
        for index, source in enumerate(band.sources):
            here = (view == index) & (alpha > 0)
            values[:, here] = source[:, y[here].clip(0, source.shape[1] - 1), x[here].clip(0, source.shape[2] - 1)]
        band.blend(where, values, alpha)


@dataclass
class SourceMap:
    size: tuple[int, int]
    """(width, height) of the output."""
    grid: tuple[int, int]
    """(width, height) of the working grid that layers are placed on."""
    swatch_sizes: list[tuple[int, int]]
    """(width, height) of each swatch at the output's scale."""
    views: list[View]
    wraps: bool = False
    layers: list[Layer] = field(default_factory=list)
    subpixel: bool = False
    """Resample patches that fall between pixels. It softens grain, but keeps ruled lines straight."""

    def replay(self, maps: Any, *, kind: str = "color", size: tuple[int, int] | None = None) -> np.ndarray:
        """Return the output for `maps`: one image of each swatch, of any resolution and depth."""
        validate.choice(kind, KINDS, "kind of map")
        given = as_list(maps)
        images = self._checked(given, kind)
        width, height = self.size if size is None else validate.size(size)
        # Opaque alpha needs no weighting, and skipping it keeps the colours exact.
        weighted = kind == "color" and any(
            pixels.has_alpha(image) and pixels.to_float(image[..., -1]).min() < 1 for image in images
        )
        sources = self._sources(images, kind, weighted, self.zoom((width, height), images))
        result = np.empty((height, width, images[0].shape[2]), images[0].dtype)
        scale = np.divide((width, height), self.grid)
        layers, shifts, tops, bottoms = self._showing(scale[1])
        step = max(1, BAND_PIXELS // width)

        @cache
        def reduced(view: int, level: int) -> tuple[np.ndarray, np.ndarray]:
            _, down, across = sources[view].shape
            smaller = (max(1, across >> level), max(1, down >> level))
            return pixels.resize(np.moveaxis(sources[view], 0, 2), smaller), np.divide(
                smaller, self.views[view].size
            ).astype(np.float32)

        def paint(top: int) -> None:
            band = Band(
                np.zeros((len(sources[0]) + 1, min(step, height - top), width), np.float32),
                top,
                scale,
                sources,
                kind,
                self.subpixel,
                reduced,
            )
            for index in np.flatnonzero((tops < top + step) & (bottoms > top)):
                self.layers[layers[index]].paint(band, tuple(shifts[index]))
            values = band.planes[:-1]
            values /= np.maximum(band.planes[-1], np.float32(1e-12))
            if weighted:
                values[:-1] /= values[-1] + CLEAR_WEIGHT
            rows = np.stack(list(values), axis=2)
            result[top : top + step] = pixels.to_depth(
                unit_normals(rows) if kind.startswith("normal") else rows, result.dtype
            )

        in_parallel(paint, range(0, height, step))
        return result[..., 0] if np.ndim(given[0]) == 2 else result

    def zoom(self, size: tuple[int, int], images: list[np.ndarray]) -> list[np.ndarray]:
        """Return the scale, against its swatch, at which to read each map for an output of `size`."""
        return [np.divide(size, self.size)] * len(images)

    def _showing(self, zoom: float) -> tuple[np.ndarray, ...]:
        """Return each layer that shows, once for each way round a wrapping output: its number, shift and rows."""
        turns = (-1, 0, 1) if self.wraps else (0,)
        shifts = np.array([(i * self.grid[0], j * self.grid[1]) for j in turns for i in turns])
        boxes = np.array([layer.box for layer in self.layers]).reshape(-1, 1, 4) + np.tile(shifts, 2)
        layers, moves = np.nonzero((boxes[..., :2] < self.grid).all(axis=2) & (boxes[..., 2:] > 0).all(axis=2))
        return layers, shifts[moves], *(boxes[layers, moves][:, 1::2].T * zoom)

    def _checked(self, maps: list[Any], kind: str) -> list[np.ndarray]:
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
        for image, size, zoom in zip(images, self.swatch_sizes, zooms, strict=True):
            values = pixels.to_float(pixels.without_nans(image)[0])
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


def as_list(images: Any) -> list[Any]:
    """Return one image, or a sequence of them, as a list."""
    several = isinstance(images, Sequence) and (not images or isinstance(images[0], np.ndarray))
    return list(images) if several else [images]


def check_proportions(image: np.ndarray, size: tuple[int, int], name: str) -> None:
    height, width = image.shape[:2]
    slack = max(PROPORTION_SLACK, 1 / min(width, height))
    if abs(np.log(width * size[1] / (height * size[0]))) > slack:
        raise SwatchworkError(
            f"{name} is {width}x{height} but its swatch is {size[0]}x{size[1]}. "
            "Maps of one set must have the same proportions."
        )


def alike(images: list[np.ndarray]) -> list[np.ndarray]:
    """Bring images to one depth and channel count, the richest among them."""
    if len({(image.dtype, image.shape[2]) for image in images}) == 1:
        return images
    depth = np.result_type(*images)
    coloured = any(image.shape[2] >= 3 for image in images)
    clear = any(map(pixels.has_alpha, images))
    result = []
    for image in images:
        parts = [pixels.to_rgb(image) if coloured else pixels.to_float(pixels.colour(image))]
        if clear:
            parts.append(
                pixels.to_float(image[..., -1:]) if pixels.has_alpha(image) else np.ones_like(parts[0][..., :1])
            )
        result.append(pixels.to_depth(np.concatenate(parts, axis=2), depth))
    return result
