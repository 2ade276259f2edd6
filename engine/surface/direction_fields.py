"""Direction fields: for each face, where a swatch's "up" points."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import cKDTree

from .. import validate
from ..algebra.sparse_systems import factored
from ..errors import SwatchworkError
from ..parallel.threads import by_rows
from .mesh import Mesh, dot, lengths, phase, unit

KINDS = ("axis", "smooth", "curvature", "uv", "guides")
MOST_UNKNOWNS = 40_000  # Larger meshes are solved on clusters of faces.
CURVATURE_REACH = 0.02  # Of the square root of the area: bumps smaller than this are ignored.
LEANING = 1.2  # How strongly level ground follows the view, against its slope.
BOWING = 0.6  # Radians by which lines rise toward the sides of a round form.
EDGE_ON = 0.02  # With less than this left in a face's plane, a direction is mostly rounding.


def direction_field(
    vertices: ArrayLike,
    faces: ArrayLike,
    kind: str = "axis",
    *,
    axis: ArrayLike = (0, 0, 1),
    symmetry: int = 1,
    uvs: ArrayLike | None = None,
    guides: Sequence[ArrayLike] = (),
    angle: float = 0.0,
) -> np.ndarray:
    """Return (faces, 3) unit directions in the surface.

    kind: "axis" projects `axis`. "smooth" is the smoothest field that looks the same after
    1/`symmetry` of a turn (1, 2 or 4). "curvature" runs along the least bend, so a swatch's rows
    go round a limb. "uv" follows v in `uvs`. "guides" spreads `guides`, each a (points, 3)
    stroke, over the surface. `angle` then turns the field anticlockwise, in radians.
    """
    return Direction(kind, axis, symmetry, uvs, guides, angle).on(Mesh(vertices, faces))


@dataclass(frozen=True)
class Seen:
    """How a mesh that is drawn on the page lies to the camera."""

    onward: np.ndarray
    """Where level ground leads up the picture."""
    right: np.ndarray
    sides: np.ndarray
    """-1 for each face that is seen from behind, and 1 for the others."""


@dataclass(frozen=True)
class Direction:
    """The options of `direction_field`."""

    kind: str
    axis: ArrayLike
    symmetry: int
    uvs: ArrayLike | None
    guides: Sequence[ArrayLike]
    angle: float
    seen: Seen | None = None

    def on(self, mesh: Mesh) -> np.ndarray:
        kind, axis, symmetry = self.kind, self.axis, self.symmetry
        validate.choice(kind, KINDS, "direction field")
        if symmetry not in (1, 2, 4):
            raise SwatchworkError(f"The symmetry must be 1, 2 or 4, not {symmetry!r}.")
        if np.shape(axis) != (3,) or not np.any(axis):
            raise SwatchworkError("The axis must be a direction: three numbers, not all zero.")
        if self.seen is not None and kind == "axis":
            up = _as_drawn(mesh, unit(np.asarray(axis, float)), self.seen)
        else:
            up = flat_directions(mesh, np.broadcast_to(axis, (len(mesh.faces), 3)))
        if kind == "smooth":
            up = _combed(mesh, _Smoother(mesh, symmetry).smoothest(up**symmetry), symmetry, up)
        elif kind == "curvature":
            up = _combed(mesh, _least_bend(mesh, up), 2, up)
        elif kind == "uv":
            up = flat_directions(mesh, uv_tangents(mesh, checked_uvs(mesh, self.uvs))[1])
        elif kind == "guides":
            up = _combed(mesh, _along_guides(mesh, self.guides, symmetry, up), symmetry, up)
        return mesh.direction(slice(None), up * np.exp(1j * self.angle * (self.seen.sides if self.seen else 1)))


def _as_drawn(mesh: Mesh, axis: np.ndarray, seen: Seen) -> np.ndarray:
    """Level lines circle every bump of a lawn, and look straight on a form at eye level. A hand's do neither."""
    normals, parts = mesh.normals * seen.sides[:, None], mesh.cut_along(mesh.creases()).parts
    up, aside = (
        flat_directions(mesh, axis + LEANING * (normals @ axis)[:, None] ** 5 * seen.onward),
        normals @ seen.right,
    )
    means = np.bincount(parts, aside * mesh.areas) / np.maximum(np.bincount(parts, mesh.areas), 1e-300)
    return np.asarray(up * np.exp(1j * BOWING * (aside - means[parts]) * seen.sides))


