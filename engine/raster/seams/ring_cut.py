"""Refine a closed cut that was found on a coarse polar grid. It is far quicker than a graph cut, but stays a star."""

from collections.abc import Callable

import numpy as np

from ...vector.cheapest_path import sweep, trace
from . import min_cut

ARCS, STEPS = 24, 10  # The ring is refined as so many arcs at once, each of so many rays.
RUN_ON = 3  # Rays that each arc shares with the next, so that the two tend to agree where they meet.
LANES = np.arange(-7, 8)  # To either side of the coarse ring.
STRAYING = 0.06  # Of the window's radius: how far that is.

Cost = Callable[[np.ndarray, np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]
"""From rows, columns and outward directions to a seam's cost there, and where the patch may not reach."""


def refined(radius: int, ring: np.ndarray, cost: Cost) -> np.ndarray:
    """Return the pixels of a window inside the best cut near `ring`: radii, evenly around."""
    fine, spacing = min_cut.rays(radius, ARCS * STEPS, 1), max(1.0, STRAYING * radius / LANES[-1])
    middle = _on_fine_rays(ring)
    radii = np.clip(middle[:, None] + spacing * LANES, 1, radius).astype(np.float32)
    points = radii * fine.outward[:, None]
    rows, columns = (np.rint(axis).astype(np.int32) + radius for axis in (points.imag, points.real))
    seam, barred = cost(rows, columns, fine.outward[:, None])
    along = seam * (middle * 2 * np.pi / len(middle)).astype(np.float32)[:, None] + barred * np.float32(4 * radius)
    order = (np.arange(ARCS) * STEPS + np.arange(-RUN_ON, STEPS + RUN_ON)[:, None]) % len(middle)
    along, across = (plane[order].transpose(0, 2, 1) for plane in (along, seam * np.float32(spacing)))
    lanes = trace(sweep(along, across), across)[RUN_ON:-RUN_ON]
    return fine.distance <= radii[np.arange(len(radii)), lanes.T.ravel()].take(fine.ray_of)


def rough(radius: int, ring: np.ndarray) -> np.ndarray:
    """Return the pixels of a window that lie inside a ring of evenly spaced radii."""
    fine = min_cut.rays(radius, ARCS * STEPS, 1)
    return fine.distance <= _on_fine_rays(ring).take(fine.ray_of)


def _on_fine_rays(ring: np.ndarray) -> np.ndarray:
    return np.interp(np.arange(ARCS * STEPS) / (ARCS * STEPS), np.arange(len(ring)) / len(ring), ring, period=1)
