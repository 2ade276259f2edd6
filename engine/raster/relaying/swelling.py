"""Swell or shrink each piece about its centre, by a different amount each way, until its outline is its cell's."""

import numpy as np
from scipy import fft

from ..sources.piece_shapes import PieceShapes, transformed

WAYS = 128
RIM = 1.5  # Pixels inside a cell's border, which are put as deep inside their piece;
SPARED = 0.15  # less this much, since a thin joint pales where two pieces are blended along it.
LIMITS, HALVINGS = (0.45, 2.0), 8  # Of a source's distance from the centre, over its pixel's; and steps of the search.
FINEST, BROAD = 0.7, 10.0  # In ways: how far that is smoothed at the rim at least, and in the middle.
SLACK = 0.5  # Of the joints' width: the rim is smoothed by this much, since a wide joint needs no exact fit.
HORN, LEEWAY = 0.08, 0.5  # Up to this share of a piece's width, a source lies as deep as its pixel, less these pixels;
SINKING = 0.5  # and it sinks at least this fast from there on, or it would be drawn out into streaks.
BRIDGED = 3.0  # Times that smoothing: a way in which no pixel of the rim lies borrows from this far off.


def swollen(
    shapes: PieceShapes, rows: np.ndarray, offsets: np.ndarray, own: np.ndarray, inside: np.ndarray
) -> np.ndarray:
    """Return (pieces, height, width) offsets from the pieces' centres, moved along their rays.

    `own` are the pixels of each piece's cell, and `inside` is how far they lie from its border.
    """
    even = transformed(shapes.evening[rows, None, None].astype(np.float32), offsets)
    turns, radii = (np.angle(even) / np.float32(2 * np.pi) + 1) * WAYS, np.abs(even)
    rim = np.nonzero(own & (inside < RIM))
    changes = _factors(shapes, rows[rim[0]], offsets[rim], inside[rim] - SPARED) - 1
    bins = rim[0] * WAYS + np.rint(turns[rim]).astype(int) % WAYS
    sums = np.array([np.bincount(bins, part, len(rows) * WAYS) for part in (None, changes, radii[rim])])
    per_pixel = WAYS / 2 / np.sqrt(np.pi * shapes.figures.areas[rows, None])
    sigmas, spectra = np.maximum(SLACK * shapes.joint_width * per_pixel, FINEST), fft.rfft(sums.reshape(3, -1, WAYS))
    broad = _means(spectra, BROAD, np.array([0, 1])[:, None, None])
    change, reach = _means(spectra, sigmas, _means(spectra, BRIDGED * sigmas, broad))
    table = np.array([broad[0], change - broad[0], reach], np.float32).reshape(3, -1)
    first, starts = turns.astype(int), np.arange(len(rows))[:, None, None] * WAYS
    before, after = (table.take(starts + (first + step) % WAYS, axis=1) for step in (0, 1))
    usual, detail, reach = before + (turns - np.floor(turns)) * (after - before)
    return np.asarray(offsets * (1 + usual + detail * np.minimum(radii / reach, 1) ** 2))


def tucked_in(
    shapes: PieceShapes, rows: np.ndarray, offsets: np.ndarray, own: np.ndarray, inside: np.ndarray
) -> np.ndarray:
    """Draw in the horns of cells, which one amount for each way leaves outside their pieces."""
    deepest = HORN * np.sqrt(shapes.figures.areas[rows, None, None]).astype(np.float32)
    least = np.minimum(inside, deepest + SINKING * (inside - deepest)) - np.float32(LEEWAY + SLACK * shapes.joint_width)
    short = np.nonzero(own & (shapes.depth_at(rows[:, None, None], offsets)[0] < least))
    offsets[short] *= _factors(shapes, rows[short[0]], offsets[short], least[short], (LIMITS[0], 1))
    return offsets


def _factors(
    shapes: PieceShapes, rows: np.ndarray, rays: np.ndarray, depths: np.ndarray, limits: tuple[float, float] = LIMITS
) -> np.ndarray:
    """Return by how much to lengthen each ray for its end to lie at a depth in its piece."""
    factors, step = np.full(len(rays), np.mean(limits), np.float32), np.float32(np.ptp(limits) / 4)
    for _ in range(HALVINGS):
        factors += np.where(shapes.depth_at(rows, rays * factors)[0] > depths, step, -step)
        step /= 2
    return factors


def _means(spectra: np.ndarray, sigmas: np.ndarray | float, otherwise: np.ndarray) -> np.ndarray:
    """Return the means about each way, from the spectra of a count and of some sums."""
    blurred = fft.irfft(spectra * np.exp(-2 * (np.pi * sigmas * fft.rfftfreq(WAYS)) ** 2))
    return np.asarray((blurred[1:] + 0.05 * otherwise) / (blurred[0].clip(0) + 0.05))
