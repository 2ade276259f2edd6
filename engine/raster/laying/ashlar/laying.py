"""Lay squared stones one by one, each in a rectangle of its own."""

import numpy as np

from ....progress import Progress
from ...replay.layers import Layer
from ...stock.swatch_stock import Stock
from ..bonded.bond import find_bond
from ..twins import NewTwins, Twins
from .blocks import Blocks, find_blocks
from .dealing import Dealer
from .packing import packed
from .pressing import Press
from .rows import in_rows
from .sawn import sawn_blocks

TWIN_WEIGHT, RARITY_WEIGHT = 1.2, 2.0
CUT_COST = 0.1  # For each side that a block must borrow.
ALL_SAWN = 0.9  # Where straight joints explain less of the swatch, the stones' own outlines are tried first.
FEWEST_AROUND = 2  # Of the largest blocks, around a canvas that wraps.


def squared_stones(stock: Stock) -> Blocks | None:
    """Return squared stones that keep to no pattern. Eased into place, they would lie crooked."""
    if not stock.pliable or stock.is_directed:
        return None
    survey = stock.surveys[0]
    slabs = survey.slabs if stock.has_free_slabs else None
    sawn = sawn_blocks(survey, slabs) if slabs else None
    return sawn if slabs and sawn and slabs.coverage > ALL_SAWN else _hewn(stock) or sawn


def _hewn(stock: Stock) -> Blocks | None:
    survey = stock.surveys[0]
    if stock.is_firm or survey.is_grid:
        return None
    if not ((pieces := survey.findings.pieces) and pieces.paved and pieces.loose and pieces.are_squared):
        return None
    blocks = find_blocks(sheet := stock.sheet())
    return blocks if blocks and not find_bond(sheet, stock.lattices(sheet)) else None


def has_room(blocks: Blocks, grid: tuple[int, int], wraps: bool) -> bool:
    return not wraps or bool((FEWEST_AROUND * blocks.sizes.max(axis=0) <= grid).all())


def dealer_of(blocks: Blocks, new_twins: NewTwins, rng: np.random.Generator) -> Dealer:
    costs = RARITY_WEIGHT * blocks.rarity + CUT_COST * blocks.cut.sum(axis=1)
    return Dealer(costs, TWIN_WEIGHT * blocks.salience, new_twins(len(costs), blocks.originals), rng)


def lay_ashlar(
    blocks: Blocks, grid: tuple[int, int], wraps: bool, rng: np.random.Generator, progress: Progress
) -> list[Layer]:
    axes, margin = [1, 0] if blocks.upright else [0, 1], np.ceil(blocks.sizes.max(axis=0)).astype(int) * 2 * (not wraps)
    area = np.add(grid, 2 * margin)
    # So that a bed which runs right across is not at the border.
    press = Press(blocks, area, -rng.integers(grid) // 2 if wraps else -margin, rng)
    lying = (*area[axes].tolist(),)
    dealer = dealer_of(blocks, lambda count, originals: Twins(count, lying, blocks.sight, True, originals), rng)
    terms = blocks.lying_sizes, lying, dealer, rng
    layers = list[Layer]()
    for done, (row, box) in enumerate(in_rows(blocks.rows, wraps, *terms) if blocks.rows else packed(*terms)):
        if done % 64 == 0:
            progress(box[2] / area[axes[1]])
        edges = np.reshape(box, (2, 2))[axes] - 0.5
        low, high = edges.T + press.origin
        if wraps or ((low < np.add(grid, press.rim)) & (high > -press.rim)).all():
            layers += press.pressed(row, edges)
    return layers
