"""Ease a regular pattern into place on a curved surface, where no rigid copy of it fits exactly."""

import numpy as np

from .mesh_or_page import Ground, Spots, relate, tree_of, turns
from .neighbourhood_rules import Rules

NEIGHBOURS = 6  # The first ring around an element.
# In spacings. A neighbour much farther than this from its place belongs to another grain of the
# pattern; pulling less and less on those gathers the strain into a few faults.
TOLERANCES = np.geomspace(0.25, 0.06, 24)


def settle(rules: Rules, ground: Ground, spots: Spots, sources: np.ndarray) -> Spots:
    """Move each element toward where its neighbours' sources say that it should be."""
    if len(spots) <= NEIGHBOURS:
        return spots
    near = tree_of(ground, spots.points).query(spots.points, NEIGHBOURS + 1, workers=-1)[1][:, 1:]
    i, j = np.repeat(np.arange(len(spots)), NEIGHBOURS), near.ravel()
    offsets, same_side = relate(ground, spots, i, spots, j)
    wanted, best = np.zeros_like(offsets), np.full(len(offsets), np.inf, np.float32)
    for option in rules.offsets[:, 1 : 2 * NEIGHBOURS + 1].T.astype(np.complex64):
        place = option[sources[i]] * spots.spreads[i]
        apart = np.abs(offsets - place)
        wanted, best = np.where(apart < best, place, wanted), np.minimum(apart, best)
    back = turns(spots, i, spots, j).conj()
    misses, moves = offsets - wanted, np.zeros(len(spots), complex)
    for tolerance in TOLERANCES * rules.spacing:
        strain = misses + moves[j] * back.conj() - moves[i]
        weights = same_side / (1 + (np.abs(strain) / (tolerance * spots.spreads[i])) ** 2) ** 2
        ends, pulls = np.append(i, j), np.append(weights * strain, -weights * strain * back)
        total = np.bincount(ends, np.tile(weights, 2), len(spots)) + 0.2
        moves += (
            0.8 * (np.bincount(ends, pulls.real, len(spots)) + 1j * np.bincount(ends, pulls.imag, len(spots))) / total
        )
    return ground.step(spots, moves)[0]
