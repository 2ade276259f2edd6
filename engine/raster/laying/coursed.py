"""Decide whether a swatch is better laid course by course than covered with patches."""

import math

import numpy as np

from ..analysis.coursing.boards import is_grained
from ..analysis.repeats.lattice_bend import periodic_share
from ..stock.stock_lattice import may_be_grid
from ..stock.swatch_stock import Stock
from ..varying.mirrors import SQUARE_WAYS, unnoticed
from .ashlar.laying import ALL_SAWN
from .lengths import Cutter
from .strips import cut_strips

BONDED = 0.42  # Where a lattice explains this much besides the beds, the pieces lie in a bond or a weave.
DEEPEST_BOND = 2.5  # In course heights: a bond comes round within this.
ONE_KIND = 1.35  # In course heights: a longer period has courses of several kinds, in an order,
ORDERED = 0.45  # unless it is weaker than this.
MANY = 250  # So many blocks need not be mirrored.
FEWEST_AROUND = 3  # Lengths and courses, around a canvas that wraps.
CLONED = "The swatch shows one stretch of its courses several times. That repeat is not kept."


def course_cutter(stock: Stock, period: tuple[float, float] | None = None) -> Cutter | None:
    """Return what cuts lengths from the swatch's courses, or None if it has none that can be laid one by one.

    A result that wraps after a `period` must hold a few.
    """
    survey = stock.surveys[0]
    if not stock.pliable or stock.is_directed or survey.courses is None or survey.courses.crossed:
        return None
    lattice, upright = stock.lattice, survey.courses.upright
    pattern = lattice if lattice and len(lattice.vectors) == 2 else None
    is_bonded = pattern and periodic_share(survey.look, pattern, int(not upright)) > BONDED
    if is_bonded and not _is_cloned(stock):
        return None
    if survey.joints is None or survey.is_grid:
        return None
    if stock.has_free_slabs and survey.slabs and not survey.slabs.run_across(int(not upright)):
        return None
    strips = cut_strips(survey.joints, *map(survey.lying, (survey.look, survey.swatch.channels, survey.swatch.usable)))
    if strips is None or (strips.spliced and _are_bricks(stock)):
        return None
    if is_bonded and strips.spliced and not is_grained(survey.lying(survey.look)):
        return None  # Those may be the bands of a print.
    lengths, course = (strips.columns[strips.ends[:, 0]] - strips.columns)[strips.starts], np.median(strips.heights)
    if period and (np.divide(period[::-1] if upright else period, (np.median(lengths), course)) < FEWEST_AROUND).any():
        return None
    stripes = lattice if lattice and len(lattice.vectors) == 1 else None
    if stripes and stripes.strength > ORDERED and np.linalg.norm(stripes.vectors) > ONE_KIND * course:
        return None
    if is_bonded and CLONED not in stock.notes:
        stock.notes.append(CLONED)
    is_wanted = stock.may_mirror and not strips.spliced and strips.starts.sum() < MANY
    mirrors = unnoticed(survey.look, [SQUARE_WAYS[upright]]) if is_wanted else []
    return Cutter(strips, upright, survey.tones is not None, *mirrors)


def _is_cloned(stock: Stock) -> bool:
    """Whether its lattice is only that of a stretch of wall or floor that was copied to fill it."""
    survey, lattice = stock.surveys[0], stock.lattice
    if not (lattice and survey.courses) or may_be_grid(lattice, stock.views[0].size) or not survey.joints:
        return False
    course = np.median(np.diff(survey.joints.beds.mean(axis=1)))
    return bool(np.abs(lattice.vectors[:, int(not survey.courses.upright)]).max() > DEEPEST_BOND * course)


def _are_bricks(stock: Stock) -> bool:
    """Whether it is sawn slabs, all over or in a bond, with no grain to hide a splice."""
    survey = stock.surveys[0]
    slabs = survey.slabs if stock.has_free_slabs else None
    are_sawn = slabs is not None and (slabs.coverage > ALL_SAWN or stock.tiles < math.inf)
    return are_sawn and not is_grained(survey.lying(survey.look))
