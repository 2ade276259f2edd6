"""Choose a piece for each place in a bond, to suit its neighbours and to keep out of sight of its twins."""

from collections.abc import Sequence

import numpy as np

from ....progress import Progress
from ..twins import NewTwins
from .abutments import Abutments, Beside
from .moulds import Mould

MISFIT_WEIGHT = 3.0  # Of a piece's misfit, in half widths.
RULED_ENOUGH = 0.9  # This share of machine-made tiles fits equally well. The rest of a misfit is only how pixels fall.
TONE_WEIGHT, FAINT = 0.25, 0.05  # Of being as far from the wanted colour as any two pieces are, unless that is faint.
SALIENCE_WEIGHT = 0.08  # A piece that is easily known again is laid a little less often.
TURN_WEIGHT = 0.25  # Of having had twice its share. The best-fitting few would otherwise be all that is seen.
ABUTMENT_WEIGHT = 0.9  # Of joints whose halves are as unlike as any two.
BATCH = 256  # Pieces between reports of progress.
CHANCE = 0.1  # Keeps the pieces from coming round in one order.
TWIN_WEIGHT = 0.5  # Of the same piece right beside, if it is no more salient than most.


def dealt(
    moulds: Sequence[Mould],
    centres: np.ndarray,
    kinds: np.ndarray,
    beside: Beside,
    new_twins: NewTwins,
    wanted: np.ndarray | None,
    rng: np.random.Generator,
    progress: Progress,
) -> np.ndarray:
    """Return for each place one of its mould's pieces. `wanted` may give a colour for each."""
    laid, sheet = np.full(len(centres), -1), moulds[0].bond.sheet
    for kind, mould in enumerate(moulds):
        numbers, own = np.tile(mould.shapes.numbers[mould.rows], len(mould.ways)), np.flatnonzero(kinds == kind)
        tones, salience, count = sheet.piece_tones[numbers], sheet.piece_salience[numbers], len(mould.rows)
        misfits = np.array([piece.misfit for piece in mould.pieces])
        costs = MISFIT_WEIGHT * misfits.clip(np.quantile(misfits, RULED_ENOUGH * mould.is_ruled))
        costs += sheet.piece_rarity[numbers] + SALIENCE_WEIGHT * salience
        tone_weight = TONE_WEIGHT / (2 * tones.var(axis=0).sum() + FAINT**2)
        abutments, uses = Abutments(moulds, kind, beside), np.zeros(len(numbers))
        twins = new_twins(len(numbers), sheet.piece_originals[numbers])
        for done, (place, centre) in enumerate(zip(own, centres[own].tolist(), strict=True)):
            if done % BATCH == 0:
                progress((kind + done / len(own)) / len(moulds))
            cost = costs + TWIN_WEIGHT * salience**2 * twins.near(centre) + TURN_WEIGHT * uses / (done / count + 1)
            cost += CHANCE * rng.random(len(cost)) + ABUTMENT_WEIGHT * abutments.costs(place, laid)
            if wanted is not None:
                cost += tone_weight * ((tones - wanted[place]) ** 2).sum(axis=1)
            laid[place] = chosen = int(cost.argmin())
            twins.note(chosen, centre)
            uses[chosen % count :: count] += 1
    return laid
