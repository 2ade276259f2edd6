"""A coarse stand-in for a dense mesh, since a patch's chart costs as much as the faces under it."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import cKDTree

from ...algebra.rowwise import extremes
from ...parallel.threads import by_rows
from ...surface.mesh import Mesh, dot, phase, sums, unit
from ...vector.affine import affine, apply_affine
from .uv_texels import Atlas

CANDIDATES = 5  # Near faces tried for each dense vertex.


class Proxy:
    """Vertices that are joined within one cell become one. Each dense face then lies in one coarse face's plane."""

    def __init__(self, dense: Mesh, cell: float) -> None:
        self._faces, clusters = dense.faces, _clusters(dense, cell)
        corners = clusters[dense.faces]
        first, second, third = corners.T
        whole = np.flatnonzero((first != second) & (second != third) & (third != first))
        self.parents = whole[np.unique(np.sort(corners[whole], axis=1), axis=0, return_index=True)[1]]
        """For each coarse face, a dense face within it."""
        centres = sums(clusters, dense.vertices, clusters.max() + 1) / np.bincount(clusters)[:, None]
        self.mesh, self._cluster_of = Mesh(centres, corners[self.parents]), first.copy()
        self._hosts, self._dropped = self._nearest(dense, cell)

    def averaged(self, vectors: np.ndarray) -> np.ndarray:
        """Return (dense faces, 3) directions for each coarse face, with the sway of small bumps evened out."""
        totals = sums(self._cluster_of, vectors, len(self.mesh.vertices))
        return totals[self.mesh.given_faces].sum(axis=1) + vectors[self.parents]

    def hosting(self, atlas: Atlas) -> Atlas:
        """Return the texels of the dense faces, which come first in `atlas`, as they lie on the coarse mesh."""
        coarse, count = self.mesh, int(np.searchsorted(atlas.faces, len(self._faces)))
        hosts = self._hosts[self._faces[:, 0]][atlas.faces[:count]]
        order = np.argsort(hosts, kind="stable").astype(np.int32)

        def carried(rows: slice) -> np.ndarray:
            faces, slots = np.unique(atlas.faces[order[rows]], return_inverse=True)
            vertices = self._faces[faces]
            own = self._hosts[vertices[:, 0]]
            spots = [coarse.flatten(own, self._dropped[corner] - coarse.origins[own]) for corner in vertices.T]
            start, a, b = (part[slots] for part in affine(atlas.corners[faces], np.column_stack(spots)))
            return np.column_stack([apply_affine((start, a, b), atlas.places[order[rows]]), a, b]).astype(np.complex64)

        found = by_rows(carried, count)
        return Atlas(coarse.corners, atlas.size, atlas.texels[order], hosts[order], found[:, 0], found[:, 1:])

    def _nearest(self, dense: Mesh, cell: float) -> tuple[np.ndarray, np.ndarray]:
        """Return for each dense vertex the coarse face that it is over, on its own side, and its point there."""
        coarse, solid = self.mesh, np.flatnonzero(self.mesh.areas > 0)
        normals = unit(dense.vertex_sums(dense.normals))
        tree = cKDTree(np.hstack([coarse.centres, cell / 2 * coarse.normals])[solid])
        inward = coarse.direction(np.arange(len(coarse.faces)).repeat(3), 1j * phase(coarse.edges).ravel())
        inward = inward.reshape(-1, 3, 3)
        rims = dot(inward, coarse.vertices[coarse.faces])

        def host(rows: slice) -> np.ndarray:
            points = dense.vertices[rows]
            distances, near = tree.query(np.hstack([points, cell / 2 * normals[rows]]), CANDIDATES)
            for faces, apart in zip(solid[near].T, distances.T, strict=True):
                apart += 4 * np.maximum(extremes(rims[faces] - dot(inward[faces], points[:, None]))[1], 0)
            return np.asarray(solid[near[np.arange(len(near)), distances.argmin(axis=1)]], np.int32)

        hosts = by_rows(host, len(normals))
        heights = dot(dense.vertices - coarse.origins[hosts], coarse.normals[hosts])
        return hosts, dense.vertices - heights[:, None] * coarse.normals[hosts]


def _clusters(mesh: Mesh, cell: float) -> np.ndarray:
    cells = np.floor((mesh.vertices - mesh.vertices[mesh.faces[0, 0]]) / cell + 0.382).astype(np.int64)
    keys, faces = cells @ (1, 2**21, 2**42), mesh.faces.astype(np.int32)
    following = np.roll(faces, -1, axis=1)
    within = by_rows(lambda rows: keys[faces[rows]] == keys[following[rows]], len(faces))
    within &= (faces < following) | (mesh.twins < 0)
    links = sparse.csr_matrix((np.ones(within.sum(), bool), (faces[within], following[within])), (len(cells),) * 2)
    return csgraph.connected_components(links, directed=False)[1]
