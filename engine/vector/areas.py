"""Areas of the plane that can be joined, cut and grown. Shapely does the work, on a grid of whole numbers."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from . import planar, polylines
from .shapes import Path, Shape

GRAINS = 2**20  # Across a page.
FLAT_WITHIN = 60  # Grains by which a polygon may stray from its curve.
FARTHEST = 2.0**44  # Grains: beyond, floats no longer hold the grid with room to spare.
JOINS = {"round": "round", "miter": "mitre", "bevel": "bevel"}
CAPS = {"round": "round", "square": "square", "butt": "flat"}
MOST_STEPS = 25  # In a quarter of a circle.
FINER = 4  # Samples each way in a pixel of a picture.


@dataclass(frozen=True)
class Area:
    polygons: Any
    """A valid MultiPolygon, measured in grains."""
    grain: float
    """The length of one step of the grid. Areas that meet must have the same."""

    @classmethod
    def within(cls, outlines: Iterable[np.ndarray], grain: float, even_odd: bool = False) -> "Area":
        rings = [_on_grid(np.append(points, points[0]), grain) for points in outlines if len(points) > 2]
        if len(rings) == 1 and (simple := shapely.polygons(rings[0])).is_valid:
            return cls(_polygons(simple), grain)
        edges = shapely.union_all([shapely.linestrings(ring) for ring in rings], grid_size=1)
        faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(edges)))
        turns = _windings(rings, shapely.get_coordinates(shapely.point_on_surface(faces)))
        return cls(_polygons(shapely.union_all(faces[(turns % 2 if even_odd else turns) != 0], grid_size=1)), grain)

    @classmethod
    def box(cls, low: complex, high: complex, grain: float) -> "Area":
        return cls.within([np.array([low, complex(high.real, low.imag), high, complex(low.real, high.imag)])], grain)

    @classmethod
    def filled(cls, shape: Shape, grain: float) -> "Area":
        return cls.within((path.flattened(FLAT_WITHIN * grain) for path in shape.paths), grain, shape.even_odd)

    @classmethod
    def stroked(cls, shape: Shape, grain: float) -> "Area":
        radius, parts = min(shape.width / 2 / grain, FARTHEST), []
        pen = {"cap_style": CAPS[shape.cap], "join_style": JOINS[shape.join], "mitre_limit": shape.miter_limit}
        for path in shape.paths:
            points = _on_grid(path.flattened(FLAT_WITHIN * grain), grain)
            if not np.ptp(points, axis=0).any():
                line = shapely.points(points[0])
            elif path.closed and len(points) > 3:
                line = shapely.linearrings(points)
            else:
                line = shapely.linestrings(points)
            parts.append(_valid(shapely.buffer(line, radius, quad_segs=_steps(radius), **pen)))
        return cls(_polygons(shapely.union_all(parts, grid_size=1)), grain)

    @classmethod
    def joined(cls, areas: Iterable["Area"], grain: float) -> "Area":
        return cls(_polygons(shapely.union_all([area.polygons for area in areas], grid_size=1)), grain)

    def __bool__(self) -> bool:
        return not self.polygons.is_empty

    def __and__(self, other: "Area") -> "Area":
        return replace(self, polygons=_polygons(shapely.intersection(self.polygons, other.polygons, grid_size=1)))

    def __sub__(self, other: "Area") -> "Area":
        return replace(self, polygons=_polygons(shapely.difference(self.polygons, other.polygons, grid_size=1)))

    @property
    def size(self) -> float:
        return float(self.polygons.area * self.grain**2)

    @property
    def outlines(self) -> list[np.ndarray]:
        """Rings that do not cross, of which the holes run the other way."""
        rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shapely.simplify(self.polygons, 0))))
        return [self._points(ring)[:-1] for ring in rings]

    def grown(self, distance: float, join: str = "round") -> "Area":
        radius = distance / self.grain
        grown = shapely.buffer(
            self.polygons, radius, quad_segs=_steps(abs(radius)), join_style=JOINS[join], mitre_limit=4
        )
        return replace(self, polygons=_valid(grown))

    def moved(self, shift: complex) -> "Area":
        (step,) = _on_grid(np.array([shift]), self.grain)
        return replace(self, polygons=shapely.transform(self.polygons, lambda points: points + step))

    def parts(self) -> Iterator["Area"]:
        """Yield each connected part, with its holes."""
        return (replace(self, polygons=_polygons(part)) for part in self.polygons.geoms)

    def lines_within(self, lines: Iterable[np.ndarray]) -> list[np.ndarray]:
        """Return the parts of some polylines that lie inside."""
        shapely.prepare(self.polygons)
        given = (shapely.linestrings(_on_grid(points, self.grain)) for points in lines if len(points) > 1)
        inside = [
            line
            if self.polygons.contains(line)
            else shapely.line_merge(line.intersection(self.polygons), directed=True)
            for line in given
            if self.polygons.intersects(line)
        ]
        return [self._points(line) for line in shapely.get_parts(np.array(inside, object)) if line.length]

    def _points(self, line: Any) -> np.ndarray:
        return np.asarray(shapely.get_coordinates(line) @ (self.grain, 1j * self.grain))

    def picture(self, page: complex, size: tuple[int, int]) -> np.ndarray:
        """Return how much of each pixel of a page it covers."""
        width, height = size[0] * FINER, size[1] * FINER
        rings = [
            ring.real * width / page.real + 1j * ring.imag * height / page.imag - 0.5 - 0.5j for ring in self.outlines
        ]
        starts, ends = (np.concatenate([[], *(np.roll(ring, -step) for ring in rings)]) for step in range(2))
        first, last = (
            np.ceil(pick(starts.imag, ends.imag)).clip(0, height).astype(int) for pick in (np.minimum, np.maximum)
        )
        edges = polylines.owners(last - first)
        rows, starts, spans = first[edges] + polylines.places(last - first), starts[edges], (ends - starts)[edges]
        columns = np.ceil(starts.real + spans.real * (rows - starts.imag) / spans.imag).clip(0, width).astype(int)
        crossings = np.bincount(rows * (width + 1) + columns, minlength=height * (width + 1)).reshape(height, -1)
        inside = np.cumsum(crossings[:, :-1], axis=1, dtype=np.uint8) & 1
        return np.asarray(inside.reshape(size[1], FINER, -1, FINER).mean(axis=(1, 3)), np.float32)

    def as_shape(self, like: Shape, **changes: Any) -> Shape:
        paths = tuple(Path.through(points, closed=True) for points in self.outlines)
        return replace(like, paths=paths, stroke=None, width=0.0, even_odd=False, **changes)


def grain_for(page: complex) -> float:
    return (max(page.real, page.imag) or 100.0) / GRAINS


def painted(shape: Shape, grain: float) -> list[tuple[Area, Shape]]:
    """Return the area of a shape's fill and that of its stroke, each with a shape that is filled in its colour."""
    made = ((Area.filled, shape.fill), (Area.stroked, shape.stroke))
    return [(make(shape, grain), replace(shape, fill=colour, stroke=None)) for make, colour in made if colour]


