"""Find the ribs of a sheet, such as corrugated iron or siding, and the rows of screws that cross them.

Everything here lies as if the ribs ran across the swatch.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from .... import pixels

LEAST_PERIOD, FEWEST_RIBS = 12, 3  # Pixels; and whole ribs.
MOST_SLOPE = 0.035
SMOOTH = 0.4  # Of the change across the ribs. With more along them, a long blend would show double.
PLAIN = 2.7  # Times the usual detail: marks that half the ribs have at one place, and as plain as this, make a row.
ONE_ROW = 0.08  # Of a rib's length: rows any nearer to each other go together.
WANDER = 0.04  # Of the period: how far a screw may lie from its row, and a rib from its place.


@dataclass(frozen=True)
class Ribs:
    beds: np.ndarray
    """(ribs + 1, width): the lines along which they are parted."""
    rows: np.ndarray
    """The columns at which marks line up across them."""


def find_ribs(look: np.ndarray, vector: np.ndarray) -> Ribs | None:
    """`vector` is the (x, y) step from one stripe to the next."""
    (height, width), slope = look.shape[:2], -vector[0] / vector[1]
    period = float(vector @ vector / abs(vector[1]))
    line = slope * np.arange(width) - min(slope * (width - 1), 0)
    room = height - line.max()
    if abs(slope) > MOST_SLOPE or period < LEAST_PERIOD or room < (FEWEST_RIBS + 1) * period:
        return None
    lanes = round(period)
    y = line + (np.arange(int(room / period) * lanes) * period / lanes)[:, None]
    level = pixels.bilinear(look, np.broadcast_to(np.arange(width), y.shape), y)
    across, along = (np.abs(np.diff(pixels.blur(level, 0.8), axis=axis)).mean() for axis in (0, 1))
    if along > SMOOTH * across:
        return None
    ribs = level.reshape(-1, lanes, *level.shape[1:])
    firsts = np.arange(lanes) * period / lanes
    first = firsts[(_parting_costs(ribs) / ((room - 1 - firsts) // period) ** 3).argmin()]  # Few ribs are to be lost.
    return Ribs(_trued(look, line + np.arange(first, room - 1, period)[:, None], period), _rows(ribs))


def _trued(look: np.ndarray, beds: np.ndarray, period: float) -> np.ndarray:
    """Move each straight line onto its own rib, which may lie a little out of step, or askew."""
    along, around = np.linspace(-1, 1, beds.shape[1]), np.arange(-period / 2, period / 2)[:, None]
    smooth, moves = pixels.blur(look, 1.0), np.zeros_like(beds)
    for _ in range(3):
        y = (beds + moves)[:, None] + around
        seen = pixels.bilinear(smooth, np.broadcast_to(np.arange(beds.shape[1]), y.shape), y)
        inside, profile = (y >= 0) & (y <= len(look) - 1), np.median(seen, axis=(0, 2))
        slopes = np.gradient(profile, axis=0)[:, None] * inside[..., None]
        steps = ((profile[:, None] - seen) * slopes).sum(axis=(1, 3)) / ((slopes**2).sum(axis=(1, 3)) + 1e-9)
        moves += steps.mean(axis=1, keepdims=True) + np.outer(steps @ along / (along @ along), along)
    return np.asarray(beds + moves.clip(-WANDER * period, WANDER * period))


def _parting_costs(ribs: np.ndarray) -> np.ndarray:
    """Return for each lane how much the ribs differ there, less if an edge hides it."""
    profile, spread = ribs.mean(axis=(0, 2)), np.sqrt(ribs.var(axis=0).sum(axis=-1).mean(axis=1))
    edge = np.linalg.norm(np.roll(profile, 1, axis=0) - np.roll(profile, -1, axis=0), axis=1)
    return np.asarray((spread + 1e-6) / (edge + edge.mean() + 1e-9))


def _rows(ribs: np.ndarray) -> np.ndarray:
    reach = 2 * max(1, round(WANDER * ribs.shape[1])) + 1
    detail = np.linalg.norm(ribs - ndimage.median_filter(ribs, (1, 1, 2 * reach + 1, 1)), axis=-1)
    common = np.median(ndimage.maximum_filter(detail, (1, reach, reach)), axis=0).max(axis=0)
    plain = common > PLAIN * np.median(common) + 1e-3
    labels, count = ndimage.label(ndimage.maximum_filter(plain, round(ONE_ROW * len(plain)) + 1))
    return np.ravel(ndimage.center_of_mass(common * plain, labels, np.arange(1, count + 1)))
