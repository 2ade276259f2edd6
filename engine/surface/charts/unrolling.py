"""Unroll a surface into charts at its true size, each with its direction field pointing straight up.

A chart runs on round corners and towers for as long as the field allows. It ends where the pitch
changes, as at a ledge or the eaves, and where the field jumps, as at a hip.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ...parallel.threads import by_rows
from ..flattening import edge_weights, integrated
from ..mesh import CREASE, Mesh, dot, unit
from .rugged import in_gores, rugged_faces

PARALLEL, ROUNDING = 0.08, 1e-3  # The field carries on over an edge if it jumps by this share of the fold, or this.
GENTLE_JUMP, GORES = 0.3, 8  # A cone or a dome is cut into so many gores, within which it may jump by this.
LEDGE = 0.3  # Radians of fold across the field.
SLIP, CURVED_SLIP = 0.005, 0.3  # Of a chart's width: two sides of an edge that land farther apart stay apart.
RING = 0.6  # Of a chart's width: sides that land this far apart have gone right round.
LEVEL, UPRIGHT = 0.99, 0.3  # A normal's share along the axis: of a floor at least, and of a wall at most.


@dataclass(frozen=True)
class Unrolled:
    corners: np.ndarray
    """(faces, 3) complex, in the mesh's units and its own winding, with y up."""
    charts: np.ndarray
    """For each face."""
    borders: np.ndarray
    """(faces, 3): the edges at which a chart ends."""
    slips: np.ndarray
    """(faces, 3): how far across the other side lies, at the edges where a chart comes right round."""


