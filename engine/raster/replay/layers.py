"""What a source map is made of: masked patches and mosaics, each able to paint itself."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ... import pixels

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