def flat_directions(mesh: Mesh, directions: ArrayLike | None) -> np.ndarray:
    """Return (faces, 3) directions, or +Z for None, as unit numbers in the faces' frames."""
    count = len(mesh.faces)
    wanted = np.broadcast_to([0.0, 0.0, 1.0], (count, 3)) if directions is None else np.asarray(directions, float)
    if wanted.shape != (count, 3) or not np.isfinite(wanted).all():
        raise SwatchworkError(
            f"Directions need three finite numbers for each of the {count} faces, not shape {wanted.shape}."
        )
    flat = by_rows(lambda rows: mesh.flatten(rows, unit(wanted[rows])), count)
    for spare in np.eye(3)[[1, 2]]:
        # A face that the direction points straight through, such as a floor, takes another axis.
        lost = np.flatnonzero(np.abs(flat) < EDGE_ON)
        flat[lost] = mesh.flatten(lost, np.broadcast_to(spare, (len(lost), 3)))
    return phase(flat)


def blurred(mesh: Mesh, ups: np.ndarray, reach: float, symmetry: int = 1) -> np.ndarray:
    """Return a field of unit numbers, evened out over about `reach` in the world."""
    holds = (mesh.areas + 1e-9 * mesh.area / len(ups)) / reach**2
    return np.asarray(
        ups * phase(_Smoother(mesh, symmetry).solver(holds)(holds * ups**symmetry) / ups**symmetry) ** (1 / symmetry)
    )


def mean_up(mesh: Mesh, directions: np.ndarray) -> np.ndarray:
    """Return the one direction that (faces, 3) directions follow best. Floors follow another, and count least."""
    square = np.cross(mesh.normals, directions)
    # It lies in the plane of each face's normal and direction, and so square to this.
    weights = mesh.areas
    for _ in range(4):
        spread = (square.T * weights) @ square - 1e-3 * (directions.T * weights) @ directions
        axis = np.linalg.eigh(spread)[1][:, 0]
        weights = mesh.areas / (np.abs(square @ axis) + 1e-3)
    return np.asarray(axis if (directions @ axis) @ mesh.areas >= 0 else -axis)


def checked_uvs(mesh: Mesh, uvs: ArrayLike | None) -> np.ndarray:
    if uvs is None:
        raise SwatchworkError("The mesh has no UVs.")
    corners = np.asarray(uvs, float)
    if corners.shape != (len(mesh.faces), 3, 2) or not np.isfinite(corners).all():
        raise SwatchworkError(f"UVs must be finite numbers shaped ({len(mesh.faces)}, 3, 2), not {corners.shape}.")
    return corners


