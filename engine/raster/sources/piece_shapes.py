"""The whole pieces on a sheet, measured so that each can be laid alone and eased to fit its neighbours.

Points are complex, x + iy with y down. A piece is deformed by a quadratic in its own frame:
twelve numbers, the six terms' weights across and then down.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ... import pixels
from ...algebra.small_matrices import inverses, square_roots
from ..analysis.watershed import covariances, moments_of

OUTLINE_POINTS = 32  # Enough for a few on the short end of a plank.
DIRECTIONS = np.exp(2j * np.pi * np.arange(16) / 16)  # In which a shape's extent is measured.
POOLING = 3.0  # Pixels along an outline over which the middle of its joint is found.
PADDING = 4  # Pixels around a piece in its table of depths.
# What it costs to turn an outline, where joints run any way and where all are square to each other;
FREE_TURN, SQUARE_TURN = 0.12, 4.0
SQUARENESS = (0.25, 0.6)  # which is told by how well four times their angles agree.
STRETCH = 0.1  # What it costs to lengthen an outline,
RIGID = 50.0  # and to deform an object that does not have to fit.


@dataclass(frozen=True)
class Figures:
    """What the shapes of numbered regions are compared by."""

    areas: np.ndarray
    centres: np.ndarray
    spreads: np.ndarray
    """(n, 2, 2): the square root of each one's covariance."""
    extents: np.ndarray
    """(n, directions): how far each reaches from its centre, once it is stretched to be as wide as long."""

    @classmethod
    def of(cls, numbers: np.ndarray, points: np.ndarray, on_rim: np.ndarray, count: int) -> "Figures":
        """`numbers` gives the region of each of `points`."""
        moments = moments_of(numbers, points.real, points.imag, count)
        centres = (moments[1] + 1j * moments[2]) / np.maximum(moments[0], 1)
        spreads = square_roots(covariances(moments))
        order = np.argsort(numbers[on_rim], kind="stable")
        numbers, points = numbers[on_rim][order], points[on_rim][order]
        even = transformed(inverses(spreads)[numbers], points - centres[numbers])
        present, starts = np.unique(numbers, return_index=True)
        extents = np.zeros((count, len(DIRECTIONS)))
        if len(present):
            extents[present] = np.maximum.reduceat((even[:, None] * DIRECTIONS.conj()).real, starts)
        return cls(moments[0], centres, spreads, extents)

    def scaled(self, factor: float) -> "Figures":
        return Figures(self.areas * factor**2, self.centres * factor, self.spreads * factor, self.extents)

    def halved(self, chosen: np.ndarray, normals: np.ndarray) -> "Figures":
        """Cut some in two across (x, y) normals. One half keeps its place in the list, and the other joins its end."""
        both = np.append(chosen, len(self.centres) + np.arange(len(chosen)))
        result = self[np.append(np.arange(len(self.centres)), chosen)]
        covariance = self.spreads[chosen] @ self.spreads[chosen]
        steps = np.einsum("nij,nj->ni", covariance, normals)
        steps *= np.sqrt(0.75 / (steps * normals).sum(axis=1, keepdims=True))  # To the middles of a rectangle's halves.
        result.centres[both] += np.append(steps, -steps, axis=0) @ np.array([1, 1j])
        result.spreads[both] = np.tile(square_roots(covariance - steps[:, :, None] * steps[:, None]), (2, 1, 1))
        result.areas[both] /= 2
        return result

    def __getitem__(self, chosen: np.ndarray) -> "Figures":
        return Figures(self.areas[chosen], self.centres[chosen], self.spreads[chosen], self.extents[chosen])


