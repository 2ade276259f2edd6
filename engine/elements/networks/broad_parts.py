"""Cut a tile's broad areas to the faces that they lie on. At a seam they end, as a printed cloth does."""

import numpy as np

from ...algebra import rowwise
from ...surface.ink import Fills
from ...surface.mesh import Mesh, unit
from ...vector import polylines
from ...vector.affine import affine, apply_affine
from ...vector.triangles import Triangles

LIGHTEST = 0.1  # Under this tone a broad area is left out.
BATCH = 2**22  # Boxes compared at once.
LAYER_LIFT = 2e-4  # Of the mesh's size, from one colour to the next.


def laid_fills(drawn: Triangles, mesh: Mesh, corners: np.ndarray, period: complex, density: np.ndarray | None) -> Fills:
    """`corners` are each face's on the repeated tile."""
    if not len(drawn.corners):
        return Fills.joined([])
    faces, shifts = _copies(corners, drawn.corners, period)
    own, theirs = (
        (*rowwise.extremes(of.real), *rowwise.extremes(of.imag))
        for of in (corners[faces] - shifts[:, None], drawn.corners)
    )
    tones = None if density is None else mesh.wound(density[mesh.given_faces]) - LIGHTEST
    outward = mesh.wound(unit(mesh.vertex_sums(mesh.normals))[mesh.faces])
    levels, parts = np.cumsum(np.diff(drawn.colours, axis=0, prepend=0).any(axis=1)) - 1, []
    for batch in np.array_split(np.arange(len(faces)), 1 + len(faces) * len(drawn.corners) // BATCH):
        left, right, top, bottom = (side[batch, None] for side in own)
        rows, which = np.nonzero((left < theirs[1]) & (right > theirs[0]) & (top < theirs[3]) & (bottom > theirs[2]))
        face = faces[batch[rows]]
        spots = drawn.corners[which] + shifts[batch[rows], None]
        spots = apply_affine(tuple(part[:, None] for part in affine(corners[face], mesh.corners[face])), spots).ravel()
        counts, pairs = np.full(len(face), 3), np.arange(len(face))
        for edge in range(3 + (tones is not None)):
            at = face[np.repeat(pairs, counts)]
            if tones is not None and edge == 3:
                depths = (
                    np.roll((mesh.edges[at].conj() * (spots[:, None] - mesh.corners[at])).imag, -1, axis=1) * tones[at]
                ).sum(axis=1)
            else:
                depths = (mesh.edges[at, edge].conj() * (spots - mesh.corners[at, edge])).imag
            spots, counts = _cut(spots, counts, depths)
            pairs, counts = pairs[counts > 0], counts[counts > 0]
        fans = polylines.owners(counts - 2)
        fan = polylines.firsts(counts)[fans, None] + (polylines.places(counts - 2)[:, None] + (0, 1, 2)) * (0, 1, 1)
        at, source = face[pairs[fans]].repeat(3), which[pairs[fans]]
        # Lifted along their faces' own normals, the triangles would part.
        normals = unit(np.einsum("nk,nkd->nd", mesh.weights(at, spots[fan].ravel()), outward[at])).reshape(-1, 3, 3)
        points = (
            mesh.lift(at, spots[fan].ravel()).reshape(-1, 3, 3)
            + LAYER_LIFT * mesh.extent * levels[source, None, None].clip(max=8) * normals
        )
        parts.append(Fills(points, normals, at.reshape(-1, 3), drawn.colours[source]))
    return Fills.joined(parts)


def _copies(corners: np.ndarray, drawn: np.ndarray, period: complex) -> tuple[np.ndarray, np.ndarray]:
    """Return a face and a shift for each copy of the drawing that may reach it."""
    ranges = []
    for part, side in ((np.real, period.real), (np.imag, period.imag)):
        low, high = rowwise.extremes(part(corners))
        first = np.ceil((low - part(drawn).max()) / side).astype(int)
        ranges.append((first, (np.floor((high - part(drawn).min()) / side).astype(int) - first + 1).clip(0)))
    (left, across), (top, down) = ranges
    faces, places = rowwise.runs(across * down)
    rows, columns = np.divmod(places, across[faces])
    return faces, (left[faces] + columns) * period.real + 1j * (top[faces] + rows) * period.imag


def _cut(points: np.ndarray, counts: np.ndarray, depths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the parts of convex polygons where a depth that is linear over each is above zero."""
    after = np.arange(1, len(points) + 1)
    after[np.cumsum(counts) - 1] = polylines.firsts(counts)
    inside, crosses = depths > 0, (depths > 0) != (depths[after] > 0)
    cuts = points + (points[after] - points) * depths / np.where(crosses, depths - depths[after], 1)
    kept = np.column_stack([inside, crosses])
    return np.column_stack([points, cuts])[kept], np.bincount(
        polylines.owners(counts), kept.sum(axis=1), len(counts)
    ).astype(int)
