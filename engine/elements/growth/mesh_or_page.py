"""What elements grow on: a mesh or a page. Both measure in the swatch's units."""

from dataclasses import dataclass, fields
from typing import Protocol

import numpy as np
from scipy.spatial import cKDTree

from ...parallel.threads import in_parallel
from ...surface.mesh import Mesh, dot, lengths, phase
from ...vector import planar

THINNEST_SPREAD = 0.12  # Below this density, spacing stops growing and elements are left out.
WALKED_APART = 8000  # Fewer spots are quicker on one core.
OPPOSED = -0.5  # Normals this unlike belong to the two sides of a thin part.
PARALLEL = 0.9  # Normals that agree this well may belong to two sheets, one above the other.
RISING = 0.9  # An offset that climbs this much along the two normals' sum has left its sheet.


@dataclass
class Spots:
    """Places on a ground, each with its local frame."""

    faces: np.ndarray
    flat: np.ndarray
    """Complex, in the face's frame."""
    points: np.ndarray
    rights: np.ndarray
    ups: np.ndarray
    normals: np.ndarray
    spreads: np.ndarray
    """How much the swatch's distances are scaled here."""
    sizes: np.ndarray
    """How much its elements are."""

    def __len__(self) -> int:
        return len(self.faces)

    def __getitem__(self, chosen: np.ndarray | slice) -> "Spots":
        if isinstance(chosen, slice):
            return Spots(*(column[chosen] for column in self.columns()))
        index = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
        return Spots(*(column.take(index, axis=0) for column in self.columns()))

    def columns(self) -> list[np.ndarray]:
        return [getattr(self, column.name) for column in fields(self)]

    @staticmethod
    def join(parts: list["Spots"]) -> "Spots":
        return Spots(*map(np.concatenate, zip(*(part.columns() for part in parts), strict=True)))


class Ground(Protocol):
    room: float
    """The area, with each part of it counted at the density that it grows at."""
    period: np.ndarray | None
    """The size of a ground that wraps around."""

    def scatter(self, count: int, rng: np.random.Generator) -> Spots:
        """Return random spots, denser where elements are."""

    def step(self, spots: Spots, offsets: np.ndarray) -> tuple[Spots, np.ndarray]:
        """Return where offsets in the spots' frames lead, and which stayed on the ground."""

    def parts(self, spots: Spots) -> np.ndarray:
        """Return the connected part of each spot."""


