"""Where a lattice has its pieces. In a bond or a weave that is known, whatever the seams have left."""

from dataclasses import dataclass, replace

import numpy as np

from ....vector import planar
from ...analysis.repeats.lattice import Lattice
from ...sources.feature_sheet import Sheet
from ...sources.piece_shapes import Figures

SAME_PLACE = 0.6  # In half widths: pieces whose centres are this nearly in step are of one kind.
SAME_SIZE = 1.3  # If their areas are within this factor too.
MOST_KINDS, FEWEST_ALIKE = 12, 2  # To a tile, and of each kind.
MOST_COMPARED = 200  # Pieces that are tried as the middle of a kind.
TYPICAL = 0.7  # This share of the pieces' area must be of the kinds that together fill one tile,
FILLED = (0.8, 1.25)  # to within these shares of its area.
WIDEST_GAP, SAMPLED = 3.0, 5  # Pixels, past which no piece's joint reaches; and pieces of a kind that it is judged by.
_WITHIN, _AROUND = np.indices((24, 24)) / 24, np.indices((5, 5)) - 2  # In tiles.
RULED = 0.5  # Pixels. Machine-made tiles keep within this, and hand-laid bricks do not.
MANY, SAME_LENGTH = 30, 1.15  # Fewer may do so by chance, so their sizes must also agree within these pixels.


@dataclass(frozen=True)
class Bond:
    """The kinds of piece that make up one tile of a lattice."""

    sheet: Sheet
    lattices: list[Lattice]
    kinds: Figures
    """One piece of each kind, with its centre at the kind's mean (x, y) on the lattice."""
    kind_of: np.ndarray
    """For each row of the sheet's shapes; -1 for a piece of none."""
    strays: np.ndarray
    """How far each lies from its place."""

    @property
    def is_ruled(self) -> bool:
        """Whether the pieces keep so exactly to their places that anything but a whole step would show."""
        assert self.sheet.shapes is not None
        known = self.kind_of >= 0
        spreads = self.sheet.shapes.figures.spreads[known] - self.kinds.spreads[self.kind_of[known]]
        misfits = np.sqrt(12) * np.abs(spreads).max(axis=(1, 2))  # A rectangle's side is the root of twelve spreads.
        no_accident = known.sum() >= MANY or np.quantile(misfits, 0.8) < SAME_LENGTH
        return bool(np.median(np.abs(self.strays[known])) < RULED and no_accident)

    def within(self, first: complex, last: complex) -> tuple[np.ndarray, np.ndarray]:
        """Return the centre and kind of every place in a box, row by row."""
        lattice = self.lattices[0]
        corners = planar.pairs(np.array([first, last, complex(first.real, last.imag), complex(last.real, first.imag)]))
        steps = corners @ lattice.waves
        one, other = (np.arange(np.floor(axis.min()) - 2, axis.max() + 2) for axis in steps.T)
        vectors = lattice.vectors @ np.array([1, 1j])
        centres = (one[:, None] * vectors[0] + other * vectors[1]).reshape(-1, 1) + _miss(lattice, self.kinds.centres)
        x, y = np.round(centres.real, 6), np.round(centres.imag, 6)
        tiles, kinds = np.nonzero((x >= first.real) & (x < last.real) & (y >= first.imag) & (y < last.imag))
        order = np.argsort(y[tiles, kinds], kind="stable")
        return centres[tiles, kinds][order], kinds[order]


def find_bond(sheet: Sheet, lattices: list[Lattice] | None) -> Bond | None:
    """Return how the sheet's pieces fill a tile of its lattice, or None if they lie anyhow within it."""
    if not lattices or len(lattices[0].vectors) < 2 or sheet.shapes is None or not sheet.shapes.paved:
        return None
    pieces, shapely = sheet.shapes.figures, sheet.shapely[sheet.shapes.numbers]
    phases, tile = _phases(sheet, lattices, pieces.centres), abs(np.linalg.det(lattices[0].vectors))
    misses = _miss(lattices[0], phases - phases[:: 1 + len(phases) // MOST_COMPARED, None])
    alike = (np.abs(misses) < SAME_PLACE * sheet.half_width) & shapely
    # A piece's core leaves out a pixel all round, and a rectangle's side is the root of twelve spreads.
    areas = pieces.areas + 2 * np.sqrt(12) * np.trace(pieces.spreads, axis1=1, axis2=2) + 4
    kind_of, strays, typical = np.full(len(phases), -1), np.zeros_like(phases), list[int]()
    while areas[typical].sum() < FILLED[0] * tile:
        free = alike & (kind_of < 0)
        middle = free.sum(axis=1).argmax()
        if free[middle].sum() < FEWEST_ALIKE or len(typical) == MOST_KINDS:
            return None
        members = np.flatnonzero(free[middle])
        typical.append(members[np.argsort(areas[members])[len(members) // 2]])
        members = members[np.abs(np.log(areas[members] / areas[typical[-1]])) < np.log(SAME_SIZE)]
        kind_of[members], strays[members] = len(typical) - 1, misses[middle, members] - misses[middle, members].mean()
    if areas[kind_of >= 0].sum() < TYPICAL * areas[shapely].sum() or areas[typical].sum() > FILLED[1] * tile:
        return None
    kinds = replace(pieces[np.array(typical)], centres=(phases - strays)[typical])
    bond = Bond(sheet, lattices, kinds, kind_of, strays)
    return bond if _widest_gap(bond) < WIDEST_GAP else None


def _widest_gap(bond: Bond) -> float:
    """Return how far from every piece a point of the bond can lie."""
    shapes, lattice = bond.sheet.shapes, bond.lattices[0]
    assert shapes is not None
    points, around = (steps.reshape(2, -1).T @ lattice.vectors @ (1, 1j) for steps in (_WITHIN, _AROUND))
    depths = []
    for kind, centre in enumerate(bond.kinds.centres):
        offsets = (_miss(lattice, points - centre)[:, None] + around).astype(np.complex64)
        rows = np.flatnonzero(bond.kind_of == kind)[:SAMPLED]
        depths.append(np.mean([shapes.depth_at(row, offsets)[0].max(axis=1) for row in rows], axis=0))
    return float(-np.max(depths, axis=0).min())


def _phases(sheet: Sheet, lattices: list[Lattice], points: np.ndarray) -> np.ndarray:
    """Return the x + iy on the lattice of points on the sheet, whose views lie one below another."""
    origins = np.array([complex(*lattice.origin) for lattice in lattices])
    views = np.clip(points.imag // sheet.shape[1], 0, len(origins) - 1).astype(int)
    return points - 1j * sheet.shape[1] * views - sheet.margin * (1 + 1j) - origins[views]


def _miss(lattice: Lattice, offsets: np.ndarray) -> np.ndarray:
    return lattice.miss(planar.pairs(offsets)) @ np.array([1, 1j])