def uv_tangents(mesh: Mesh, uvs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the unit directions in which u and v grow on each face."""
    corners = mesh.vertices[mesh.given_faces]
    first, second = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    (du1, dv1), (du2, dv2) = ((uvs[:, k] - uvs[:, 0]).T[..., None] for k in (1, 2))
    sign = np.sign(du1 * dv2 - du2 * dv1)
    return unit((first * dv2 - second * dv1) * sign), unit((second * du1 - first * du2) * sign)


class _Smoother:
    """Solves for fields that change least from face to face (Knöppel et al. 2013)."""

    def __init__(self, mesh: Mesh, symmetry: int) -> None:
        own = np.flatnonzero(mesh.twins >= 0)
        here, there = own // 3, mesh.twins.flat[own] // 3
        count = len(mesh.faces)
        weights = np.clip(np.abs(mesh.edges.flat[own]) ** 2 / (mesh.areas[here] + mesh.areas[there]), 0.05, 20)
        self.links = sparse.csr_matrix(
            (weights * mesh.turns.flat[own] ** symmetry, (there, here)), shape=(count, count)
        )
        self.degrees = np.bincount(here, weights, count)
        self.masses = np.maximum(mesh.areas / mesh.area, 1e-12)
        self.spread = _clusters(mesh, symmetry) if count > MOST_UNKNOWNS else sparse.identity(count, format="csr")

    def solver(self, holds: np.ndarray) -> Any:
        """Return a function from pulls on each face to the field, where each is held by `holds`."""
        matrix = self.spread.conj().T @ (sparse.diags(self.degrees + holds) - self.links) @ self.spread
        factors = factored(matrix.astype(complex))

        def solve(pulls: np.ndarray) -> np.ndarray:
            field = self.spread @ factors.solve(self.spread.conj().T @ pulls)
            for _ in range(6 if self.spread.shape[1] < len(field) else 0):
                field = (field + (self.links @ field + pulls) / (self.degrees + holds)) / 2
            return field

        return solve

    def smoothest(self, start: np.ndarray) -> np.ndarray:
        solve, field = self.solver(self.masses), start * np.exp(0.01j * np.sin(np.arange(len(start))))
        for _ in range(12):
            field = solve(self.masses * field)
            field /= np.abs(field).max()
        return field


def _clusters(mesh: Mesh, symmetry: int) -> sparse.csr_matrix:
    """Return the matrix that spreads one direction for each cluster of like-facing faces over them."""
    cells = ((mesh.centres - mesh.centres.min(axis=0)) / np.sqrt(3 * mesh.area / MOST_UNKNOWNS)).astype(np.int64)
    facing = np.hstack([mesh.normals, -mesh.normals]).argmax(axis=1)
    keys = ((cells[:, 0] << 18 | cells[:, 1]) << 18 | cells[:, 2]) << 3 | facing
    _, first, cluster = np.unique(keys, return_index=True, return_inverse=True)
    values = phase(mesh.flatten(slice(None), mesh.across[first][cluster])) ** symmetry
    return sparse.csr_matrix((values, (np.arange(len(cluster)), cluster)))


def _least_bend(mesh: Mesh, fallback: np.ndarray) -> np.ndarray:
    """Return the squared direction of least curvature: edges that fold most run along it."""
    others = mesh.normals[mesh.twins // 3]
    folds = np.stack(
        [
            np.arctan2(
                -(mesh.flatten(slice(None), others[:, k]) * phase(mesh.edges[:, k]).conj()).imag,
                dot(others[:, k], mesh.normals),
            )
            for k in range(3)
        ],
        axis=1,
    )
    bends = (folds * (mesh.twins >= 0) * np.abs(mesh.edges) * phase(mesh.edges) ** 2).sum(axis=1) / np.sqrt(mesh.area)
    smoother = _Smoother(mesh, 2)
    return smoother.solver(smoother.masses / CURVATURE_REACH**2)(bends + 1e-3 * smoother.masses * fallback**2)


def _along_guides(mesh: Mesh, guides: Sequence[ArrayLike], symmetry: int, fallback: np.ndarray) -> np.ndarray:
    strokes = [np.asarray(stroke, float).reshape(-1, 3) for stroke in guides]
    middles = np.vstack([np.zeros((0, 3))] + [(stroke[1:] + stroke[:-1]) / 2 for stroke in strokes])
    tangents = np.vstack([np.zeros((0, 3))] + [np.diff(stroke, axis=0) for stroke in strokes])
    if not lengths(tangents).any():
        raise SwatchworkError("There are no guide strokes. Draw a curve or Grease Pencil stroke on the surface.")
    along = np.linspace(-0.4, 0.4, 5)[:, None, None]
    points, tangents = (middles + along * tangents).reshape(-1, 3), np.tile(unit(tangents), (5, 1))
    faces = cKDTree(mesh.centres).query(points)[1]
    pulls, flat = np.zeros(len(mesh.faces), complex), mesh.flatten(faces, tangents)
    np.add.at(pulls, faces, np.abs(flat) * phase(flat) ** symmetry)
    smoother = _Smoother(mesh, symmetry)
    faint = 1e-6 * smoother.masses  # Parts that no stroke touches fall back on the axis.
    return smoother.solver(100 * np.abs(pulls) + faint)(100 * pulls + faint * fallback**symmetry)


def _combed(mesh: Mesh, field: np.ndarray, symmetry: int, preferred: np.ndarray) -> np.ndarray:
    """Choose one of each face's `symmetry` directions, so that neighbours agree wherever they can."""
    roots = np.exp(1j * np.angle(field) / symmetry)
    if symmetry == 1:
        return roots
    starts = np.unique(mesh.parts, return_index=True)[1]
    parents = csgraph.dijkstra(
        mesh.face_graph(), indices=starts, min_only=True, return_predecessors=True, unweighted=True
    )[1]
    parents[starts] = starts
    edge = (mesh.twins // 3 == parents[:, None]).argmax(axis=1)
    angles = np.angle(roots[parents] / (roots * mesh.turns[np.arange(len(edge)), edge]))
    steps = np.round(angles * symmetry / (2 * np.pi))
    steps[starts] = 0
    while (parents != parents[parents]).any():  # Sum the steps up the tree by pointer jumping.
        steps, parents = steps + steps[parents], parents[parents]
    combed = roots * np.exp(2j * np.pi * steps / symmetry)
    agreement = np.zeros(len(starts), complex)
    np.add.at(agreement, mesh.parts, mesh.areas * preferred / combed)
    return combed * np.exp(2j * np.pi * np.round(np.angle(agreement) * symmetry / (2 * np.pi)) / symmetry)[mesh.parts]
