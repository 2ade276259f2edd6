"""Steer a method by an image that is stretched over the output."""

import numpy as np
from numpy.typing import ArrayLike

from ... import pixels, validate
from ...errors import SwatchworkError
from ..joining.output_canvas import Canvas
from ..sources.feature_sheet import Sheet
from ..sources.swatch_stock import Stock

GUIDED_SPACING = 0.45  # Smaller patches can follow a guide's shapes.


def lay_guide(stock: Stock, canvas: Canvas, guide: ArrayLike) -> np.ndarray:
    """Put a guide's tones on the canvas, matched in rank to the swatch's; return those on the sheet."""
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
    return on_sheet(canvas.sheet, [tone / spread for tone in tones])


def on_sheet(sheet: Sheet, images: list[np.ndarray]) -> np.ndarray:
    planes = np.zeros((*sheet.shape, images[0].shape[2]), np.float32)
    for plane, image in zip(planes, images, strict=True):
        plane[sheet.margin : sheet.margin + image.shape[0], sheet.margin : sheet.margin + image.shape[1]] = image
    return planes
