"""A site: the surface around a spot, unfolded onto a square of working pixels.

Faces keep their shape, so courses run on over an edge. Behind a corner, or at the back of a limb,
the surface is torn instead of stretched, and is left for another site.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.sparse import csgraph

from ...algebra import rowwise
from ...surface import uv_atlas
from ...surface.flattening import as_rigid, edge_weights
from ...surface.mesh import CREASE, Mesh, dot, lengths, phase
from ...vector import scanlines
from ...vector.affine import affine, apply_affine
from ...wrap.patches.charts import MOST_STRETCH
from .skin import Skin
from .texels import in_texels

TORN_TURN, TORN_GAP = 0.5, 0.6  # Radians, and a share of the way from the centre: an edge whose sides differ more.
SCALES = (1 / 1.5, 2.0)  # How far a site's scale follows its own face's from that of the whole.
STIFF_MIDDLE = 0.6  # Of the reach. On a curved surface the stretch goes to what lies farther out.
TEAR_MARGIN = 2  # Working pixels.


@dataclass(frozen=True)
class Window:
    """Finds the place in the image for each position of a square."""

    slots: np.ndarray
    maps: tuple[np.ndarray, ...]
    """For each slot. See `affine`."""
    origin: complex = 0
    """Added to a position before it is mapped."""

    def maps_at(self, positions: np.ndarray) -> tuple[np.ndarray, ...]:
        last = len(self.slots) - 1
        slots = self.slots[tuple(np.rint(axis).astype(int).clip(0, last) for axis in (positions.imag, positions.real))]
        return tuple(part[slots] for part in self.maps)

    def places(self, positions: np.ndarray) -> np.ndarray:
        return apply_affine(self.maps_at(positions), positions + self.origin)

    def part(self, corner: complex, side: int) -> "Window":
        """`corner` may lie between pixels, and outside."""
        rows, columns = (
            (round(start) + np.arange(side)).clip(0, len(self.slots) - 1) for start in (corner.imag, corner.real)
        )
        return Window(self.slots[rows[:, None], columns], self.maps, self.origin + corner)


class Site:
    def __init__(self, skin: Skin, face: int, spot: complex, turn: complex, reach: int) -> None:
        """`turn` takes the conjugate of a step on the face to working pixels. The square reaches so many each way."""
        self.face, self.turn, side = face, turn, 2 * reach + 1
        faces, corners, torn = _unfolded(skin, face, spot, reach / abs(turn))
        self.faces, self.corners = faces, corners.conj() * turn + reach * (1 + 1j)
        """The nearest first, and (faces, 3) positions."""
        slots = scanlines.face_map(self.corners[::-1], (side, side))
        slots = np.where(slots < 0, -1, len(faces) - 1 - slots)
        slots[reach, reach] = 0
        self.on = slots >= 0
        self.torn = _drawn(self.corners[torn], np.roll(self.corners, -1, axis=1)[torn], side)
        self.window = Window(uv_atlas.with_margin(slots, 3), affine(self.corners, skin.places[faces]))
        self.places = self.window.places(grid(side)).astype(np.complex64)
        _, a, b = affine(self.corners, in_texels(skin.places[faces], skin.size))
        self.zooms = (np.abs(a) + np.abs(b)).astype(np.float32)[self.window.slots]
        """The most texels that each pixel spans."""
        areas = np.abs(np.abs(a) ** 2 - np.abs(b) ** 2) * abs(turn) ** 2 / skin.density**2
        self.fineness = (np.log(areas + 1e-6) / 2).astype(np.float32)[self.window.slots]
        """The logarithm of the texels to a length, against the whole mesh's."""
        _, even, skew = map(np.abs, affine(skin.mesh.corners[faces] * abs(turn), corners * abs(turn)))
        self.stretches = np.maximum(even + skew, 1 / np.maximum(even - skew, 1e-6))[self.window.slots]


def grid(side: int) -> np.ndarray:
    return np.arange(side) + 1j * np.arange(side)[:, None]


def along_texels(skin: Skin, face: int, step: int) -> complex:
    """Return the `turn` that lays working pixels on every `step`-th texel of a face, so that a copy is exact."""
    _, (a,), (b,) = affine(skin.mesh.corners[[face]], in_texels(skin.places[[face]], skin.size))
    turn = (b if abs(b) >= abs(a) else a.conjugate()) or skin.density
    return complex(turn / abs(turn) * np.clip(abs(turn), *np.multiply(SCALES, skin.density)) / step)