class MeshGround:
    period: np.ndarray | None = None

    def __init__(
        self, mesh: Mesh, unit: float, ups: np.ndarray, spreads: np.ndarray | None, sizes: np.ndarray | None
    ) -> None:
        """`unit` is a swatch unit's length on the mesh. `spreads` and `sizes` are per vertex."""
        self.mesh, self.unit, self._spreads, self._sizes = mesh, unit, spreads, sizes
        self._rights = ups * -1j
        self._frames = [mesh.direction(slice(None), flat).astype(np.float32) for flat in (self._rights, ups)] + [
            mesh.normals.astype(np.float32)
        ]
        self._weights = np.ones(len(mesh.faces)) if spreads is None else (spreads[mesh.given_faces] ** -2).mean(axis=1)
        self.room = float(mesh.areas @ self._weights) / unit**2

    def scatter(self, count: int, rng: np.random.Generator) -> Spots:
        return self._spots(*self.mesh.scatter(count, rng, self._weights))

    def step(self, spots: Spots, offsets: np.ndarray) -> tuple[Spots, np.ndarray]:
        if len(spots) < WALKED_APART:
            return self._step(spots, offsets)
        halves = (slice(len(spots) // 2), slice(len(spots) // 2, None))
        moved, arrived = zip(*in_parallel(lambda half: self._step(spots[half], offsets[half]), halves), strict=True)
        return Spots.join(list(moved)), np.concatenate(arrived)

    def _step(self, spots: Spots, offsets: np.ndarray) -> tuple[Spots, np.ndarray]:
        faces, flat, _, arrived = self.mesh.walk(
            spots.faces, spots.flat, offsets * self.unit * self._rights[spots.faces]
        )
        return self._spots(faces, flat), arrived

    def parts(self, spots: Spots) -> np.ndarray:
        return self.mesh.parts[spots.faces]

    def _spots(self, faces: np.ndarray, flat: np.ndarray) -> Spots:
        spreads, sizes = (
            np.ones(len(faces), np.float32)
            if field is None
            else self.mesh.interpolate(field, faces, flat).astype(np.float32)
            for field in (self._spreads, self._sizes)
        )
        points = (self.mesh.lift(faces, flat) - self.mesh.origins[0]) / self.unit
        rights, ups, normals = (frame.take(faces, axis=0) for frame in self._frames)
        return Spots(faces, flat, points, rights, ups, normals, spreads, sizes)


class PageGround:
    def __init__(self, size: complex, wraps: bool, spreads: np.ndarray | None) -> None:
        """`spreads` is an image stretched over the page, top row first."""
        self.size, self._spreads = size, np.ones((1, 1)) if spreads is None else spreads[::-1]
        self.period = np.array([size.real, size.imag, 1.0]) if wraps else None
        self.room = size.real * size.imag * float((self._spreads**-2).mean())

    def scatter(self, count: int, rng: np.random.Generator) -> Spots:
        running = np.cumsum(self._spreads.ravel() ** -2)
        height, width = self._spreads.shape
        rows, columns = np.divmod(np.searchsorted(running, rng.random(count) * running[-1]), width)
        return self._spots(
            (columns + rng.random(count)) * self.size.real / width
            + 1j * (rows + rng.random(count)) * self.size.imag / height
        )

    def step(self, spots: Spots, offsets: np.ndarray) -> tuple[Spots, np.ndarray]:
        flat = spots.flat + offsets
        inside = planar.wrapped(flat, self.size)
        return self._spots(inside), np.ones(len(flat), bool) if self.period is not None else inside == flat

    def parts(self, spots: Spots) -> np.ndarray:
        return spots.faces

    def _spots(self, flat: np.ndarray) -> Spots:
        count, (height, width) = len(flat), self._spreads.shape
        spreads = self._spreads[
            (flat.imag / self.size.imag * height).astype(int) % height,
            (flat.real / self.size.real * width).astype(int) % width,
        ]
        rights, ups, normals = (np.tile(axis, (count, 1)) for axis in np.eye(3, dtype=np.float32))
        points = np.column_stack([flat.real, flat.imag, np.zeros(count)])
        return Spots(
            np.zeros(count, int),
            flat,
            points,
            rights,
            ups,
            normals,
            spreads.astype(np.float32),
            np.ones(count, np.float32),
        )


def spreads_for(density: np.ndarray, spread: bool) -> np.ndarray:
    return np.maximum(density, THINNEST_SPREAD if spread else 1) ** -0.5


def tree_of(ground: Ground, points: np.ndarray) -> cKDTree:
    return cKDTree(points, leafsize=12, boxsize=ground.period, balanced_tree=False)


def relate(ground: Ground, a: Spots, i: np.ndarray, b: Spots, j: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return where spots `j` of `b` lie in the frames of spots `i` of `a`, and which share a side.

    An offset keeps its length when it is laid flat, so it unfolds around a sharp edge.
    """
    offsets = b.points.take(j, axis=0) - a.points.take(i, axis=0)
    if ground.period is not None:
        offsets -= ground.period * np.round(offsets / ground.period)
    offsets = offsets.astype(np.float32)
    mine, theirs = a.normals.take(i, axis=0), b.normals.take(j, axis=0)
    facing, distances = dot(mine, theirs), lengths(offsets)
    # On one smooth sheet an offset is square to the mean normal. Between stacked sheets it is not.
    stacked = (facing > PARALLEL) & (np.abs(dot(offsets, mine + theirs)) > RISING * distances + 1e-6)
    flat = dot(offsets, a.rights.take(i, axis=0)) + 1j * dot(offsets, a.ups.take(i, axis=0))
    return flat * (distances / (np.abs(flat) + np.float32(1e-12))), (facing > OPPOSED) & ~stacked


def turns(a: Spots, i: np.ndarray, b: Spots, j: np.ndarray) -> np.ndarray:
    """Return the rotation of frames `j` of `b` as seen from frames `i` of `a`."""
    rights, ups, their_rights, their_ups = a.rights[i], a.ups[i], b.rights[j], b.ups[j]
    return phase(
        dot(rights, their_rights) + dot(ups, their_ups) + 1j * (dot(ups, their_rights) - dot(rights, their_ups))
    )
