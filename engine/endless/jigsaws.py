"""One outline for every patch, where all of them have joints in the same places."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from .. import pixels
from ..raster.replay.layers import Layer, Patch
from .lookup.honeycomb import Honeycomb
from .lookup.outlines import Jigsaw

OVERLAP = 0.6  # Working pixels by which a patch covers its neighbours, so that the lowest tier cannot show between.
ROOM = 3.6  # Cells lie at least this many times as far apart as a piece reaches from its centre.
TIE = 1.5  # Pixels. A piece that is so nearly between two cells goes with both.


def around_pieces(layers: Sequence[Layer], grid: tuple[int, int], honeycomb: Honeycomb) -> np.ndarray:
    """Return the pixels, within `reach` of the atlas's corner, of the pieces that lie in the cell there."""
    (wide, high), corners = honeycomb.reach, honeycomb.neighbours
    own = np.zeros((2 * high, 2 * wide), bool)
    boxes, shifts = np.array([layer.box for layer in layers]), np.indices((4, 4)).reshape(2, -1).T - 2
    shifts = shifts * grid
    centres = ((boxes[:, None, :2] + boxes[:, None, 2:]) / 2 + shifts) @ np.array([1, 1j])
    beyond = (centres[..., None] * corners.conj()).real / np.abs(corners) - np.abs(corners) / 2
    for index, shift in np.argwhere(beyond.max(axis=2) < TIE).tolist():
        piece = layers[index]
        assert isinstance(piece, Patch)
        rows, columns = np.nonzero(piece.alpha > 127)
        x, y = columns + piece.x + shifts[shift, 0] + wide, rows + piece.y + shifts[shift, 1] + high
        own[y.clip(0, 2 * high - 1), x.clip(0, 2 * wide - 1)] = True
    return ndimage.binary_closing(own, iterations=2)


def jigsaw(own: np.ndarray, honeycomb: Honeycomb, factor: int, fade: float = 0) -> Jigsaw:
    """Return the outline of a cell's `own` working pixels, in the swatch's. It may `fade` out to either side."""
    depth = np.where(own, ndimage.distance_transform_edt(own) - 0.5, 0.5 - ndimage.distance_transform_edt(~own))
    cover = (pixels.blur(depth.astype(np.float32), 0.6) + OVERLAP).clip(-2, 2) + 0.5
    if fade:
        beside = ndimage.distance_transform_edt(~own, sampling=(fade, 1))
        cover = np.maximum(cover, 1 - beside / fade).astype(np.float32)
    cover[~ndimage.binary_erosion(honeycomb.own_pixels(), iterations=2 + max(honeycomb.jitter))] = -2
    rows, columns = np.nonzero(cover > 0)
    high, wide = (
        min(int(np.abs(at + 0.5 - n / 2).max() + 2), n // 2) for at, n in zip((rows, columns), own.shape, strict=True)
    )
    cover = cover[len(own) // 2 - high : len(own) // 2 + high, own.shape[1] // 2 - wide : own.shape[1] // 2 + wide]
    return Jigsaw(pixels.to_depth(pixels.resize(cover, (2 * wide * factor, 2 * high * factor)).clip(0, 1), np.uint8))
