"""Soften a cut by as much as its seam needs and no more."""

import numpy as np
from scipy import ndimage

from ... import pixels
from ..sources.feature_sheet import Sheet, mismatch

WIDEST = 1 / 14  # Of the swatch's side.
CRISP_BELOW, SOFT_ABOVE = 3.0, 9.0  # The step at a seam, in multiples of the texture's own grain.


def feather(
    sheet: Sheet,
    inside: np.ndarray,
    room: np.ndarray,
    border: tuple[np.ndarray, np.ndarray],
    old: np.ndarray,
    new: np.ndarray,
) -> np.ndarray:
    """Return uint8 blend weights for the mask `inside`.

    `old` and `new` are the sheet indices on the two sides at the `border` pixels. A seam in grain
    or along an outline stays crisp, since blending would ghost. A step in tone across a smooth
    area is spread wide. `room` is the distance to pixels that the patch cannot supply.
    """
    padded = np.pad(inside, 1).view(np.uint8)
    rows = padded[2:] + padded[:-2] + 2 * padded[1:-1]
    alpha = (rows[:, 2:] + rows[:, :-2] + 2 * rows[:, 1:-1]) * np.float32(1 / 16)
    step = np.sqrt(mismatch(sheet.look(old, smooth=True)[:, :3], sheet.look(new, smooth=True)[:, :3]))
    grain = np.maximum(sheet.grain.take(old), sheet.grain.take(new))
    softness = np.clip((step / (grain + 1e-3) - CRISP_BELOW) / (SOFT_ABOVE - CRISP_BELOW), 0, 1) * (old >= 0)
    width = sheet.side * WIDEST
    if width >= 3 and len(softness) and softness.mean() > 0.02:
        cell = max(1, int(width / 5))
        count = -(-len(inside) // cell)
        at = border[0] // cell * count + border[1] // cell
        planes = np.array(
            [np.bincount(at, weights, count**2).reshape(count, count) for weights in (softness, None)]
            + [np.pad(inside, (0, cell), mode="edge")[cell // 2 :: cell, cell // 2 :: cell][:count, :count]],
            np.float32,
        )
        soft, seam, wide = ndimage.gaussian_filter(
            planes, (0, width / cell / 2.5, width / cell / 2.5), mode="constant", truncate=3
        )
        places = np.clip((np.arange(len(inside)) - cell // 2) / cell, 0, count - 1)
        mix = pixels.enlarge(np.minimum(1.5 * soft / (seam + 1e-3), 1), places)
        edge = np.minimum(np.arange(len(inside)), np.arange(len(inside))[::-1]).astype(np.float32)
        mix *= np.minimum(np.minimum(np.minimum(edge[:, None], edge), room) * np.float32(2 / width), 1)
        alpha += mix * (pixels.enlarge(wide, places) - alpha)
    return np.maximum((alpha * (room > 0) * 255 + 0.5).astype(np.uint8), inside)
