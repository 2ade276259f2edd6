"""Lay out the review sheet: a picture of each patch, with its number."""

from collections.abc import Collection, Sequence

import numpy as np

from ... import pixels

CELL = 150  # Pixels across each patch's picture.
GAP, CAPTION = 6, 20  # Pixels between pictures, and under each for its number.
PAGE = np.float32(0.12)  # The grey behind them.
# Digits of 3 by 5 dots, a bit for each.
_GLYPHS = (0o75557, 0o26227, 0o71747, 0o71717, 0o55711, 0o74717, 0o74757, 0o71122, 0o75757, 0o75717)


def columns_for(count: int) -> int:
    return max(1, int(np.ceil(np.sqrt(1.5 * count))))


def numbered(pictures: Sequence[np.ndarray], rejected: Collection[int], marks: Sequence[np.ndarray] = ()) -> np.ndarray:
    """Return RGB pictures of one size, spaced out and numbered, the rejected ones in red.

    `marks` are masks to show beside the numbers: drawn on a picture, one would hide the seam to be judged.
    """
    columns, size = columns_for(len(pictures)), np.array(pixels.size_of(pictures[0]))
    width, height = np.maximum(np.round(size * CELL / size.max()), (2 * CAPTION, 1)).astype(int).tolist()
    rows = -(-len(pictures) // columns)
    page = np.full((rows * (height + CAPTION + GAP) + GAP, columns * (width + GAP) + GAP, 3), PAGE)
    for index, picture in enumerate(pictures):
        row, column = divmod(index, columns)
        top, left = GAP + row * (height + CAPTION + GAP), GAP + column * (width + GAP)
        cell = page[top : top + height + CAPTION, left : left + width]
        cell[:height] = pixels.resize(np.clip(picture, 0, 1), (width, height))
        if index < len(marks):
            cell[height + 2 : -2, 4 - CAPTION :] = (
                0.3 + 0.6 * pixels.resize(marks[index], (CAPTION - 4,) * 2)[..., None]
            )
        digits = _number(index)[:, :width]
        cell[height + 3 : height + 18, : digits.shape[1]][digits] = (1, 0.25, 0.2) if index in rejected else 1
        if index in rejected:
            cell[:height] *= (0.6, 0.15, 0.15)
    return page


def _number(value: int) -> np.ndarray:
    glyphs = [(_GLYPHS[int(digit)] >> np.arange(14, -1, -1) & 1).reshape(5, 3) for digit in str(value)]
    return np.kron(np.hstack([np.pad(glyph, ((0, 0), (0, 1))) for glyph in glyphs]), np.ones((3, 3))) > 0
