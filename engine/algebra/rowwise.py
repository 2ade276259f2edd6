"""Quick operations on many short rows, such as the corners of triangles."""

import numpy as np


def runs(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Expand run lengths into each item's run and its place within that run."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - np.repeat(np.cumsum(counts) - counts, counts)


def extremes(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the least and the most of (n, 3, ...) corner values. NumPy's own reductions are slow on a short axis."""
    first, second, third = values[:, 0], values[:, 1], values[:, 2]
    return np.minimum(np.minimum(first, second), third), np.maximum(np.maximum(first, second), third)


def middles(values: np.ndarray) -> np.ndarray:
    """Return the mean of (n, 3, ...) corner values."""
    return np.asarray((values[:, 0] + values[:, 1] + values[:, 2]) / 3)


def grouped(rows: np.ndarray, numbers: np.ndarray) -> list[np.ndarray]:
    """Return the rows of each number from zero up, in their own order."""
    return np.split(rows[np.argsort(numbers, kind="stable")], np.cumsum(np.bincount(numbers))[:-1])
