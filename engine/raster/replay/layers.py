"""What a source map is made of: masked patches and mosaics, each able to paint itself."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from ... import pixels
from .doubling import read_between
from .turned_views import Facing

ON_A_PIXEL = 0.05  # A smaller shift does not show, and resampling would only blur.
ROUND_PATCH = 80**2  # Pixels. Only part of a larger patch's width shows in one band.
MOST_TURN = 0.6  # Radians: a bend turns normals no further, since more is a joint being drawn out.


@dataclass(frozen=True)
class Field:
    """Values that vary smoothly over a patch, stored on a coarse grid."""

    values: np.ndarray
    """(channels, rows, columns)."""
    x: int
    y: int
    """Where the first value lies."""
    cell: int
    """Pixels from one value to the next."""

    def on_grid(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """Return (channels, rows, columns). Both must ascend evenly. An axis of one value is left to broadcast."""
        values = self.values
        if not len(rows) or not len(columns):
            return np.zeros((len(values), len(rows), len(columns)), np.float32)
        between = []
        for axis, places, origin in ((2, columns, self.x), (1, rows, self.y)):
            if (count := values.shape[axis]) == 1:
                continue
            start, end = (float(places[0]) - origin) / self.cell, (float(places[-1]) - origin) / self.cell
            if start.is_integer() and start >= 0 and start + len(places) - 1 == end < count:
                crop = slice(int(start), int(end) + 1)
            else:
                first = min(max(int(start), 0), count - 1)
                crop = slice(first, max(int(end), first) + 2)
                between.append((axis, (places - origin) / self.cell - first))
            values = values[:, crop] if axis == 1 else values[:, :, crop]
        for axis, places in between:
            values = pixels.interpolate(values, places, axis)
        return values.astype(np.float32, copy=False)

    def at(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Return (points, channels)."""
        return pixels.bilinear(np.moveaxis(self.values, 0, 2), (x - self.x) / self.cell, (y - self.y) / self.cell)

    def moved(self, across: int, down: int) -> "Field":
        return replace(self, x=self.x + across, y=self.y + down)

    def mixed(self, shares: np.ndarray) -> "Field":
        """Return the field with its channels mixed by (channels, new channels) shares."""
        return replace(self, values=np.einsum("crx,cn->nrx", self.values, shares))

    def turns(self) -> "Field":
        """For a bend, return the angle by which it turns a slope, anticlockwise as seen."""
        across, down = self.values.astype(np.float32)
        curl = (np.gradient(down, axis=1) - np.gradient(across, axis=0)) / (2 * self.cell)
        return replace(self, values=curl.clip(-MOST_TURN, MOST_TURN)[None])


