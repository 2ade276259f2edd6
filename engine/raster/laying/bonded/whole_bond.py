"""Lay a whole canvas anew in a bond, each piece exactly in its place, so that courses run dead straight."""

import numpy as np
from scipy.spatial import cKDTree

from ....progress import Progress
from ....vector import planar
from ...joining.output_canvas import Canvas
from ..twins import Twins
from .bond import Bond
from .dealing import dealt
from .moulds import Mould


def lay_bond(canvas: Canvas, bond: Bond, may_mirror: bool, rng: np.random.Generator, progress: Progress) -> None:
    """Replace the canvas's patches. They still say which tone lies where."""
    sheet, period = canvas.sheet, canvas.size if canvas.wraps else None
    moulds = [Mould(bond, kind, may_mirror) for kind in range(len(bond.kinds.centres))]
    beyond = 0 if canvas.wraps else complex(*np.max([mould.reach for mould in moulds], axis=0))
    centres, kinds = bond.within(0j - beyond, complex(*canvas.size) + beyond)
    x, y = np.clip(planar.pairs(centres), 0, np.subtract(canvas.size, 1)).astype(int).T
    wanted = sheet.piece_tones[sheet.piece.take(canvas.shown[y, x], mode="clip")]
    tree = cKDTree(_within(centres, period), boxsize=period)

    def beside(step: complex, kind: int) -> np.ndarray:
        misses, places = tree.query(_within(centres + step, period))
        return np.where((misses < 1) & (kinds[places] == kind), places, -1)

    def new_twins(count: int, originals: np.ndarray) -> Twins:
        return Twins(count, canvas.size, sheet.side, canvas.wraps, originals)

    chosen = dealt(moulds, centres, kinds, beside, new_twins, wanted, rng, progress)
    canvas.layers[:] = [
        mould.patch(piece, centre)
        for kind, mould in enumerate(moulds)
        for piece, centre in zip(chosen[kinds == kind].tolist(), centres[kinds == kind].tolist(), strict=True)
    ]


def _within(points: np.ndarray, period: tuple[int, int] | None) -> np.ndarray:
    rows = planar.pairs(points)
    return rows if period is None else np.round(rows, 6) % period
