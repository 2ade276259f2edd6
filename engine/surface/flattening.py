"""Lay faces flat so that their edges come as near as they can to given steps."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from ..algebra.sparse_systems import factored
from .mesh import Mesh, phase

RIGID_ROUNDS = 4


def edge_weights(mesh: Mesh) -> np.ndarray:
    """Return (faces, 3) cotangent weights, kept positive so that thin triangles cannot fold a chart."""
    opposite = -(np.roll(mesh.edges, -1, axis=1).conj() * np.roll(mesh.edges, 1, axis=1)).real
    return np.clip(opposite / np.maximum(4 * mesh.areas, 1e-300)[:, None], 0.02, 20) * (mesh.areas > 0)[:, None]


def integrated(faces: np.ndarray, weights: np.ndarray, steps: np.ndarray, pinned: np.ndarray) -> np.ndarray:
    """Return (faces, 3) complex corners whose edges fit `steps` by least squares.

    `pinned` names one face of each connected part, whose first corner goes to zero.
    """
    return _integrator(faces, weights, pinned)(steps)


def as_rigid(faces: np.ndarray, weights: np.ndarray, steps: np.ndarray, pinned: np.ndarray) -> np.ndarray:
    """Like `integrated`, but each face may turn to keep its shape (Liu et al. 2008)."""
    integrate = _integrator(faces, weights, pinned)
    corners = integrate(steps)
    for _ in range(RIGID_ROUNDS):
        turns = phase((weights * (np.roll(corners, -1, axis=1) - corners) * steps.conj()).sum(axis=1))
        corners = integrate(steps * turns[:, None])
    return corners


def _integrator(faces: np.ndarray, weights: np.ndarray, pinned: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    vertices, local = np.unique(faces, return_inverse=True)
    local = local.reshape(-1, 3)
    tails, heads, weights, pins = local.ravel(), np.roll(local, -1, axis=1).ravel(), weights.ravel(), local[pinned, 0]
    rows, columns = (np.concatenate([tails, heads, *ends, pins]) for ends in ((tails, heads), (heads, tails)))
    values = np.concatenate([weights, weights, -weights, -weights, np.ones(len(pins))])
    matrix = sparse.csc_matrix((values, (rows, columns)))
    factors = factored(matrix)

    def integrate(steps: np.ndarray) -> np.ndarray:
        pulls = [
            np.bincount(heads, part, len(vertices)) - np.bincount(tails, part, len(vertices))
            for part in (weights * steps.real.ravel(), weights * steps.imag.ravel())
        ]
        return np.asarray(factors.solve(np.column_stack(pulls)) @ np.array([1, 1j]))[local]

    return integrate
