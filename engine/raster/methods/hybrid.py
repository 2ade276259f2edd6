"""Hybrid Texture Synthesis (Nealen and Alexa 2003): split blocks that match badly, and repair what still clashes."""

import numpy as np
from scipy import ndimage

from ..joining import pixel_repair
from ..joining.square_blocks import Block, BlockLayer
from .request import Request

# The paper's two tolerances, as shares of the error between unrelated pixels.
PATCH_TOLERANCE, PIXEL_TOLERANCE = 0.6, 0.35
LENIENCE = 1.25  # The tolerance grows by this with each split. Grain never matches, and would split down to pixels.


def cover(request: Request) -> None:
    layer = BlockLayer(request.stock, request.canvas, request.rng)
    similar, unrelated = pixel_repair.similar_pixels(layer.sheet, request.rng), layer.search.typical

    def lay(block: Block, tolerance: float) -> None:
        match = layer.match(block)
        error = match.errors.sum() / max(match.known.sum(), 1)
        if error > tolerance and min(block.width, block.height) > 1:
            for quarter in block.quarters():
                lay(quarter, tolerance * LENIENCE)
            return
        layer.join(block, match, "blend")
        invalid = match.errors > PIXEL_TOLERANCE * unrelated + 1e-6
        if invalid.any():
            left, top = int(block.columns[0]), int(block.rows[0])
            pixel_repair.resynthesize(layer.canvas, left, top, traversal_map(invalid), similar)

    for row, blocks in enumerate(layer.grid):
        for block in blocks:
            request.progress(row / len(layer.grid))
            lay(block, PATCH_TOLERANCE * unrelated + 1e-6)


def traversal_map(invalid: np.ndarray) -> np.ndarray:
    """Return the order of repair: 0 for valid pixels, then each ring of dilation from them (figure 9)."""
    if invalid.all():
        return np.ones(invalid.shape, int)
    return ndimage.distance_transform_cdt(invalid, "taxicab")
