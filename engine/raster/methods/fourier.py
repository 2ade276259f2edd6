"""Synthesis guided by a Fourier mask (Nicoll et al. 2005, section 4)."""

import numpy as np
from scipy.cluster import vq

from ...errors import SwatchworkError
from ...progress import Progress
from ..analysis.repeats import fourier_mask
from ..joining import pixel_repair
from ..joining.output_canvas import Canvas
from ..joining.pixel_repair import NeighbourhoodIndex
from ..stock.swatch_stock import Stock
from . import collage
from .guide_image import GUIDED_SPACING, Guiding, on_sheet
from .request import Request

REACH = 2  # A 5x5 neighbourhood.
MASK_WEIGHT = 1.0  # The paper's c.
CLUSTERS = 48  # Enough to tell the places in one period apart.


def cover(request: Request) -> None:
    stock, tuning = request.stock, request.tuning
    waves = _fourier_mask(stock)
    canvas = request.canvas
    planes = _lay_fourier_mask(stock, canvas, waves)
    if tuning.guidance == "patch":
        fineness = 1.0 if stock.lattice else GUIDED_SPACING
        collage.run(stock, canvas, request.rng, tuning.effort, request.progress, Guiding(planes, fineness))
    elif canvas.guide is not None:
        _scan_pixels(canvas, planes, canvas.guide, tuning.guidance == "cluster", request.rng, request.progress)


def _scan_pixels(
    canvas: Canvas,
    mask_in: np.ndarray,
    mask_out: np.ndarray,
    clustered: bool,
    rng: np.random.Generator,
    progress: Progress,
) -> None:
    """Choose each pixel in scanline order by the pixels above it and the mask around it.

    `mask_in` lies on the sheet and `mask_out` on the canvas. With `clustered`, the mask picks a
    cluster of candidates and the pixels choose within it; otherwise one vector holds both.
    """
    sheet, (width, height) = canvas.sheet, canvas.size
    span = np.arange(-REACH, REACH + 1)
    around = sheet.offsets(span, span).ravel()
    rows, columns = (axis.ravel() for axis in np.meshgrid(span, span, indexing="ij"))
    upper = np.arange(len(around)) < len(around) // 2
    places = pixel_repair.inner_places(sheet, REACH, rng)
    masks = MASK_WEIGHT * mask_in.reshape(-1, 3)[places[:, None] + around].reshape(len(places), -1)
    texels = sheet.look(places[:, None] + around[upper]).reshape(len(places), -1)
    lower = np.repeat(~upper, 3)
    if clustered:
        centres = vq.kmeans(
            masks[:: max(1, len(masks) // 4000)], min(CLUSTERS, len(masks)), iter=1, thresh=1e-3, seed=rng
        )[0]
        labels = vq.vq(masks, centres)[0]
        centres, labels = centres[np.unique(labels)], np.unique(labels, return_inverse=True)[1]
        indexes = [
            NeighbourhoodIndex(places[labels == label], texels[labels == label]) for label in range(len(centres))
        ]
    else:
        indexes = [NeighbourhoodIndex(places, np.hstack([texels, masks[:, lower]]))]

    # What lies beyond the first row and column is taken from the swatch, which is in step there.
    own_width, own_height = sheet.views[0].size
    y, x = np.ogrid[:height, :width]
    shown = sheet.index(0, x % own_width, y % own_height).astype(np.int32)
    # Pixels on one slanted front do not see each other, so a front is chosen at once.
    fronts = width + (REACH + 1) * (height - 1)
    for front in range(fronts):
        progress(front / fronts)
        y = np.arange(max(0, -((width - 1 - front) // (REACH + 1))), min(height - 1, front // (REACH + 1)) + 1)
        if not len(y):
            continue
        x = front - (REACH + 1) * y
        near = ((y[:, None] + rows).clip(0, height - 1), (x[:, None] + columns).clip(0, width - 1))
        wanted = MASK_WEIGHT * mask_out[near].reshape(len(y), -1)
        above = shown[near][:, upper]
        seen = sheet.look(above).reshape(len(y), -1)
        groups = vq.vq(wanted, centres, check_finite=False)[0] if clustered else np.zeros(len(y), int)
        query = seen if clustered else np.hstack([seen, wanted[:, lower]])
        for group in np.unique(groups):
            options = indexes[group].nearest(query[groups == group], 2)
            shown[y[groups == group], x[groups == group]] = options[
                np.arange(len(options)), rng.integers(options.shape[1], size=len(options))
            ]
    canvas.add_pixels(0, 0, shown, np.ones(shown.shape, bool))
    if canvas.wraps:
        _close_borders(canvas, rng)


def _close_borders(canvas: Canvas, rng: np.random.Generator) -> None:
    """The second pass of section 4.3, now that the opposite border is known."""
    similar = pixel_repair.similar_pixels(canvas.sheet, rng)
    band = np.array([1, 2, 3, 3, 2, 1])
    pixel_repair.resynthesize(canvas, -3, 0, np.tile(band, (canvas.size[1], 1)), similar)
    pixel_repair.resynthesize(canvas, 0, -3, np.tile(band, (canvas.size[0], 1)).T, similar)


def _fourier_mask(stock: Stock) -> fourier_mask.FourierMask:
    if len(stock.views) > 1:
        raise SwatchworkError('The "fourier" method takes one swatch, with no rotations, mirrors or scales.')
    waves = fourier_mask.extract(stock.small[0], stock.lattice)
    stock.lattice = waves.lattice
    if not len(waves.frequencies):
        stock.notes.append("No regular structure was found, so the Fourier mask is flat.")
    return waves


def _lay_fourier_mask(stock: Stock, canvas: Canvas, waves: fourier_mask.FourierMask) -> np.ndarray:
    """Put the mask on the canvas as its guide, and return it as it lies on the sheet."""
    view = stock.views[0]
    corner = (np.subtract(view.swatch_size, 1) - np.linalg.solve(view.linear, np.subtract(view.size, 1))) / 2
    waves = waves.moved(stock.stretch, corner)
    own = waves.planes(view.size) - waves.mean.astype(np.float32)
    weight = np.float32(1 / (np.sqrt(own.var(axis=(0, 1)).sum()) + 1e-6))
    laid = waves.wrapped(canvas.size) if canvas.wraps else waves
    canvas.guide = (laid.planes(canvas.size) - waves.mean.astype(np.float32)) * weight
    return on_sheet(canvas.sheet, [own * weight])
