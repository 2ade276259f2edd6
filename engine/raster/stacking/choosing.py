"""Choose which pieces of a pile make a raft: a minimum cut on the graph of its pieces."""

import numpy as np
from scipy import sparse

from ..seams.min_cut import source_side
from ..sources.pile import Pile

STEPS = 100  # SciPy's solver takes whole numbers, so many to a unit of cost.
CERTAIN = 1e4  # The gain of the piece that must be taken.
SWEEPS = 4  # Of the quick estimate.


class Chooser:
    """Each method takes (nodes, n) gains for taking a node, (borders, n) costs of leaving a border bare,
    and the one node that each of n rafts must take.
    """

    def __init__(self, pile: Pile) -> None:
        self.inner, self.outer = pile.borders
        count, ones = len(pile.areas), np.ones(len(self.inner), np.float32)
        self._inner_of, self._outer_of = (
            sparse.csr_matrix((ones * (ends >= 0), (ends.clip(0), np.arange(len(ends)))), shape=(count, len(ends)))
            for ends in pile.borders
        )
        self._within = (self.outer >= 0)[:, None]

    def roughly(self, gains: np.ndarray, costs: np.ndarray, needed: np.ndarray) -> np.ndarray:
        """Estimate the rafts' net gains: start from all that gains anything, and let each node drop out or join."""
        taken, each = gains >= 0, np.arange(len(needed))
        for sweep in range(SWEEPS):
            taken[needed, each] = True
            bare, covering = costs * ~(taken[self.outer] & self._within), costs * taken[self.inner]
            better = gains - self._inner_of @ bare + self._outer_of @ covering >= 0
            taken[sweep % 2 :: 2] = better[sweep % 2 :: 2]  # Neighbours that all moved at once would only swap.
        taken[needed, each] = True
        return self._net(gains, costs, taken)

    def exactly(self, gains: np.ndarray, costs: np.ndarray, needed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return which nodes the best rafts take, and their net gains."""
        own = gains - self._inner_of @ (costs * ~self._within)
        own[needed, np.arange(len(needed))] = CERTAIN
        numbers, within = np.arange(own.size).reshape(own.shape), self._within[:, 0]
        source, sink = own.size, own.size + 1
        tails = np.append(numbers[self.inner[within]], np.where(own > 0, source, numbers))
        heads = np.append(numbers[self.outer[within]], np.where(own > 0, numbers, sink))
        capacities = np.rint(np.append(costs[within], np.abs(own)) * STEPS).astype(np.int32)
        taken = source_side(capacities, tails, heads, own.size)[: own.size].reshape(own.shape)
        return taken, self._net(gains, costs, taken)

    def _net(self, gains: np.ndarray, costs: np.ndarray, taken: np.ndarray) -> np.ndarray:
        bare = taken[self.inner] & ~(taken[self.outer] & self._within)
        return np.asarray((gains * taken).sum(axis=0) - (costs * bare).sum(axis=0))
