"""Choose a whole piece for each cell: of its shape, like it in tone, and not seen too often or too near."""

import numpy as np

from ...vector.small_matrices import inverses, least_stretches
from ..analysis.repeats.lattice import Lattice
from ..joining.lattice_phase import lattice_miss
from ..sources.feature_sheet import Sheet
from ..sources.piece_shapes import Figures
from .damage import Cells
from .easing import Loose

SLIVER = 0.75  # Of the narrow pieces' half width: a narrower cell is left to its neighbours.
SMALL = 0.5  # Of the small pieces' area: likewise.
SHAPE_WEIGHT = 2.0  # Of a difference in outline, against one in size.
TONE_WEIGHT = 0.02  # Of a difference in colour from the piece that was there.
REUSE_WEIGHT = 0.03  # For each time that a piece has been chosen more than its share.
NEARBY, NEARBY_WEIGHT = 7.0, 0.25  # In half widths: the same piece this near is seen as a twin.
UNSHAPELY_WEIGHT = 0.3  # A region that may be several pieces is chosen last.
STEP_WEIGHT = 0.4  # Of being a half width or more out of step with the lattice.


class Chooser:
    def __init__(
        self, sheet: Sheet, lattices: list[Lattice] | None, shown: np.ndarray, cells: Cells, rng: np.random.Generator
    ) -> None:
        assert sheet.shapes is not None
        self.sheet, self.shapes, self.rng = sheet, sheet.shapes, rng
        self.lattices, self.shown, self.cells = lattices, shown, cells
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

    def phases(self, lattices: list[Lattice], centres: np.ndarray) -> np.ndarray:
        """Return the (x, y) on the lattice that the window shows at each of some points."""
        there = self.shown[np.round(centres.imag).astype(int), np.round(centres.real).astype(int)]
        views, x, y = self.sheet.locate(there)
        return np.column_stack([x, y]) - np.array([lattice.origin for lattice in lattices])[views]

    def _out_of_step(self, lattices: list[Lattice], centres: np.ndarray) -> np.ndarray:
        """Return what it costs to put each piece where the lattice has another kind, such as a weft for a warp."""
        sheet, own = self.sheet, np.round(self.shapes.figures.centres)
        phases = self.phases(lattices, centres)
        misses = lattice_miss(sheet, lattices, (own.imag * sheet.width + own.real).astype(int), phases[:, None])
        return STEP_WEIGHT * np.minimum((misses**2).sum(axis=2) / sheet.half_width**2, 1)
