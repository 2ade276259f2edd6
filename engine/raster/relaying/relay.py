"""Take the damaged pieces out of a window, and lay whole ones in their place, as a mason would."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ... import pixels
from ..analysis.repeats.lattice import Lattice
from ..sources.feature_sheet import Sheet
from ..sources.piece_shapes import Figures
from .chooser import Chooser
from .claims import Claims, Piece
from .damage import find_cells
from .easing import Loose
from .merging import merged
from .settling import settled

MARGIN = 1.3  # Of the long pieces' half length.
GIANT = (2.5, 10.0)  # Times the largest piece: no object can stand in for such a cell, nor several stones.


@dataclass(frozen=True)
class Site:
    """A window whose pieces are to be mended."""

    shown: np.ndarray
    """Sheet indices, negative beyond the picture."""
    locked: np.ndarray
    """No cell that touches this changes."""
    seams: np.ndarray | None = None
    """The pixels about the seams that are yet to be mended, if others already are."""
    fenced: bool = False
    """Whether what is locked is a wall instead: all objects beside it are replaced, and no ground is painted."""


def relay(
    sheet: Sheet, lattices: list[Lattice] | None, site: Site, rng: np.random.Generator
) -> tuple[list[Piece], np.ndarray]:
    """Return whole pieces to lay over a window, and the pixels of the cells that had to stay as they were."""
    assert sheet.shapes is not None
    shown = _carried_on(sheet, site.shown)
    cells = find_cells(sheet, shown)
    territory = np.where(cells.numbers > 0, cells.numbers, pixels.widest(cells.numbers, 1))
    held = np.isin(np.arange(len(cells.damaged)), territory[site.locked])
    at_wall = np.zeros_like(held)
    if site.fenced:
        at_wall[territory[pixels.widest(site.locked, 2)]] = True
        at_wall[0], held = False, np.arange(len(held)) == 0
    held |= cells.figures.areas > GIANT[sheet.shapes.paved] * sheet.shapes.figures.areas.max()
    damaged = (cells.damaged | at_wall) & ~held
    if site.seams is not None:
        damaged &= np.isin(np.arange(len(damaged)), territory[site.seams])
    chooser = Chooser(sheet, lattices, shown, cells, rng)
    damaged |= chooser.note_intact(~held & (site.seams is None))
    stayed = site.locked | ((~damaged if site.fenced else held) & (np.arange(len(held)) > 0)).take(territory)
    if not damaged.any():
        return [], stayed
    return _replaced(sheet, site, chooser, territory, damaged, held), stayed


def _replaced(
    sheet: Sheet,
    site: Site,
    chooser: Chooser,
    territory: np.ndarray,
    damaged: np.ndarray,
    held: np.ndarray,
) -> list[Piece]:
    """`territory` numbers each pixel's cell. The `damaged` cells are replaced, and those not `held` may give way."""
    shapes, cells, half_width, real = chooser.shapes, chooser.cells, sheet.half_width, site.shown >= 0
    beside = np.zeros_like(damaged)
    beside[territory[pixels.widest(damaged.take(territory), 2)]] = True
    beside &= ~held & ~damaged & ~cells.damaged & (shapes.row_of[cells.pieces] >= 0) & (not site.fenced)
    beside[0] = False
    moving = (damaged | beside).take(territory)
    walls = ((territory > 0) & ~moving) | site.locked
    if shapes.paved:  # A wide joint far from any change stays too.
        walls |= real & (territory == 0) & ~pixels.widest(moving, round(half_width / 2))
    vacant = ~walls if shapes.paved else ~walls & moving
    figures = cells.figures
    if shapes.paved:
        into = merged(cells.numbers, damaged, shapes.figures[np.flatnonzero(chooser.shapely)], sheet.side)
        figures = Figures.of(into[cells.numbers], len(into) - 1)
    refitted = np.flatnonzero(damaged & chooser.is_large(figures))
    places, origins = chooser.parted(figures[refitted])
    loose = chooser.choose(places, cells.pieces[refitted[origins]])
    kept = np.flatnonzero(beside)
    loose += Loose.fitted(shapes, shapes.row_of[cells.pieces[kept]], cells.figures[kept], np.ones(len(kept), bool))
    if len(loose.rows):
        near = real if real.all() else pixels.widest(real, round(half_width))
        loose = settled(loose, chooser, walls, near & vacant)
    if not len(loose.rows):
        return []
    claims = Claims(shapes, loose, real.shape, half_width, 1)
    paintable = ~walls & (claims.first > -1) if site.fenced else real & (vacant | (~walls & (claims.first > 0)))
    tinting = None if chooser.lattices else chooser.rng  # A pattern's tones are its design.
    return claims.cuts(sheet, paintable, walls, tinting)


def reach_of(sheet: Sheet) -> int:
    """Return how far inside a window a cell's centre must lie, for the cell and its neighbours to be free."""
    assert sheet.shapes is not None
    return round(MARGIN * np.quantile(np.abs(sheet.shapes.outlines).max(axis=1), 0.95)) + 4


def _carried_on(sheet: Sheet, shown: np.ndarray) -> np.ndarray:
    """Continue each patch past the edge of the picture, so that the pieces there have their whole shapes."""
    if (shown >= 0).all() or (shown < 0).all():
        return shown
    rows, columns = ndimage.distance_transform_edt(shown < 0, return_distances=False, return_indices=True)
    y, x = np.indices(shown.shape, np.int32, sparse=True)
    return np.maximum(shown[rows, columns] + (y - rows) * sheet.width + x - columns, 0)
