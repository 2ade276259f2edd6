"""Hide what seams have spoilt in a pile, by laying whole pieces on top."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from ... import pixels
from ..laying.twins import Twins
from ..replay.layers import Field, Patch
from ..sources.feature_sheet import Sheet, mismatch
from ..sources.piece_shapes import PieceShapes
from ..sources.pile import Pile
from .claims import Piece
from .damage import seam_sides

SPLICED = 0.12  # In half widths: a seam this far inside the pieces on both its sides follows the outline of neither.
FRINGE = 0.15  # In half widths: a seam no deeper than this in a whole piece follows its outline.
UNLIKE = 1.4  # In standard deviations of the swatch: any other seam shows if its sides differ by more.
TRIED = np.array([complex(i, j) for i in range(-2, 3) for j in range(-2, 3)]) * 0.35  # In half widths, from a flaw.
LEAST_GAIN = 1.1  # In half widths of seam, that a piece must hide.
AREA_COST = 0.35  # Half widths of seam that each squared half width is worth: a small piece disturbs less.
TWIN_COST, TONE_COST = 0.6, 0.08  # The same for a twin right beside, and for a change in the colour there.
THOROUGH = 8.0  # Seams count for up to so many times more. None is then left, but the pile is less like the swatch's.
STACKED = 0.55  # Of their two radii: one whole piece any nearer to another would lie on it like a target.
CUT_OFF = 3  # Times that a seam counts where the swatch ends, since it is straight.
SHADOW, SHADOW_WIDTH = 0.5, 0.4  # At a piece's outline; and in half widths, how far it reaches.
GLINT_COST = 0.1  # Keeps a grey piece from being taken for all glint.
MOST_LIGHTENED = 2.5  # More would bring up a dark piece's noise.
MOST_BODY, GRAIN = 1.15, 1.5  # Times the piece's own colour; and in pixels.
WHITE = (0.35, 0.85)  # Of the way to white: from where a pixel changes in full, to where it does not.
RIM = 1.6  # Pixels over which a piece fades out at its outline.


def top_up(
    sheet: Sheet, shown: np.ndarray, locked: np.ndarray, thoroughness: float, rng: np.random.Generator
) -> tuple[list[Piece], np.ndarray]:
    """Return pieces to lay over a window, and the pixels that were too near its locked ones to be mended.

    Each goes beneath those before it, which hide more and so should stay whole.
    """
    assert sheet.pile is not None
    pile, shapes, half_width = sheet.pile, sheet.pile.shapes, sheet.half_width
    flaws = _flaws(sheet, shapes, shown)
    clearance, reaches = ndimage.distance_transform_cdt(~locked), np.abs(shapes.outlines).max(axis=1) + RIM + 1
    reaches += SHADOW_WIDTH * half_width
    laid, worth = list[Piece](), 2 * THOROUGH**thoroughness / half_width
    costs, waiting = AREA_COST * shapes.figures.areas / half_width**2, np.ones(len(flaws), bool)
    hidden, radii = ~waiting, np.sqrt(shapes.figures.areas / np.pi)
    rows, tops = _whole_in(sheet, shapes, shown)
    twins, top_radii = Twins(len(costs), pixels.size_of(shown), sheet.side), radii[rows]
    for row, place in zip(rows.tolist(), tops.tolist(), strict=True):
        twins.note(row, place)
    for index in rng.permutation(len(flaws)).tolist():
        if not waiting[index]:
            continue
        apart, centres = np.abs(flaws - flaws[index]), np.round(flaws[index] + TRIED * half_width).astype(np.complex64)
        waiting[apart < half_width / 2] = False
        near = np.flatnonzero(~hidden & (apart < reaches.max() + half_width))
        if worth * len(near) < LEAST_GAIN:
            continue
        at = tuple(
            axis.astype(int).clip(0, n - 1) for axis, n in zip((centres.imag, centres.real), shown.shape, strict=True)
        )
        covered = shapes.depth_at(np.arange(len(costs))[:, None, None], (flaws[near] - centres[:, None])[None])[0] > 1
        gains = worth * covered.sum(axis=2) - (costs + TWIN_COST * twins.near(complex(flaws[index])))[:, None]
        change = sheet.piece_tones[shapes.numbers, None] - sheet.look(shown[at], smooth=True)[:, :3]
        gains -= TONE_COST * (change**2).sum(axis=2)
        if len(others := np.flatnonzero(np.abs(tops - flaws[index]) < 2 * reaches.max())):
            closeness = np.abs(tops[others] - centres[:, None]) / (radii[:, None, None] + top_radii[others])
            gains[closeness.min(axis=2) < STACKED] = -np.inf
        gains[clearance[at] < reaches[:, None]] = -np.inf
        row, place = divmod(int(gains.argmax()), len(centres))
        if gains[row, place] > LEAST_GAIN:
            piece = _piece(sheet, shapes, row, complex(centres[place]), int(reaches[row]))
            laid += [_tinted(sheet, pile, piece, shown), _shadow(sheet, pile, piece)]
            twins.note(row, complex(centres[place]))
            tops, top_radii = np.append(tops, centres[place]), np.append(top_radii, radii[row])
            hidden[near[covered[row, place]]], waiting[near[covered[row, place]]] = True, False
    return laid[::-1], clearance < np.median(reaches)


def _flaws(sheet: Sheet, shapes: PieceShapes, shown: np.ndarray) -> np.ndarray:
    """Return every other point of the seams that follow no outline."""
    sides = seam_sides(sheet, shown)
    indices = np.array([shown[side] for side in sides])
    depths, (rows, columns) = sheet.depth.take(indices) / sheet.half_width, sides[0]
    spliced, cut_off = (depths > SPLICED).all(axis=0), (sheet.room.take(indices) < 3).any(axis=0)
    spliced |= mismatch(*sheet.look(indices)[..., :3]) > UNLIKE**2
    topped = (np.isin(sheet.piece.take(indices), shapes.numbers) & (depths < FRINGE)).any(axis=0)
    flawed = (spliced | cut_off) & ~topped
    return (columns + 1j * rows).repeat(flawed * np.where(cut_off, CUT_OFF, 1))[::2].astype(np.complex64)


def _whole_in(sheet: Sheet, shapes: PieceShapes, shown: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows of the pieces on top whose middles show in a window, and where."""
    own = np.round(shapes.figures.centres)
    centres = (own.imag * sheet.width + own.real).astype(int)
    y, x = np.nonzero(np.isin(shown, centres))
    return (shown[y, x, None] == centres).argmax(axis=1), x + 1j * y


