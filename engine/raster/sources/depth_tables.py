"""How deep any point lies inside each whole piece. One table holds them all, so that many are looked up at once."""

import numpy as np
from scipy import ndimage

from ... import pixels

POOLING = 3.0  # Pixels along an outline over which the middle of its joint is found.
PADDING = 4  # Pixels around a piece in its table.
Rows = int | np.ndarray


class DepthTables:
    def __init__(self, numbers: np.ndarray, whole: np.ndarray, centres: np.ndarray, tone: np.ndarray | None) -> None:
        """For the `whole` pieces of a numbered image. With `tone`, outlines follow the deepest line of their joints."""
        every = ndimage.find_objects(numbers)
        boxes = [tuple(slice(side.start - PADDING, side.stop + PADDING) for side in every[n - 1]) for n in whole]
        self._corners = np.array([complex(box[1].start, box[0].start) for box in boxes]) - centres
        self._depths = [
            _signed_depth(numbers[box] == n, None if tone is None else tone[box])
            for n, box in zip(whole, boxes, strict=True)
        ]
        self._slopes = [_slopes(table) for table in self._depths]
        self._heights, self._widths = np.array([table.shape for table in self._depths], np.float32).T
        self._starts = np.cumsum([0, *(table.size for table in self._depths)])
        self._lefts, self._tops = self._corners.real.astype(np.float32), self._corners.imag.astype(np.float32)
        self._planes = np.hstack([self._tangents(row) for row in range(len(whole))], dtype=np.float32)

    def at(self, rows: Rows, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return how deep offsets from pieces' centres lie inside them, and the x and y of the way further in."""
        column, row = np.rint(x - self._lefts[rows]), np.rint(y - self._tops[rows])
        for places, counts in ((column, self._widths[rows]), (row, self._heights[rows])):
            np.minimum(np.maximum(places, 0, out=places), counts - 1, out=places)
        row *= self._widths[rows]
        row += column
        depth, across, down = self._planes.take(row.astype(np.intp) + self._starts[rows], axis=1, mode="wrap")
        depth += across * x
        depth += down * y
        return depth, across, down

    def outline(self, row: int) -> tuple[np.ndarray, np.ndarray]:
        """Return points all along a piece's outline, as offsets from its centre, and the outward normals there."""
        depth = self._depths[row]
        y, x = np.nonzero(np.abs(depth - 0.2) < 0.6)
        normals = -self._slopes[row][y, x] / (np.abs(self._slopes[row][y, x]) + 1e-9)
        return x + 1j * y + self._corners[row] + depth[y, x] * normals, normals

    def _tangents(self, row: int) -> np.ndarray:
        """Return (3, pixels): the plane that touches the depth at each, by its value at the centre and its slopes."""
        (y, x), slopes = np.indices(self._depths[row].shape), self._slopes[row]
        at_centre = self._depths[row] - (slopes.conj() * (x + 1j * y + self._corners[row])).real
        return np.array([at_centre, slopes.real, slopes.imag]).reshape(3, -1)


def _signed_depth(inside: np.ndarray, tone: np.ndarray | None) -> np.ndarray:
    """With `tone`, the outline is moved by a fraction of a pixel to where its joint is deepest."""
    inner, outer = ndimage.distance_transform_edt(inside), ndimage.distance_transform_edt(~inside)
    depth = np.where(inside, inner - 0.5, 0.5 - outer).astype(np.float32)
    if tone is not None:
        y, x = np.nonzero(np.abs(depth) < 1)
        inward = _slopes(depth)[y, x]
        across = (x + 1j * y - depth[y, x] * inward)[:, None] + inward[:, None] * np.array([1, 0, -1])
        within, on, beyond = pixels.bilinear(tone, across.real, across.imag).T
        # Newton's step to the lowest tone, with slopes and curvatures pooled along the outline.
        pooled = np.zeros((2, *depth.shape), np.float32)
        pooled[:, y, x] = (within - beyond) / 2, np.maximum(within + beyond - 2 * on, 0)
        slope, curvature = ndimage.gaussian_filter(pooled, (0, POOLING, POOLING), mode="constant")
        depth += np.clip(slope / (curvature + 0.05 * curvature.max() + 1e-9), -0.7, 0.7)
    return ndimage.gaussian_filter(depth, 0.8, mode="nearest")


def _slopes(depth: np.ndarray) -> np.ndarray:
    down, across = np.gradient(ndimage.uniform_filter(depth, 3, mode="nearest"))
    slopes = (across + 1j * down).astype(np.complex64)
    return slopes / np.maximum(np.abs(slopes), 0.5)
