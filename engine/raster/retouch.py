"""Repaint part of an image from the rest of it: fill a hole, or make its borders wrap."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from .. import pixels, validate
from ..errors import SwatchworkError
from ..progress import Callback, Progress
from ..validate import check_proportions
from .joining.output_canvas import Canvas
from .joining.placer import Placer
from .methods import collage
from .replay.layers import Patch
from .replay.result import Synthesis
from .replay.source_map import SourceMap
from .seams.min_cut import FORBIDDEN
from .seams.window import EMPTY
from .stock.options import Sourcing
from .stock.swatch_stock import CORE, Stock

WORKING_SIDE = 512  # Few patches are laid, so they can be cut finely.
NARROWEST, WIDEST = 0.02, 0.5  # Of the image: room for a cut, and no more than all of it.
MUST_CHANGE = 0.1  # Of the border: this much is always painted anew.
MENDS = 4  # For each patch. They are few, and lie where the viewer knows to look.


def make_tileable(
    image: ArrayLike, *, border: float = 0.2, seed: int = 0, progress: Callback | None = None
) -> Synthesis:
    """Return `image` at its own size, changed only within `border` (a share of each side) so that it wraps."""
    if not NARROWEST <= validate.positive(border, "The border") <= WIDEST:
        raise SwatchworkError(f"The border must lie between {NARROWEST} and {WIDEST} of the image's size.")
    stock = Stock(image, Sourcing(), WORKING_SIDE)
    width, height = stock.views[0].size
    if stock.lattice and np.abs(stock.lattice.miss(np.diag([width, height]))).max() > 2:
        stock.notes.append(
            "The image does not hold a whole number of periods, so its pattern slips in the border. "
            "A tileable Texture keeps it in step."
        )
    stock.lattice = None
    down, across = (np.minimum(np.arange(n), np.arange(n)[::-1]) + 1.5 for n in (height, width))
    depth = np.minimum(down[:, None] / height, across / width) / border
    seam = (np.minimum(down[:, None], across) < 2) | stock.grounds[0]
    if stock.is_cut_out:  # Its outline is the border that must change.
        inward = ndimage.distance_transform_edt(~stock.grounds[0])
        depth = np.minimum(depth, inward / (border * min(width, height)))
    empty, editable = seam | (depth < MUST_CHANGE), seam | (depth < 1)
    return _repaint(stock, image, empty, editable, border * min(width, height), True, seed, progress)


def fill_hole(image: ArrayLike, hole: ArrayLike, *, seed: int = 0, progress: Callback | None = None) -> Synthesis:
    """Return `image` with the area that is white in `hole` filled from the rest, and a rim around it."""
    marks = validate.marks(hole, "The hole mask")
    check_proportions(marks, pixels.size_of(validate.image(image)), "The hole mask")
    validate.check_marks(marks > 0, "The hole mask")
    stock = Stock(image, Sourcing(mask=marks), WORKING_SIDE)
    empty = pixels.resize(marks, stock.views[0].size) > 0
    empty = ndimage.binary_dilation(empty, iterations=2)
    width = float(ndimage.distance_transform_edt(empty).max())
    rim = max(4.0, min(stock.analysis.feature_size, 0.1 * min(empty.shape)))
    return _repaint(
        stock, image, empty, ndimage.distance_transform_edt(~empty) <= rim, 2 * (width + rim), False, seed, progress
    )


def _repaint(
    stock: Stock,
    image: ArrayLike,
    empty: np.ndarray,
    editable: np.ndarray,
    spacing: float,
    wraps: bool,
    seed: int,
    progress: Callback | None,
) -> Synthesis:
    rng, sheet, size = validate.generator(seed), stock.sheet(), stock.views[0].size
    canvas = Canvas(sheet, size, wraps)
    y, x = np.indices(empty.shape)
    canvas.shown[:] = np.where(empty, EMPTY, sheet.index(0, x, y))
    canvas.layers.append(Patch(0, 0, np.where(empty, 0, 255).astype(np.uint8), 0, (0.0, 0.0)))
    canvas.price = np.where(editable, 0, FORBIDDEN).astype(np.float32)
    spacing = max(3.0, min(spacing, stock.spacing(sheet)))
    radius = canvas.fitted(stock.radius(sheet, 1.3 * spacing))
    how = collage.plan(stock, sheet)
    mends = round(MENDS * (editable.sum() / spacing**2 + 4))
    placer, report = Placer(stock, sheet, radius, rng, how.patches), Progress(progress)
    collage.fill_gaps(canvas, placer, radius, min(CORE * spacing, radius - 1), report.part(0, 0.4))
    collage.mend(canvas, placer, radius, mends, report.part(0.4, 1))
    return Synthesis(
        "collage", SourceMap(stock.sizes[0], size, stock.sizes, stock.views, wraps, canvas.layers), image, stock.notes
    )
