"""Put the scraps that seams have left together, into cells as large as the swatch's pieces."""

import numpy as np

from ...algebra.small_matrices import inverses, square_roots
from ..analysis.moments import Runs, covariances, plumpness
from ..sources.piece_shapes import Figures

ACROSS_JOINT = 5  # Pixels: two cells this near are neighbours.
LEAN_WEIGHT = 2.0  # Of an outline that is less plump than an ellipse, against a stretch.
WORST = 0.25  # A union that fits so much worse than its parts is not made.
ROUNDS = 2


def merged(numbers: np.ndarray, free: np.ndarray, pieces: Figures, side: float) -> np.ndarray:
    """Return, for each cell, the one that it goes into. `pieces` are the whole ones of a swatch `side` pixels across.

    Only `free` cells merge, until they are as large as its pieces on average.
    """
    # The swatch's border cuts large pieces more often than small ones.
    usual = np.average(pieces.areas, weights=np.maximum(1 - np.sqrt(pieces.areas) / side, 0.3) ** -2.0)
    moments, into = Runs.of(numbers).moments(len(free)), np.arange(len(free))
    pairs, least = _neighbours(numbers, free), pieces.areas.min() / 3
    for _ in range(ROUNDS):
        own = np.flatnonzero(free & (into == np.arange(len(into))))
        spare = (moments[0, own] > least).sum() - moments[0, own].sum() / usual
        pairs = np.unique(np.sort(into[pairs], axis=1), axis=0)
        pairs = pairs[pairs[:, 0] < pairs[:, 1]]
        if spare < 1 or not len(pairs):
            break
        alone = np.zeros(len(free))
        alone[own] = np.minimum(_misfits(moments[:, own], pieces), WORST) * (moments[0, own] > least)
        costs = _misfits(moments[:, pairs].sum(axis=2), pieces) - alone[pairs].sum(axis=1)
        taken = np.zeros(len(free), bool)
        for index in np.argsort(costs, kind="stable").tolist():
            first, second = pairs[index].tolist()
            if spare < 1 or costs[index] > WORST:
                break
            if not (taken[first] or taken[second]):
                taken[[first, second]], spare = True, spare - (moments[0, [first, second]].min() > least)
                moments[:, first] += moments[:, second]
                into[into == second] = first
    return into


def _neighbours(numbers: np.ndarray, free: np.ndarray) -> np.ndarray:
    some, step = numbers[::2, ::2].astype(np.int64), ACROSS_JOINT // 2 + 1
    keys = []
    for before, after in ((some[step:], some[:-step]), (some[:, step:], some[:, :-step])):
        meeting = (before != after) & free[before] & free[after]
        keys.append(before[meeting] * len(free) + after[meeting])
    return np.column_stack(np.divmod(np.unique(np.concatenate(keys)), len(free)))


def _misfits(moments: np.ndarray, pieces: Figures) -> np.ndarray:
    """Return how badly the best piece would fill each region."""
    strains = np.einsum("aij,bjk->abik", square_roots(covariances(moments)), inverses(pieces.spreads)) - np.eye(2)
    costs = (strains**2).sum(axis=(2, 3)) / np.sqrt(np.maximum(moments[0, :, None], 1) / pieces.areas)
    return np.asarray(costs.min(axis=1) + LEAN_WEIGHT * np.maximum(0.95 - plumpness(moments), 0))
