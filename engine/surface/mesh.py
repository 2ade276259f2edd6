"""A triangle mesh that can be walked on.

Each face has a flat frame of its own, in which points and directions are complex numbers.
Crossing an edge unfolds the next face into the same plane, so a straight walk is a geodesic.
"""

from collections.abc import Callable
from copy import copy
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse import csgraph

from ..errors import SwatchworkError
from ..parallel.threads import by_rows

WELD = 1e-7  # Of the mesh's size: border vertices this close are one vertex.
MOST_CROSSINGS = 4000  # Edges in one step; a walk caught among slivers must end.
Visitor = Callable[[np.ndarray, np.ndarray, np.ndarray], None]
CREASE = 0.6  # Radians: an edge that folds by more is sharp.
OPENING = 0.1  # Of the area: a mesh with smaller holes still has an inside.
FLAT_VOLUME = 0.005  # Of the area to the power 1.5: less is too thin for its sign to be trusted.
_BY_FACE = ("faces", "given_faces", "areas", "flipped", "normals", "origins", "across", "along", "corners", "edges")


class Mesh:
    """Faces keep their numbers. Split seams are welded, and each part is wound one way, outward."""

    def __init__(self, vertices: ArrayLike, faces: ArrayLike) -> None:
        self.vertices, self.given_faces = _checked(vertices, faces)
        cross = _crosses(self.vertices, self.given_faces)
        self.areas = lengths(cross) / 2
        used = self.vertices[np.bincount(self.given_faces.ravel(), minlength=len(self.vertices)) > 0]
        self.extent = float(np.linalg.norm([np.ptp(axis) for axis in used.T]))
        self.areas[self.areas <= (1e-9 * self.extent) ** 2] = 0
        if not self.areas.any():
            raise SwatchworkError("The mesh has no surface: every face has zero area.")
        self.area = float(self.areas.sum())
        self.faces = self.given_faces
        self.twins = _twins(self.faces, self.areas > 0)
        """(faces, 3): for the edge from corner k to k + 1, 3 * face + k of its other side, or -1."""
        self._weld()
        self.flipped = self._orient(cross)
        if self.flipped.any():
            self.faces = self.wound(self.faces)
            self.twins = _twins(self.faces, self.areas > 0)
            cross[self.flipped] *= -1
        self.normals = by_rows(lambda rows: unit(cross[rows]), len(cross))

    # The frames are made when first asked for: a dense mesh that a proxy stands in for needs few of them.
    @cached_property
    def origins(self) -> np.ndarray:
        return self.vertices.take(self.faces[:, 0], axis=0)

    @cached_property
    def across(self) -> np.ndarray:
        return by_rows(lambda rows: unit(self._side(rows, 1)), len(self.faces))

    @cached_property
    def along(self) -> np.ndarray:
        across = self.across
        return by_rows(lambda rows: np.cross(self.normals[rows], across[rows]), len(across))

    @cached_property
    def corners(self) -> np.ndarray:
        """(faces, 3) complex."""
        return by_rows(self.corners_of, len(self.along))

    @cached_property
    def edges(self) -> np.ndarray:
        return np.roll(self.corners, -1, axis=1) - self.corners

    def corners_of(self, faces: slice) -> np.ndarray:
        second, third = (self.flatten(faces, self._side(faces, corner)) for corner in (1, 2))
        return np.column_stack([np.zeros_like(second), second, third])

    def _side(self, faces: slice, corner: int) -> np.ndarray:
        start, end = (self.vertices.take(self.faces[faces, k], axis=0) for k in (0, corner))
        return np.asarray(end - start)

    @cached_property
    def turns(self) -> np.ndarray:
        """(faces, 3): what a direction is multiplied by when it crosses each edge."""
        return phase(-self.edges.ravel()[self.twins] * self.edges.conj())

    @cached_property
    def parts(self) -> np.ndarray:
        """For each face, the number of its connected part."""
        return csgraph.connected_components(self.face_graph(), directed=False)[1]

    @cached_property
    def centres(self) -> np.ndarray:
        return self.lift(slice(None), self.corners.mean(axis=1))

    def face_graph(self, open_: np.ndarray | bool = True) -> sparse.csr_matrix:
        """Return which faces are neighbours, over the edges that are `open_`."""
        linked = (self.twins >= 0) & open_
        starts = np.concatenate([[0], np.cumsum(linked, dtype=np.int32)[2::3]])
        beside = self.twins[linked].astype(np.int32) // 3
        return sparse.csr_matrix((np.ones(len(beside)), beside, starts), shape=(len(self.faces),) * 2)

    def flatten(self, faces: np.ndarray | slice, vectors: np.ndarray) -> np.ndarray:
        """Project (n, 3) vectors into their faces' frames."""
        return dot(vectors, _rows(self.across, faces)) + 1j * dot(vectors, _rows(self.along, faces))

    def direction(self, faces: np.ndarray | slice, flat: np.ndarray) -> np.ndarray:
        vectors = _rows(self.across, faces) * flat.real[:, None]
        vectors += _rows(self.along, faces) * flat.imag[:, None]
        return vectors

    def lift(self, faces: np.ndarray | slice, spots: np.ndarray) -> np.ndarray:
        """Return the 3D points of spots in their faces' frames."""
        return _rows(self.origins, faces) + self.direction(faces, spots)

    def weights(self, faces: np.ndarray, spots: np.ndarray) -> np.ndarray:
        """Return (n, 3) barycentric weights of the faces' corners, in the order they were given."""
        weights = np.roll((self.edges[faces].conj() * (spots[:, None] - self.corners[faces])).imag, -1, axis=1)
        weights = np.maximum(weights, 0)
        weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
        return np.where(self.flipped[faces, None], weights[:, ::-1], weights)

    def interpolate(self, values: np.ndarray, faces: np.ndarray, spots: np.ndarray) -> np.ndarray:
        """Return per-vertex `values` at spots."""
        return dot(values[self.given_faces[faces]], self.weights(faces, spots))

    def scatter(
        self, count: int, rng: np.random.Generator, weights: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the faces and spots of random points, spread by area times per-face `weights`."""
        running = np.cumsum(self.areas if weights is None else self.areas * weights)
        faces = np.searchsorted(
            running, (np.arange(count) + rng.uniform(1e-9, 1, count)) * (running[-1] / max(count, 1))
        )
        faces = np.minimum(faces, np.flatnonzero(self.areas)[-1])
        a, b = np.sqrt(rng.random(count)), rng.random(count)
        return faces, a * ((1 - b) * self.corners[faces, 1] + b * self.corners[faces, 2])

    def walk(
        self, faces: np.ndarray, spots: np.ndarray, steps: np.ndarray, visit: Visitor | None = None
    ) -> tuple[np.ndarray, ...]:
        """Walk straight from each spot by `steps`. Return faces, spots, turns and who arrived.

        A walk that meets an open border stops there. `turns` carries a direction from the first
        face's frame to the last's. `visit(walkers, faces, spots)` is told of each edge reached.
        """
        end_faces, ends = faces.copy(), spots + steps
        end_turns, arrived = np.ones(len(faces), complex), np.ones(len(faces), bool)
        walkers, goals, turns = np.arange(len(faces)), ends.copy(), end_turns.copy()
        for _ in range(MOST_CROSSINGS):
            edges, corners = self.edges.take(faces, axis=0).conj(), self.corners.take(faces, axis=0)
            beyond = (edges * (goals[:, None] - corners)).imag
            leaving = np.flatnonzero(
                np.minimum(np.minimum(beyond[:, 0], beyond[:, 1]), beyond[:, 2]) < -1e-12 * self.areas[faces]
            )
            walkers, faces, spots, goals, turns, beyond, edges, corners = (
                a.take(leaving, axis=0) for a in (walkers, faces, spots, goals, turns, beyond, edges, corners)
            )
            if not len(walkers):
                break
            within = np.maximum((edges * (spots[:, None] - corners)).imag, 0)
            shares = np.where(beyond < 0, within / np.maximum(within - beyond, 1e-300), 2)
            exits = shares.argmin(axis=1)
            spots = spots + shares[np.arange(len(exits)), exits] * (goals - spots)
            if visit is not None:
                visit(walkers, faces, spots)
            own = 3 * faces + exits
            other = self.twins.take(own)
            if (stopped := other < 0).any():
                ends[walkers[stopped]], arrived[walkers[stopped]] = spots[stopped], False
                walkers, spots, goals, turns, own, other = (
                    a[~stopped] for a in (walkers, spots, goals, turns, own, other)
                )
            turn = self.turns.take(own)
            shift = self.corners.take(other) + self.edges.take(other) - self.corners.take(own) * turn
            faces, spots, goals, turns = other // 3, spots * turn + shift, goals * turn + shift, turns * turn
            end_faces[walkers], ends[walkers], end_turns[walkers] = faces, goals, turns
        else:
            ends[walkers], arrived[walkers] = spots, False
        return end_faces, ends, end_turns, arrived

    def cut_along(self, edges: np.ndarray, *, splitting: bool = False) -> "Mesh":
        """Return the mesh with (faces, 3) marked edges opened into borders. Faces keep their numbers and frames.

        With `splitting`, faces that touch only at a vertex are parted even if no edge is opened.
        """
        opened = (edges | edges.ravel()[self.twins]) & (self.twins >= 0)
        if not (opened.any() or splitting):
            return self
        cut = copy(self)
        cut.origins, cut.across, cut.corners = self.origins, self.across, self.corners
        vars(cut).pop("parts", None)
        cut.twins = np.where(opened, -1, self.twins)
        own = np.flatnonzero(cut.twins >= 0)
        other = cut.twins.flat[own]
        # An edge starts at the corner where its twin ends.
        same = sparse.csr_matrix((np.ones(len(own)), (own, other - other % 3 + (other + 1) % 3)), (edges.size,) * 2)
        names = csgraph.connected_components(same, directed=False)[1]
        cut.vertices = self.vertices[self.faces.flat[np.unique(names, return_index=True)[1]]]
        cut.faces = names.reshape(-1, 3)
        cut.given_faces = np.where(self.flipped[:, None], cut.faces[:, ::-1], cut.faces)
        return cut

    def creases(self, fold: float = CREASE) -> np.ndarray:
        """Return the (faces, 3) edges that fold by more than so many radians."""

        def folded(rows: slice) -> np.ndarray:
            return dot(self.normals[rows, None], self.normals.take(self.twins[rows] // 3, axis=0)) < np.cos(fold)

        return np.asarray(by_rows(folded, len(self.faces)) & (self.twins >= 0))

    def vertex_sums(self, values: np.ndarray) -> np.ndarray:
        """Return at each vertex the sum of its faces' (faces, n) values, each weighed by its area."""
        weighed = values * self.areas[:, None]
        return np.sum([sums(corner, weighed, len(self.vertices)) for corner in self.faces.T], axis=0)

    def reshaped(self, vertices: np.ndarray) -> "Mesh":
        """Return the same faces, joined and wound in the same way, on other vertices."""
        other, cross = Mesh.__new__(Mesh), _crosses(vertices, self.faces)
        other.vertices, other.faces, other.given_faces = vertices, self.faces, self.given_faces
        other.twins, other.flipped, other.normals = self.twins, self.flipped, unit(cross)
        other.areas = lengths(cross) / 2 * (self.areas > 0)
        other.area, other.extent = float(other.areas.sum()), float(np.linalg.norm(np.ptp(vertices, axis=0)))
        return other

    def spots_of(self, faces: np.ndarray, points: np.ndarray) -> np.ndarray:
        return self.flatten(faces, points - self.origins[faces])

    def part(self, faces: np.ndarray) -> "Mesh":
        """Return some faces, in ascending order, as a mesh with the same vertices. They keep their winding."""
        if len(faces) == len(self.faces):
            return self
        part, names = Mesh.__new__(Mesh), np.full(len(self.faces) + 1, -1)
        part.vertices, part.extent, names[faces] = self.vertices, self.extent, np.arange(len(faces))
        for name in vars(self).keys() & _BY_FACE:
            setattr(part, name, getattr(self, name)[faces])
        beside = names[self.twins[faces] // 3]
        part.twins, part.area = np.where(beside < 0, -1, 3 * beside + self.twins[faces] % 3), float(part.areas.sum())
        return part

    def wound(self, values: np.ndarray) -> np.ndarray:
        """Turn (faces, 3, ...) corner values from the given winding to the mesh's own, or back."""
        turned = values.copy()
        turned[self.flipped] = values[self.flipped, ::-1]
        return turned

    def per_vertex(self, values: ArrayLike, name: str) -> np.ndarray:
        """Return a checked field of one number for each vertex."""
        field = np.asarray(values, float)
        if field.shape != (len(self.vertices),):
            raise SwatchworkError(
                f"{name} needs one value for each of the {len(self.vertices)} vertices, not shape {field.shape}."
            )
        if not np.isfinite(field).all() or field.min() < 0:
            raise SwatchworkError(f"{name} has negative, NaN or infinite values.")
        return field

    def _weld(self) -> None:
        border = (self.twins < 0) & (self.areas > 0)[:, None]
        loose = np.unique(self.faces[border | np.roll(border, 1, axis=1)])
        if len(loose):
            cells = np.round((self.vertices[loose] - self.vertices[loose[0]]) / (WELD * self.extent))
            _, first, same = np.unique(cells, axis=0, return_index=True, return_inverse=True)
            if len(first) < len(loose):
                names = np.arange(len(self.vertices))
                names[loose] = loose[first][same.ravel()]
                self.faces = names[self.faces]
                touched = np.flatnonzero(np.isin(self.faces, names[loose], kind="table").any(axis=1))
                # Every face on an edge between two loose vertices is among those.
                keys = edge_keys(self.faces[touched])
                ends = np.isin(keys >> 32, names[loose]) & np.isin(keys & 0xFFFFFFFF, names[loose])
                found = _twins(self.faces[touched], self.areas[touched] > 0)
                found = np.where(found < 0, -1, 3 * touched[found // 3] + found % 3)
                self.twins[touched] = np.where(ends, found, self.twins[touched])

    def _orient(self, cross: np.ndarray) -> np.ndarray:
        """Return the faces to turn over: those against their part's majority, or all if inside out."""
        count = len(self.faces)
        against = (self.twins >= 0) & (self.faces == self.faces.take(self.twins))
        flipped = np.zeros(count, bool)
        if against.any():
            own = np.flatnonzero(self.twins >= 0)
            other, against = self.twins.flat[own], against.flat[own]
            # Each face has two nodes, as it is and turned over. Agreeing sides are linked.
            tails = np.append(own // 3, own // 3 + count)
            heads = np.append(other // 3 + count * against, other // 3 + count * ~against)
            graph = sparse.csr_matrix((np.ones(len(tails)), (tails, heads)), shape=(2 * count,) * 2)
            total, sides = csgraph.connected_components(graph, directed=False)
            votes = np.bincount(sides[:count], self.areas, total) * (1 + 1e-12 * np.arange(total))
            flipped = votes[sides[count:]] > votes[sides[:count]]
        signs, points = np.where(flipped, -1.0, 1.0), self.vertices.take(self.given_faces[:, 0], axis=0)
        closed = np.linalg.norm(signs @ cross) < OPENING * self.area
        points -= self.areas @ points / self.area
        volume = signs @ dot(points, cross) / 6
        return ~flipped if closed and volume < -FLAT_VOLUME * self.area**1.5 else flipped


def dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.einsum("...d,...d->...", a, b)


def lengths(vectors: np.ndarray) -> np.ndarray:
    return np.sqrt(dot(vectors, vectors))


def unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.maximum(lengths(vectors), 1e-300)[..., None]


def phase(numbers: np.ndarray) -> np.ndarray:
    """Return complex numbers at unit length; zero becomes one."""
    size = np.abs(numbers)
    return np.where(size > 1e-30, numbers / np.maximum(size, 1e-30), 1)


def face_areas(vertices: np.ndarray, faces: np.ndarray) -> np.ndarray:
    return lengths(_crosses(vertices, faces)) / 2


def _crosses(vertices: np.ndarray, faces: np.ndarray) -> np.ndarray:
    """Return each face's normal, twice as long as its area."""

    def cross(rows: slice) -> np.ndarray:
        first, second, third = (vertices.take(corners, axis=0) for corners in faces[rows].T)
        return np.cross(second - first, third - first)

    return by_rows(cross, len(faces))


def sums(groups: np.ndarray, vectors: np.ndarray, count: int) -> np.ndarray:
    """Return the sum of (n, 3) vectors in each of `count` groups."""
    return np.column_stack([np.bincount(groups, axis, count) for axis in vectors.T])


def edge_keys(faces: np.ndarray) -> np.ndarray:
    """Return (faces, 3) numbers that are equal for the same edge, whichever way it runs."""
    following = np.roll(faces, -1, axis=1)
    return np.minimum(faces, following).astype(np.int64) << 32 | np.maximum(faces, following)


def _rows(values: np.ndarray, faces: np.ndarray | slice) -> np.ndarray:
    """`take` is several times quicker than indexing."""
    return values.take(faces, axis=0) if isinstance(faces, np.ndarray) and faces.dtype != bool else values[faces]


def _checked(vertices: ArrayLike, faces: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    points, triangles = np.asarray(vertices, float), np.asarray(faces)
    if not triangles.size:
        raise SwatchworkError("The mesh has no faces.")
    if points.ndim != 2 or points.shape[1] != 3:
        raise SwatchworkError(f"Vertices must be shaped (n, 3), not {points.shape}.")
    if triangles.ndim != 2 or triangles.shape[1] != 3 or triangles.dtype.kind not in "iu":
        raise SwatchworkError(
            f"Faces must be triangles: whole numbers shaped (n, 3), not {triangles.dtype} {triangles.shape}."
        )
    if triangles.min() < 0 or triangles.max() >= len(points):
        raise SwatchworkError(f"A face uses a vertex that does not exist: there are {len(points)}.")
    if not np.isfinite(points).all():
        raise SwatchworkError("The mesh has vertices at NaN or infinite positions.")
    return points, triangles.astype(np.int64)


def _twins(faces: np.ndarray, solid: np.ndarray) -> np.ndarray:
    """Pair the sides of each edge. Where more than two faces meet, they pair off in order."""
    keys = by_rows(lambda rows: np.where(solid[rows, None], edge_keys(faces[rows]), -1), len(faces)).ravel()
    own = np.argsort(keys, kind="stable")[3 * np.count_nonzero(~solid) :]
    keys = keys[own]
    paired = keys[1:] == keys[:-1]
    del keys
    first = np.flatnonzero(paired)
    if (paired[1:] & paired[:-1]).any():
        starts = np.maximum.accumulate(np.where(np.diff(first, prepend=-2) > 1, first, 0))
        first = first[(first - starts) % 2 == 0]
    twins, one, other = np.full(faces.size, -1), own[first], own[first + 1]
    twins[one], twins[other] = other, one
    return twins.reshape(-1, 3)