def _piece(sheet: Sheet, shapes: PieceShapes, row: int, centre: complex, reach: int) -> Piece:
    own, span = shapes.figures.centres[row], np.arange(-reach, reach + 1)
    middle = complex(np.round(own))
    depth = shapes.depth_at(row, (span + 1j * span[:, None] + middle - own).astype(np.complex64))[0]
    indices = sheet.offsets(span, span) + np.int32(middle.imag * sheet.width + middle.real)
    alpha = ((depth + RIM / 2) / RIM).clip(0, 1) * (sheet.room.take(indices, mode="clip") > 0)
    view, x, y = map(int, sheet.locate(indices[0, 0]))
    patch = Patch(int(centre.real) - reach, int(centre.imag) - reach, (alpha * 255).astype(np.uint8), view, (x, y))
    return Piece(patch, indices, alpha > 0.5)


def _tinted(sheet: Sheet, pile: Pile, piece: Piece, shown: np.ndarray) -> Piece:
    """Give a piece the colour of what it hides most of, or the few that are whole would take over the pile.

    Each pixel is part body colour and part white glint, and only the first changes.
    """
    left, top, right, bottom = piece.patch.box
    rows, columns = np.arange(top, bottom).clip(0, len(shown) - 1), np.arange(left, right).clip(0, shown.shape[1] - 1)
    hidden = shown[np.ix_(rows, columns)][piece.inside]
    if pile.colours.shape[-1] < 3 or not len(hidden := hidden[hidden >= 0]):
        return piece
    colours = pile.colours.take(piece.indices, axis=0, mode="clip")[..., :3]
    own, wanted = (
        pile.bodies[np.bincount(sheet.piece.take(one, mode="clip")).argmax(), :3]
        for one in (piece.indices[piece.inside], hidden)
    )
    if wanted.max() > MOST_LIGHTENED * own.max():
        return piece
    parts = np.array([own, np.ones(3)])
    body = colours @ np.linalg.solve(parts @ parts.T + np.diag([1e-6, GLINT_COST]), parts)[0]
    # Only its broad shading is scaled, since grain that is lightened with it looks like dirt.
    inside = piece.inside.astype(np.float32)
    body = pixels.blur((body.clip(0, MOST_BODY) * inside).astype(np.float32), GRAIN) / (
        pixels.blur(inside, GRAIN) + 1e-6
    )
    body *= np.interp((colours.min(axis=2) - own.min()) / max(1 - own.min(), 0.1), WHITE, (1, 0))
    change = np.zeros((pile.colours.shape[-1], *body.shape), np.float32)
    change[:3] = (wanted - own)[:, None, None] * body
    return replace(piece, patch=replace(piece.patch, tone=Field(change, 0, 0, 1)))


def _shadow(sheet: Sheet, pile: Pile, piece: Piece) -> Piece:
    """Return a soft rim of the crevice to lay beneath a piece, or it would look pasted on."""
    away = ndimage.distance_transform_edt(~piece.inside) / (SHADOW_WIDTH * sheet.half_width + 1)
    alpha, (view, x, y) = 255 * SHADOW * (1 - away).clip(0) ** 2, map(int, sheet.locate(pile.crevice))
    side = len(alpha) + 1
    to_one_point = Field(1 - side * np.indices((2, 2), np.float32)[::-1], -1, -1, side)
    patch = Patch(piece.patch.x, piece.patch.y, alpha.astype(np.uint8), view, (x, y), to_one_point)
    return Piece(patch, piece.indices, np.zeros_like(piece.inside))
