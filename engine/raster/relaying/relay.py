"""Take the damaged pieces out of a window, and lay whole ones in their place, as a mason would."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from ...vector.small_matrices import least_stretches
from ..analysis.repeats.lattice import Lattice
from ..joining.lattice_phase import is_ruled, lattice_miss
from ..sources.feature_sheet import Sheet
from ..sources.swatch_stock import FIRM_LATTICE
from .chooser import Chooser
from .damage import figures_of, find_cells
from .easing import Loose, ease
from .stencils import Claims, Piece

CRUSHED = 0.5  # A piece pressed to less than this of its width is taken out.
HOLE_SLACK = 0.55  # A hole may be this much smaller than a cell, since its neighbours give way.
COARSE = 5  # Samples to a half width, in the search for holes.
HOLE = 0.2  # In half widths: a gap that reaches this far from every piece gets a piece of its own.
ROUNDS = 6  # Of easing, before holes are filled and again after.
MARGIN = 1.3  # Of the long pieces' half length.
GIANT = 2.5  # No piece can stand in for a cell this many times as large as the largest.
RULED_SLACK = 0.4  # In half widths. Where a lattice fixes every place, a smaller misfit is only the outlines' noise.


@dataclass(frozen=True)
class Site:
    """A window whose pieces are to be mended."""

    shown: np.ndarray
    """Sheet indices, negative beyond the picture."""
    locked: np.ndarray
    """No cell that touches this changes."""
    phase: np.ndarray | None
    """The (x, y) on the swatch's lattice that its first pixel lies at, if one phase holds exactly over all of it."""
    seams: tuple[np.ndarray, np.ndarray] | None = None
    """Rows and columns along the seams that are yet to be mended, if others already are."""


def relay(
    sheet: Sheet, lattices: list[Lattice] | None, site: Site, rng: np.random.Generator
) -> tuple[list[Piece], np.ndarray]:
    """Return whole pieces to lay over a window, and the pixels of the cells that had to stay as they were."""
    assert sheet.shapes is not None
    shown = _carried_on(sheet, site.shown)
    cells = find_cells(sheet, shown)
    territory = np.where(cells.numbers > 0, cells.numbers, ndimage.maximum_filter(cells.numbers, 3))
    held = np.isin(np.arange(len(cells.damaged)), territory[site.locked])
    held |= cells.figures.moments[0] > GIANT * sheet.shapes.figures.moments[0].max()
    damaged = cells.damaged & ~held
    if site.seams is not None:
        damaged &= np.isin(np.arange(len(damaged)), territory[site.seams])
    stayed = site.locked | (held & (np.arange(len(held)) > 0))[territory]
    if not damaged.any():
        return [], stayed
    return _replaced(sheet, site, Chooser(sheet, lattices, shown, cells, rng), territory, damaged, held), stayed


def _replaced(
    sheet: Sheet, site: Site, chooser: Chooser, territory: np.ndarray, damaged: np.ndarray, held: np.ndarray
) -> list[Piece]:
    """`territory` numbers each pixel's cell. The `damaged` cells are replaced, and those not `held` may give way."""
    shapes, cells, lattices, half_width = chooser.shapes, chooser.cells, chooser.lattices, sheet.half_width
    real, ruled = site.shown >= 0, site.phase is not None and is_ruled(sheet, lattices)
    beside = np.zeros_like(damaged)
    if not ruled:
        beside[territory[ndimage.maximum_filter(damaged[territory], 5)]] = True
        beside &= ~held & ~cells.damaged & (shapes.row_of[cells.pieces] >= 0)
        beside[0] = False
    moving = (damaged | beside)[territory]
    walls = ((territory > 0) & ~moving) | site.locked
    if shapes.paved:  # A wide joint far from any change stays too.
        walls |= real & (territory == 0) & ~ndimage.maximum_filter(moving, 2 * round(half_width / 2) + 1)
    vacant = ~walls if shapes.paved else ~walls & moving
    refitted, kept = np.flatnonzero(damaged & chooser.is_large(cells.figures)), np.flatnonzero(beside)
    loose = chooser.choose(cells.figures[refitted], cells.pieces[refitted])
    if lattices and (ruled or (len(lattices[0].vectors) == 2 and lattices[0].strength > FIRM_LATTICE)):
        places = np.column_stack([loose.centres.real, loose.centres.imag])
        phases = site.phase + places if ruled and site.phase is not None else chooser.phases(lattices, loose.centres)
        loose = _in_step(sheet, lattices, phases, loose)
    loose += Loose.fitted(shapes, shapes.row_of[cells.pieces[kept]], cells.figures[kept], np.ones(len(kept), bool))
    if len(loose.rows) and not ruled:
        near = real if real.all() else ndimage.maximum_filter(real, 2 * round(half_width) + 1)
        loose = _settled(loose, chooser, walls, near & vacant)
    if not len(loose.rows):
        return []
    claims = Claims(shapes, loose, real.shape, half_width, 1)
    paintable = real & (vacant | (~walls & (claims.first > 0)))
    return claims.cuts(sheet, paintable, walls, RULED_SLACK * half_width if ruled else 0)


