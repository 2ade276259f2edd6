"""Lay a whole canvas anew in a bond, each piece exactly in its place, so that courses run dead straight."""

import numpy as np
from scipy.spatial import cKDTree

from ....progress import Progress
from ....vector import planar
from ...joining.output_canvas import Canvas
from ...replay.layers import Layer
from ..twins import Twins
from .bond import Bond
from .dealing import BATCH, dealt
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

    chosen, layers = dealt(moulds, centres, kinds, beside, new_twins, wanted, rng, progress.part(0, 0.7)), list[Layer]()
    for done, place in enumerate(np.argsort(kinds, kind="stable").tolist()):
        if done % BATCH == 0:
            progress(0.7 + 0.3 * done / len(kinds))
        layers.append(moulds[kinds[place]].patch(chosen[place], complex(centres[place])))
    canvas.layers[:] = layers


def _within(points: np.ndarray, period: tuple[int, int] | None) -> np.ndarray:
    rows = planar.pairs(points)
    return rows if period is None else np.round(rows, 6) % period
