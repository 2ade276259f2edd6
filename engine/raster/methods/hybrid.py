"""Hybrid Texture Synthesis (Nealen and Alexa 2003): split blocks that match badly, and repair what still clashes."""

import numpy as np
from scipy import ndimage

from ..joining import pixel_repair
from ..joining.square_blocks import LEAST_OVERLAP, Block, BlockLayer
from .request import Request

# The paper's two tolerances, as shares of the error between unrelated pixels.
PATCH_TOLERANCE, PIXEL_TOLERANCE = 0.6, 0.35
MOST_SPLITS = 2  # Each split makes four times the searches.
SMALLEST_TO_SPLIT = 4 * LEAST_OVERLAP  # The quarters of a smaller block would be all overlap.


def cover(request: Request) -> None:
    layer = BlockLayer(request.stock, request.canvas, request.rng)
    similar, unrelated = pixel_repair.similar_pixels(layer.sheet, request.rng), layer.search.typical

    def lay(block: Block, splits: int) -> None:
        match = layer.match(block)
        error = match.errors.sum() / max(match.known.sum(), 1)
        may_split = splits and min(block.width, block.height) >= SMALLEST_TO_SPLIT
        if may_split and error > PATCH_TOLERANCE * unrelated:
            for quarter in block.quarters():
                lay(quarter, splits - 1)
            return
        layer.join(block, match, "blend")
        invalid = match.errors > PIXEL_TOLERANCE * unrelated + 1e-6
        if invalid.any():
            left, top = int(block.columns[0]), int(block.rows[0])
            pixel_repair.resynthesize(layer.canvas, left, top, traversal_map(invalid), similar)

    for row, blocks in enumerate(layer.grid):
        for block in blocks:
            request.progress(row / len(layer.grid))
            lay(block, MOST_SPLITS)


def traversal_map(invalid: np.ndarray) -> np.ndarray:
    """Return the order of repair: 0 for valid pixels, then each ring of dilation from them (figure 9)."""
    if invalid.all():
        return np.ones(invalid.shape, int)
    return ndimage.distance_transform_cdt(invalid, "taxicab")
