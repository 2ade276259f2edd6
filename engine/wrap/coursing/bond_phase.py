"""Keep each course in step with the bond. Where that has a fault, the courses slide along one another."""

from functools import partial

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from ..phasing.lattice_phases import Phasing
from .midlines import Midlines
from .rows import Rows

EASING = (0.7, 0.35)  # In periods: how far a slip is spread along a course between beds, and one that interlocks.
SAMPLES = 12  # To a period.
MOST_STRETCH = 1.5  # A ring whose bond would be stretched more takes the nearest whole number of periods.
MOST_UNEVEN, DOUBLINGS = 0.45, 4  # Until no piece is stretched by more against the rest, the easing is doubled.
CLEAR = (0.7, 2.0)  # In easings from a fault: where joints begin to lean with the bond, and do so wholly.


def along_lines(lines: Midlines, phasing: Phasing, rows: Rows) -> np.ndarray:
    """Return the x of the lines' points."""
    tails = phasing.phases[phasing.mesh.faces.take(lines.edges), 0]
    turns = np.angle(tails) / (2 * np.pi) + lines.shares * phasing.periods[..., 0].take(lines.edges)
    each = (np.split(own, np.cumsum(lines.counts)[:-1]) for own in (lines.runs / rows.period, turns))
    eased = map(partial(_eased, EASING[rows.interlock]), *each, lines.is_ring.tolist())
    return np.concatenate(list(eased)) * rows.period


def leaning(phasing: Phasing, rows: Rows, pixel: float, vertices: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Return what to add to the x of some vertices on their courses, for joints to meet those of the next course.

    `places` have their y from the midline, and `pixel` is a working one's length in the world.
    """
    mesh, clear = phasing.mesh, np.ones(len(phasing.phases))
    if (is_fault := np.abs(phasing.periods.sum(axis=1)).max(axis=1) > 0.5).any():
        apart = cKDTree(mesh.centres[is_fault]).query(mesh.vertices)[0]
        clear = np.interp(apart / (pixel * rows.period * EASING[rows.interlock]), CLEAR, (0, 1))
    own = (places.real - places.imag * rows.stagger / rows.height) / rows.period
    misses = np.angle(phasing.phases[vertices, 0] * np.exp(-2j * np.pi * own)) / (2 * np.pi)
    return np.asarray(misses * rows.period * clear[vertices])


def _eased(easing: float, run: np.ndarray, turns: np.ndarray, is_ring: bool) -> np.ndarray:
    """All are in periods: the easing, the length along one line, and the bond's phase there."""
    slips = np.unwrap(turns - run, period=1)
    trend = (slips[-1] - slips[0]) * is_ring / run[-1]
    if not 1 / MOST_STRETCH < 1 + trend < MOST_STRETCH:
        return np.asarray(slips[0] + run * max(round(run[-1]), 1) / run[-1])
    even = np.linspace(0, run[-1], int(SAMPLES * run[-1]) + 2)
    rest = np.interp(even, run, slips - trend * run)[: len(even) - is_ring]
    for blur in (easing / even[1] * 2.0 ** np.arange(DOUBLINGS)).clip(None, len(even)):
        eased = ndimage.gaussian_filter1d(rest, blur, mode="wrap" if is_ring else "nearest")
        eased = np.append(eased, eased[:1])[: len(even)]
        if np.abs(np.diff(eased)).max() < MOST_UNEVEN * (1 + trend) * even[1]:
            return np.asarray(np.interp(run, even, eased) + (1 + trend) * run)
    return np.asarray(rest.mean() + (1 + trend) * run)
