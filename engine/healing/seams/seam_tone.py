"""Level the tone across UV seams, by a smooth field on a coarse grid that each island has to itself."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ... import pixels
from ...algebra.sparse_systems import factored
from ..places.texels import rows_of
from .sides import Sides

FADE_CELLS = 4  # The tone is back to its own within so many cells of a seam.
STIFFNESS, PULL = 0.6, 0.02  # Of the field, against one cell's length of seam; and of each node toward no change.
BATCH = 2**20


class SeamTone:
    def __init__(self, sides: Sides, islands: np.ndarray, cell: float) -> None:
        """`islands` numbers each face's, and a cell is so many texels wide."""
        self._sides, self._islands, self._cell = sides, islands.astype(np.int64), cell
        self._stride = int(max(sides.skin.size) / cell) + 4
        self._corners, texels = np.array([0, 1, self._stride, self._stride + 1]), sides.skin.texels()
        some = np.flatnonzero(texels.faces >= 0)[:: max(1, int(cell) // 3)]
        beside = np.unique(self._cells(sides.edges // 3, sides.points)[0])
        cells = np.union1d(self._cells(texels.faces[some], texels.centres(some))[0], beside)
        self._keys = keys = np.unique(cells[:, None] + self._corners)
        tails, heads = np.tile(np.arange(len(keys)), 2), self._nodes(np.append(keys + 1, keys + self._stride))
        tails, heads = tails[heads < len(keys)], heads[heads < len(keys)]
        links = sparse.csr_matrix((np.ones(len(tails)), (tails, heads)), (len(keys),) * 2)
        seeds = self._nodes(np.unique(beside[:, None] + self._corners))
        depths = csgraph.dijkstra(links, False, seeds, limit=FADE_CELLS - 1, min_only=True)
        self._free = free = np.flatnonzero(np.isfinite(depths))
        first, second = (self._basis(*side)[:, free] for side in zip(sides.edges // 3, sides.points, strict=True))
        self._across = (first - second).astype(float) / cell
        smooth = csgraph.laplacian(links + links.T).tocsr()[free][:, free] + PULL * sparse.identity(len(free))
        self._matrix = sparse.csc_matrix(cell * self._across.T @ self._across + STIFFNESS * smooth)

    def levelled(self, image: np.ndarray) -> np.ndarray:
        """Return a map with the broad step taken out of each seam, half on either side."""
        skin, (first, second) = self._sides.skin, self._sides.read(image)
        factors = factored(self._matrix)
        field, texels = np.zeros((len(self._keys) + 1, image.shape[2]), np.float32), skin.texels(pixels.size_of(image))
        field[self._free] = factors.solve(self._across.T @ (second - first).astype(float))
        rows, zoom = rows_of(image.copy()), np.divide(skin.size, texels.size)
        for start in range(0, len(rows), BATCH):
            targets = start + np.flatnonzero(texels.faces[start : start + BATCH] >= 0)
            at = texels.centres(targets) + (0.5 + 0.5j)
            change = (
                self._basis(texels.faces[targets], at.real * zoom[0] - 0.5 + 1j * (at.imag * zoom[1] - 0.5)) @ field
            )
            moved = np.flatnonzero(change.any(axis=1))
            rows[targets[moved]] = pixels.to_depth(pixels.to_float(rows[targets[moved]]) + change[moved], image.dtype)
        return rows.reshape(image.shape)

    def _cells(self, faces: np.ndarray, at: np.ndarray) -> tuple[np.ndarray, ...]:
        """Return the key of the node before each position, and how far past that it lies each way."""
        x, y = ((axis / self._cell + 1).clip(0, self._stride - 2) for axis in (at.real, at.imag))
        keys = (self._islands[faces] * self._stride + y.astype(int)) * self._stride + x.astype(int)
        return keys, (x % 1).astype(np.float32), (y % 1).astype(np.float32)

    def _nodes(self, keys: np.ndarray) -> np.ndarray:
        """Return the numbers of some nodes. One past the last stands for any that is not there."""
        places = np.searchsorted(self._keys, keys)
        return np.where(self._keys.take(places, mode="clip") == keys, places, len(self._keys))

    def _basis(self, faces: np.ndarray, at: np.ndarray) -> sparse.csr_matrix:
        """Return the matrix that interpolates the nodes."""
        first, x, y = self._cells(faces, at)
        starts = np.append(True, first[1:] != first[:-1])[: len(first)]
        nodes = self._nodes(first[starts, None] + self._corners)[np.cumsum(starts) - 1]
        weights = np.column_stack([(1 - x) * (1 - y), x * (1 - y), (1 - x) * y, x * y])
        return sparse.csr_matrix(
            (weights.ravel(), nodes.ravel(), np.arange(0, nodes.size + 1, 4)), (len(nodes), len(self._keys) + 1)
        )
