"""Lay out the review sheet: each interchangeable patch on its block, with its number."""

from collections.abc import Collection, Sequence

import numpy as np

from .. import pixels
from ..raster.replay.layers import Patch

CELL = 150  # Pixels across each patch's picture.
GAP, CAPTION = 6, 20  # Pixels between pictures, and under each for its number.
# Digits of 3 by 5 dots, a bit for each.
_GLYPHS = (0o75557, 0o26227, 0o71747, 0o71717, 0o55711, 0o74717, 0o74757, 0o71122, 0o75757, 0o75717)


def label(
    blocks: np.ndarray, columns: int, patches: Sequence[Patch], slot: np.ndarray, rejected: Collection[int]
) -> np.ndarray:
    """Return `blocks` spaced out and numbered. The caption outlines each patch; rejected ones are red."""
    rows = max(1, -(-len(patches) // columns))
    width, height = (int(n) for n in np.round(slot * CELL / slot.max()))
    cells = pixels.resize(np.clip(blocks, 0, 1), (columns * width, rows * height))
    page = np.full((rows * (height + CAPTION + GAP) + GAP, columns * (width + GAP) + GAP, 3), 0.12, np.float32)
    for index, patch in enumerate(patches):
        row, column = divmod(index, columns)
        top, left = GAP + row * (height + CAPTION + GAP), GAP + column * (width + GAP)
        cell = page[top : top + height + CAPTION, left : left + width]
        cell[:height] = cells[row * height : (row + 1) * height, column * width : (column + 1) * width]
        mask = np.zeros(slot[::-1], np.float32)
        mask[patch.y : patch.box[3], patch.x : patch.box[2]] = patch.alpha / 255
        # The outline goes beside the number: drawn on the block, it would hide the seam to be judged.
        outline = pixels.resize(mask, (min(CAPTION - 4, width), CAPTION - 4))
        cell[height + 2 : -2, -outline.shape[1] :] = 0.3 + 0.6 * outline[..., None]
        digits = _number(index)[:, :width]
        cell[height + 3 : height + 18, : digits.shape[1]][digits] = (1, 0.25, 0.2) if index in rejected else 1
        if index in rejected:
            cell[:height] *= (0.6, 0.15, 0.15)
    return page


def _number(value: int) -> np.ndarray:
    glyphs = [(_GLYPHS[int(digit)] >> np.arange(14, -1, -1) & 1).reshape(5, 3) for digit in str(value)]
    return np.kron(np.hstack([np.pad(glyph, ((0, 0), (0, 1))) for glyph in glyphs]), np.ones((3, 3))) > 0
