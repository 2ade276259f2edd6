"""Lines and filled triangles that lie on a mesh."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..vector import polylines
from .mesh import Mesh, lengths

_BY_POINT, _BY_LINE = ("points", "normals", "faces", "radii"), ("elements", "colours", "fills", "rounded")


@dataclass(frozen=True)
class Lines:
    points: np.ndarray
    normals: np.ndarray
    faces: np.ndarray
    radii: np.ndarray
    """These four have a row for each point, and the rest for each line."""
    counts: np.ndarray
    elements: np.ndarray
    """The grown element that it draws, or -1."""
    colours: np.ndarray
    """sRGB and opacity."""
    fills: np.ndarray
    """The same for what it encloses; clear if it is not filled."""
    rounded: np.ndarray
    """Whether it is as wide from every side. If not, it is a ribbon in the surface."""

    @classmethod
    def on(
        cls,
        mesh: Mesh,
        faces: np.ndarray,
        points: np.ndarray,
        radii: np.ndarray,
        counts: np.ndarray,
        colours: np.ndarray,
    ) -> "Lines":
        """Return ribbons. Where one crosses a fold it is lifted, or it would cut the corner."""
        normals, (before, after), count = mesh.normals[faces], polylines.neighbours(counts), len(counts)
        sag = lengths(points[after] - points) * lengths(normals[after] - normals) / 4
        points = points + np.maximum(sag, sag[before])[:, None] * normals
        flags = np.full(count, -1), colours, np.zeros((count, 4)), np.zeros(count, bool)
        return cls(points, normals, faces, radii, counts, *flags)

    @classmethod
    def joined(cls, parts: Sequence["Lines"]) -> "Lines":
        rows, counts, colours = np.zeros((0, 3)), np.zeros(0, int), np.zeros((0, 4))
        nothing = cls(rows, rows, counts, np.zeros(0), counts, counts, colours, colours, np.zeros(0, bool))
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in (nothing, *parts)), strict=True)))

    def where(self, kept: np.ndarray) -> "Lines":
        """Return the runs of `kept` points."""
        at, counts, lines = polylines.parts(kept, self.counts)
        rows = {name: getattr(self, name)[own] for names, own in ((_BY_POINT, at), (_BY_LINE, lines)) for name in names}
        return Lines(counts=counts, **rows)

    def divided(self, steps: np.ndarray) -> "Lines":
        """Return the lines with the segment after each point parted into so many steps."""
        return self.between(*polylines.divided(steps, self.counts))

    def trimmed(self, depths: np.ndarray) -> "Lines":
        """Return the parts where `depths`, one for each point, are above zero."""
        inside, after = depths > 0, polylines.neighbours(self.counts)[1]
        if inside.all():
            return self
        at, added, counts = polylines.divided(1 + (inside != inside[after]), self.counts)
        shares = np.divide(depths[at], (depths - depths[after])[at], out=np.zeros(len(at)), where=added > 0)
        return self.between(at, shares, counts).where(inside[at] | (added > 0))

    def between(self, at: np.ndarray, shares: np.ndarray, counts: np.ndarray) -> "Lines":
        """Return the same lines through new points, each a share of the way from an old one to the next."""
        points, radii = (polylines.between(values, at, shares) for values in (self.points, self.radii))
        return replace(self, points=points, normals=self.normals[at], faces=self.faces[at], radii=radii, counts=counts)


@dataclass(frozen=True)
class Fills:
    corners: np.ndarray
    """(n, 3, 3)."""
    normals: np.ndarray
    faces: np.ndarray
    """(n, 3): the one that each corner lies on."""
    colours: np.ndarray

    @classmethod
    def joined(cls, parts: Sequence["Fills"]) -> "Fills":
        nothing = cls(np.zeros((0, 3, 3)), np.zeros((0, 3, 3)), np.zeros((0, 3), int), np.zeros((0, 4)))
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in (nothing, *parts)), strict=True)))

    def as_lines(self) -> Lines:
        """Return each triangle as a filled outline of no width."""
        count, around = len(self.corners), [0, 1, 2, 0]
        points, normals = (values[:, around].reshape(-1, 3) for values in (self.corners, self.normals))
        by_line = np.full(count, 4), np.full(count, -1), self.colours, self.colours, np.zeros(count, bool)
        return Lines(points, normals, self.faces[:, around].ravel(), np.zeros(4 * count), *by_line)
