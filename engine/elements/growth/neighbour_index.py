"""A growing set of spots that can be asked for neighbours."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
from scipy.spatial import cKDTree

from ...parallel.threads import meanwhile
from .mesh_or_page import Ground, Spots, relate, tree_of

PARALLEL_FROM = 1000  # Fewer queries than this are quicker on one core.


class Crowd:
    """Keeps a large tree of settled spots and a small one of recent ones, so adding stays cheap."""

    def __init__(self, ground: Ground) -> None:
        self.ground = ground
        self._store = ground.scatter(0, np.random.default_rng(0))
        self._sources = np.zeros(0, int)
        self._count = self._settled = 0
        self._trees: list[tuple[int, Callable[[], cKDTree]]] = []

    def __len__(self) -> int:
        return self._count

    @property
    def spots(self) -> Spots:
        return self._store[: self._count]

    @property
    def sources(self) -> np.ndarray:
        return self._sources[: self._count]

    def add(self, spots: Spots, sources: np.ndarray) -> None:
        start, self._count = self._count, self._count + len(spots)
        if self._count > len(self._sources):
            room = self._count * 3 // 2
            self._store = Spots(*(_lengthened(column, room) for column in self._store.columns()))
            self._sources = _lengthened(self._sources, room)
        for column, values in zip([*self._store.columns(), self._sources], [*spots.columns(), sources], strict=True):
            column[start : self._count] = values
        # Rebuilding the large tree must pay for itself over the passes until the next time.
        if (self._count - self._settled) ** 2 > 0.5 * self._count * max(len(spots), 1) or self._count < 40 * len(spots):
            self._settled = 0
        first = self._settled
        build = partial(tree_of, self.ground, self._store.points[first : self._count].copy())
        tree = meanwhile(build) if self._count - first > PARALLEL_FROM else cache(build)
        self._trees = [*self._trees[: bool(first)], (first, tree)]
        self._settled = first or self._count

    def near(self, spots: Spots, count: int, reach: float = np.inf) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return (spot, rank, member) for each spot's nearest `count` members within `reach`."""
        distances, members = [np.full((len(spots), 0), np.inf)], [np.zeros((len(spots), 0), int)]
        for first, tree in self._trees:
            found = tree().query(
                spots.points,
                list(range(1, count + 1)),
                distance_upper_bound=reach,
                workers=-1 if len(spots) > PARALLEL_FROM else 1,
            )
            distances.append(found[0])
            members.append(found[1] + first)
            reach = min(reach, found[0].max(initial=0))  # An unbounded search of the sparse recent ones is slow.
        apart, member = np.hstack(distances), np.hstack(members)
        if len(self._trees) > 1:
            order = np.argsort(apart, axis=1, kind="stable")[:, :count]
            apart, member = np.take_along_axis(apart, order, axis=1), np.take_along_axis(member, order, axis=1)
        rows, ranks = np.nonzero(apart < np.inf)
        return rows, ranks, member[rows, ranks]

    def clearance(self, spots: Spots, reach: float = np.inf) -> np.ndarray:
        """Return each spot's distance to the nearest member on its own side, in local units."""
        result, pending = np.full(len(spots), np.inf), np.arange(len(spots))
        for count in (1, 12):  # The nearest is nearly always on the same side.
            asked = spots if count == 1 else spots[pending]
            rows, _, near = self.near(asked, count, reach)
            offsets, same_side = relate(self.ground, asked, rows, self.spots, near)
            own = np.flatnonzero(same_side)[::-1]
            result[pending[rows[own]]] = np.abs(offsets[own]) / self.spots.spreads[near[own]]
            pending = pending[rows[~same_side]]
            if not len(pending):
                break
        return result


def independent(first: np.ndarray, second: np.ndarray, priority: np.ndarray) -> np.ndarray:
    """Return which items to keep so that no listed pair is kept whole, as a greedy pass by priority would."""
    kept = np.ones(len(priority), bool)
    ahead = priority[first] >= priority[second]
    winners, losers = np.where(ahead, first, second), np.where(ahead, second, first)
    while len(winners):
        threatened = np.zeros(len(kept), bool)
        threatened[losers] = True
        kept[losers[~threatened[winners]]] = False
        open_pairs = kept[winners] & kept[losers]
        winners, losers = winners[open_pairs], losers[open_pairs]
    return kept


def _lengthened(column: np.ndarray, length: int) -> np.ndarray:
    longer = np.empty((length, *column.shape[1:]), column.dtype)
    longer[: len(column)] = column
    return longer