def _on_grid(points: np.ndarray, grain: float) -> np.ndarray:
    return np.asarray(np.rint(np.nan_to_num(planar.pairs(points) / grain).clip(-FARTHEST, FARTHEST)))


def _steps(radius: float) -> int:
    return int(np.clip(np.ceil(np.sqrt(0.3 * radius / FLAT_WITHIN)), 2, MOST_STEPS))


def _polygons(geometry: Any) -> Any:
    """Return a result without the lines and points where two areas only touched."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))


def _valid(geometry: Any) -> Any:
    return _polygons(geometry if geometry.is_valid else shapely.make_valid(geometry, method="structure"))


def _windings(rings: list[np.ndarray], points: np.ndarray) -> np.ndarray:
    """Return how often closed rings wind round each point."""
    turns = np.zeros(len(points), int)
    for ring in rings:
        near = np.flatnonzero(((points > ring.min(axis=0)) & (points < ring.max(axis=0))).all(axis=1))
        for some in np.array_split(near, 1 + len(near) * len(ring) // 2**21):
            x, y = (ring[:, axis] - points[some, axis, None] for axis in range(2))
            rising, side = np.diff((y > 0).astype(np.int8)), x[:, :-1] * y[:, 1:] - x[:, 1:] * y[:, :-1]
            turns[some] += (rising * (rising * side > 0)).sum(axis=1)
    return turns
