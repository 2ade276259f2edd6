"""A nested order: every first so-many of the elements are evenly spread."""

import numpy as np
from scipy.spatial import cKDTree

from ...surface.mesh import dot
from .mesh_or_page import OPPOSED

NEIGHBOURS = 7  # About the first ring around a point.
ROUNDS_PER_TREE = 3  # After so many, too few of the known neighbours are left.


def nested_order(
    points: np.ndarray, normals: np.ndarray, rng: np.random.Generator, period: np.ndarray | None = None
) -> np.ndarray:
    """Return a threshold in 0..1 for each point: it shows wherever the density exceeds it.

    The most crowded points go first (Yuksel 2015), all over the surface at once: each round
    removes those that are more crowded than all their neighbours. Every region therefore thins
    at the same rate, however dense it is.
    """
    alive, removed = np.arange(len(points)), []
    while len(alive) > NEIGHBOURS:
        distances, near = cKDTree(points[alive], boxsize=period, balanced_tree=False).query(
            points[alive], NEIGHBOURS + 1, workers=-1
        )
        near, distances = np.ascontiguousarray(near[:, 1:].T), np.ascontiguousarray(distances[:, 1:].T)
        own = normals[alive]
        counted = np.array([dot(own, own.take(column, axis=0)) > OPPOSED for column in near])
        pressure = counted / (distances / np.median(distances) + 1e-6) ** 4 * rng.uniform(1, 1.02, len(alive))
        present = np.ones(len(alive), bool)
        for _ in range(ROUNDS_PER_TREE):
            crowding = (pressure * present[near]).sum(axis=0) * present
            going = np.flatnonzero(present & (crowding >= (crowding[near] * counted).max(axis=0)))
            present[going] = False
            removed.append(alive[rng.permutation(going)])
        alive = alive[present]
    thresholds = np.empty(len(points))
    thresholds[np.concatenate([*removed, alive])[::-1]] = (np.arange(len(points)) + 0.5) / max(len(points), 1)
    return thresholds


def rough_order(count: int) -> np.ndarray:
    """Return thresholds that cost nothing, for a draft. Each stays the same as more elements come."""
    return np.arange(count) * (5**0.5 - 1) / 2 % 1