def carried(mesh: Mesh, site: Site, face: int) -> complex:
    """Return the `turn` for a site on another face, lying as if that were tipped into this site's plane."""
    across = mesh.direction(np.array([site.face]), np.array([site.turn]))[0]
    first, second = mesh.normals[[site.face, face]]
    tipped = across - (second @ across) / max(1 + first @ second, 1e-6) * (first + second)
    turn = complex(mesh.flatten(np.array([face]), tipped[None])[0]) or site.turn
    return turn * abs(site.turn / turn)


def _unfolded(skin: Skin, face: int, spot: complex, reach: float) -> tuple[np.ndarray, ...]:
    """Return faces from the nearest on, their corners about the spot in the first one's frame, and the torn edges."""
    whole, most = skin.mesh, 1.4 * reach + skin.longest
    near = np.union1d(skin.tree.query_ball_point(whole.lift(np.array([face]), np.array([spot]))[0], most), [face])
    near = near.astype(int)
    mesh, home = whole.part(near), int(np.searchsorted(near, face))
    graph = mesh.face_graph().tocoo()
    graph.data = lengths(mesh.centres[graph.row] - mesh.centres[graph.col]) + 1e-9 * most
    ways, parents = csgraph.dijkstra(graph.tocsr(), indices=home, return_predecessors=True, limit=1.2 * most)
    turns, shifts = _down_the_tree(mesh, parents)
    corners = mesh.corners * turns[:, None] + shifts[:, None] - spot
    steps, order = mesh.edges * turns[:, None], np.argsort(ways)[: np.isfinite(ways).sum()]

    middles, reached = corners + steps / 2, np.isfinite(ways)
    gaps, twists = np.abs(middles.ravel()[mesh.twins] - middles), -steps.ravel()[mesh.twins] * steps.conj()
    kept = (mesh.twins >= 0) & reached[mesh.twins // 3] & reached[:, None]
    creased = dot(mesh.normals[:, None], mesh.normals[mesh.twins // 3]) < np.cos(CREASE)
    kept &= np.abs(np.angle(twists)) < np.where(creased, TORN_TURN, 2 * TORN_TURN)
    kept &= gaps <= TORN_GAP * np.abs(middles) + 1e-6 * most
    kept &= kept.ravel()[mesh.twins]
    if (gaps[kept] > 1e-4 * reach).any():
        cut = mesh.cut_along(~kept, splitting=True)
        weights = edge_weights(mesh)[order] / (1 + (ways[order, None] / (STIFF_MIDDLE * reach)) ** 4)
        flat = as_rigid(cut.faces[order], weights, steps[order], np.zeros(1, int))
        own = affine(mesh.corners[[home]], flat[:1])
        corners[order] = (flat - apply_affine(own, np.array([spot]))) * phase(own[1]).conj()
        _, even, skew = map(np.abs, affine(mesh.corners, corners))
        reached &= (even + skew < MOST_STRETCH) & (even - skew > 1 / MOST_STRETCH)
        reached[home] = True
        order, kept = order[reached[order]], kept & reached[mesh.twins // 3]
    return near[order], corners[order], (~kept & (whole.twins[near] >= 0))[order]


def _down_the_tree(mesh: Mesh, parents: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the turn and shift that take each face's frame to its root's."""
    faces, roots = np.arange(len(parents)), parents < 0
    own = 3 * faces + (mesh.twins // 3 == parents[:, None]).argmax(axis=1)
    other, turns = mesh.twins.take(own), np.where(roots, 1, mesh.turns.take(own))
    shifts = np.where(roots, 0, mesh.corners.take(other) + mesh.edges.take(other) - mesh.corners.take(own) * turns)
    parents = np.where(roots, faces, parents)
    while (parents != parents[parents]).any():
        turns, shifts, parents = turns * turns[parents], shifts * turns[parents] + shifts[parents], parents[parents]
    return turns, shifts


def _drawn(starts: np.ndarray, ends: np.ndarray, side: int) -> np.ndarray:
    """Return the pixels within `TEAR_MARGIN` of some lines."""
    counts = np.minimum(np.abs(ends - starts), 4 * side).astype(int) + 2
    lines, steps = rowwise.runs(counts)
    points = np.round(starts[lines] + (ends - starts)[lines] * steps / (counts[lines] - 1))
    points = points[(np.minimum(points.real, points.imag) >= 0) & (np.maximum(points.real, points.imag) < side)]
    marks = np.zeros((side, side), bool)
    marks[points.imag.astype(int), points.real.astype(int)] = True
    return np.asarray(ndimage.maximum_filter(marks, 2 * TEAR_MARGIN + 1))
