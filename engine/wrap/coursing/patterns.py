"""The patterns whose places a lattice gives, each with its own way of choosing their pieces."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...progress import Progress
from ...raster.laying.ashlar.blocks import Blocks
from ...raster.laying.ashlar.coursework import Mason
from ...raster.laying.ashlar.rows import Rows as SlabRows
from ...raster.laying.bonded.bond import Bond
from ...raster.laying.bonded.dealing import dealt
from ...raster.laying.bonded.moulds import Mould
from ...raster.laying.whole_herringbone import Planks
from ...raster.replay.layers import Patch
from .surroundings import Places, TwinsAround

Lay = Callable[[int, complex], list[Patch]]
"""From a place's number and a centre to the layers of its piece."""
CORNERS = np.array([(1, 1), (1, -1), (-1, -1), (-1, 1)]) / 2


@dataclass(frozen=True)
class Pattern:
    """All are x + iy in the swatch."""

    steps: np.ndarray
    """The lattice's two."""
    centres: np.ndarray
    outlines: list[np.ndarray]
    """For each kind of piece, from its centre."""
    chosen: Callable[[Places, np.random.Generator, Progress], Lay]


def of_bond(bond: Bond, may_mirror: bool) -> Pattern:
    moulds = [Mould(bond, kind, may_mirror) for kind in range(len(bond.kinds.centres))]

    def chosen(places: Places, rng: np.random.Generator, progress: Progress) -> Lay:
        twins, kinds = partial(TwinsAround, places.cells(bond.sheet.side)), places.kinds
        pieces = dealt(moulds, places.middles, kinds, places.beside, twins, None, rng, progress)
        return lambda at, centre: [moulds[kinds[at]].patch(pieces[at], centre)]

    return Pattern(bond.lattices[0].vectors @ (1, 1j), bond.kinds.centres, [own.outline for own in moulds], chosen)


def of_herringbone(planks: Planks) -> Pattern:
    def chosen(places: Places, rng: np.random.Generator, progress: Progress) -> Lay:
        pieces = planks.dealt(places.in_pixels, places.kinds, None, rng)
        return lambda at, centre: [planks.patch(pieces[at], places.kinds[at], centre, rng)]

    outlines = [CORNERS @ shape for shape in planks.shapes]
    return Pattern(planks.tile @ planks.axes @ (1, 1j), planks.middles @ planks.axes @ (1, 1j), outlines, chosen)


def of_slabs(blocks: Blocks, rows: SlabRows) -> Pattern:
    """For those in a grid, a chequer or a bond."""
    sizes, ways = np.median(rows.sizes, axis=0), np.array([1j, 1] if blocks.upright else [1, 1j])
    (along, across), kinds = sizes * ways, 1 + (rows.kinds is not None)

    def box(middle: complex) -> np.ndarray:
        return np.asarray(sizes[:, None] * (-0.5, 0.5) + [[middle.real], [middle.imag]])

    def chosen(places: Places, rng: np.random.Generator, progress: Progress) -> Lay:
        mason = Mason(blocks, partial(TwinsAround, places.cells(blocks.sight)), rng)
        slabs = list(map(mason.dealt, map(box, places.middles), places.kinds))
        return lambda at, centre: mason.pressed(slabs[at], box(1j * centre.conjugate() if blocks.upright else centre))

    steps = np.array([kinds * along, (kinds - 1 + (rows.stagger or 0)) * along + across])
    return Pattern(steps, np.arange(kinds) * along, [CORNERS @ (along, across)] * kinds, chosen)
