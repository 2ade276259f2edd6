"""Fit a few bounded numbers by least squares. Importing `scipy.optimize` can keep the bpy module from exiting."""

from collections.abc import Callable

import numpy as np

NUDGE = 0.02  # Of a number's range: the step over which a slope is measured.
DAMPINGS = (0.001, 0.03, 1.0)  # Each is tried in each round.


def least_squares(
    misses: Callable[[np.ndarray], np.ndarray], start: np.ndarray, bounds: np.ndarray, rounds: int
) -> tuple[float, np.ndarray]:
    """Return the least sum of squared `misses` that some rounds reach, and where. `bounds` is (2, numbers)."""
    values, ranges = start.clip(*bounds), bounds[1] - bounds[0]
    left = misses(values)
    for _ in range(rounds):
        slopes = np.column_stack([misses(values + NUDGE * step) - left for step in np.diag(ranges)]) / NUDGE
        pulls = -left @ slopes
        slopes *= np.where(pulls < 0, values > bounds[0], values < bounds[1])  # One that presses on a bound stays.
        system, tried = slopes.T @ slopes, [(left, values)]
        for damping in DAMPINGS:
            steps = np.linalg.solve(
                system + (damping * system.diagonal().mean() + 1e-12) * np.eye(len(values)), -left @ slopes
            )
            moved = (values + steps * ranges).clip(*bounds)
            tried.append((misses(moved), moved))
        left, values = min(tried, key=lambda pair: pair[0] @ pair[0])
    return float(left @ left), values
