"""Cheapest cuts through a field of seam costs: paths, rings and graph cuts."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ...vector.cheapest_path import sweep, trace

FORBIDDEN = np.float32(1e5)  # Large beside any seam, small enough for float32 sums to stay useful.
CAPACITY_STEPS = 24  # The mean border's whole-number capacity.
PRICE_LUMP = 8  # Prices are dithered to multiples of this: fewer terminal edges, fewer paths to push.


def open_cut(cost: np.ndarray) -> np.ndarray:
    """Return the column of the minimum-error cut in each row of `cost`."""
    return trace(sweep(cost, cost), cost)


@dataclass(frozen=True)
class Rays:
    """A polar grid over a square window. A cut is one radius on each ray."""

    radii: np.ndarray
    rows: np.ndarray
    columns: np.ndarray
    """(rays, radii) whole-pixel offsets from the centre."""
    outward: np.ndarray
    """Each ray's direction, as x + iy."""
    arcs: np.ndarray
    """The length of a step from ray to ray, at each radius."""
    step: float
    ray_of: np.ndarray
    """For each pixel of the window, its nearest ray."""
    distance: np.ndarray


@lru_cache(maxsize=32)
def rays(radius: int, count: int, lanes: int) -> Rays:
    lanes = min(lanes, radius)
    angles = np.arange(count)[:, None] * 2 * np.pi / count
    radii = np.arange(1, lanes + 1, dtype=np.float32) * np.float32(radius / lanes)
    y, x = np.ogrid[-radius : radius + 1, -radius : radius + 1]
    return Rays(
        radii=radii,
        rows=np.round(radii * np.sin(angles)).astype(np.int32),
        columns=np.round(radii * np.cos(angles)).astype(np.int32),
        outward=np.exp(1j * angles[:, 0]).astype(np.complex64),
        arcs=radii * np.float32(2 * np.pi / count),
        step=radius / lanes,
        ray_of=np.round(np.arctan2(y, x) * count / (2 * np.pi)).astype(np.intp) % count,
        distance=np.hypot(y, x).astype(np.float32),
    )


def graph_cut(price: np.ndarray, border_cost: Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]) -> np.ndarray:
    """Return the pixels to take from a new patch, by a minimum cut (Kwatra et al. 2003).

    Taking a pixel costs its `price`, which may be negative; plus or minus `FORBIDDEN` decides the
    matter. `border_cost(taken, left, outward)` prices the borders between pairs of neighbours,
    given as flat indices and the step from the first to the second as x + iy.
    """
    taken, free = price <= -FORBIDDEN / 2, np.abs(price) < FORBIDDEN / 2
    count = int(free.sum())
    if not count:
        return taken
    source, sink = count, count + 1
    node = np.where(taken, source, sink)
    node[free] = np.arange(count)
    width = price.shape[1]
    above = np.flatnonzero(free[1:] | free[:-1])
    before = np.flatnonzero(free[:, 1:] | free[:, :-1])
    before += before // (width - 1)
    first, second = np.concatenate([above, before]), np.concatenate([above + width, before + 1])
    outward = np.repeat(np.array([1j, 1], np.complex64), [len(above), len(before)])
    first, second, outward = np.append(first, second), np.append(second, first), np.append(outward, -outward)
    borders, prices = border_cost(first, second, outward), price[free]
    tails = np.append(node.flat[first], np.where(prices < 0, source, np.arange(count)))
    heads = np.append(node.flat[second], np.where(prices < 0, np.arange(count), sink))
    # SciPy's solver takes whole numbers.
    unit = CAPACITY_STEPS / (borders.mean() + 1e-9)
    lumps = np.round(np.abs(prices) * unit / PRICE_LUMP + _dither(count)) * PRICE_LUMP
    capacity = np.minimum(np.append(np.round(borders * unit), lumps), 2**16).astype(np.int32)
    return source_side(capacity, tails, heads, count)[node]


def source_side(capacity: np.ndarray, tails: np.ndarray, heads: np.ndarray, count: int) -> np.ndarray:
    """Return which nodes a minimum cut leaves with the source. It and the sink are numbered after `count` others."""
    used = capacity > 0
    graph = sparse.csr_matrix((capacity[used], (tails[used], heads[used])), shape=(count + 2,) * 2)
    spare = graph - csgraph.maximum_flow(graph, count, count + 1).flow
    reached = np.zeros(count + 2, bool)
    reached[csgraph.breadth_first_order(spare > 0, count, return_predecessors=False)] = True
    return reached


def _dither(count: int) -> np.ndarray:
    return np.arange(count) * 0.6180339887 % 1 - 0.5
