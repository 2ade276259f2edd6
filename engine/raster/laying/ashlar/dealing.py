"""Deal blocks out in turn, and keep each out of sight of itself."""

import numpy as np

from ..twins import Seen

TURN, CHANCE = 0.5, 0.35  # Of having had twice its share; and what keeps the blocks from coming round in one order.


class Dealer:
    def __init__(self, costs: np.ndarray, glares: np.ndarray, twins: Seen, rng: np.random.Generator) -> None:
        """`costs` are those of using each block at all, and `glares` those of using it within sight of itself."""
        self._costs, self._glares, self._twins, self._rng = costs, glares, twins, rng
        self._uses = np.zeros(len(costs))
        self.origin = 0j
        """What places are measured from."""

    def costs(self, place: complex) -> np.ndarray:
        """Return what it costs to lay each block at a place, however well it fits."""
        turns = TURN * self._uses / (self._uses.mean() + 1) + CHANCE * self._rng.random(len(self._uses))
        return np.asarray(self._costs + turns + self._glares * self._twins.near(self.origin + place))

    def note(self, row: int, place: complex) -> None:
        self._twins.note(row, self.origin + place)
        self._uses[row] += 1
