"""Hide what seams have spoilt in a pile, by laying whole pieces on top."""

import numpy as np
from scipy import ndimage

from ... import pixels
from ..laying.twins import Twins
from ..replay.layers import Patch
from ..sources.feature_sheet import Sheet
from ..sources.piece_shapes import PieceShapes
from .damage import seam_sides
from .stencils import Piece

SPLICED = 0.12  # In half widths: a seam this far inside the pieces on both its sides follows the outline of neither.
FRINGE = 0.4  # In half widths: a whole piece's oval lies no deeper than this in its region.
TRIED = np.array([complex(i, j) for i in range(-2, 3) for j in range(-2, 3)]) * 0.35  # In half widths, from a flaw.
LEAST_GAIN = 0.9  # In half widths of seam, that a piece must hide.
AREA_COST = 0.1  # Half widths of seam that each squared half width is worth: a small piece disturbs less.
TWIN_COST, TONE_COST = 1.2, 0.12  # The same for a twin right beside, and for a change in the colour there.
RIM = 1.6  # Pixels over which a piece fades out at its outline.


def top_up(
    sheet: Sheet, shown: np.ndarray, locked: np.ndarray, rng: np.random.Generator
) -> tuple[list[Piece], np.ndarray]:
    """Return pieces to lay over a window, and the pixels that were too near its locked ones to be mended."""
    shapes, half_width = sheet.uppermost, sheet.half_width
    assert shapes is not None
    flaws = _flaws(sheet, shapes, shown)
    clearance, reaches = ndimage.distance_transform_cdt(~locked), np.abs(shapes.outlines).max(axis=1) + RIM + 1
    twins, laid = _twins_in(sheet, shapes, shown), []
    costs, waiting = AREA_COST * shapes.figures.areas / half_width**2, np.ones(len(flaws), bool)
    hidden = ~waiting
    for index in rng.permutation(len(flaws)).tolist():
        if not waiting[index]:
            continue
        apart, centres = np.abs(flaws - flaws[index]), np.round(flaws[index] + TRIED * half_width).astype(np.complex64)
        waiting[apart < half_width / 2] = False
        near = np.flatnonzero(~hidden & (apart < reaches.max() + half_width))
        if 2 * len(near) < LEAST_GAIN * half_width:
            continue
        at = tuple(
            axis.astype(int).clip(0, n - 1) for axis, n in zip((centres.imag, centres.real), shown.shape, strict=True)
        )
        covered = np.array([shapes.depth_at(row, flaws[near] - centres[:, None])[0] > 1 for row in range(len(costs))])
        gains = 2 * covered.sum(axis=2) / half_width - (costs + TWIN_COST * twins.near(complex(flaws[index])))[:, None]
        change = sheet.piece_tones[shapes.numbers, None] - sheet.look(shown[at], smooth=True)[:, :3]
        gains -= TONE_COST * (change**2).sum(axis=2)
        gains[clearance[at] < reaches[:, None]] = -np.inf
        row, place = divmod(int(gains.argmax()), len(centres))
        if gains[row, place] > LEAST_GAIN:
            laid.append(_piece(sheet, shapes, row, complex(centres[place]), int(reaches[row])))
            twins.note(row, complex(centres[place]))
            hidden[near[covered[row, place]]], waiting[near[covered[row, place]]] = True, False
    return laid, clearance < np.median(reaches)


def _flaws(sheet: Sheet, shapes: PieceShapes, shown: np.ndarray) -> np.ndarray:
    """Return every other point of the seams that follow no outline."""
    sides = seam_sides(sheet, shown)
    indices = np.array([shown[side] for side in sides])
    depths, (rows, columns) = sheet.depth.take(indices) / sheet.half_width, sides[0]
    spliced, cut_off = (depths > SPLICED).all(axis=0), (sheet.room.take(indices) < 3).any(axis=0)
    topped = (np.isin(sheet.piece.take(indices), shapes.numbers) & (depths < FRINGE)).any(axis=0)
    flawed = (spliced | cut_off) & ~topped
    return (columns + 1j * rows)[flawed][::2].astype(np.complex64)


def _twins_in(sheet: Sheet, shapes: PieceShapes, shown: np.ndarray) -> Twins:
    twins, own = Twins(len(shapes.numbers), pixels.size_of(shown), sheet.side), np.round(shapes.figures.centres)
    centres = (own.imag * sheet.width + own.real).astype(int)
    for y, x in np.argwhere(np.isin(shown, centres)).tolist():
        twins.note(int((centres == shown[y, x]).argmax()), complex(x, y))
    return twins


def _piece(sheet: Sheet, shapes: PieceShapes, row: int, centre: complex, reach: int) -> Piece:
    own, span = shapes.figures.centres[row], np.arange(-reach, reach + 1)
    middle = complex(np.round(own))
    depth = shapes.depth_at(row, (span + 1j * span[:, None] + middle - own).astype(np.complex64))[0]
    indices = sheet.offsets(span, span) + np.int32(middle.imag * sheet.width + middle.real)
    alpha = ((depth + RIM / 2) / RIM).clip(0, 1) * (sheet.room.take(indices, mode="clip") > 0)
    view, x, y = map(int, sheet.locate(indices[0, 0]))
    patch = Patch(int(centre.real) - reach, int(centre.imag) - reach, (alpha * 255).astype(np.uint8), view, (x, y))
    return Piece(patch, indices, alpha > 0.5)
