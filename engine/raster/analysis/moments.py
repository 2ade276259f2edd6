"""Measure all the numbered regions of an image at once, from the runs of pixels along its rows."""

from dataclasses import dataclass

import numpy as np

from ...algebra.small_matrices import determinants


@dataclass(frozen=True)
class Runs:
    """Each unbroken row of pixels that share a number above zero."""

    numbers: np.ndarray
    rows: np.ndarray
    firsts: np.ndarray
    lasts: np.ndarray
    """Their first and last columns."""

    @classmethod
    def of(cls, numbers: np.ndarray) -> "Runs":
        begins = np.ones(numbers.shape, bool)
        np.not_equal(numbers[:, 1:], numbers[:, :-1], out=begins[:, 1:])
        starts = np.flatnonzero(begins)
        own, lengths = numbers.take(starts), np.diff(starts, append=numbers.size)
        rows, firsts = np.divmod(starts[own > 0], numbers.shape[1])
        return cls(own[own > 0], rows, firsts, firsts + lengths[own > 0] - 1)

    def moments(self, count: int) -> np.ndarray:
        """Return (6, count) sums of 1, x, y, xx, xy and yy over the pixels of each number."""
        lengths, x, y = self.lasts - self.firsts + 1.0, (self.firsts + self.lasts) / 2, self.rows.astype(float)
        terms = (1, x, y, x * x + (lengths**2 - 1) / 12, x * y, y * y)
        return np.array([np.bincount(self.numbers, lengths * term, count) for term in terms])


def plumpness(moments: np.ndarray) -> np.ndarray:
    """Return area over that of the ellipse with the same spread."""
    return moments[0] / (4 * np.pi * np.sqrt(determinants(covariances(moments))))


def covariances(moments: np.ndarray) -> np.ndarray:
    """Return (n, 2, 2) covariances of regions of whole pixels."""
    _, x, y, xx, xy, yy = moments / np.maximum(moments[0], 1)
    return np.array([[xx - x * x + 1 / 12, xy - x * y], [xy - x * y, yy - y * y + 1 / 12]]).transpose(2, 0, 1)
