"""A texture's lattice: the translations that map it onto itself."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ....errors import SwatchworkError

SHORTEST_VECTOR = 2.0  # Pixels: nothing shorter can be shown.
LEVEL, SHEAR_WEIGHT = 0.02, 4.0  # Where rows slope less than this, tilting them shows far more than a stretch.


@dataclass(frozen=True, eq=False)
class Lattice:
    vectors: np.ndarray
    """(2, 2) rows of (x, y) in pixels. Stripes have one row: across them, one period long."""
    strength: float = 1.0
    """How alike the swatch is to itself one step on, up to 1."""
    origin: tuple[float, float] = (0.0, 0.0)
    """The point that is in step with the output's corner. It lines up several views."""

    @classmethod
    def from_vectors(cls, vectors: ArrayLike) -> "Lattice":
        """Return the lattice of vectors that a user gave."""
        try:
            rows = np.array(vectors, float).reshape(-1, 2)
        except (TypeError, ValueError):
            rows = np.zeros((0, 2))
        if len(rows) not in (1, 2) or not np.isfinite(rows).all():
            raise SwatchworkError("A lattice is one or two vectors, each an x and a y in pixels.")
        if np.linalg.svd(rows, compute_uv=False).min() < SHORTEST_VECTOR / 2:
            raise SwatchworkError("The lattice vectors are too short, or point the same way.")
        return cls(reduce_basis(rows))

    @cached_property
    def waves(self) -> np.ndarray:
        """(2, vectors): a point times this is its place in periods."""
        return np.linalg.pinv(self.vectors)

    def miss(self, offsets: np.ndarray) -> np.ndarray:
        """Return what to subtract from (..., 2) offsets to make them lattice translations."""
        steps = offsets @ self.waves
        return (steps - np.round(steps)) @ self.vectors

    def transformed(self, matrix: np.ndarray) -> "Lattice":
        """Return the lattice of the picture after the 2x2 map `matrix`."""
        return Lattice(np.linalg.pinv(np.linalg.inv(matrix).T @ self.waves), self.strength)

    def stretch_to_fit(self, size: tuple[float, float]) -> np.ndarray:
        """Return the least 2x2 stretch that fits a whole number of periods into `size`."""
        periods = np.diag(size) @ self.waves
        count = periods.size
        choices = np.floor(periods) + (np.indices((4,) * count).reshape(count, -1).T - 1).reshape(-1, *periods.shape)
        wanted = choices[np.linalg.matrix_rank(choices) == len(self.vectors)] / np.reshape(size, (2, 1))
        # The stretch S must satisfy S' wanted = waves; take the solution nearest the identity.
        change = (self.waves - wanted) @ np.linalg.pinv(wanted)
        change = change[np.linalg.det(np.eye(2) + change) > 0]
        weights = np.where(np.eye(2), 1, SHEAR_WEIGHT if self._has_level_rows() else 1)
        return np.eye(2) + change[np.linalg.norm(change * weights, axis=(1, 2)).argmin()].T

    def _has_level_rows(self) -> bool:
        steps = np.array([[1, 0], [0, 1], [1, 1], [1, -1], [2, 1], [2, -1], [1, 2], [1, -2]])
        x, y = np.abs(steps @ self.vectors if len(self.vectors) == 2 else self.vectors).T
        return bool((np.minimum(x, y) < LEVEL * np.maximum(x, y)).any())


def reduce_basis(vectors: np.ndarray) -> np.ndarray:
    """Return the shortest basis of the same lattice, the more horizontal vector first."""
    rows = list(vectors)
    while len(rows) == 2:
        rows.sort(key=lambda row: row @ row)
        ratio = rows[0] @ rows[1] / (rows[0] @ rows[0])
        if abs(ratio) <= 0.5 + 1e-9:
            break
        rows[1] = rows[1] - round(ratio) * rows[0]
    rows.sort(key=lambda row: abs(row[1]) / np.hypot(*row))
    return np.array([row if row[np.abs(row).argmax()] > 0 else -row for row in rows])
