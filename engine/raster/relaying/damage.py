"""Find the cells that a viewer would take for one piece each, and which of them a seam has damaged."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ... import pixels
from ...algebra.small_matrices import least_stretches
from ..analysis.moments import Runs, plumpness
from ..sources.feature_sheet import Sheet
from ..sources.piece_shapes import Figures

JUMP = 3  # Pixels: neighbours whose sources are farther out of step lie on two sides of a seam.
DEEP = 1.6  # Pixels: a seam nearer than this to a piece's outline runs in its joint.
LEAST_BREAK = 3  # Pixels of seam that make a piece damaged.
MISSHAPEN = 0.88  # A spliced cell less plump than this is taken apart at its seams,
OVERSIZED = 1.25  # as is one this much larger than the largest piece.


@dataclass(frozen=True)
class Cells:
    numbers: np.ndarray
    """(height, width) from 1, over each cell's core; 0 in joints and on the ground."""
    figures: Figures
    pieces: np.ndarray
    """By number, the piece on the sheet that most of the cell shows."""
    damaged: np.ndarray
    half_widths: np.ndarray


def find_cells(sheet: Sheet, shown: np.ndarray) -> Cells:
    """`shown` is a window of sheet indices, negative where there is nothing."""
    assert sheet.shapes is not None
    depth, piece = (plane.take(shown, mode="clip") for plane in (sheet.depth, sheet.piece))
    core, broken, seam = depth > 1, np.zeros(shown.shape, bool), np.zeros(shown.shape, bool)
    for side in seam_sides(sheet, shown):
        seam[side] = True
        broken[side] |= depth[side] > DEEP
    core &= broken | ~seam
    numbers, count = ndimage.label(core)
    moments = Runs.of(numbers).moments(count + 1)
    unlikely = (plumpness(moments) < MISSHAPEN) | (moments[0] > OVERSIZED * sheet.shapes.figures.areas.max())
    parted = broken.copy()
    parted[broken] = unlikely[numbers[broken]]
    numbers, count = ndimage.label(core & ~parted)
    broken |= pixels.dilated(parted)
    some, inside = np.s_[::2, ::2], numbers[::2, ::2] > 0
    pairs, areas = np.unique(numbers[some][inside].astype(np.int64) << 32 | piece[some][inside], return_counts=True)
    pieces, by_area = np.zeros(count + 1, int), pairs[np.argsort(areas, kind="stable")]
    pieces[by_area >> 32] = by_area & 0xFFFFFFFF
    figures = Figures.of(numbers, count)
    breaks = np.bincount(numbers[broken], minlength=count + 1)
    damaged = (breaks >= LEAST_BREAK) | (2 * breaks >= figures.areas)
    damaged[0] = False
    # A rectangle's half width is the root of three times its least spread.
    return Cells(numbers, figures, pieces, damaged, np.sqrt(3) * least_stretches(figures.spreads) + 1)


def seam_sides(sheet: Sheet, shown: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """Return the rows and columns on one side of every seam or outline in a window, and those facing them."""
    found = []
    for down, across in ((0, 1), (1, 0)):
        before, after = shown[: len(shown) - down, : shown.shape[1] - across], shown[down:, across:]
        step = down * sheet.width + across
        y, x = np.nonzero(after - before != step)
        before, after = before[y, x], after[y, x]
        rows, columns = np.divmod(after - before - step + JUMP * (sheet.width + 1), sheet.width)
        jumps = (rows < 0) | (rows > 2 * JUMP) | (columns > 2 * JUMP)
        jumps |= sheet.piece.take(before, mode="clip") != sheet.piece.take(after, mode="clip")
        jumps &= (before >= 0) & (after >= 0)
        found.append([[y[jumps], x[jumps]], [y[jumps] + down, x[jumps] + across]])
    return [(rows, columns) for rows, columns in np.concatenate(found, axis=2)]
