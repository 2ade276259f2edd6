"""Thousands of small matrices at once.

LAPACK takes them one at a time and wakes its threads for each, which on a busy machine is a
hundred times slower than plain array arithmetic.
"""

import numpy as np


def determinants(matrices: np.ndarray) -> np.ndarray:
    """For (..., 2, 2)."""
    return matrices[..., 0, 0] * matrices[..., 1, 1] - matrices[..., 0, 1] * matrices[..., 1, 0]


def inverses(matrices: np.ndarray) -> np.ndarray:
    """For (..., 2, 2)."""
    adjugates = np.swapaxes(matrices[..., ::-1, ::-1], -1, -2) * np.array([[1, -1], [-1, 1]])
    return adjugates / determinants(matrices)[..., None, None]


def square_roots(matrices: np.ndarray) -> np.ndarray:
    """For positive definite (..., 2, 2)."""
    root = np.sqrt(determinants(matrices))[..., None, None]
    return (matrices + root * np.eye(2)) / np.sqrt(np.trace(matrices, 0, -2, -1)[..., None, None] + 2 * root)


def least_stretches(matrices: np.ndarray) -> np.ndarray:
    """Return the smaller singular value of each (..., 2, 2); negative if it mirrors."""
    (a, b), (c, d) = np.moveaxis(matrices, (-2, -1), (0, 1))
    return (np.hypot(a + d, b - c) - np.hypot(a - d, b + c)) / 2


def most_stretches(matrices: np.ndarray) -> np.ndarray:
    """Return the larger singular value of each (..., 2, 2)."""
    (a, b), (c, d) = np.moveaxis(matrices, (-2, -1), (0, 1))
    return (np.hypot(a + d, b - c) + np.hypot(a - d, b + c)) / 2


def solve(systems: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Solve positive definite (n, k, k) systems for (n, k, m) values, by elimination."""
    size = systems.shape[1]
    rows = np.ascontiguousarray(np.moveaxis(np.concatenate([systems, values], axis=2), 0, 2))
    for step in range(size):
        pivot = rows[step, step:] / rows[step, step]
        rows[:, step:] -= rows[:, step, None] * pivot
        rows[step, step:] = pivot
    return np.moveaxis(rows[:, size:], 2, 0)
