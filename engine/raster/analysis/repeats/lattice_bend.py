"""Find how a photograph bends a lattice, by perspective, by its lens or because the cloth sagged.

The swatch is folded into one mean tile, and a smooth warp is fitted that makes it most like that
tile. The fit starts in the middle, where the lattice holds, and widens a little at a time.
"""

import numpy as np
from scipy import ndimage

from .... import pixels
from .. import appearance
from .lattice import Lattice

MANY_TILES, FEWEST_TILES = 16, 7  # With fewer, a cubic warp only fits the differences between them; and any warp.
PLAIN_TERMS, SURE = 6, 0.4  # Between those it is quadratic, enough for perspective, and the lattice must be so strong.
STRAIGHT = 0.85  # A lattice this strong is not bent enough to show.
LEAST_GAIN = 1.07  # The mean tile must then explain this many times as much.
LEAST_SHIFT = 0.04  # Of a period: patches bend by that much themselves.
POINTS = 120  # Across the swatch, at which it is compared.
BINS = 24  # Across the mean tile.
WIDENINGS = np.repeat(np.geomspace(0.45, 1.5, 6), 3)  # The fitted radius in each round, where the side's middle is 1.
DAMPING = 2e-4  # Keeps the higher terms small until the fitted area calls for them.
UNDONE = 0.1  # Of a period: a warp that cannot be undone so nearly folds the swatch, and is no bend.
CELLS = 16  # Across the stored warp.


def find_bend(look: np.ndarray, lattice: Lattice) -> tuple[np.ndarray, Lattice] | None:
    """Return the warp that straightens a swatch and the lattice that it then has; or None if it is straight.

    The warp is (2, rows, columns) from corner to corner: how far across and down to read, in shares of the size.
    """
    size = np.array(pixels.size_of(look))
    if len(lattice.vectors) < 2 or lattice.strength > STRAIGHT:
        return None
    tile = abs(np.linalg.det(lattice.vectors))
    count = None if size.prod() >= MANY_TILES * tile else PLAIN_TERMS
    if count and (size.prod() < FEWEST_TILES * tile or lattice.strength < SURE):
        return None
    step = max(1, round(np.sqrt(size.prod()) / POINTS))
    signal = _signal(look, np.sqrt(tile))[::step, ::step]
    y, x = np.indices(signal.shape[:2]).reshape(2, -1) * step
    points, signal = np.column_stack([x, y]), signal.reshape(len(x), -1)
    terms, distance = _terms(points, size, count), np.hypot(*((points - size / 2) / (size.min() / 2)).T)
    warp = np.zeros((terms.shape[1], 2))
    for radius in WIDENINGS * np.interp(WIDENINGS, WIDENINGS[[0, -1]], (1, size.max() / size.min())):
        near = distance < max(radius, 3 * np.sqrt(tile) / size.min())
        mean, slopes = _folded(signal[near], (points[near] + terms[near] @ warp) @ lattice.waves)
        slopes = slopes @ lattice.waves.T
        rows = (terms[near][:, None, :, None] * slopes[:, :, None]).reshape(-1, warp.size)
        system = rows.T @ rows
        damping = DAMPING * (slopes**2).sum() * np.eye(warp.size) + 1e-9 * np.eye(warp.size)
        warp += np.linalg.solve(system + damping, rows.T @ (signal[near] - mean).ravel()).reshape(warp.shape)
    before, after = (_folded(signal, places @ lattice.waves)[0].var() for places in (points, points + terms @ warp))
    # The straight part of the warp belongs to the lattice.
    straight = np.linalg.lstsq(terms[:, :3], terms @ warp, rcond=None)[0]
    warp[:3] -= straight
    if after < LEAST_GAIN * before or np.abs(terms @ warp).max() < LEAST_SHIFT * np.sqrt(tile):
        return None
    waves = (np.eye(2) + straight[1:] / (size[:, None] / 2)) @ lattice.waves
    wanted = np.indices((CELLS + 1,) * 2)[::-1].reshape(2, -1).T * (size - 1) / CELLS
    found = wanted
    for _ in range(8):
        found = (wanted - _terms(found, size, count) @ warp).clip(-size, 2 * size)
    if np.abs(found + _terms(found, size, count) @ warp - wanted).max() > UNDONE * np.sqrt(tile):
        return None
    shifts = ((found - wanted) / size).T.reshape(2, CELLS + 1, CELLS + 1)
    return shifts.astype(np.float32), Lattice(np.linalg.inv(waves), lattice.strength)


def periodic_share(look: np.ndarray, lattice: Lattice, axis: int) -> float:
    """Return how much of a swatch's detail its mean tile explains, leaving out the lines that run along an axis."""
    signal = _signal(look, np.sqrt(abs(np.linalg.det(lattice.vectors))))[::2, ::2]
    signal = (signal - signal.mean(axis=axis, keepdims=True)).reshape(-1, signal.shape[2])
    points = np.indices(look[::2, ::2, 0].shape).reshape(2, -1)[::-1].T * 2
    return float(_folded(signal, points @ lattice.waves)[0].var() / (signal.var() + 1e-9))


def _signal(look: np.ndarray, period: float) -> np.ndarray:
    """Return detail and edges, with their contrast evened out, and soft enough to be found from a little way off."""
    planes = np.dstack([look[..., 0], appearance.gradient(look, 0.8)])
    detail = pixels.blur(planes, max(0.7, period / 22)) - ndimage.uniform_filter(planes, (round(period),) * 2 + (1,))
    power = ndimage.uniform_filter(detail**2, (round(2 * period),) * 2 + (1,))
    return detail / np.sqrt(power + 0.1 * power.mean(axis=(0, 1)) + 1e-9)


def _terms(points: np.ndarray, size: np.ndarray, count: int | None) -> np.ndarray:
    x, y = ((points - size / 2) / (size / 2)).T
    return np.column_stack([x ** (degree - j) * y**j for degree in range(4) for j in range(degree + 1)][:count])


def _folded(signal: np.ndarray, phases: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the mean tile at each point, and its (points, channels, 2) slopes for each period moved."""
    first, second = (np.floor(phases * BINS).astype(int) % BINS).T
    sums = np.array([np.bincount(first * BINS + second, values, BINS**2) for values in (None, *signal.T)], float)
    sums = ndimage.gaussian_filter(sums.reshape(-1, BINS, BINS), (0, 0.6, 0.6), mode="wrap")
    tile = np.moveaxis(sums[1:] / (sums[0] + 1e-6), 0, 2)
    slopes = np.stack([np.roll(tile, -1, axis) - np.roll(tile, 1, axis) for axis in (0, 1)], axis=3) * BINS / 2
    return tile[first, second], slopes[first, second]
