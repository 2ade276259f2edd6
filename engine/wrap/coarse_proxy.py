"""A coarse stand-in for a dense mesh, since a patch's chart costs as much as the faces under it."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import cKDTree

from ..surface.mesh import Mesh, sums, unit
from .charts import affine, apply_affine
from .covering import Laid

CANDIDATES = 5  # Near faces tried for each dense vertex.


class Proxy:
    """Vertices that are joined within one cell become one. Each dense vertex then lies in one coarse face's plane."""

    def __init__(self, dense: Mesh, cell: float) -> None:
        self.dense = dense
        clusters = self._clusters = _clusters(dense, cell)
        corners = clusters[dense.faces]
        whole = np.flatnonzero((corners != np.roll(corners, 1, axis=1)).all(axis=1))
        self.parents = whole[np.unique(np.sort(corners[whole], axis=1), axis=0, return_index=True)[1]]
        """For each coarse face, a dense face within it."""
        centres = sums(clusters, dense.vertices, clusters.max() + 1) / np.bincount(clusters)[:, None]
        self.mesh = Mesh(centres, corners[self.parents])
        self._hosts, self._spots = self._nearest(cell)
        hosts = self._hosts[dense.faces[:, 0]]
        self._hosted = sparse.csr_matrix(
            (np.ones(len(hosts), bool), (hosts, np.arange(len(hosts)))), (len(self.parents), len(hosts))
        )

    def averaged(self, vectors: np.ndarray) -> np.ndarray:
        """Return (dense faces, 3) directions for each coarse face, with the sway of small bumps evened out."""
        totals = sums(self._clusters[self.dense.faces[:, 0]], vectors, len(self.mesh.vertices))
        return totals[self.mesh.given_faces].sum(axis=1) + vectors[self.parents]

    def on_dense(self, laid: Laid) -> Laid:
        """Return a patch that was laid on the coarse mesh, as it lies on the dense one."""
        faces = self._hosted[laid.faces].indices
        slots = np.full(len(self.parents), -1)
        slots[laid.faces] = np.arange(len(laid.faces))
        own = slots[self._hosts[self.dense.faces[faces]]]
        faces, own = faces[(own >= 0).all(axis=1)], own[(own >= 0).all(axis=1)]
        maps = tuple(part[own] for part in affine(self.mesh.corners[laid.faces], laid.corners))
        return Laid(laid.patch, faces, apply_affine(maps, self._spots[self.dense.faces[faces]]).astype(np.complex64))

    def _nearest(self, cell: float) -> tuple[np.ndarray, np.ndarray]:
        """Return for each dense vertex the coarse face that it is over, on its own side, and its spot there."""
        dense, coarse = self.dense, self.mesh
        normals = unit(sums(dense.faces.ravel(), dense.normals.repeat(3, axis=0), len(dense.vertices)))
        solid = np.flatnonzero(coarse.areas > 0)
        tree = cKDTree(np.hstack([coarse.centres, cell / 2 * coarse.normals])[solid])
        distances, near = tree.query(np.hstack([dense.vertices, cell / 2 * normals]), CANDIDATES, workers=-1)
        for faces, apart in zip(solid[near].T, distances.T, strict=True):
            spots = coarse.flatten(faces, dense.vertices - coarse.origins[faces])
            edges = coarse.edges[faces]
            depth = (edges.conj() * (spots[:, None] - coarse.corners[faces])).imag / np.abs(edges)
            apart += 4 * np.maximum(-depth.min(axis=1), 0)
        hosts = solid[near[np.arange(len(near)), distances.argmin(axis=1)]]
        return hosts, coarse.flatten(hosts, dense.vertices - coarse.origins[hosts])


def _clusters(mesh: Mesh, cell: float) -> np.ndarray:
    cells = np.floor((mesh.vertices - mesh.origins[0]) / cell + 0.382).astype(np.int32)
    tails, heads = mesh.faces.ravel(), np.roll(mesh.faces, -1, axis=1).ravel()
    within = (cells[tails] == cells[heads]).all(axis=1)
    links = sparse.csr_matrix((np.ones(within.sum(), bool), (tails[within], heads[within])), (len(cells),) * 2)
    return csgraph.connected_components(links, directed=False)[1]
