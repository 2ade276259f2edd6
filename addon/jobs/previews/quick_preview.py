"""A quick, small picture of what a swatch gives on a flat sheet."""

import numpy as np

from ....engine import pixels
from ....engine.drafts import opaque
from ....engine.elements.page import grow_on_page
from ....engine.raster.synthesize import synthesize
from ....engine.vector.triangles import paint
from ...bridge.swatches import patterns
from ...settings.grow import GrowSettings
from ...settings.shared import RasterSettings
from .describe import PICTURE, prepared

SWATCH_SIDE = 112  # Pixels, so that a preview takes under a second,
ELEMENTS = 900  # and elements.
TILES = 3  # Across, of a connected pattern.
EFFORT = 0.5  # A draft's.
DENSEST = 4  # A higher amount is only black at this size.
RAMP = np.linspace(0.05, 1.15, 16)[None].clip(0, 1)  # From bare to full, as shading would have it.


def picture(settings: GrowSettings | RasterSettings) -> np.ndarray:
    return _of_drawing(settings) if isinstance(settings, GrowSettings) else _of_image(settings)


def _of_drawing(settings: GrowSettings) -> np.ndarray:
    pattern = patterns.read(settings, None, None, []).pattern.with_pen_weight(settings.pen_weight)
    side, density = pattern.spacing * np.sqrt(ELEMENTS), RAMP * min(settings.amount, DENSEST)
    if pattern.tile:
        side = TILES * float(pattern.size.max())
    page = grow_on_page(pattern, (side, side), seed=settings.seed, density=density, spread=settings.spread)
    positions, sources = page.shown()
    marks = [page.pattern.triangles[source] for source in sources]
    placed = [mark.corners + complex(*place) for mark, place in zip(marks, positions, strict=True)]
    corners = np.concatenate([np.zeros((0, 3)), *placed])
    colours = np.concatenate([np.zeros((0, 4)), *(mark.colours for mark in marks)])
    ink = paint(corners * PICTURE / side, colours, (PICTURE, PICTURE))
    return opaque(1 + ink[..., 3:] * (ink[..., :3] - 1))


def _of_image(settings: RasterSettings) -> np.ndarray:
    swatches, options = prepared(settings)
    small = pixels.shrink(pixels.without_nans(swatches.samples[0])[0], SWATCH_SIDE)
    if settings.lattice == "CUSTOM":
        options["lattice"] = np.asarray(options["lattice"]) * (small.shape[1] / swatches.samples[0].shape[1])
    result = synthesize(small, (PICTURE, PICTURE), seed=settings.seed, effort=EFFORT, **options)
    return opaque(pixels.to_rgb(result.image))
