"""Gradients and dashes, as flat areas and plain lines."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ...vector.areas import Area
from ...vector.shapes import Colour, Path, Shape
from . import geometry

BAND_STEP, MOST_BANDS = 0.04, 64  # A gradient's colour changes by about this much from band to band.
OVERLAP = 0.15  # Of a band: opaque ones overlap, or the paper would show between them.
MOST_DASHES = 5000  # On one path.
CIRCLE = np.exp(2j * np.pi * np.arange(72) / 72)


@dataclass(frozen=True)
class Gradient:
    matrix: np.ndarray
    """To the page, from a space in which it runs from 0 to 1: along x, or outward from the origin."""
    radial: bool
    spread: str
    offsets: np.ndarray
    colours: np.ndarray
    """(stops, 4)."""

    def bands(self, area: Area) -> Iterator[tuple[Area, Colour]]:
        own = geometry.apply(np.linalg.inv(self.matrix), np.concatenate(area.outlines))
        low, high = (0.0, np.abs(own).max()) if self.radial else (own.real.min(), own.real.max())
        places, reach = np.linspace(low, high, 1025), np.abs(own.imag).max() * 1.01
        change = np.append(0, np.cumsum(np.abs(np.diff(self._at(places), axis=0)).max(axis=1)))
        levels = np.linspace(0, change[-1], min(MOST_BANDS, int(change[-1] / BAND_STEP) + 1) + 1)
        ends = np.unique([low, *places[np.searchsorted(change, levels[1:-1])], high])
        for start, end in pairwise(ends):
            red, green, blue, alpha = self._at(np.linspace(start, end, 9)[1:-1]).mean(axis=0).tolist()
            end += (end - start) * OVERLAP * (self.colours[:, 3].min() >= 1 or end == high)
            rings = [start * CIRCLE, end * CIRCLE]
            if not self.radial:
                rings = [np.array([start, end, end, start]) + 1j * reach * np.array([-1, -1, 1, 1])]
            band = Area.within((geometry.apply(self.matrix, ring) for ring in rings), area.grain, even_odd=True)
            yield area & band, (red, green, blue, alpha)

    def _at(self, places: np.ndarray) -> np.ndarray:
        places = {"repeat": places % 1, "reflect": 1 - np.abs(places % 2 - 1)}.get(self.spread, places)
        return np.column_stack([np.interp(places, self.offsets, channel) for channel in self.colours.T])


def dashed(shape: Shape, lengths: list[float], offset: float) -> Shape | None:
    """Return a stroke cut into its dashes, or None if they are too many."""
    ends, paths = np.cumsum([0, *lengths * (1 + len(lengths) % 2)]), []
    for path in shape.paths:
        points = path.flattened(shape.width / 500)
        run = np.append(0, np.cumsum(np.abs(np.diff(points))))
        if not (run[-1] / ends[-1] + 2) * len(ends) < 2 * MOST_DASHES:
            return None
        rounds = np.arange(-(offset % ends[-1]), run[-1], ends[-1])
        for start, end in (rounds[:, None] + ends[:-1]).reshape(-1, 2):
            if end >= 0 and start < run[-1]:
                places = np.array([max(start, 0), *run[(run > start) & (run < end)], min(end, run[-1])])
                paths.append(Path.through(np.interp(places, run, points)))
    return replace(shape, paths=tuple(paths))
