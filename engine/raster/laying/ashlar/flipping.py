"""Make a few blocks go farther, by also laying them mirrored or upside down where that does not show."""

from dataclasses import replace

import numpy as np

from .... import pixels
from ...replay.turned_views import Facing
from ...varying.mirrors import SQUARE_WAYS, is_lopsided, unnoticed
from .blocks import Blocks

PLENTY = 160  # Blocks, counting each way that one lies.
DEPTHS, UNLIKE = np.arange(6), 0.3  # Pixels from a side; and the share of a joint's contrast that two may differ by.
POINTS = 24  # Each way across a block, at which it is compared with the others.


def with_flipped(blocks: Blocks, look: np.ndarray) -> Blocks:
    shares = (np.arange(POINTS) + 0.5) / POINTS
    x, y = (blocks.boxes[:, 2 * axis, None] + blocks.sizes[:, axis, None] * shares for axis in (0, 1))
    looks = pixels.bilinear(look, *np.broadcast_arrays(x[:, None], y[..., None]))

    def shows(way: Facing) -> bool:
        across, down = _signs(way)
        own, turned = (part.reshape(len(looks), -1, 3) for part in (looks, looks[:, ::down, ::across]))
        is_uneven = any(sign < 0 and _sides_differ(blocks, look, axis) for axis, sign in enumerate((across, down)))
        return is_uneven or (len(looks) > 1 and is_lopsided(own, turned))

    tried = unnoticed(look, SQUARE_WAYS[:3], compared=len(looks) > 1)
    ways = [way for way in tried if not shows(way)][: max(PLENTY // len(looks) - 1, 0)]
    each, faces, rows = np.tile(np.arange(len(looks)), len(ways) + 1), blocks.faces, blocks.rows
    if faces:
        faces = replace(faces, looks=faces.looks[each], tones=None if faces.tones is None else faces.tones[each])
    sides, cut = zip(*(_flipped(blocks, *_signs(way)) for way in (Facing(), *ways)), strict=True)
    return replace(
        blocks,
        sides=np.concatenate(sides),
        cut=np.concatenate(cut),
        rarity=blocks.rarity[each],
        salience=blocks.salience[each],
        rows=rows and replace(rows, kinds=None if rows.kinds is None else rows.kinds[each]),
        faces=faces,
        facings=(None, *ways),
    )


def _sides_differ(blocks: Blocks, look: np.ndarray, axis: int) -> bool:
    """Whether opposite sides are unlike. With its groove off the middle of a joint, a block would double or lose it."""
    shares, profiles = (np.arange(POINTS) + 0.5) / POINTS, []
    for side, inward in ((2 * axis, 1), (2 * axis + 1, -1)):
        whole = ~blocks.cut[:, side]
        lines = pixels.interpolate(blocks.sides[whole, side], shares * (blocks.sides.shape[2] - 1), 1)
        along = blocks.boxes[whole, 2 - 2 * axis, None] + blocks.sizes[whole, 1 - axis, None] * shares
        places = np.broadcast_arrays(lines[..., None] + inward * DEPTHS, along[..., None])[:: 1 - 2 * axis]
        profiles.append(pixels.bilinear(look, *places).mean(axis=(0, 1)))
    return bool(np.abs(profiles[0] - profiles[1]).max() > UNLIKE * np.ptp(np.vstack(profiles), axis=0).max())


def _signs(way: Facing) -> tuple[int, int]:
    return round(way.matrix[0]), round(way.matrix[3])


def _flipped(blocks: Blocks, across: int, down: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the blocks' sides, and which are cut, with their x and y times these signs."""
    sides = across * blocks.sides[:, :2][:, ::across, ::down], down * blocks.sides[:, 2:][:, ::down, ::across]
    return np.hstack(sides), np.hstack([blocks.cut[:, :2][:, ::across], blocks.cut[:, 2:][:, ::down]])
