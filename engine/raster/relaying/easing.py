"""Ease loose pieces into place: each is moved and gently deformed until its outline meets its neighbours'."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...algebra.small_matrices import inverses, solve
from ..sources.piece_shapes import Figures, PieceShapes, along, transformed

FACING = 1.3  # In half widths: how far off a point may be, for each radian by which it faces the right way.
REACH = 2.6  # In half widths: an outline looks no farther than this for the one that it faces.
GAP_SCALE = 0.2  # In half widths: a wider gap pulls no harder, since it is more likely a hole.
OVERLAP_WEIGHT = 2.0  # A wide joint looks more natural than a crushed one.
LOOKING = 3  # Outlines look for their neighbours once in so many rounds.
SHARE = 0.62  # Of a gap, that each of two loose pieces closes in one round.
DAMPING = 0.4  # Keeps a piece that little holds from sliding.
ANCHOR = 1.5  # Keeps an undamaged piece where it was, unless it is needed.


@dataclass
class Loose:
    """Pieces that may move, one row for each."""

    rows: np.ndarray
    """In `PieceShapes`."""
    centres: np.ndarray
    deformations: np.ndarray
    """(n, 12)."""
    anchored: np.ndarray

    @classmethod
    def fitted(cls, shapes: PieceShapes, rows: np.ndarray, cells: Figures, anchored: np.ndarray) -> "Loose":
        """Return pieces stretched to the cells' spreads, if they are of a kind that stretches."""
        own = shapes.figures.spreads[rows]
        change = 2 * (cells.spreads - own) * shapes.paved
        deformations = np.zeros((len(rows), 2, 6))
        deformations[..., 1:3] = change
        return cls(rows, cells.centres.copy(), deformations.reshape(-1, 12), anchored)

    def __getitem__(self, chosen: np.ndarray) -> "Loose":
        return Loose(self.rows[chosen], self.centres[chosen], self.deformations[chosen], self.anchored[chosen])

    def __add__(self, other: "Loose") -> "Loose":
        return Loose(*(np.concatenate(pair) for pair in zip(vars(self).values(), vars(other).values(), strict=True)))

    def placed(self, shapes: PieceShapes, offsets: np.ndarray) -> np.ndarray:
        """Return where (n, points) offsets from the pieces' centres now lie."""
        return self._moved(offsets, shapes.terms_at(self.rows, offsets))

    def outlines(self, shapes: PieceShapes) -> np.ndarray:
        return self._moved(shapes.outlines[self.rows], shapes.terms[self.rows])

    def jacobians(self, shapes: PieceShapes) -> np.ndarray:
        """Return (n, 2, 2): the deformation at each piece's centre."""
        linear = self.deformations.reshape(-1, 2, 6)[..., 1:3]
        return np.eye(2) + linear @ inverses(shapes.figures.spreads[self.rows]) / 2

    def _moved(self, offsets: np.ndarray, terms: np.ndarray) -> np.ndarray:
        across, down = np.moveaxis(terms @ self.deformations.reshape(-1, 2, 6).transpose(0, 2, 1), 2, 0)
        return self.centres[:, None] + offsets + across + 1j * down


def ease(
    shapes: PieceShapes, loose: Loose, walls: tuple[np.ndarray, np.ndarray], half_width: float, rounds: int
) -> None:
    """`walls` holds the points and outward normals of the outlines that stay."""
    rows, start = loose.rows, loose.deformations.copy()
    owners = np.append(np.repeat(np.arange(len(rows)), shapes.outlines.shape[1]), np.full(len(walls[0]) + 1, -1))
    stiffness, terms = shapes.stiffness[rows], shapes.terms[rows]
    anchors = ANCHOR * loose.anchored[:, None]
    for done in range(rounds):
        points = loose.outlines(shapes)
        normals = transformed(inverses(loose.jacobians(shapes)).transpose(0, 2, 1)[:, None], shapes.normals[rows])
        normals /= np.abs(normals) + 1e-9
        every, facings = np.append(points, walls[0]), np.append(normals, walls[1])
        if done % LOOKING == 0:
            met, found = _facing(every, facings * FACING * half_width, owners, points.shape, REACH * half_width)
        between = normals - facings[met]
        gaps = ((every[met] - points) * between.conj()).real / np.maximum(np.abs(between), 1)
        pulls = shapes.paved / np.maximum(1, np.abs(gaps) / (GAP_SCALE * half_width))
        weights = found * np.where(gaps < 0, OVERLAP_WEIGHT, pulls)
        moves = along(normals, terms)
        weighted = (moves * weights[..., None]).transpose(0, 2, 1)
        wanted = gaps * np.where(owners[met] < 0, 1, SHARE)
        forces = weighted @ wanted[..., None] - stiffness @ loose.deformations[..., None]
        forces -= (anchors * (loose.deformations - start))[..., None]
        system = weighted @ moves + stiffness + (DAMPING + anchors[..., None]) * np.eye(12)
        loose.deformations += solve(system, forces)[..., 0]


def _facing(
    points: np.ndarray, normals: np.ndarray, owners: np.ndarray, shape: tuple[int, ...], reach: float
) -> tuple[np.ndarray, np.ndarray]:
    """For the first points, which have `shape`, return the nearest of another outline that faces each, if any does."""
    keys, count = np.column_stack([points.real, points.imag, normals.real, normals.imag]), shape[0] * shape[1]
    tree = cKDTree(keys, balanced_tree=False, compact_nodes=False)
    near = tree.query(keys[:count] * (1, 1, -1, -1), 2, eps=0.5, distance_upper_bound=reach)[1]
    is_own = owners[near] == owners[:count, None]  # The nearest may be its own piece's far side.
    met = np.where(is_own[:, 0], near[:, 1], near[:, 0])
    found = ~is_own.all(axis=1) & (met < len(points))
    return np.minimum(met, len(points) - 1).reshape(shape), found.reshape(shape)
