"""Vector shapes. Points are complex numbers, x + iy, with y down as in SVG."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

Colour = tuple[float, float, float, float]
"""sRGB and opacity, each 0 to 1."""
BLACK: Colour = (0.0, 0.0, 0.0, 1.0)
FLATNESS = 0.004  # Of a path's size: how far its polyline may stray from the curve.


@dataclass(frozen=True, eq=False)
class Path:
    curves: np.ndarray
    """(n, 4) control points of cubic Béziers, end to end."""
    closed: bool = False

    @classmethod
    def through(cls, points: Sequence[complex] | np.ndarray, closed: bool = False) -> "Path":
        """Return straight lines through `points`. One point gives a line of no length: a dot."""
        corners = np.asarray(points, complex)
        if closed or len(corners) == 1:
            corners = np.append(corners, corners[0])
        return cls(corners[:-1, None] + np.diff(corners)[:, None] * np.linspace(0, 1, 4), closed)

    @cached_property
    def points(self) -> np.ndarray:
        """The path as a polyline with no repeated point, except that a closed one ends at its start."""
        return self.flattened(FLATNESS * self._size)

    @cached_property
    def _size(self) -> float:
        return abs(complex(np.ptp(self.curves.real), np.ptp(self.curves.imag)))

    def flattened(self, tolerance: float) -> np.ndarray:
        """Return `points`, straying from the curve by about `tolerance` at most."""
        bend = np.abs(np.diff(self.curves, 2, axis=1)).max(axis=1)
        counts = np.ceil(np.sqrt(0.75 * bend / (tolerance + 1e-300)) - 1e-3).clip(1, 32).astype(int)
        t = (np.arange(1, counts.sum() + 1) - np.repeat(np.cumsum(counts) - counts, counts)) / np.repeat(counts, counts)
        a, b, c, d = np.repeat(self.curves, counts, axis=0).T
        points = np.append(a[0], (1 - t) ** 3 * a + 3 * (1 - t) * t * ((1 - t) * b + t * c) + t**3 * d)
        return points[np.append(True, np.abs(np.diff(points)) > 1e-9 * self._size)]

    def encloses(self, points: np.ndarray) -> np.ndarray:
        """Return which points the path, taken as closed, winds around."""
        spokes = np.append(self.points, self.points[0]) - points[:, None]
        return np.abs(np.angle(spokes[:, 1:] * spokes[:, :-1].conj()).sum(axis=1)) > np.pi


@dataclass(frozen=True, eq=False)
class Shape:
    paths: tuple[Path, ...]
    fill: Colour | None = None
    stroke: Colour | None = None
    width: float = 0.0
    cap: str = "butt"
    join: str = "miter"
    miter_limit: float = 4.0
    even_odd: bool = False
    groups: tuple[int, ...] = ()
    """The artist's groups that hold it, outermost first. Layers are not counted."""

    @cached_property
    def points(self) -> np.ndarray:
        return np.concatenate([path.points for path in self.paths])

    @property
    def pen(self) -> float:
        """How far ink reaches beyond the paths."""
        return self.width / 2 if self.stroke else 0.0

    @property
    def colour(self) -> Colour:
        return self.fill or self.stroke or BLACK

    def moved(self, shift: complex, scale: float = 1.0) -> "Shape":
        """Return the shape shifted, then scaled about the origin."""
        paths = tuple(Path((path.curves + shift) * scale, path.closed) for path in self.paths)
        return replace(self, paths=paths, width=self.width * scale)

    def stretched(self, across: float, down: float) -> "Shape":
        curves = (Path(path.curves.real * across + 1j * path.curves.imag * down, path.closed) for path in self.paths)
        return replace(self, paths=tuple(curves))


@dataclass
class Drawing:
    size: tuple[float, float]
    shapes: list[Shape]
    warnings: list[str] = field(default_factory=list)
    unit: float = 1.0
    """CSS pixels, of 96 to the inch, for each unit of the drawing."""


def bounds(shapes: Sequence[Shape]) -> tuple[complex, complex]:
    """Return the top-left and bottom-right corners of the ink."""
    boxes = np.array(
        [
            [f(s.points.real) + sign * s.pen, f(s.points.imag) + sign * s.pen]
            for s in shapes
            for f, sign in ((np.min, -1), (np.max, 1))
        ]
    )
    return complex(*boxes.min(axis=0)), complex(*boxes.max(axis=0))


def by_colour(colours: np.ndarray) -> Iterator[tuple[Colour, np.ndarray]]:
    """Yield each of (n, 4) colours, in the order of its first use, with the rows that have it."""
    kinds, firsts, rows = np.unique(
        np.round(colours * 255).astype(np.int64) @ 256 ** np.arange(4), return_index=True, return_inverse=True
    )
    for kind in np.argsort(firsts)[: len(kinds)]:
        red, green, blue, alpha = colours[firsts[kind]].tolist()
        yield (red, green, blue, alpha), rows == kind
