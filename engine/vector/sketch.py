"""A finished drawing: many lines whose width varies, over some filled shapes."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from . import graphite, planar, polylines, scanlines
from .shapes import Shape
from .triangles import SUPERSAMPLING, paint, triangulate

CAP = np.exp(1j * np.linspace(0, np.pi, 5))


@dataclass(frozen=True)
class Sketch:
    size: tuple[float, float]
    points: np.ndarray
    """Complex, y down."""
    widths: np.ndarray
    counts: np.ndarray
    colours: np.ndarray
    shapes: list[Shape] = field(default_factory=list)
    triangles: np.ndarray = field(default_factory=lambda: np.zeros((0, 3), complex))
    """Those of one colour make one area."""
    triangle_colours: np.ndarray = field(default_factory=lambda: np.zeros((0, 4)))

    @classmethod
    def of_shapes(cls, size: tuple[float, float], shapes: list[Shape]) -> "Sketch":
        return cls(size, np.zeros(0, complex), np.zeros(0), np.zeros(0, int), np.zeros((0, 4)), shapes)

    @classmethod
    def of_lines(cls, parts: list["Sketch"]) -> "Sketch":
        """Return the lines of several, and nothing else."""
        names = ("points", "widths", "counts", "colours")
        return cls(parts[0].size, **{name: np.concatenate([getattr(own, name) for own in parts]) for name in names})

    def lines(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Yield each line's points and widths."""
        for first, count in zip(polylines.firsts(self.counts).tolist(), self.counts.tolist(), strict=True):
            yield self.points[first : first + count], self.widths[first : first + count]

    def only(self, lines: np.ndarray) -> "Sketch":
        """Return the lines that a mask picks, and nothing else."""
        at = np.repeat(lines, self.counts)
        return Sketch(self.size, self.points[at], self.widths[at], self.counts[lines], self.colours[lines])

    @property
    def overflows(self) -> bool:
        places = self._places()
        return bool(((places < 0) | (places > self.size)).any())

    def _places(self) -> np.ndarray:
        curves = [path.curves.ravel() for shape in self.shapes for path in shape.paths]
        return planar.pairs(np.concatenate([self.points, self.triangles.ravel(), *curves]))

    def trimmed(self) -> "Sketch":
        """Return the same drawing with no blank border."""
        if not len(places := self._places()):
            return self
        room = max(self.widths.max(initial=0), 1.0)
        low, high = (places.min(axis=0) - room).clip(0, self.size), (places.max(axis=0) + room).clip(0, self.size)
        corner, (width, height) = complex(*low), np.maximum(high - low, 1).tolist()
        shapes = [shape.moved(-corner) for shape in self.shapes]
        return replace(
            self, size=(width, height), points=self.points - corner, shapes=shapes, triangles=self.triangles - corner
        )

    def picture(self, size: tuple[int, int], paper: tuple[float, ...]) -> np.ndarray:
        """Return (height, width, 3) sRGB. See-through lines are drawn as pencil."""
        zoom, flat, solid = size[0] / self.size[0], triangulate(self.shapes), self.colours[:, 3] >= 1
        ribbons, lines = self.only(solid)._ribbons()
        corners = np.concatenate([self.triangles, flat.corners, ribbons]) * zoom - (0.5 + 0.5j)
        ink = paint(corners, np.concatenate([self.triangle_colours, flat.colours, self.colours[solid][lines]]), size)
        picture = np.asarray(paper[:3] + ink[..., 3:] * (ink[..., :3] - paper[:3]), np.float32)
        if not solid.all():
            pencil = self.only(~solid)
            picture += pencil._as_pencil(size)[..., None] * (pencil.colours[:, :3].mean(axis=0) - picture)
        return picture

    def _as_pencil(self, size: tuple[int, int]) -> np.ndarray:
        rng, depth, zoom = np.random.default_rng(0), np.zeros(size[0] * size[1]), size[0] / self.size[0]
        depths = -np.log1p(-self.colours[:, 3]) * graphite.pressures(self.widths, self.counts, rng) / SUPERSAMPLING**2
        ribbons, lines = replace(self, widths=self.widths + graphite.BLUNT * np.hypot(*self.size))._ribbons()
        fine = (size[0] * SUPERSAMPLING, size[1] * SUPERSAMPLING)
        for owners, at in scanlines.cover(ribbons * zoom * SUPERSAMPLING - (0.5 + 0.5j), fine):
            rows, columns = np.divmod(at, fine[0])
            np.add.at(depth, rows // SUPERSAMPLING * size[0] + columns // SUPERSAMPLING, depths[lines[owners]])
        return graphite.on_paper(depth.reshape(size[::-1]), rng)

    def _ribbons(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the lines as triangles, with round ends, and the line that each is of."""
        (left, right), lines = polylines.edges(self.points, self.counts, self.widths), polylines.owners(self.counts)
        at = np.flatnonzero(polylines.neighbours(self.counts)[1] > np.arange(len(lines)))
        strips = np.column_stack([left[at], right[at], right[at + 1], left[at], right[at + 1], left[at + 1]])
        first, last = polylines.firsts(self.counts), np.cumsum(self.counts) - 1
        ends, sides = np.append(first, last), np.append(left[first], right[last])
        rims = self.points[ends, None] + (sides - self.points[ends])[:, None] * CAP
        caps = np.stack(np.broadcast_arrays(rims[:, :1], rims[:, 1:-1], rims[:, 2:]), axis=2)
        owners = np.append(lines[at].repeat(2), lines[ends].repeat(len(CAP) - 2))
        return np.vstack([strips.reshape(-1, 3), caps.reshape(-1, 3)]), owners
