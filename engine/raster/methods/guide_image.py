"""Steer a method by an image that is stretched over the output."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from ... import pixels, validate
from ...errors import SwatchworkError
from ..analysis.progression import find_progression
from ..joining.output_canvas import Canvas
from ..sources.feature_sheet import Sheet
from ..stock.swatch_stock import Stock

GUIDED_SPACING = 0.45  # Smaller patches can follow a guide's shapes.
SWELLING_SPACING = 0.6  # Each patch then holds little of the change that it is to follow.
SWELL, SWELL_CELLS = 0.8, 8  # In swatch widths: the blur that makes the swells; and the cells to a width.
SWELL_WEIGHT = 4.0  # Against a guide's. With less, an even use of the swatch brings its two ends side by side.


@dataclass(frozen=True)
class Guiding:
    planes: np.ndarray | None = None
    """On the sheet: what is to match the canvas's guide."""
    fineness: float = 1.0
    """It scales the spacing of patches,"""
    weight: float = 1.0
    """and this the cost of missing the guide."""


UNGUIDED = Guiding()


def lay_guide(stock: Stock, canvas: Canvas, guide: ArrayLike) -> Guiding:
    """Put a guide's tones on the canvas, matched in rank to the swatch's."""
    sigma = max(1.0, canvas.sheet.side / 40)
    tones = [
        pixels.blur(view.warp(pixels.luminance(stock.small[view.swatch])[..., None], order=1), sigma)
        for view in stock.views
    ]
    wanted = pixels.luminance(pixels.resize(pixels.without_nans(validate.image(guide, "The guide"))[0], canvas.size))
    if np.ptp(wanted) < 1e-6:
        raise SwatchworkError("The guide is one flat colour, so it has nothing to steer by.")
    levels = np.concatenate([tone.ravel() for tone in tones])
    known, counts = np.unique(np.round(pixels.shrink(wanted, 256), 3), return_counts=True)
    ranks = (np.cumsum(counts) - counts / 2) / counts.sum()
    spread = levels.std() + 1e-6
    canvas.guide = (np.interp(wanted, known, np.quantile(levels, ranks)) / spread).astype(np.float32)[..., None]
    return Guiding(
        on_sheet(canvas.sheet, [tone / spread for tone in tones]), 1.0 if stock.patch_size else GUIDED_SPACING
    )


def lay_progression(stock: Stock, canvas: Canvas, rng: np.random.Generator) -> Guiding:
    """If the swatch changes steadily from side to side, guide the canvas through that change in slow swells."""
    survey = stock.surveys[0]
    if not stock.pliable or stock.is_directed or canvas.sheet.shapes is not None or canvas.sheet.piles:
        return UNGUIDED
    if (ramp := find_progression(survey.look, survey.swatch.usable)) is None:
        return UNGUIDED
    cells = np.maximum(np.round(np.divide(canvas.size, canvas.sheet.side / SWELL_CELLS)), 1).astype(int)
    margin = 0 if canvas.wraps else 3 * SWELL_CELLS
    noise = rng.normal(size=cells[::-1] + margin)
    swells = ndimage.gaussian_filter(noise, SWELL * SWELL_CELLS, mode="wrap")[: cells[1], : cells[0]]
    swells = (swells - swells.mean()) * 2 * np.sqrt(np.pi) * SWELL * SWELL_CELLS  # Unit variance, on a large canvas.
    canvas.guide = pixels.resize(np.tanh(swells).astype(np.float32), canvas.size)[..., None]
    planes = on_sheet(canvas.sheet, [view.warp(ramp[..., None], order=1) for view in stock.views])
    return Guiding(planes, SWELLING_SPACING, SWELL_WEIGHT)


def on_sheet(sheet: Sheet, images: list[np.ndarray]) -> np.ndarray:
    planes = np.zeros((*sheet.shape, images[0].shape[2]), np.float32)
    for plane, image in zip(planes, images, strict=True):
        plane[sheet.margin : sheet.margin + image.shape[0], sheet.margin : sheet.margin + image.shape[1]] = image
    return sheet.wrapped(planes)
