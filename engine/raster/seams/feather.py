"""Soften a cut by as much as its seam needs and no more."""

import numpy as np
from scipy import ndimage

from ... import pixels
from ..sources.feature_sheet import Sheet, mismatch
from .window import OUTSIDE

WIDEST = 1 / 14  # Of the swatch's side.
CRISP_BELOW, SOFT_ABOVE = 3.0, 9.0  # The step at a seam, in multiples of the texture's own grain.
FIBRE_FADE, TAPS = 0.055, (1, 2, 4, 5, 6, 5, 4, 2, 1)  # Of the side, to each side of a seam; and the weights along it.
SOFTENED = 0.1  # The weight of the plain feather, which decides where neither side may give way.
LEAST_SOFTNESS = 0.02  # On average along the seam; less is not worth spreading.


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
    area is spread wide, unless it is levelled. `room` is the distance to pixels that the patch cannot supply.
    """
    alpha, width = crisp(inside), sheet.side * WIDEST
    step = np.sqrt(mismatch(sheet.look(old, smooth=True)[:, :3], sheet.look(new, smooth=True)[:, :3]))
    grain = np.maximum(sheet.grain.take(old), sheet.grain.take(new))
    softness = np.interp(step / (grain + 1e-3), (CRISP_BELOW, SOFT_ABOVE), (0, 1)) * (old >= 0)
    softness *= 1 - np.minimum(sheet.calm.take(old), sheet.calm.take(new))
    if width >= 3 and len(softness) and softness.mean() > LEAST_SOFTNESS:
        alpha = _spread(alpha, inside, room, border, softness, width)
    return np.maximum(alpha * (room > 0), inside)


def along_fibres(alpha: np.ndarray, shown: np.ndarray, room: np.ndarray, way: complex, side: int) -> np.ndarray:
    """Spread uint8 weights along a grain that runs one `way`, so that its fibres run out instead of ending in a line.

    They stay whole where nothing is `shown` beneath, and at nothing where the patch has no `room`.
    """
    steps = np.round(np.linspace(-1, 1, len(TAPS)) * way * max(FIBRE_FADE * side, 2))
    reach, outside = int(np.abs(steps).max()) + 1, shown == OUTSIDE
    planes = (np.array([alpha > 127, shown < 0, room <= 0, ~outside]) & ~outside).view(np.uint8)
    padded, sums = np.pad(planes, ((0, 0), (reach, reach), (reach, reach)), mode="edge"), np.zeros_like(planes)
    for step, weight in zip((steps + reach * (1 + 1j)).tolist(), TAPS, strict=True):
        sums += np.uint8(weight) * padded[:, int(step.imag) :, int(step.real) :][:, : len(alpha), : len(alpha)]
    seam = np.nonzero((sums[0] > 0) & (sums[0] < sums[3]) & (shown >= 0) & (room > 0))
    taken, bare, barred = (plane[seam] / sums[3][seam] for plane in sums[:3])
    new, old = taken * (1 - 2 * barred).clip(0), (1 - taken) * (1 - 2 * bare).clip(0)
    spread = alpha.copy()
    spread[seam] = (255 * new + SOFTENED * alpha[seam]) / (new + old + SOFTENED)
    return spread


def crisp(inside: np.ndarray) -> np.ndarray:
    """Return (..., height, width) masks as uint8 weights, with only their steps smoothed."""
    padded = np.zeros((*inside.shape[:-2], inside.shape[-2] + 2, inside.shape[-1] + 2), np.uint8)
    padded[..., 1:-1, 1:-1] = inside
    rows = padded[..., 2:, :] + padded[..., :-2, :] + 2 * padded[..., 1:-1, :]
    sixteenths = rows[..., 2:] + rows[..., :-2] + 2 * rows[..., 1:-1]
    return sixteenths * np.uint8(15) + np.minimum(sixteenths, np.uint8(15))


def _spread(
    alpha: np.ndarray,
    inside: np.ndarray,
    room: np.ndarray,
    border: tuple[np.ndarray, np.ndarray],
    softness: np.ndarray,
    width: float,
) -> np.ndarray:
    cell = max(1, int(width / 5))
    count = -(-len(inside) // cell)
    at = border[0] // cell * count + border[1] // cell
    sums = [np.bincount(at, weights, count**2).reshape(count, count) for weights in (softness, None)]
    coarse = np.pad(inside, (0, cell), mode="edge")[cell // 2 :: cell, cell // 2 :: cell][:count, :count]
    sigma = width / cell / 2.5
    planes = np.array([*sums, coarse], np.float32)
    soft, seam, wide = ndimage.gaussian_filter(planes, (0, sigma, sigma), mode="constant", truncate=3)
    places = np.clip((np.arange(len(inside)) - cell // 2) / cell, 0, count - 1)
    mix = pixels.enlarge(np.minimum(1.5 * soft / (seam + 1e-3), 1), places)
    edge = np.minimum(np.arange(len(inside)), np.arange(len(inside))[::-1]).astype(np.float32)
    mix *= np.minimum(np.minimum(np.minimum(edge[:, None], edge), room) * np.float32(2 / width), 1)
    return (alpha + mix * (pixels.enlarge(wide * 255, places) - alpha) + 0.5).astype(np.uint8)
