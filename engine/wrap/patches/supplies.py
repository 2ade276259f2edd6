"""What a surface is covered from: a swatch's stock, and its masonry if it can be laid piece by piece."""

from dataclasses import dataclass
from functools import cached_property

from numpy.typing import ArrayLike

from ...raster.laying.ashlar.flipping import with_flipped
from ...raster.laying.ashlar.laying import squared_stones
from ...raster.laying.bonded.bond import find_bond
from ...raster.laying.coursed import course_cutter
from ...raster.laying.whole_herringbone import Planks
from ...raster.methods.collage import close_herringbone
from ...raster.sources.feature_sheet import Sheet
from ...raster.stock.options import Sourcing
from ...raster.stock.swatch_stock import Stock
from ...remembering import recalled
from ..coursing import patterns
from ..coursing.bonded import Bonded
from ..coursing.lengths import Lengths
from ..coursing.slabs import Slabs

WORKING_SIDE = 256  # Each patch needs a chart too, so it is cut on a small copy.
USUAL_SPACING = 0.45  # Of the swatch's width, from patch to patch.
Masonry = Lengths | Slabs | Bonded


@dataclass(frozen=True)
class Supply:
    stock: Stock
    outright: Masonry | None
    """That which needs no sheet."""

    @classmethod
    def of(cls, swatch: ArrayLike, sourcing: Sourcing) -> "Supply":
        stock = recalled(Stock, swatch, sourcing, WORKING_SIDE, pliable=True).fine_enough().unrolled()
        if not (outright := _outright(stock)):
            stock.even_courses()
            stock.wrap_round()
            stock.mirror_stones()
        return cls(stock, outright)

    @property
    def has_courses(self) -> bool:
        return bool(self.outright or self.stock.lattice or self.stock.surveys[0].courses)

    @cached_property
    def sheet(self) -> Sheet:
        return self.stock.sheet()

    @cached_property
    def spacing(self) -> float:
        """Working pixels from patch to patch, which say how fine the mesh must be."""
        if self.outright:
            return USUAL_SPACING * self.stock.views[0].swatch_size[0]
        return max(3.0, self.stock.spacing(self.sheet))

    @cached_property
    def masonry(self) -> Masonry | None:
        if self.outright or not (bond := find_bond(self.sheet, self.stock.lattices(self.sheet))):
            return self.outright
        return Bonded.of(patterns.of_bond(bond, self.stock.may_mirror))


def _outright(stock: Stock) -> Masonry | None:
    if cutter := course_cutter(stock):
        return Lengths(cutter)
    if herringbone := close_herringbone(stock):
        return Bonded.of(patterns.of_herringbone(Planks(herringbone, stock)))
    if not (blocks := squared_stones(stock)):
        return None
    blocks = with_flipped(blocks, stock.surveys[0].look)
    is_regular = blocks.rows and blocks.rows.stagger is not None
    return Bonded.of(patterns.of_slabs(blocks, blocks.rows)) if blocks.rows and is_regular else Slabs(blocks)
