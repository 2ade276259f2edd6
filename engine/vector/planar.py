"""Points in the plane as complex numbers, and the torus that a repeating page makes."""

import numpy as np
from scipy.spatial import cKDTree

SPREAD = np.array([0.7548776662, 0.5698402910])  # Multiples of these spread evenly over a square (the R2 sequence).


def pairs(points: np.ndarray) -> np.ndarray:
    return np.stack([points.real, points.imag], axis=-1)


def wrapped(points: np.ndarray, period: complex) -> np.ndarray:
    """Return points moved into the page."""
    # Twice, because a tiny negative number wraps to the period itself.
    return points.real % period.real % period.real + 1j * (points.imag % period.imag % period.imag)


def shortest(offsets: np.ndarray, period: complex) -> np.ndarray:
    """Return the shortest way round the torus for each offset."""
    return (
        offsets
        - period.real * np.round(offsets.real / period.real)
        - 1j * period.imag * np.round(offsets.imag / period.imag)
    )


def torus_tree(points: np.ndarray, period: complex) -> cKDTree:
    return cKDTree(pairs(wrapped(points, period)), boxsize=(period.real, period.imag))


def tiled(points: np.ndarray, period: complex, reach: float) -> tuple[np.ndarray, np.ndarray]:
    """Return all copies of points within `reach` of the page, and which point each is a copy of."""
    across, down = (
        np.arange(-(count := int(np.ceil(reach / length))), count + 1) * length for length in (period.real, period.imag)
    )
    copies = (across[:, None, None] + 1j * down[:, None] + points).ravel()
    near = np.flatnonzero((np.abs(pairs(copies - period / 2)) <= pairs(np.array(period / 2)) + reach).all(axis=1))
    return copies[near], near % len(points)


def along(points: np.ndarray, step: float) -> np.ndarray:
    """Return a polyline's corners with more points between them, at most `step` apart."""
    run = np.append(0, np.cumsum(np.abs(np.diff(points))))
    return np.interp(np.union1d(run, np.arange(0, run[-1], step)), run, points)


def oriented_box(points: np.ndarray) -> tuple[complex, float, float, float]:
    """Return the centre, length, width and angle of the smallest box around points."""
    angles = np.append(np.arange(0, np.pi / 2, np.pi / 36), np.angle(points[-1] - points[0]))
    turned = (points - points[0]) * np.exp(-1j * angles)[:, None]
    sides = np.column_stack([np.ptp(turned.real, axis=1), np.ptp(turned.imag, axis=1)])
    best = ((sides[:, 0] + 0.02 * sides.max()) * (sides[:, 1] + 0.02 * sides.max())).round(9).argmin()
    middle = complex(turned[best].real.min(), turned[best].imag.min()) + complex(*sides[best]) / 2
    angle = angles[best] + (np.pi / 2 if sides[best, 1] > sides[best, 0] else 0)
    return points[0] + middle * np.exp(1j * angles[best]), sides[best].max(), sides[best].min(), angle % np.pi


def to_segment(points: np.ndarray, starts: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """Return the distances from points to segments."""
    offsets = points - starts
    shares = np.clip((offsets * spans.conj()).real / (spans.real**2 + spans.imag**2 + 1e-30), 0, 1)
    return np.abs(offsets - shares * spans)


def crossing(a: np.ndarray, a_spans: np.ndarray, b: np.ndarray, b_spans: np.ndarray) -> np.ndarray:
    """Return which pairs of segments cross."""
    side_a, side_b, skew = (
        (a_spans.conj() * (b - a)).imag,
        (b_spans.conj() * (a - b)).imag,
        (a_spans.conj() * b_spans).imag,
    )
    return (side_a * (side_a + skew) < 0) & (side_b * (side_b - skew) < 0)
