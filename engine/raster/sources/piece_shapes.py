"""The whole pieces on a sheet, measured so that each can be laid alone and eased to fit its neighbours.

Points are complex, x + iy with y down. A piece is deformed by a quadratic in its own frame:
twelve numbers, the six terms' weights across and then down.
"""

from dataclasses import dataclass

import numpy as np

from ...algebra.small_matrices import inverses, square_roots
from ..analysis.bows import usual_bow
from ..analysis.moments import Runs, covariances
from .depth_tables import DepthTables, Rows

OUTLINE_POINTS = 32  # Enough for a few on the short end of a plank.
DIRECTIONS = np.exp(2j * np.pi * np.arange(16) / 16)  # In which a shape's extent is measured.
# What it costs to turn an outline, where joints run any way and where all are square to each other;
FREE_TURN, SQUARE_TURN = 0.12, 4.0
SQUARENESS = (0.25, 0.6)  # which is told by how well four times their angles agree.
ASKEW = 0.4  # The cosine between a normal and the way from the centre.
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
    def of(cls, numbers: np.ndarray, count: int) -> "Figures":
        """Measure the regions of an image that are numbered from 1 to `count`. A blank one comes first, for 0."""
        runs = Runs.of(numbers)
        moments = runs.moments(count + 1)
        centres = (moments[1] + 1j * moments[2]) / np.maximum(moments[0], 1)
        spreads = square_roots(covariances(moments))
        # A region reaches farthest at the end of a run.
        order = np.argsort(runs.numbers, kind="stable")
        own, ends = runs.numbers[order], (np.array([runs.firsts, runs.lasts]) + 1j * runs.rows)[:, order].T
        even = transformed(inverses(spreads)[own, None], ends - centres[own, None]).astype(np.complex64).reshape(-1, 1)
        reaches = np.array([DIRECTIONS.real, DIRECTIONS.imag], np.float32).T @ even.view(np.float32).T
        extents, starts = np.zeros((count + 1, len(DIRECTIONS))), np.flatnonzero(np.diff(own, prepend=0))
        if len(starts):
            extents[own[starts]] = np.maximum.reduceat(reaches, 2 * starts, axis=1).T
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
        self, numbers: np.ndarray, depth: np.ndarray, tone: np.ndarray, whole: np.ndarray, joint_width: float | None
    ) -> None:
        """The first three are the sheet's planes, its views one below another. `whole` lists the pieces.

        Those that are not paved have no `joint_width`.
        """
        paved = joint_width is not None
        self.numbers, self.paved = whole, paved
        self.row_of = np.full(numbers.max() + 1, -1)
        """For each number on the sheet, its row here; -1 if a border or a mask cuts it."""
        self.row_of[whole] = np.arange(len(whole))
        self.figures = Figures.of((self.row_of[numbers] + 1) * (depth > 1), len(whole))[np.arange(len(whole)) + 1]
        """Of the pieces' cores, which leave out their outermost pixels."""
        self.depths = DepthTables(numbers, whole, self.figures.centres, tone if paved else None)
        self.joint_width = joint_width or 0.0
        self.usual_bow = usual_bow(numbers) if paved else np.inf
        """See `Bows`."""
        self.evening = inverses(self.figures.spreads) / 2
        traced = [self._outline(row) for row in range(len(whole))]
        self.outlines, self.normals = (np.array(part) for part in zip(*traced, strict=True))
        """(pieces, points): offsets from the centre, and outward normals."""
        self.terms = self.terms_at(np.arange(len(whole)), self.outlines)
        self.stiffness = self._stiffness()
        squareness = (
            transformed(self.evening[:, None], self.outlines)
            * transformed(self.figures.spreads[:, None], self.normals).conj()
        )
        self.notched = (np.cos(np.angle(squareness)) < ASKEW).mean(axis=1)
        """The share of each outline that hardly faces away from the centre, as at a notch."""

    def terms_at(self, rows: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        """Return (pieces, points, 6) terms of the quadratic."""
        return quadratic(transformed(self.evening[rows, None], offsets))

    def depth_at(self, rows: Rows, offsets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return how deep offsets from pieces' centres lie inside them, and the way further in."""
        depth, across, down = self.depths.at(rows, offsets.real, offsets.imag)
        return depth, across + 1j * down

    def _outline(self, row: int) -> tuple[np.ndarray, np.ndarray]:
        points, normals = self.depths.outline(row)
        around = np.argsort(np.angle(transformed(self.evening[row], points)))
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