class PieceShapes:
    def __init__(
        self, numbers: np.ndarray, depth: np.ndarray, tone: np.ndarray, whole: np.ndarray, paved: bool
    ) -> None:
        """The first three are the sheet's planes, its views one below another. `whole` lists the pieces."""
        self.numbers, self.paved = whole, paved
        self.row_of = np.full(numbers.max() + 1, -1)
        """For each number on the sheet, its row here; -1 if a border or a mask cuts it."""
        self.row_of[whole] = np.arange(len(whole))
        y, x = np.nonzero((self.row_of[numbers] >= 0) & (depth > 1))
        self.figures = Figures.of(self.row_of[numbers[y, x]], x + 1j * y, depth[y, x] < 2, len(whole))
        """Of the pieces' cores, which leave out their outermost pixels."""
        every = ndimage.find_objects(numbers)
        boxes = [tuple(slice(side.start - PADDING, side.stop + PADDING) for side in every[n - 1]) for n in whole]
        self._corners = np.array([complex(box[1].start, box[0].start) for box in boxes]) - self.figures.centres
        self._depths = [
            _signed_depth(numbers[box] == n, tone[box] if paved else None) for n, box in zip(whole, boxes, strict=True)
        ]
        self._slopes = [_slopes(table) for table in self._depths]
        self._evening = inverses(self.figures.spreads) / 2
        traced = [self._outline(row) for row in range(len(whole))]
        self.outlines, self.normals = (np.array(part) for part in zip(*traced, strict=True))
        """(pieces, points): offsets from the centre, and outward normals."""
        self.terms = self.terms_at(np.arange(len(whole)), self.outlines)
        self.stiffness = self._stiffness()

    def terms_at(self, rows: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        """Return (pieces, points, 6) terms of the quadratic."""
        return quadratic(transformed(self._evening[rows, None], offsets))

    def depth_at(self, row: int, offsets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return how deep offsets from a piece's centre lie inside it, and the way further in."""
        (height, width), places = self._depths[row].shape, offsets - np.complex64(self._corners[row])
        x = np.minimum(np.maximum(np.rint(places.real), 0), width - 1)
        y = np.minimum(np.maximum(np.rint(places.imag), 0), height - 1)
        at = (y * width + x).astype(np.intp)
        slopes = self._slopes[row].take(at)
        return self._depths[row].take(at) + slopes.real * (places.real - x) + slopes.imag * (places.imag - y), slopes

    def _outline(self, row: int) -> tuple[np.ndarray, np.ndarray]:
        depth = self._depths[row]
        y, x = np.nonzero(np.abs(depth - 0.2) < 0.6)
        normals = -self._slopes[row][y, x] / (np.abs(self._slopes[row][y, x]) + 1e-9)
        points = x + 1j * y + self._corners[row] + depth[y, x] * normals
        around = np.argsort(np.angle(transformed(self._evening[row], points)))
        chosen = around[np.arange(OUTLINE_POINTS) * len(around) // OUTLINE_POINTS]
        return points[chosen], normals[chosen]

    def _stiffness(self) -> np.ndarray:
        """Return (pieces, 12, 12): the cost of a deformation, against a squared pixel of gap at each point."""
        tangents, rows = 1j * self.normals, np.arange(len(self.numbers))
        ahead, behind = (self.terms_at(rows, self.outlines + step * tangents) for step in (0.5, -0.5))
        slopes = (ahead - behind) * np.sqrt(self.figures.areas / np.pi)[:, None, None]
        turning, stretching = (along(direction, slopes) for direction in (self.normals, tangents))
        turn = float(np.interp(abs((self.normals**4).mean()), SQUARENESS, (FREE_TURN, SQUARE_TURN)))
        turn, stretch = (turn, STRETCH) if self.paved else (RIGID, RIGID)
        return turn * turning.transpose(0, 2, 1) @ turning + stretch * stretching.transpose(0, 2, 1) @ stretching


def quadratic(points: np.ndarray) -> np.ndarray:
    x, y = points.real, points.imag
    return np.stack([np.ones_like(x), x, y, x * x, x * y, y * y], axis=-1)


def along(directions: np.ndarray, terms: np.ndarray) -> np.ndarray:
    """Return (..., 12): how far each of the twelve numbers moves a point in its direction."""
    return np.concatenate([directions.real[..., None] * terms, directions.imag[..., None] * terms], axis=-1)


def transformed(matrices: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Apply (..., 2, 2) matrices to complex points."""
    columns = matrices[..., 0, :] + 1j * matrices[..., 1, :]
    return columns[..., 0] * points.real + columns[..., 1] * points.imag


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
