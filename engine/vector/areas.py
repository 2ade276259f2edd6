"""Areas of the plane that can be joined, cut and grown. Clipper does the work, on a grid of whole numbers."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyclipper

from . import polylines
from .shapes import Path, Shape

GRAINS = 2**20  # Across a page.
FLAT_WITHIN = 60  # Grains by which a polygon may stray from its curve.
FARTHEST = 2.0**58  # Grains: Clipper overflows not far beyond.
JOINS = {"round": pyclipper.JT_ROUND, "miter": pyclipper.JT_MITER, "bevel": pyclipper.JT_SQUARE}
CAPS = {"round": pyclipper.ET_OPENROUND, "square": pyclipper.ET_OPENSQUARE, "butt": pyclipper.ET_OPENBUTT}
LEAN = 0.0137
FINER = 4  # Samples each way in a pixel of a picture.
Ring = list[list[int]]


@dataclass(frozen=True)
class Area:
    rings: list[Ring]
    """They do not cross, and holes run the other way."""
    grain: float
    """The length of one step of the grid. Areas that meet must have the same."""

    @classmethod
    def within(cls, outlines: Iterable[np.ndarray], grain: float, even_odd: bool = False) -> "Area":
        rule = pyclipper.PFT_EVENODD if even_odd else pyclipper.PFT_NONZERO
        return cls(_run(pyclipper.CT_UNION, [_ring(points, grain) for points in outlines], [], rule), grain)

    @classmethod
    def box(cls, low: complex, high: complex, grain: float) -> "Area":
        return cls.within([np.array([low, complex(high.real, low.imag), high, complex(low.real, high.imag)])], grain)

    @classmethod
    def filled(cls, shape: Shape, grain: float) -> "Area":
        return cls.within((path.flattened(FLAT_WITHIN * grain) for path in shape.paths), grain, shape.even_odd)

    @classmethod
    def stroked(cls, shape: Shape, grain: float) -> "Area":
        pen = pyclipper.PyclipperOffset(shape.miter_limit, max(FLAT_WITHIN, shape.width / grain / 2000))
        for path in shape.paths:
            ring = _ring(path.flattened(FLAT_WITHIN * grain), grain)
            if len(ring) > 1:
                looped = path.closed and len(ring) > 3
                pen.AddPath(ring, JOINS[shape.join], pyclipper.ET_CLOSEDLINE if looped else CAPS[shape.cap])
            elif shape.cap != "butt":
                pen.AddPath(ring, JOINS["round" if shape.cap == "round" else "miter"], CAPS[shape.cap])
        return cls(pen.Execute(min(shape.width / 2 / grain, FARTHEST)), grain)

    @classmethod
    def joined(cls, areas: Iterable["Area"], grain: float) -> "Area":
        return cls(_run(pyclipper.CT_UNION, [ring for area in areas for ring in area.rings], []), grain)

    def __bool__(self) -> bool:
        return bool(self.rings)

    def __and__(self, other: "Area") -> "Area":
        return replace(self, rings=_run(pyclipper.CT_INTERSECTION, self.rings, other.rings))

    def __sub__(self, other: "Area") -> "Area":
        return replace(self, rings=_run(pyclipper.CT_DIFFERENCE, self.rings, other.rings))

    @property
    def size(self) -> float:
        return float(sum(map(pyclipper.Area, self.rings)) * self.grain**2)

    @property
    def outlines(self) -> list[np.ndarray]:
        return [_points(ring, self.grain) for ring in self.rings]

    def grown(self, distance: float, join: str = "round") -> "Area":
        pen = pyclipper.PyclipperOffset(4, max(FLAT_WITHIN, abs(distance) / self.grain / 100))
        pen.AddPaths(self.rings, JOINS[join], pyclipper.ET_CLOSEDPOLYGON)
        return replace(self, rings=pen.Execute(distance / self.grain))

    def moved(self, shift: complex) -> "Area":
        (step,) = _ring(np.array([shift]), self.grain)
        return replace(self, rings=[np.add(ring, step).tolist() for ring in self.rings])

    def parts(self) -> Iterator["Area"]:
        """Yield each connected part, with its holes."""
        pending = list(tree.Childs) if (tree := _tree(pyclipper.CT_UNION, self.rings, [], closed=True)) else []
        while pending:
            outer = pending.pop()
            yield replace(self, rings=[outer.Contour, *(hole.Contour for hole in outer.Childs)])
            pending += [island for hole in outer.Childs for island in hole.Childs]

    def lines_within(self, lines: Iterable[np.ndarray]) -> list[np.ndarray]:
        """Return the parts of some polylines that lie inside."""
        # Clipper loses level open lines that double back or touch, so all is sheared by a hair first.
        clip, subject = (
            [_ring(points + 1j * LEAN * points.real, self.grain) for points in some] for some in (self.outlines, lines)
        )
        tree = _tree(pyclipper.CT_INTERSECTION, subject, clip, closed=False)
        found = (_points(ring, self.grain) for ring in (pyclipper.OpenPathsFromPolyTree(tree) if tree else ()))
        return [points - 1j * LEAN * points.real for points in found]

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


def _ring(points: np.ndarray, grain: float) -> Ring:
    scaled = np.column_stack([points.real, points.imag]) / grain
    return list(np.rint(scaled.clip(-FARTHEST, FARTHEST)).astype(np.int64).tolist())


def _points(ring: Ring, grain: float) -> np.ndarray:
    return np.array(ring, float) @ (grain, 1j * grain)


def _loaded(subject: list[Ring], clip: list[Ring], closed: bool) -> Any:
    """Return Clipper with its input, or None if the subject has no extent."""
    clipper = pyclipper.Pyclipper()
    for rings, role, whole in ((clip, pyclipper.PT_CLIP, True), (subject, pyclipper.PT_SUBJECT, closed)):
        try:
            clipper.AddPaths(rings, role, whole)
        except pyclipper.ClipperException:
            if rings is subject:
                return None
    return clipper


def _run(operation: int, subject: list[Ring], clip: list[Ring], rule: int = pyclipper.PFT_NONZERO) -> list[Ring]:
    return list(clipper.Execute(operation, rule, rule)) if (clipper := _loaded(subject, clip, True)) else []


def _tree(operation: int, subject: list[Ring], clip: list[Ring], *, closed: bool) -> Any:
    clipper = _loaded(subject, clip, closed)
    return clipper and clipper.Execute2(operation, pyclipper.PFT_NONZERO, pyclipper.PFT_NONZERO)
