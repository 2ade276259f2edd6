"""Part a surface into islands that each face one way, and lay them flat by projection."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ...algebra import rowwise
from ...parallel.threads import by_rows
from ...vector import scanlines
from ..mesh import Mesh, dot, phase, sums, unit

CONE = np.radians(42)  # Every face looks within this of one of the directions that islands are seen from.
STEEPEST = np.radians(76)  # A narrow island may join a neighbour if none of its faces is then steeper.
NARROW = 5.0  # In gaps: a narrower island loses much of its room to its margin.
MERGES = 4  # Rounds of joining.
BINS = 10  # Normals are counted on a grid of so many steps from zero to one.
OVERLAP_SIDE, OVERLAP = 500, 0.002  # Overlaps are sought with about so many pixels squared, and this share is one.


@dataclass(frozen=True)
class Islands:
    mesh: Mesh
    polygons: np.ndarray
    """For each face, the polygon that it is a part of. A polygon is never cut."""
    numbers: np.ndarray
    """For each face, its island."""
    views: np.ndarray
    """(islands, 3): the direction that each is seen from."""

    @cached_property
    def areas(self) -> np.ndarray:
        return np.bincount(self.numbers, self.mesh.areas, len(self.views))

    @cached_property
    def border(self) -> tuple[np.ndarray, np.ndarray]:
        """The face and the first corner of each edge around an island."""
        twins = self.mesh.twins

        def outer(rows: slice) -> np.ndarray:
            return np.asarray((twins[rows] < 0) | (self.numbers[twins[rows] // 3] != self.numbers[rows, None]))

        faces, corners = np.divmod(np.flatnonzero(by_rows(outer, len(twins))), 3)
        return faces, corners

    @cached_property
    def _frames(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each island its complex axes, its box's first corner along them, and its size."""
        mesh, (faces, corners) = self.mesh, self.border
        across = unit(np.cross(np.eye(3)[np.abs(self.views).argmin(axis=1)], self.views))
        axes, own = across + 1j * np.cross(self.views, across), self.numbers[faces]
        starts, ends = (dot(mesh.vertices[mesh.faces[faces, k % 3]], axes[own]) for k in (corners, corners + 1))
        votes = np.zeros(len(self.views), complex)
        np.add.at(votes, own, np.abs(ends - starts) ** 2 * phase(ends - starts) ** 4)
        turns = np.exp(-0.25j * np.angle(votes))
        low, high = _boxes(starts * turns[own], own, len(axes))
        tall, size = (high - low).imag > (high - low).real, high - low
        upright = np.where(tall, -1j, 1)
        first = np.where(tall, high.real + 1j * low.imag, low) * upright
        return axes * (turns * upright)[:, None], first, np.where(tall, 1j * size.conj(), size)

    def flat(self, faces: np.ndarray) -> np.ndarray:
        """Return (faces, 3) complex. Each island lies square to its longest edges, wider than high, its box at zero."""
        axes, firsts, _ = self._frames

        def projected(rows: slice) -> np.ndarray:
            own, points = self.numbers[faces[rows]], self.mesh.vertices.take(self.mesh.faces[faces[rows]], axis=0)
            return dot(points, axes.real[own, None]) + 1j * dot(points, axes.imag[own, None]) - firsts[own, None]

        return by_rows(projected, len(faces))

    @property
    def sizes(self) -> np.ndarray:
        """Each island's width + i height."""
        return self._frames[2]

    def overlapping(self, suspects: np.ndarray) -> np.ndarray:
        """Return which of some islands cover themselves, as a spiral ramp does."""
        faces, pixel = np.flatnonzero(suspects[self.numbers]), np.sqrt(self.mesh.area) / OVERLAP_SIDE
        side = int(self.sizes.real.max() / pixel) + 2
        chunks = scanlines.cover(self.flat(faces) / pixel - (0.382 + 0.382j), (side, side))
        keys = np.sort(np.concatenate([self.numbers[faces[own]].astype(np.int64) * side**2 + at for own, at in chunks]))
        twice, ever = (
            np.bincount(some // side**2, minlength=len(suspects)) for some in (keys[1:][np.diff(keys) == 0], keys)
        )
        return twice > OVERLAP * ever + 1

    def halved(self, chosen: np.ndarray, *, in_depth: bool = False) -> "Islands":
        """Return the islands with some cut across their length, or else into a near and a far half."""
        faces, mesh = np.flatnonzero(chosen[self.numbers]), self.mesh
        own, polygons, axes = (
            self.numbers[faces],
            self.polygons[faces],
            self.views if in_depth else self._frames[0].real,
        )
        along = by_rows(
            lambda rows: dot(rowwise.middles(mesh.vertices[mesh.faces[faces[rows]]]), axes[own[rows]]), len(faces)
        )
        along = (np.bincount(polygons, along) / np.maximum(np.bincount(polygons), 1))[polygons]
        middles = np.bincount(own, along * mesh.areas[faces], len(chosen)) / np.maximum(self.areas, 1e-300)
        halves = 2 * self.numbers
        halves[faces] += along > middles[own]
        return _joined(mesh, self.polygons, halves, self.views.repeat(2, axis=0), faces)


def _boxes(points: np.ndarray, groups: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the least and the most x + iy in each group; zero for one with no points."""
    order = np.argsort(groups, kind="stable")
    used, starts = np.unique(groups[order], return_index=True)
    low, high = np.zeros((2, count), complex)
    for box, pick in ((low, np.minimum), (high, np.maximum)):
        box[used] = pick.reduceat(points.real[order], starts) + 1j * pick.reduceat(points.imag[order], starts)
    return low, high


def find_islands(mesh: Mesh, polygons: np.ndarray, gap: float) -> Islands:
    """`gap` is about how far apart, in the world, the islands will lie."""
    facing = unit(sums(polygons, mesh.normals * mesh.areas[:, None], polygons.max() + 1))[polygons]
    bins = np.rint(facing * BINS + BINS).astype(np.int32) @ (2 * BINS + 1) ** np.arange(3)
    masses = sums(bins, facing * mesh.areas[:, None], (2 * BINS + 1) ** 3)
    views = _directions(masses)
    islands = _joined(mesh, polygons, (unit(masses) @ views.T).argmax(axis=1)[bins], views, np.arange(len(bins)))
    for _ in range(MERGES):
        islands = _merged(islands, facing, NARROW * gap)
    # Its own mean normal stretches an island least, if that leaves no face too steep.
    means = unit(sums(islands.numbers, facing * mesh.areas[:, None], len(islands.views)))
    steep = (dot(facing, means[islands.numbers]) < np.cos(STEEPEST)) & (mesh.areas > 0)
    own = (np.bincount(islands.numbers, steep) == 0) & means.any(axis=1)
    return Islands(mesh, polygons, islands.numbers, np.where(own[:, None], means, islands.views))


def _directions(masses: np.ndarray) -> np.ndarray:
    """Return the heaviest directions that leave no other outside their cones."""
    normals, weights, chosen = unit(masses), np.linalg.norm(masses, axis=1), []
    while weights.any():
        chosen.append(normals[weights.argmax()])
        weights[normals @ chosen[-1] > np.cos(CONE)] = 0
    return np.array(chosen)


def _joined(mesh: Mesh, polygons: np.ndarray, labels: np.ndarray, views: np.ndarray, faces: np.ndarray) -> Islands:
    """Return each label as islands, seen from its view: the connected parts among `faces`, and elsewhere one."""
    twins = mesh.twins[faces]
    slots, corners = np.nonzero((twins > 3 * faces[:, None]) & (labels[twins // 3] == labels[faces, None]))
    links = (polygons[faces[slots]], polygons[twins[slots, corners] // 3])
    graph = sparse.csr_matrix((np.ones(len(slots), bool), links), (polygons.max() + 1,) * 2)
    groups = labels.copy()
    groups[faces] = len(views) + csgraph.connected_components(graph, directed=False)[1][polygons[faces]]
    used = np.bincount(groups) > 0
    numbers = (np.cumsum(used, dtype=np.int32) - 1)[groups]
    own = np.zeros(used.sum(), int)
    own[numbers] = labels
    return Islands(mesh, polygons, numbers, views[own])


def _merged(islands: Islands, facing: np.ndarray, narrow: float) -> Islands:
    """Give each narrow island, such as a bevel, to the wider neighbour that it suits best."""
    mesh, numbers, count, (faces, corners) = islands.mesh, islands.numbers, len(islands.views), islands.border
    starts, ends = (mesh.vertices[mesh.faces[faces, k % 3]] for k in (corners, corners + 1))
    lengths, twins = np.linalg.norm(ends - starts, axis=1), mesh.twins[faces, corners]
    widths = 2 * islands.areas / np.maximum(np.bincount(numbers[faces], lengths, count), 1e-300)
    means = unit(sums(numbers, facing * mesh.areas[:, None], count))
    own, other = numbers[faces], numbers[twins // 3]
    open_ = (twins >= 0) & (widths[own] < narrow) & (widths[other] > widths[own])
    shared = sparse.csr_matrix((lengths[open_], (own[open_], other[open_])), (count, count)).tocoo()
    fits = shared.data * np.maximum(dot(means[shared.row], islands.views[shared.col]) - np.cos(STEEPEST), 0) ** 2
    hosts, best = np.arange(count), np.argsort(fits)[np.count_nonzero(fits == 0) :]
    hosts[shared.row[best]] = shared.col[best]
    hosts = np.where(hosts[hosts] == hosts, hosts, np.arange(count))  # A host that is itself moving must wait.
    moving = np.flatnonzero(hosts[numbers] != numbers)
    if not len(moving):
        return islands
    steep = numbers[moving][dot(facing[moving], islands.views[hosts[numbers[moving]]]) < np.cos(STEEPEST)]
    hosts[steep] = steep
    kept, names = np.unique(hosts, return_inverse=True)
    return Islands(mesh, islands.polygons, names.astype(np.int32)[numbers], islands.views[kept])