@dataclass(frozen=True)
class Folds:
    """(faces, 3) measures of each edge, which mean nothing at a border."""

    angles: np.ndarray
    jumps: np.ndarray
    """Of the field."""

    @classmethod
    def of(cls, mesh: Mesh, ups: np.ndarray) -> "Folds":
        def fold(rows: slice) -> np.ndarray:
            cosines = dot(mesh.normals[rows, None], mesh.normals.take(mesh.twins[rows] // 3, axis=0))
            return np.arccos(cosines.clip(-1, 1)).astype(np.float32)

        def bearing(rows: slice) -> np.ndarray:
            corners = mesh.corners_of(rows)
            return np.angle((ups[rows, None] * (np.roll(corners, -1, axis=1) - corners).conj()).astype(np.complex64))

        bearings = by_rows(bearing, len(ups))
        # An edge runs the other way on its other side.
        return cls(by_rows(fold, len(ups)), np.abs(np.abs(bearings - bearings.take(mesh.twins)) - np.float32(np.pi)))

    @property
    def parallel(self) -> np.ndarray:
        return np.asarray(self.jumps < PARALLEL * self.angles + ROUNDING)


def squared_floors(mesh: Mesh, ups: np.ndarray, axis: np.ndarray) -> np.ndarray:
    """Return a field that follows `axis`, with its floors turned square to the walls, whichever way those face."""
    rise = np.abs(mesh.normals @ axis)
    floors, walls = np.flatnonzero(rise > LEVEL), rise < UPRIGHT
    ahead = unit(np.eye(3)[1 + (abs(axis[1]) > LEVEL)] - axis * axis[1 + (abs(axis[1]) > LEVEL)])
    aside = np.cross(axis, ahead)
    turn = np.angle((mesh.normals[walls] @ (ahead + 1j * aside)) ** 4 @ mesh.areas[walls] + 1e-3 * mesh.area) / 4
    squared = ups.copy()
    flat = mesh.flatten(floors, np.broadcast_to(np.cos(turn) * ahead + np.sin(turn) * aside, (len(floors), 3)))
    squared[floors] = flat / np.maximum(np.abs(flat), 1e-300)
    return squared


def unroll(mesh: Mesh, ups: np.ndarray, axis: np.ndarray, polygons: np.ndarray | None = None) -> Unrolled:
    """`ups` are unit numbers in the faces' frames, and `axis` is up on the whole. A polygon is never cut."""
    beside, folds, facing = mesh.twins // 3, Folds.of(mesh, ups), mesh.normals @ _sideways(axis)
    gores = np.floor(np.angle(facing) * GORES / (2 * np.pi) + 0.53).astype(int) % GORES
    joined = folds.parallel | ((folds.jumps < GENTLE_JUMP) & (gores[beside] == gores[:, None]))
    broad = np.full(len(ups), -1)
    if len(rugged := np.flatnonzero(rugged_faces(mesh, folds.angles < CREASE, folds.parallel, joined))):
        ups = ups.copy()
        ups[rugged], broad[rugged] = in_gores(mesh.part(rugged), ups[rugged], _sideways(axis))
    own = mesh.corners * (1j * ups.conj())[:, None]
    steps = np.roll(own, -1, axis=1) - own
    steepness = np.abs(steps.imag) / np.maximum(np.abs(steps), 1e-300)
    steepness = np.minimum(steepness, steepness.ravel()[mesh.twins])
    joined = (broad[beside] == broad[:, None]) & (
        (broad >= 0)[:, None] | (joined & ~((folds.angles > LEDGE) & (steepness < 0.5)))
    )
    within = (mesh.twins >= 0) & (False if polygons is None else polygons[beside] == polygons[:, None])
    joined = within | (joined & (mesh.twins >= 0))

    # A ring is opened in a hollow corner if it has one, or else at any corner, or else at the back.
    hollow = dot(mesh.centres[beside] - mesh.centres[:, None], mesh.normals[:, None]) > 0
    shelter = np.where(folds.angles > CREASE, 2 + hollow, 0) + 0.5 + (facing.imag[:, None] + facing.imag[beside]) / 4
    costs = np.where(within, 1, 2 + steepness * shelter * (folds.angles > ROUNDING))
    middles = own + steps / 2
    charts, offsets = _along_tree(mesh, joined, costs, middles.ravel()[mesh.twins] - middles)
    corners, middles = own + offsets[:, None], middles + offsets[:, None]

    misses, widths = middles.ravel()[mesh.twins] - middles, spans(corners.real, charts)[charts, None]
    curved = np.bincount(charts, (joined & ~folds.parallel & ~within).any(axis=1)) > 0
    kept = within | (joined & (np.abs(misses) <= np.where(curved, CURVED_SLIP, SLIP)[charts, None] * widths))
    strain = np.abs(misses) + np.abs(steps + steps.ravel()[mesh.twins])
    strained = np.bincount(charts, (kept & (strain > 1e-9 * mesh.extent)).any(axis=1)) > 0
    if len(faces := np.flatnonzero(strained[charts])):
        pinned = np.unique(charts[faces], return_index=True)[1]
        cut = mesh.cut_along(~kept, splitting=True)
        corners[faces] = integrated(cut.faces[faces], edge_weights(mesh)[faces], steps[faces], pinned)
    middles = corners.real + np.roll(corners.real, -1, axis=1)
    slips = (middles.ravel()[mesh.twins] - middles) / 2
    return Unrolled(corners, charts, ~kept, np.where(joined & ~kept & (np.abs(slips) > RING * widths), slips, 0))


def spans(values: np.ndarray, charts: np.ndarray) -> np.ndarray:
    """Return for each chart the range of (faces, 3) values."""
    order = np.argsort(charts, kind="stable")
    starts = np.searchsorted(charts[order], np.arange(charts.max() + 1))
    low, high = (pick.reduceat(pick.reduce(values.T)[order], starts) for pick in (np.minimum, np.maximum))
    return np.asarray(high - low)


def _sideways(axis: np.ndarray) -> np.ndarray:
    """Return the complex vector that takes a direction to its x + iy as seen from above."""
    across = np.eye(3)[int(abs(axis[0]) > LEVEL)]
    across = unit(across - axis * (across @ axis))
    return np.asarray(across + 1j * np.cross(axis, across))


def _along_tree(mesh: Mesh, joined: np.ndarray, costs: np.ndarray, moves: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each face's chart and offset, found by crossing the cheapest edges that connect them.

    A face lies `moves` from the face beyond each edge.
    """
    count, beside = len(mesh.faces), mesh.twins // 3
    faces, corners = np.nonzero(joined & (beside > np.arange(count)[:, None]))
    graph = sparse.csr_matrix((costs[faces, corners], (faces, beside[faces, corners])), (count, count))
    tree = csgraph.minimum_spanning_tree(graph)
    charts = csgraph.connected_components(tree, directed=False)[1]
    roots = np.unique(charts, return_index=True)[1]
    parents = csgraph.dijkstra(tree, False, roots, True, unweighted=True, min_only=True)[1]
    parents[roots] = roots
    offsets = moves[np.arange(count), ((beside == parents[:, None]) & joined).argmax(axis=1)]
    offsets[roots] = 0
    while (parents != parents[parents]).any():  # Sum up the tree by pointer jumping.
        offsets, parents = offsets + offsets[parents], parents[parents]
    return charts, offsets
