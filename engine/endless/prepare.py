"""Prepare an endless texture: one tileable atlas, and patches of it that can lie beside any others."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .. import validate
from ..parallel.threads import quiet_blas
from ..progress import Callback, Progress
from ..raster.joining.output_canvas import Canvas
from ..raster.laying.ashlar.laying import squared_stones
from ..raster.laying.bonded.bond import find_bond
from ..raster.laying.coursed import course_cutter
from ..raster.laying.whole_herringbone import herringbone_lattice, lay_herringbone
from ..raster.laying.whole_tile import is_one_tile
from ..raster.methods import collage
from ..raster.replay.layers import Layer
from ..raster.replay.source_map import SourceMap
from ..raster.replay.sprites import plain
from ..raster.stock.options import LatticeChoice, Sourcing
from ..raster.stock.swatch_stock import Stock
from ..raster.synthesize import WORKING_SIDE
from ..remembering import recalled
from . import plans
from .courses import cover_courses, cover_slabs
from .drafting import offer_atlas
from .jigsaws import ROOM, around_pieces, jigsaw
from .lookup.honeycomb import Honeycomb
from .lookup.patchwork import Patchwork
from .loose_objects import cover_loose
from .plans import Cover, Plan
from .rims import cut_rims


@quiet_blas()
def build_endless(
    sample: ArrayLike,
    seed: int = 0,
    *,
    lattice: LatticeChoice = "auto",
    mask: ArrayLike | None = None,
    match: Sequence[ArrayLike] = (),
    rotations: Sequence[float] = (),
    mirror: bool = False,
    progress: Callback | None = None,
) -> Patchwork:
    """Return a texture without end or repeat, from one (height, width, channels) swatch.

    The options are those of `synthesize`. Add the swatch's other maps with `with_map`.
    """
    rng, report, image = validate.generator(seed), Progress(progress), validate.image(sample)
    report(0)
    stock = recalled(Stock, image, Sourcing(mask, match, rotations, mirror, (), lattice), WORKING_SIDE, pliable=True)
    if not stock.lattice and not stock.surveys[0].courses:
        stock = stock.fine_enough()
    stock.may_mirror = False  # A file knows no facings.
    if not stock.is_directed and is_one_tile(stock):
        stock.notes.append("The swatch has too few joints to rearrange, and they may break. Texture repeats it whole.")
    report(0.05)
    cover, factor = _covered(stock, rng, report.part(0.1, 1)), stock.factor
    report(1)
    size, ruled = (cover.grid[0] * factor, cover.grid[1] * factor), stock.analysis.kind == "regular"
    (a, b), (c, d), (wide, high) = np.multiply((*cover.honeycomb.basis, cover.honeycomb.jitter), factor).tolist()
    return Patchwork(
        maps={"color": (image, "color")},
        source_map=SourceMap(size, cover.grid, stock.sizes, stock.views, True, cover.layers, ruled, stock.readied),
        honeycomb=Honeycomb(((a, b), (c, d)), (wide, high)),
        patches=cover.patches * factor,
        outlines=cover.outlines,
        keeps_contrast=cover.keeps_contrast,
        regular=stock.lattice is not None,
        notes=stock.notes,
    ).with_seed(seed)


def _covered(stock: Stock, rng: np.random.Generator, progress: Progress) -> Cover:
    side = plans.side_of(stock)
    if cutter := course_cutter(stock):
        return cover_courses(stock, cutter, rng, progress)
    if herringbone := collage.close_herringbone(stock):
        lattice = herringbone_lattice(herringbone)
        half_plank = float(np.linalg.norm(lattice.vectors[1])) / 8**0.5  # The second vector is a square's diagonal.
        step = plans.whole_step(lattice, side)
        plan = plans.plan(stock, lattice.transformed(lattice.stretch_to_fit(step)), step, ROOM * half_plank)
        layers = lay_herringbone(herringbone, stock, plan.grid, step, rng, progress)
        return _in_a_bond(layers, plan, stock.factor, rng)
    if (blocks := squared_stones(stock)) and (cover := cover_slabs(stock, blocks, rng, progress)):
        return cover
    stock.keep_beds()
    step = plans.whole_step(stock.lattice, side)
    stock.fit_lattice(step)
    sheet = stock.sheet()
    if stock.lattice is None and sheet.shapes is not None and not sheet.shapes.paved:
        return cover_loose(stock, sheet, rng, progress)
    bond = find_bond(sheet, stock.lattices(sheet))
    plan = plans.plan(
        stock, stock.lattice, step, ROOM * np.abs(sheet.shapes.outlines).max() if bond and sheet.shapes else 0
    )
    canvas = Canvas(sheet, plan.grid, wraps=True)
    offer_atlas(stock, canvas, progress)
    collage.run(stock, canvas, rng, 1.0, progress.part(0, 0.9))
    if bond:
        return _in_a_bond(canvas.layers, plan, stock.factor, rng)
    # A file knows only plain patches, and must reopen to the very same pixels.
    canvas.layers[:] = plain(canvas.layers)
    return cut_rims(stock, canvas, plan, rng)


def _in_a_bond(layers: list[Layer], plan: Plan, factor: int, rng: np.random.Generator) -> Cover:
    """Each layer is one piece, and they lie alike around all the places of the plan."""
    outline = jigsaw(around_pieces(layers, plan.grid, plan.honeycomb), plan.honeycomb, factor)
    return Cover(plan.grid, layers, plan.honeycomb, plan.places(rng), outline)
