"""Choose a whole piece for each cell: of its shape, like it in tone, and not seen too often or too near."""

import numpy as np

from ... import pixels
from ...algebra.small_matrices import inverses, least_stretches, most_stretches
from ..analysis.repeats.lattice import Lattice
from ..joining.lattice_phase import lattice_miss
from ..laying.twins import Twins
from ..sources.feature_sheet import Sheet
from ..sources.piece_shapes import Figures
from .damage import Cells
from .easing import Loose

SLIVER = 0.75  # Of the narrow pieces' half width: a narrower cell is left to its neighbours.
SMALL = 0.5  # Of the small pieces' area: likewise.
SHAPE_WEIGHT = 2.0  # Of a difference in outline, against one in size.
TONE_WEIGHT = 0.02  # Of a difference in colour from the piece that was there.
TWIN_WEIGHT = 0.3  # Of the same piece right beside, if it is no more salient than most;
TWIN_IN_STEP = 0.16  # and on a lattice, where a piece of another shape shows more.
STRAINED, STRAIN_WEIGHT = 0.25, 8.0  # A piece stretched by more than this share shows it in its grain.
TOO_LARGE, HALVINGS = 1.4, 4  # A cell that would stretch every piece by more is halved, up to so many times.
GLARING = 1.2  # An undamaged piece with this much of its twins in sight is replaced.
UNSHAPELY_WEIGHT = 0.3  # A region that may be several pieces is chosen last.
NOTCH_WEIGHT = 3.0  # Of `PieceShapes.notched`. No neighbour fits a notch, and swelling cannot smooth one out.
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
        self.small = np.quantile(own.areas, 0.1)
        originals = sheet.piece_originals[self.shapes.numbers]
        self.twins = Twins(len(originals), pixels.size_of(shown), sheet.side, originals=originals)
        self.glare = sheet.piece_salience[self.shapes.numbers] ** 2

    def note_intact(self, free: np.ndarray) -> np.ndarray:
        """Note the undamaged cells as seen, and return those of the `free` ones that are a twin too many."""
        rows, glaring = self.shapes.row_of[self.cells.pieces], np.zeros_like(free)
        intact = np.flatnonzero((rows >= 0) & ~self.cells.damaged)
        for cell in intact[np.argsort(free[intact], kind="stable")].tolist():
            row, place = int(rows[cell]), complex(self.cells.figures.centres[cell])
            glaring[cell] = free[cell] and self.glare[row] * self.twins.near(place)[row] > GLARING
            if not glaring[cell]:
                self.twins.note(row, place)
        return glaring

    def parted(self, cells: Figures) -> tuple[Figures, np.ndarray]:
        """Return cells with those that no piece could fill cut in two, and which of the given each comes from."""
        origins, own = np.arange(len(cells.centres)), self.shapes.figures[np.flatnonzero(self.shapely)]
        for _ in range(HALVINGS * self.shapes.paved):
            stretches = np.einsum("aij,bjk->abik", cells.spreads, inverses(own.spreads))
            most = most_stretches(stretches)
            large = np.flatnonzero(most.min(axis=1) > TOO_LARGE)
            if not len(large):
                break
            across = np.linalg.svd(stretches[large, most[large].argmin(axis=1)])[0][..., 0]
            cells, origins = cells.halved(large, across), np.append(origins, origins[large])
        return cells, origins

    def is_large(self, cells: Figures, slack: float = 1.0) -> np.ndarray:
        wide = least_stretches(cells.spreads) > slack * SLIVER * self.narrow
        return wide & (cells.areas > slack**2 * SMALL * self.small)

    def choose(self, cells: Figures, pieces: np.ndarray | None) -> Loose:
        shapes, own = self.shapes, self.shapes.figures
        strains = np.einsum("aij,bjk->abik", cells.spreads, inverses(own.spreads)) - np.eye(2)
        growth = np.sqrt(cells.areas[:, None] / own.areas)
        costs = (strains**2).sum(axis=(2, 3)) / growth
        costs += SHAPE_WEIGHT * ((cells.extents[:, None] - own.extents) ** 2).mean(axis=2)
        most = most_stretches(strains + np.eye(2))
        costs += STRAIN_WEIGHT * np.maximum(most - 1 - STRAINED, 0) ** 2 * shapes.paved
        if pieces is not None:
            tones = self.sheet.piece_tones
            costs += TONE_WEIGHT * ((tones[pieces, None] - tones[shapes.numbers]) ** 2).sum(axis=2)
        costs += UNSHAPELY_WEIGHT * ~self.shapely + self.sheet.piece_rarity[shapes.numbers]
        costs += NOTCH_WEIGHT * shapes.notched * shapes.paved
        if self.lattices:
            costs += self._out_of_step(self.lattices, cells.centres)
        costs += 0.01 * self.rng.random(costs.shape)
        rows, twin_weight = [], TWIN_IN_STEP if self.lattices else TWIN_WEIGHT
        for cost, place in zip(costs, cells.centres.tolist(), strict=True):
            rows.append(int((cost + twin_weight * self.glare * self.twins.near(place)).argmin()))
            self.twins.note(rows[-1], place)
        return Loose.fitted(shapes, np.array(rows, int), cells, np.zeros(len(costs), bool))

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
