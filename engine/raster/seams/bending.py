"""Bend a patch a little, so that its joints, veins and ripples meet those around it."""

import numpy as np

from ..replay.layers import Field
from ..sources.feature_sheet import Sheet, mismatch

SECTORS = 24  # Around the seam; each moves as one.
SAMPLES = 6  # Along each sector,
LANES = np.arange(-2, 3)  # and across the seam, in steps of the search.
SHIFTS = np.arange(-3, 4)  # Each way, in steps of the search.
STEP = 1 / 170  # Of the swatch's side. The largest shift is then under 2% of it.
SMOOTHNESS = 0.4  # What a step's difference between neighbouring sectors costs, against the mean rigid error.
STILLNESS = 0.015  # And a step of shift itself.
TEMPERATURE = 0.04  # Shifts this nearly as good are averaged, which finds fractions of a step.
LEAST_GAIN = 0.15  # A bend that takes less of the error away is only fitting the grain.
SPREAD = 0.2  # Of the seam's radius: how far inward one sector's shift carries.
MOST_STRAIN = 0.3  # A small patch that is bent more than this shows wavy lines, which is worse than its seam.
CELLS = 12  # Of the stored bend, for each radius of the window.


def fit_bend(sheet: Sheet, shown: np.ndarray, source: int, ring: np.ndarray) -> Field | None:
    """Return the bend for a patch whose seam lies at the radii `ring`, evenly around; or None if none helps."""
    radius, step, count = len(shown) // 2, max(1, round(STEP * sheet.side)), SECTORS * SAMPLES
    turns = (np.arange(count) + 0.5) / count
    radii = np.interp(turns, np.arange(len(ring)) / len(ring), ring, period=1)
    points = np.exp(2j * np.pi * turns)[:, None] * (radii[:, None] + 2 * step * LANES).clip(-radius, radius)
    rows, columns = np.round(points.imag).astype(np.int32), np.round(points.real).astype(np.int32)
    old, new = shown[rows + radius, columns + radius], source + rows * sheet.width + columns
    known = (old >= 0) & (sheet.room.take(new, mode="clip") > step)
    if known.sum() < count // 4:
        return None
    tried = new[known][:, None] + step * sheet.offsets(SHIFTS, SHIFTS).ravel()
    errors = np.sqrt(mismatch(sheet.look(tried), sheet.look(old[known])[:, None]))
    present, starts = np.unique(np.nonzero(known)[0] // SAMPLES, return_index=True)
    costs, still = np.zeros((SECTORS, tried.shape[1]), np.float32), tried.shape[1] // 2
    costs[present] = np.add.reduceat(errors, starts)
    costs /= costs[present, still].mean() + 1e-6
    shifts, best = _smooth_choice(costs)
    if 1 - costs[present, best[present]].mean() < LEAST_GAIN or not costs.any():
        return None
    cell = max(2, -(-radius // CELLS))
    span = np.arange(-CELLS, CELLS + 1) * cell
    anchors = points.reshape(SECTORS, -1).mean(axis=1)
    apart = np.abs(span[:, None, None] * 1j + span[:, None] - anchors) / (SPREAD * ring.mean())
    weights = 1 / (1 + apart**2) ** 2
    bend = step * (weights * shifts).sum(axis=2) / weights.sum(axis=2)
    if max(np.abs(np.diff(bend, axis=axis)).max() for axis in (0, 1)) > MOST_STRAIN * cell:
        return None
    return Field(np.array([bend.real, bend.imag], np.float32), int(span[0]), int(span[0]), cell)


def _smooth_choice(costs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return a shift for each sector, as x + iy, that suits it and its neighbours; and the nearest that was tried."""
    options = (SHIFTS[:, None] * 1j + SHIFTS).ravel()
    costs = costs + STILLNESS * np.abs(options) ** 2
    totals = (np.roll(costs, 1, axis=0) + costs + np.roll(costs, -1, axis=0)) / 3
    for _ in range(5):
        weights = np.exp((totals.min(axis=1, keepdims=True) - totals) / TEMPERATURE)
        shifts = (weights * options).sum(axis=1) / weights.sum(axis=1)
        beside = (np.roll(shifts, 1) + np.roll(shifts, -1)) / 2
        totals = costs + SMOOTHNESS * np.abs(options - beside[:, None]) ** 2
    return shifts, totals.argmin(axis=1)
