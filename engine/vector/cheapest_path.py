"""The cheapest path through a table of costs, by dynamic programming."""

import numpy as np


def sweep(along: np.ndarray, across: np.ndarray) -> np.ndarray:
    """Return the cheapest cost of reaching each (step, lane, ...) of a path that visits every step.

    The path pays `along` for the lane it takes a step in, and `across` for each lane it crosses.
    Trailing axes are independent problems, solved together.
    """
    crossing = np.cumsum(across, axis=1) - across / 2
    totals = np.empty_like(along)
    best = np.zeros_like(along[0])
    lowest = np.minimum.accumulate
    for step, toll in enumerate(crossing):
        outward = lowest(best - toll)
        outward += toll
        inward = lowest((best + toll)[::-1])[::-1]
        inward -= toll
        best = np.minimum(outward, inward, out=totals[step])
        best += along[step]
    return totals


def trace(totals: np.ndarray, across: np.ndarray) -> np.ndarray:
    """Return the lane at each step of the cheapest path that `sweep` found; for one problem, or a row of them."""
    crossing = np.cumsum(across, axis=1) - across / 2
    lanes = np.empty((len(totals), *totals.shape[2:]), int)
    problems = tuple(map(np.arange, totals.shape[2:]))
    lanes[-1] = lane = totals[-1].argmin(axis=0)
    for step in range(len(totals) - 1, 0, -1):
        toll = crossing[step]
        lanes[step - 1] = lane = (totals[step - 1] + np.abs(toll - toll[(lane, *problems)])).argmin(axis=0)
    return lanes
