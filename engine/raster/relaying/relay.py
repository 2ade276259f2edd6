"""Take the damaged pieces out of a window, and lay whole ones in their place, as a mason would."""

import numpy as np
from scipy import ndimage

from ...vector.small_matrices import inverses, least_stretches
from ..analysis.repeats.lattice import Lattice
from ..joining.lattice_phase import lattice_miss
from ..sources.feature_sheet import Sheet
from ..sources.piece_shapes import Figures
from .damage import Cells, figures_of, find_cells
from .easing import Loose, ease
from .stencils import Claims, Piece

SLIVER = 0.75  # Of the narrow pieces' half width: a narrower cell is left to its neighbours.
SMALL = 0.5  # Of the small pieces' area: likewise.
CRUSHED = 0.5  # A piece pressed to less than this of its width is taken out.
HOLE_SLACK = 0.55  # A hole may be this much smaller than a cell, since its neighbours give way.
COARSE = 5  # Samples to a half width, in the search for holes.
HOLE = 0.2  # In half widths: a gap that reaches this far from every piece gets a piece of its own.
ROUNDS = 6  # Of easing, before holes are filled and again after.
SHAPE_WEIGHT = 2.0  # Of a difference in outline, against one in size.
TONE_WEIGHT = 0.02  # Of a difference in colour from the piece that was there.
REUSE_WEIGHT = 0.03  # For each time that a piece has been chosen more than its share.
NEARBY, NEARBY_WEIGHT = 7.0, 0.25  # In half widths: the same piece this near is seen as a twin.
UNSHAPELY_WEIGHT = 0.3  # A region that may be several pieces is chosen last.
STEP_WEIGHT = 0.4  # Of being a half width or more out of step with the lattice.
MARGIN = 1.3  # Of the long pieces' half length.
GIANT = 2.5  # No piece can stand in for a cell this many times as large as the largest.


def relay(
    sheet: Sheet, lattices: list[Lattice] | None, shown: np.ndarray, locked: np.ndarray, rng: np.random.Generator
) -> list[Piece]:
    """Return whole pieces to lay over a window. No cell that touches `locked` changes."""
    shapes, half_width = sheet.shapes, sheet.half_width
    assert shapes is not None
    real = shown >= 0
    shown = _carried_on(sheet, shown)
    cells = find_cells(sheet, shown)
    territory = np.where(cells.numbers > 0, cells.numbers, ndimage.maximum_filter(cells.numbers, 3))
    held = np.isin(np.arange(len(cells.damaged)), territory[locked])
    held |= cells.figures.moments[0] > GIANT * shapes.figures.moments[0].max()
    damaged = cells.damaged & ~held
    if not damaged.any():
        return []
    beside = np.zeros_like(damaged)
    beside[territory[ndimage.maximum_filter(damaged[territory], 5)]] = True
    beside &= ~held & ~cells.damaged & (shapes.row_of[cells.pieces] >= 0)
    moving = damaged | beside
    moving[0] = False
    walls = ((territory > 0) & ~moving[territory]) | locked
    if shapes.paved:  # A wide joint far from any change stays too.
        walls |= real & (territory == 0) & ~ndimage.maximum_filter(moving[territory], 2 * round(half_width / 2) + 1)
    vacant = ~walls if shapes.paved else ~walls & moving[territory]
    near = real if real.all() else ndimage.maximum_filter(real, 2 * round(half_width) + 1)
    chooser = _Chooser(sheet, lattices, shown, cells, rng)
    refitted, kept = np.flatnonzero(damaged & chooser.is_large(cells.figures)), np.flatnonzero(beside)
    loose = chooser.choose(cells.figures[refitted], cells.pieces[refitted])
    loose += Loose.fitted(shapes, shapes.row_of[cells.pieces[kept]], cells.figures[kept], np.ones(len(kept), bool))
    outlines, step = _outlines(walls), max(1, round(half_width / COARSE))
    open_, in_walls = (near & vacant)[::step, ::step], walls[::step, ::step]
    if not len(loose.rows):
        return []
    ease(shapes, loose, outlines, half_width, ROUNDS)
    claims = Claims(shapes, loose, shown.shape, half_width, step)
    standing = _standing(loose, claims, in_walls)
    gaps = open_ & ((claims.first < 0) | ~np.append(standing, False)[claims.owner])
    holes = figures_of(_opened(gaps, HOLE * half_width / step)).scaled(step)
    loose = loose[standing] + chooser.choose(
        holes[np.flatnonzero(chooser.is_large(holes, HOLE_SLACK) & shapes.paved)], None
    )
    if not len(loose.rows):
        return []
    ease(shapes, loose, outlines, half_width, ROUNDS)
    claims = Claims(shapes, loose, shown.shape, half_width, 1)
    return claims.cuts(sheet, real & (vacant | (~walls & (claims.first > 0))), walls)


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


