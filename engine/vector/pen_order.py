"""Order lines so that a pen travels little between them."""

import numpy as np
from scipy.spatial import cKDTree

from . import planar

NEAR = 12  # Ends that each knows of. The tree is asked again only when all of them are drawn.
ROUNDS, FARTHEST_TURN = 3, 3000  # Of untangling, which turns round up to so many lines at a time.


def ordered(lines: list[np.ndarray], touching: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the points and counts of complex lines. Those whose ends are within `touching` become one."""
    ends = np.array([(line[0], line[-1]) for line in lines]).ravel()
    near = cKDTree(planar.pairs(ends)).query(planar.pairs(ends), list(range(1, min(NEAR, len(ends)) + 1)))[1]
    starts = _untangled(_greedy(ends, near), ends, near)
    parts = [lines[start // 2][:: -1 if start % 2 else 1] for start in starts.tolist()]
    lifted = np.append(True, np.abs(ends[starts[1:]] - ends[starts[:-1] ^ 1]) > touching)
    return np.concatenate(parts), np.bincount(np.cumsum(lifted) - 1, [len(part) for part in parts]).astype(int)


def _greedy(ends: np.ndarray, near: np.ndarray) -> np.ndarray:
    """Return the end at which each line is begun, going always to the nearest."""
    left, known, starts = np.ones(len(ends), bool), near.tolist(), [int(np.abs(ends).argmin())]
    among, tree = np.arange(len(ends)), cKDTree(planar.pairs(ends))
    for done in range(1, len(ends) // 2):
        here, count = starts[-1] ^ 1, NEAR
        left[here] = left[here ^ 1] = False
        found = next((end for end in known[here] if left[end]), None)
        if found is None and len(among) > 1.3 * (len(ends) - 2 * done):
            among = np.flatnonzero(left)
            tree = cKDTree(planar.pairs(ends[among]))
        while found is None:
            count = min(4 * count, len(among))
            tried = among[tree.query((ends[here].real, ends[here].imag), count)[1]]
            found = int(tried[left[tried].argmax()]) if left[tried].any() else None
        starts.append(found)
    return np.array(starts)


def _untangled(starts: np.ndarray, ends: np.ndarray, near: np.ndarray) -> np.ndarray:
    """Turn round each stretch of the tour that is shorter so (2-opt)."""
    tour, points, known = np.column_stack([starts, starts ^ 1]).ravel(), ends.tolist(), near.tolist()
    places = np.argsort(tour)
    for _ in range(ROUNDS):
        hops = np.abs(ends[tour[2::2]] - ends[tour[1:-1:2]])
        long = 1 + 2 * np.flatnonzero(hops > 0.7 * hops.sum() / max(len(hops), 1))
        for end in np.append(tour[long], tour[long + 1]).tolist():
            at = int(places[end])
            way = 1 if at % 2 else -1
            if not 0 <= at + way < len(tour):
                continue
            hop = abs(points[end] - points[tour[at + way]])
            for other in known[end]:
                there = int(places[other])
                if (there - at) % 2 or not 0 < abs(there - at) < 2 * FARTHEST_TURN or not 0 <= there + way < len(tour):
                    continue
                mine, theirs = points[tour[at + way]], points[tour[there + way]]
                if abs(points[end] - points[other]) + abs(mine - theirs) < hop + abs(points[other] - theirs) - 1e-9:
                    stretch = slice(min(at, there) + (way > 0), max(at, there) + (way > 0))
                    tour[stretch] = tour[stretch][::-1].copy()
                    places[tour[stretch]] = np.arange(stretch.start, stretch.stop)
                    break
    return tour[::2]
