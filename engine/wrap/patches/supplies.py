"""What patches are cut from: a swatch, or a tile that Texture has laid if it shows too few whole planks or slabs."""

from copy import copy
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ... import pixels, validate
from ...raster.analysis.repeats.lattice import Lattice
from ...raster.laying.whole_herringbone import herringbone_lattice
from ...raster.methods.collage import close_herringbone
from ...raster.replay.result import Synthesis
from ...raster.sources.options import Sourcing
from ...raster.sources.swatch_stock import Stock
from ...raster.synthesize import synthesize
from ...remembering import recalled

WORKING_SIDE = 256  # Each patch needs a chart too, so it is cut on a small copy.
TIMES = (1.9, 3.1)  # A tile is between so many times as wide as the swatch would be if it were square,
MOST_SIDE = 4096  # and its maps have at most so many pixels across.


@dataclass(frozen=True)
class StandIn:
    synthesis: Synthesis

    def apply(self, image: ArrayLike, kind: str = "color") -> np.ndarray:
        """Return the tile for a map of the swatch."""
        (width, height), zoom = self.synthesis.size, min(MOST_SIDE / max(self.synthesis.size), 1)
        return self.synthesis.apply(image, kind=kind, size=(round(width * zoom), round(height * zoom)))


@dataclass(frozen=True)
class Supply:
    stock: Stock
    tile: StandIn | None = None
    """What the stock was made of, if not of the swatch itself,"""
    widths: float = 1.0
    """and how many times as wide that is."""


def stock_of(swatch: ArrayLike, sourcing: Sourcing) -> Stock:
    stock = recalled(Stock, swatch, sourcing, WORKING_SIDE, pliable=True).fine_enough().unrolled()
    stock.even_courses()
    stock.wrap_round()
    stock.mirror_stones()
    return stock


def supply_of(stock: Stock, sourcing: Sourcing, seed: int) -> Supply:
    """Patches keep a plain grid of slabs as it is."""
    is_grid = stock.lattice is not None and stock.surveys[0].is_grid
    herringbone = close_herringbone(copy(stock))
    if not (herringbone or (stock.has_free_slabs and not is_grid and not stock.is_directed)):
        return Supply(stock)
    image, size = stock.images[0], _tile_size(stock, herringbone_lattice(herringbone) if herringbone else None)
    tile = StandIn(synthesize(image, size, "collage", True, seed, mask=sourcing.mask, match=sourcing.match))
    maps = [validate.image(validate.as_list(one)[0]) for one in sourcing.match]
    match = [tile.apply(one, "normal" if pixels.is_normal_map(pixels.to_float(one)) else "data") for one in maps]
    larger = stock_of(tile.apply(image), Sourcing(match=match))
    larger.notes = stock.notes
    return Supply(larger, tile, size[0] / stock.sizes[0][0])


def _tile_size(stock: Stock, lattice: Lattice | None) -> tuple[int, int]:
    """Return a size in the swatch's pixels that stretches a lattice least, which is in working ones."""
    lengths = np.linspace(*TIMES, 64) * np.sqrt(np.prod(stock.views[0].swatch_size))
    misses = [np.linalg.norm(lattice.miss(np.outer(lengths, way)), axis=1) if lattice else None for way in np.eye(2)]
    width, height = (lengths.mean() if own is None else lengths[(own / lengths).argmin()] for own in misses)
    return round(width * stock.factor), round(height * stock.factor)