class _Chooser:
    """Chooses a whole piece for each cell: of its shape, like it in tone, and not seen too often or too near."""

    def __init__(
        self, sheet: Sheet, lattices: list[Lattice] | None, shown: np.ndarray, cells: Cells, rng: np.random.Generator
    ) -> None:
        assert sheet.shapes is not None
        self.sheet, self.shapes, self.rng = sheet, sheet.shapes, rng
        self.lattices, self.shown = lattices, shown
        self.shapely = sheet.shapely[self.shapes.numbers]
        own = self.shapes.figures[np.flatnonzero(self.shapely)]
        self.narrow = np.quantile(least_stretches(own.spreads), 0.1)
        self.small = np.quantile(own.moments[0], 0.1)
        rows = self.shapes.row_of[cells.pieces]
        intact = (rows >= 0) & ~cells.damaged
        self.rows, self.places = rows[intact], cells.figures.centres[intact]

    def is_large(self, cells: Figures, slack: float = 1.0) -> np.ndarray:
        wide = least_stretches(cells.spreads) > slack * SLIVER * self.narrow
        return wide & (cells.moments[0] > slack**2 * SMALL * self.small)

    def choose(self, cells: Figures, pieces: np.ndarray | None) -> Loose:
        shapes, own, count = self.shapes, self.shapes.figures, len(self.shapes.numbers)
        strains = np.einsum("aij,bjk->abik", cells.spreads, inverses(own.spreads)) - np.eye(2)
        growth = np.sqrt(cells.moments[0][:, None] / own.moments[0])
        costs = (strains**2).sum(axis=(2, 3)) / growth
        costs += SHAPE_WEIGHT * ((cells.extents[:, None] - own.extents) ** 2).mean(axis=2)
        if pieces is not None:
            tones = self.sheet.piece_tones
            costs += TONE_WEIGHT * ((tones[pieces, None] - tones[shapes.numbers]) ** 2).sum(axis=2)
        costs += UNSHAPELY_WEIGHT * ~self.shapely + self.sheet.piece_rarity[shapes.numbers]
        if self.lattices:
            costs += self._out_of_step(self.lattices, cells.centres)
        costs += 0.01 * self.rng.random(costs.shape)
        uses = np.bincount(self.rows, minlength=count).astype(float)
        rows, places = np.append(self.rows, np.zeros(len(costs), int)), np.append(self.places, cells.centres)
        first, reach = len(self.rows), NEARBY * self.sheet.half_width
        for index, (cost, place) in enumerate(zip(costs, cells.centres, strict=True), first):
            cost += REUSE_WEIGHT * uses / np.sqrt(1 + index / count)
            cost[rows[:index][np.abs(places[:index] - place) < reach]] += NEARBY_WEIGHT
            rows[index] = cost.argmin()
            uses[rows[index]] += 1
        self.rows, self.places = rows, places
        return Loose.fitted(shapes, rows[first:], cells, np.zeros(len(costs), bool))

    def _out_of_step(self, lattices: list[Lattice], centres: np.ndarray) -> np.ndarray:
        """Return what it costs to put each piece where the lattice has another kind, such as a weft for a warp."""
        sheet, own = self.sheet, np.round(self.shapes.figures.centres)
        there = self.shown[np.round(centres.imag).astype(int), np.round(centres.real).astype(int)]
        views, x, y = sheet.locate(there)
        phases = np.column_stack([x, y]) - np.array([lattice.origin for lattice in lattices])[views]
        misses = lattice_miss(sheet, lattices, (own.imag * sheet.width + own.real).astype(int), phases[:, None])
        return STEP_WEIGHT * np.minimum((misses**2).sum(axis=2) / sheet.half_width**2, 1)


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
