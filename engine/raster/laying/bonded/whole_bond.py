"""Lay a whole canvas anew in a bond, each piece exactly in its place, so that courses run dead straight."""

import numpy as np

from ....progress import Progress
from ...joining.output_canvas import Canvas
from ..twins import Twins
from .abutments import Abutments
from .bond import Bond
from .moulds import Mould

MISFIT_WEIGHT = 3.0  # Of a piece's misfit, in half widths.
TONE_WEIGHT = 0.15  # Of a difference in colour from the piece that the patches had there.
SALIENCE_WEIGHT = 0.08  # A piece that is easily known again is laid a little less often.
TURN_WEIGHT = 0.25  # Of having had twice its share. The best-fitting few would otherwise be all that is seen.
ABUTMENT_WEIGHT = 0.9  # Of joints whose halves are as unlike as any two.
CHANCE = 0.1  # Keeps the pieces from coming round in one order.
TWIN_WEIGHT = 0.5  # Of the same piece right beside, if it is no more salient than most.


def lay_bond(canvas: Canvas, bond: Bond, may_mirror: bool, rng: np.random.Generator, progress: Progress) -> None:
    """Replace the canvas's patches. They still say which tone lies where."""
    sheet, size = canvas.sheet, complex(*canvas.size)
    assert sheet.shapes is not None
    moulds = [Mould(bond, kind, may_mirror) for kind in range(len(bond.kinds.centres))]
    beyond = 0 if canvas.wraps else complex(*np.max([mould.reach for mould in moulds], axis=0))
    centres, kinds = bond.within(0j - beyond, size + beyond)
    x, y = (
        np.clip(axis, 0, n - 1).astype(int) for axis, n in zip((centres.real, centres.imag), canvas.size, strict=True)
    )
    shown = sheet.piece.take(canvas.shown[y, x], mode="clip")
    canvas.layers.clear()
    laid = np.full(len(centres), -1)
    for kind, mould in enumerate(moulds):
        numbers, own = np.tile(sheet.shapes.numbers[mould.rows], len(mould.facings)), np.flatnonzero(kinds == kind)
        abutments = Abutments(moulds, kind, centres, kinds, size if canvas.wraps else None)
        tones, salience = sheet.piece_tones[numbers], sheet.piece_salience[numbers]
        costs = MISFIT_WEIGHT * np.array([piece.misfit for piece in mould.pieces]) + sheet.piece_rarity[numbers]
        costs += SALIENCE_WEIGHT * salience
        originals, uses, count = sheet.piece_originals[numbers], np.zeros(len(numbers)), len(mould.rows)
        twins = Twins(len(numbers), canvas.size, sheet.side, canvas.wraps, originals)
        for done, (place, centre, was) in enumerate(zip(own, centres[own].tolist(), shown[own], strict=True)):
            if done % 256 == 0:
                progress((kind + done / len(own)) / len(moulds))
            cost = costs + TWIN_WEIGHT * salience**2 * twins.near(centre) + TURN_WEIGHT * uses / (done / count + 1)
            cost += TONE_WEIGHT * ((tones - sheet.piece_tones[was]) ** 2).sum(axis=1) + CHANCE * rng.random(len(cost))
            laid[place] = chosen = int((cost + ABUTMENT_WEIGHT * abutments.costs(place, laid)).argmin())
            twins.note(chosen, centre)
            uses[chosen % count :: count] += 1
            canvas.layers.append(mould.patch(mould.pieces[chosen], centre))