@dataclass
class Band:
    """Rows of the output being painted."""

    planes: np.ndarray
    """(channels + 1, rows, width): values times coverage, then coverage."""
    top: int
    scale: np.ndarray
    """Output pixels per working pixel, (x, y)."""
    drift: np.ndarray
    """How many more of a source's pixels lie in a working pixel, since a wrapping output's grid is rounded."""
    sources: list[np.ndarray]
    """For each view, its (channels, height, width) pixels at the output's scale."""
    normals: list[tuple[int, str]]
    """The first channel and the kind of each normal map among the channels."""
    subpixel: bool
    reduced: Callable[[int, int], tuple[np.ndarray, np.ndarray]]
    """From a view and a mipmap level to (height, width, channels) pixels, and how many lie in a working pixel."""
    doubled: Callable[[int], np.ndarray]
    """From a view to its source at a finer resolution; or to the source itself, if that is fine enough."""
    tone_shares: list[np.ndarray | None]
    """For each view, how this map takes a tone correction. See `tone`."""
    wraps: list[bool]
    """For each view, whether what lies beyond one side is read from the other."""
    sprites: dict[object, np.ndarray]
    """The planes of each `Figure` that has been painted, on this band or another."""
    blots: dict[tuple[int, tuple[float, float]], np.ndarray] = field(default_factory=dict)
    """What each `Blot` so far has shown, by its view and source."""

    def within(self, view: int, shape: tuple[int, ...], x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return places in an image of a view, brought round if it wraps. `shape` is its height and width."""
        if not self.wraps[view]:
            return x, y
        return _round_to(x, shape[1]), _round_to(y, shape[0])

    def read(self, view: int, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Return (channels, ...) values from between a source's pixels, as sharp as the source is."""
        shape = self.sources[view].shape
        return read_between(self.doubled(view), shape, *self.within(view, shape[1:], x, y))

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

    def _span(
        self, band: Band, shift: tuple[float, float]
    ) -> tuple[tuple[slice, slice], np.ndarray, np.ndarray] | None:
        """Return the part of the band under this layer, and its pixels' places in the mask."""
        across, down = band.scale.tolist()
        left, top, right, bottom = (side + by for side, by in zip(self.box, shift * 2, strict=True))
        x0, x1 = max(0, round(left * across)), min(band.planes.shape[2], round(right * across))
        y0, y1 = max(band.top, round(top * down)), min(band.top + band.planes.shape[1], round(bottom * down))
        if x0 >= x1 or y0 >= y1:
            return None
        columns = np.arange(x0 + 0.5, x1) / across - (0.5 + left)
        rows = np.arange(y0 + 0.5, y1) / down - (0.5 + top)
        return (slice(y0 - band.top, y1 - band.top), slice(x0, x1)), rows, columns


@dataclass(frozen=True)
class Patch(_Masked):
    """A part of one view, moved as a whole and perhaps bent a little."""

    view: int
    source: tuple[float, float]
    """Where the mask's first pixel lies in the view. Fractions count on a finer output."""
    bend: Field | None = None
    """What to add to the source's (x, y), over the mask."""
    tone: Field | None = None
    """What to add to the swatch's measured channels, over the mask."""
    facing: Facing | None = None
    """How a bent one is then turned about its `source`."""

    def faced(self, facing: Facing | None) -> "Patch":
        """Return it with a facing, if it was cut as though the view had been turned about its first pixel."""
        if facing is None:
            return self
        source = complex(facing(np.array(complex(*self.source))))
        return replace(self, source=(source.real, source.imag), facing=facing)

    def paint(self, band: Band, shift: tuple[float, float]) -> None:
        if (span := self._span(band, shift)) is None:
            return
        where, rows, columns = span
        if self.alpha.size > ROUND_PATCH:
            showing = np.flatnonzero(self.alpha[max(int(rows[0]), 0) : int(rows[-1]) + 2].any(axis=0))
            first, last = np.searchsorted(columns, (showing[0] - 1, showing[-1] + 1)) if len(showing) else (0, 0)
            if first == last:
                return
            where, columns = (where[0], slice(where[1].start + first, where[1].start + last)), columns[first:last]
        values = self._bent(band, self.bend, rows, columns) if self.bend else self._rigid(band, rows, columns)
        if self.tone and (shares := band.tone_shares[self.view]) is not None:
            values = values + self.tone.mixed(shares).on_grid(rows, columns)
        if self.bend:
            alpha = Field(self.alpha[None], 0, 0, 1).on_grid(rows, columns)[0]
        else:  # Saved endless textures depend on this order of rounding.
            alpha = pixels.interpolate(pixels.interpolate(self.alpha, rows, 0), columns, 1)
        band.blend(where, values, alpha / np.float32(255))

    def _corner(self, band: Band) -> list[float]:
        """Return the (x, y) in the band's source that the mask's first pixel shows."""
        size = complex(*self.alpha.shape[::-1])
        size = complex(self.facing(np.array(size))) if self.facing else size
        return [
            (start + 0.5) * scale - 0.5 + (start + length / 2) * drift
            for start, length, scale, drift in zip(
                self.source, (size.real, size.imag), band.scale.tolist(), band.drift.tolist(), strict=True
            )
        ]

    def _rigid(self, band: Band, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        values, wraps, zoom = band.sources[self.view], band.wraps[self.view], 1
        starts = (self._corner(band) + band.scale * (columns[0], rows[0]))[::-1]
        if band.subpixel and np.abs(starts - np.rint(starts)).max() > ON_A_PIXEL:
            finer = band.doubled(self.view)
            down, across = phases = np.rint(starts * (zoom := finer.shape[1] // values.shape[1])).astype(int) % zoom
            values, starts = finer[:, down::zoom, across::zoom], starts - phases / zoom
        for axis, places, start in zip((1, 2), (rows, columns), starts.tolist(), strict=True):
            first = int(np.floor(start + 0.5))
            if band.subpixel and zoom == 1 and abs(start - first) > ON_A_PIXEL:
                values = pixels.interpolate(values, start + np.arange(len(places)), axis, wraps)
            elif 0 <= first <= values.shape[axis] - len(places):
                values = values[(slice(None),) * axis + (slice(first, first + len(places)),)]
            else:
                values = values.take(np.arange(first, first + len(places)), axis=axis, mode="wrap" if wraps else "clip")
        return values

    def _bent(self, band: Band, bend: Field, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        across, down = bend.on_grid(rows, columns)
        (left, top), (wide, high) = self._corner(band), band.scale.tolist()
        if self.facing:
            steps = self.facing(across + 1j * down + (columns + 1j * rows[:, None]).astype(np.complex64))
            x, y = steps.real * wide + left, steps.imag * high + top
        else:
            x = across * np.float32(wide) + (left + columns * wide).astype(np.float32)
            y = down * np.float32(high) + (top + rows * high).astype(np.float32)[:, None]
        values = band.read(self.view, x, y)
        for first, kind in band.normals:
            if self.facing:
                self.facing.face_normals(values[first:], kind)
            turn_normals(values[first:], bend.turns().on_grid(rows, columns)[0], kind)
        return values


class Blot(Patch):
    """A patch that shows one pixel all over. Any patch can, by its bend; this one reads it only once."""

    @classmethod
    def of(
        cls, x: int, y: int, alpha: np.ndarray, view: int, source: tuple[float, float], tone: Field | None = None
    ) -> "Blot":
        side = max(alpha.shape) + 1
        return cls(
            x, y, alpha, view, source, Field(1 - side * np.indices((2, 2), np.float32)[::-1], -1, -1, side), tone
        )

    def _bent(self, band: Band, bend: Field, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        if (key := (self.view, self.source)) not in band.blots or band.drift.any():
            band.blots[key] = super()._bent(band, bend, np.zeros(1), np.zeros(1))
        return band.blots[key]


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


def _round_to(places: np.ndarray, length: int) -> np.ndarray:
    """Return places modulo a length, from half a pixel before the first. It is far quicker than `%`."""
    return np.asarray(places - np.floor((places + 0.5) / length) * length)


def turn_normals(values: np.ndarray, angles: np.ndarray, kind: str) -> None:
    """Turn (channels, ...) encoded normals in place."""
    angles = angles if kind == "normal" else -angles
    across, up, cos, sin = values[0] - 0.5, values[1] - 0.5, np.cos(angles), np.sin(angles)
    values[0], values[1] = across * cos - up * sin + 0.5, across * sin + up * cos + 0.5
