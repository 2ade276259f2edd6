"""Find what runs on from piece to piece in a bond: a strand of a weave, a course's tone, a diagonal of one colour."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import cKDTree

from ....vector import planar
from .bond import SAME_PLACE
from .moulds import Mould

STEPS = np.array([(1, 0), (0, 1), (1, 1), (1, -1)])  # On the lattice: where a piece's kin may lie.
LANES, POINTS = 8, 200  # A piece is compared in so many stripes along a step, from about so many points.
FEWEST_PAIRS = 12
LEAST, CHANCE = 0.12, 1.0  # Kin correlate by more than this, and so much over the root of their count.
CLOSEST = 0.9
WEIGHTS = (1.0, 3.0)  # Of tone and of stripes, against a joint whose halves are as unlike as any two.


def kinships(mould: Mould) -> Iterator[tuple[complex, np.ndarray]]:
    """Yield steps and (pieces, traits). The product of two pieces' traits says how well they lie that far apart."""
    centres, points = mould.shapes.figures.centres[mould.rows], np.argwhere(mould.inside > 1) @ (1j, 1)
    if len(centres) <= FEWEST_PAIRS or len(points) < LANES:
        return
    points = np.random.default_rng(0).permutation(points)[:POINTS] - complex(*mould.reach)
    looks, tree = mould.looks(points).reshape(-1, len(points), 3), cKDTree(planar.pairs(centres))
    looks = looks - looks.mean(axis=0)
    for step in (STEPS @ mould.bond.lattices[0].vectors @ (1, 1j)).tolist():
        misses, kin = tree.query(planar.pairs(centres + step))
        if (has_kin := misses < SAME_PLACE * mould.bond.sheet.half_width).sum() < FEWEST_PAIRS:
            continue
        lanes = np.array_split(np.argsort((points / step).imag), LANES)
        stripes, traits = np.stack([looks[:, lane].mean(axis=1) for lane in lanes], axis=1), []
        tones = stripes.mean(axis=1)
        for own, weight in zip((tones, (stripes - tones[:, None]).reshape(len(tones), -1)), WEIGHTS, strict=True):
            unit = own / np.sqrt((own**2).sum(axis=1).mean() + 1e-9)
            likeness = (unit[np.flatnonzero(has_kin)] * unit[kin[has_kin]]).sum(axis=1).mean()
            if likeness > LEAST + CHANCE / np.sqrt(has_kin.sum()):
                pull = weight * likeness / (1 - min(likeness, CLOSEST) ** 2)  # As in a chain of normal variables.
                # A blemish must not draw other blemishes to it.
                traits.append(unit / np.linalg.norm(unit, axis=1, keepdims=True).clip(1) * np.sqrt(pull))
        if traits:
            yield step, np.hstack(traits)