def _settled(loose: Loose, chooser: Chooser, walls: np.ndarray, open_: np.ndarray) -> Loose:
    """Ease pieces, take out those that are crushed, fill the holes that are left in `open_`, and ease again."""
    shapes, half_width, outlines = chooser.shapes, chooser.sheet.half_width, _outlines(walls)
    ease(shapes, loose, outlines, half_width, ROUNDS)
    step = max(1, round(half_width / COARSE))
    claims = Claims(shapes, loose, walls.shape, half_width, step)
    standing = _standing(loose, claims, walls[::step, ::step])
    gaps = open_[::step, ::step] & ((claims.first < 0) | ~np.append(standing, False)[claims.owner])
    holes = figures_of(_opened(gaps, HOLE * half_width / step)).scaled(step)
    worth_filling = np.flatnonzero(chooser.is_large(holes, HOLE_SLACK) & shapes.paved)
    loose = loose[standing] + chooser.choose(holes[worth_filling], None)
    if len(loose.rows):
        ease(shapes, loose, outlines, half_width, ROUNDS)
    return loose


def _in_step(sheet: Sheet, lattices: list[Lattice], phases: np.ndarray, loose: Loose) -> Loose:
    """Put pieces, undeformed, a whole step of the lattice from where they lie in the swatch; one to each place."""
    assert sheet.shapes is not None
    own = sheet.shapes.figures.centres[loose.rows]
    pixel = np.round(own)
    sources, fraction = (pixel.imag * sheet.width + pixel.real).astype(int), pixel - own
    across, down = lattice_miss(sheet, lattices, sources, phases + np.column_stack([fraction.real, fraction.imag])).T
    centres = loose.centres + across + 1j * down
    twins = cKDTree(np.column_stack([centres.real, centres.imag])).query_pairs(sheet.half_width, output_type="ndarray")
    placed = Loose(loose.rows, centres, np.zeros_like(loose.deformations), loose.anchored)
    return placed[np.setdiff1d(np.arange(len(centres)), twins[:, 1])]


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


def _standing(loose: Loose, claims: Claims, walls: np.ndarray) -> np.ndarray:
    """Return which pieces are neither crushed nor mostly under others."""
    narrowest = least_stretches(loose.jacobians(claims.shapes))
    showing = np.bincount(claims.owner[(claims.first > 0) & ~walls], minlength=len(loose.rows))
    own = np.array([(one.depth > 0).sum() for one in claims.stencils])
    return (narrowest > CRUSHED) & (showing > (0.7 if claims.shapes.paved else 0.93) * own)


def _outlines(walls: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return points along the edge of a mask, and its outward normals there."""
    y, x = (axis[::2] for axis in np.nonzero(walls & ndimage.binary_dilation(~walls)))
    around = np.array([complex(i, j) for i in range(-2, 3) for j in range(-2, 3)])
    padded = np.pad(~walls, 2, mode="edge")
    normals = (padded[y[:, None] + 2 + around.imag.astype(int), x[:, None] + 2 + around.real.astype(int)] * around).sum(
        1
    )
    normals /= np.abs(normals) + 1e-9
    return x + 1j * y + 0.5 * normals, normals


def _opened(mask: np.ndarray, radius: float) -> np.ndarray:
    size = 2 * max(1, round(radius)) + 1
    return ndimage.maximum_filter(ndimage.minimum_filter(mask, size), size)
