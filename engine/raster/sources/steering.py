"""Decide which of a swatch's findings steer its patches, now that its lattice is known."""

from dataclasses import replace

import numpy as np

from ..analysis.pieces import Pieces
from ..analysis.repeats.lattice import Lattice
from .survey import Findings, Survey

FIRM_LATTICE, DOUBTFUL_LATTICE = 0.6, 0.3  # A weaker lattice wobbles; and may be chance.
FEWEST_LOOSE, FEWEST_REGULAR = 5, 3  # Whole pieces needed to lay them one by one; fewer if they are all alike.
FEWEST_IN_COURSES = 12  # Planks, of which fewer are whole, are better carried on than laid end to end.


def steering(survey: Survey, every: list[Survey], lattice: Lattice | None, pliable: bool) -> Findings:
    """`every` has the surveys of all the stock's swatches. The lattice lies as it does in them."""
    found, both_ways = survey.findings, lattice is not None and len(lattice.vectors) == 2
    if cells := _cells(survey, lattice) if lattice and both_ways and pliable else None:
        found = replace(found, pieces=cells, owner=np.zeros_like(found.owner))
    pieces, regular = found.pieces, lattice is not None and lattice.strength > FIRM_LATTICE
    # Among a few large stones, one long joint passes for a course.
    coursed = bool(found.courses and not both_ways and (survey.joints or (pieces and pieces.are_squared)))
    fewest = FEWEST_IN_COURSES if coursed else FEWEST_REGULAR if regular else FEWEST_LOOSE
    in_step = lattice is not None or found.courses is not None
    if pliable and not in_step and all(one.pile for one in every):
        pieces = survey.pile
    elif pliable and not (coursed or (pieces and pieces.loose >= fewest)) and _are_few_stones(survey, lattice):
        found, pieces = replace(found, owner=np.zeros_like(found.owner)), survey.few_stones
    elif pieces and (not pliable or pieces.loose < fewest or (pieces.is_rough and lattice and not cells)):
        # In step, the joints of both sides coincide, and a cut along one would only thin it.
        pieces = None if in_step else replace(pieces, loose=0, piled=False)
    # Levelling would smear one piece's colour over the next.
    shared = (found.standouts == 0) if regular or (lattice and not found.pieces) else None
    soft = found.soft.for_seams(shared) if found.soft and not pieces else None
    return replace(found, pieces=pieces, soft=soft, courses=None if pieces else found.courses)


def _are_few_stones(survey: Survey, lattice: Lattice | None) -> bool:
    """Squared ones keep to a grid or to beds, which patches follow better."""
    if (lattice and (lattice.strength > DOUBTFUL_LATTICE or len(lattice.vectors) == 1)) or survey.has_beds:
        return False
    return survey.few_stones is not None and not survey.few_stones.are_squared


def _cells(survey: Survey, lattice: Lattice) -> Pieces | None:
    """Return the pieces that the lattice shows, unless the swatch shows its own well enough.

    A faint joint merges two of its own, and a streak splits one.
    """
    if (own := survey.findings.pieces) and own.paved and not own.is_rough and (own.are_of_one_size or not own.loose):
        return None
    return survey.cells(lattice)
