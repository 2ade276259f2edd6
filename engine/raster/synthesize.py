"""Texture: a larger image from a swatch."""

import math
from collections.abc import Sequence

from numpy.typing import ArrayLike

from .. import validate
from ..errors import SwatchworkError
from ..parallel.threads import quiet_blas
from ..progress import Callback, Progress
from ..remembering import recalled
from .laying.whole_tile import is_one_tile, lay_tiles
from .methods.best_tile import holds_a_tile
from .methods.request import Request, Tuning
from .methods.table import METHODS
from .replay.result import Synthesis
from .replay.source_map import SourceMap
from .so_far import draft_of
from .stock.options import LatticeChoice, Sourcing
from .stock.swatch_stock import Stock

WORKING_SIDE = 352  # A larger swatch is searched on a reduced copy,
PIXEL_SIDE = 640  # but less so by the methods that choose single pixels.
GUIDANCES = ("patch", "pixel", "cluster")
SMALLEST_TILEABLE = 8  # Pixels: a patch must not meet itself around the result.


@quiet_blas()
def synthesize(
    sample: ArrayLike,
    size: tuple[int, int],
    method: str = "auto",
    tileable: bool = False,
    seed: int = 0,
    *,
    patch_size: int | None = None,
    lattice: LatticeChoice = "auto",
    mask: ArrayLike | None = None,
    match: Sequence[ArrayLike] = (),
    rotations: Sequence[float] = (),
    mirror: bool = False,
    scales: Sequence[float] = (),
    guide: ArrayLike | None = None,
    effort: float = 1.0,
    measure: str = "ssd",
    seam: str = "cut",
    guidance: str = "patch",
    progress: Callback | None = None,
) -> Synthesis:
    """Return `size` (width, height) pixels of the texture that `sample` shows.

    sample: (height, width, channels), top row first; or a list of such swatches.
    method: "collage", "hybrid", "quilt", "lattice", "tile" or "fourier"; "auto" measures the swatch and chooses.
    patch_size: the spacing of patches in pixels.
    lattice: "auto", None to ignore any lattice, or one or two (x, y) vectors in pixels.
    mask: an image of the swatch, white where it must not be used.
    match: further maps of the swatch, such as height or normals, that patches must also agree in.
    rotations, mirror, scales: further ways to lay patches; angles are in degrees.
    guide: an image stretched over the output. Its light and dark steer the swatch's.
    effort: how long to spend mending seams; 0.1 is a quick draft and 4 is thorough.
    measure ("ssd" or "ncc"), seam ("cut" or "blend"): for the "lattice" method.
    guidance ("patch", "pixel" or "cluster"): for the "fourier" method.
    """
    size, rng, report = validate.size(size), validate.generator(seed), Progress(progress)
    validate.choice(method, ("auto", *METHODS), "method")
    validate.positive(effort, "The effort")
    validate.choice(measure, ("ssd", "ncc"), "measure")
    validate.choice(seam, ("cut", "blend"), "seam")
    validate.choice(guidance, GUIDANCES, "guidance")
    asked, tuning = METHODS["collage" if method == "auto" else method], Tuning(effort, guide, measure, seam, guidance)
    if guide is not None and not asked.takes_guide:
        raise SwatchworkError(f'A guide image needs the "auto" or "collage" method, not "{method}".')
    if tileable and min(size) < SMALLEST_TILEABLE:
        raise SwatchworkError(f"A tileable result needs at least {SMALLEST_TILEABLE} pixels each way.")
    report(0)
    wanted = None if isinstance(lattice, str) and not asked.looks_for_lattice else lattice
    sourcing = Sourcing(mask, match, rotations, mirror, scales, wanted, patch_size)
    side = PIXEL_SIDE if asked.picks_pixels(tuning) else WORKING_SIDE
    stock = recalled(Stock, sample, sourcing, side, pliable=asked.pliable and guide is None)
    # A bond and courses are laid to a fraction of a pixel as it is.
    if stock.pliable and not stock.lattice and not stock.surveys[0].courses:
        stock = stock.fine_enough()
    extent = stock.extent(size, tileable)
    if method == "auto":
        plain = guide is None and len(stock.views) == 1 and mask is None and patch_size is None and not stock.is_cut_out
        is_exact = plain and stock.analysis.method == "tile" and holds_a_tile(stock)
        method = "tile" if is_exact else "collage"
        if plain and method == "collage" and not stock.is_directed and is_one_tile(stock):
            layers = lay_tiles(stock, (math.ceil(extent[0]), math.ceil(extent[1])), tileable)
            source_map = SourceMap(size, extent, stock.sizes, stock.views, tileable, layers)
            report(1)
            return Synthesis("tile", source_map, sample, stock.notes, stock.stretch)
    if METHODS[method].needs_lattice and stock.lattice is None:
        raise SwatchworkError(
            f'The "{method}" method needs a lattice, and this swatch has none. Use "auto", or give the lattice vectors.'
        )
    stock = stock.unrolled() if method == "collage" else stock
    report(0.05)
    request = Request(stock, size, tileable, tuning, rng, report.part(0.1, 1))
    report.offer(lambda: draft_of(stock, size, tileable, request.layers))
    METHODS[method].cover(request)
    report(1)
    regular = stock.analysis.kind == "regular"
    source_map = SourceMap(size, extent, stock.sizes, stock.views, tileable, request.layers, regular, stock.readied)
    return Synthesis(method, source_map, sample, stock.notes, stock.stretch)
