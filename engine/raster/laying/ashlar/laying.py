"""Lay squared stones one by one, each pressed into its rectangle, so that every joint meets exactly."""

import numpy as np
from scipy import ndimage

from ....progress import Progress
from ...replay.layers import Field, Layer, Patch
from ...sources.feature_sheet import Sheet
from ..bonded.moulds import OVERLAP
from .blocks import STATIONS, Blocks
from .packing import packed

CELL = 3  # Pixels between the stored bend's values.
TWIN_WEIGHT, RARITY_WEIGHT = 1.2, 2.0
RIM = 0.3  # Of the small blocks' side: an edge's unevenness and its bevel reach this far in, and are not stretched.
RULED = 0.4  # Pixels: sides that stray less are sawn straight.
WANDER = 1.5  # Joints stray this many times as far as one side does from its own line.
WAVES = 4  # Values of that straying, along the usual side.
FEWEST_AROUND = 2  # Of the largest blocks, around a canvas that wraps.


def has_room(blocks: Blocks, grid: tuple[int, int], wraps: bool) -> bool:
    return not wraps or bool((FEWEST_AROUND * blocks.sizes.max(axis=0) <= grid).all())


def lay_ashlar(
    sheet: Sheet, blocks: Blocks, grid: tuple[int, int], wraps: bool, rng: np.random.Generator, progress: Progress
) -> list[Layer]:
    sizes, axes = blocks.sizes, [1, 0] if blocks.upright else [0, 1]
    margin = np.ceil(sizes.max(axis=0)).astype(int) * (0 if wraps else 2)
    area = np.add(grid, 2 * margin)
    wander = _Wander(blocks, area, rng) if blocks.wander > RULED else None
    origin = -margin - rng.integers(grid) // 2 * wraps  # So that its one bed right across is not at the border.
    costs = RARITY_WEIGHT * sheet.piece_rarity[blocks.numbers]
    glares = TWIN_WEIGHT * sheet.piece_salience[blocks.numbers]
    rim, layers = RIM * float(np.quantile(sizes, 0.1)), list[Layer]()
    sides = blocks.sides if wander else blocks.boxes[..., None].repeat(len(STATIONS), axis=2)
    for done, (row, box) in enumerate(packed(sizes[:, axes], costs, glares, (*area[axes].tolist(),), sheet.side, rng)):
        if done % 64 == 0:
            progress(box[2] / area[axes[1]])
        edges = np.reshape(box, (2, 2))[axes] - 0.5
        if wraps or ((edges[:, 0] + origin < np.add(grid, rim)) & (edges[:, 1] + origin > -rim)).all():
            layers.append(_pressed(sides[row], edges, rim, wander, origin))
    return layers


class _Wander:
    """Smooth shifts that wrap. All blocks share them, and so stay in touch."""

    def __init__(self, blocks: Blocks, area: np.ndarray, rng: np.random.Generator) -> None:
        counts = np.maximum(np.round(WAVES * area / np.median(blocks.sizes)), 1).astype(int)
        shifts = ndimage.gaussian_filter(rng.standard_normal((2, *counts[::-1]), np.float32), (0, 1, 1), mode="wrap")
        self._shifts, self._zoom = shifts * WANDER * blocks.wander / (shifts.std() + 1e-9), counts / area
        self.most = float(np.abs(self._shifts).max())

    def at(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        places = y * self._zoom[1], x * self._zoom[0]
        return np.array([ndimage.map_coordinates(own, places, order=1, mode="grid-wrap") for own in self._shifts])


def _pressed(sides: np.ndarray, edges: np.ndarray, rim: float, wander: _Wander | None, origin: np.ndarray) -> Patch:
    """`edges` are the (2, 2) low and high x and y that the block is to reach."""
    reach = 2 + (int(wander.most) if wander else 0)
    (left, top), (right, bottom) = (edges[:, 0] - reach).astype(int), (edges[:, 1] + reach + 1).astype(int)
    columns, rows = (np.arange(0, length + CELL, CELL) for length in (right - left, bottom - top))
    here = np.array(np.meshgrid(left + columns, top + rows), np.float32)
    there = here + wander.at(*here) if wander else here
    low, high = there - edges[:, :1, None], edges[:, 1:, None] - there
    shares, sources = low / (low + high), []
    for axis, (first, last) in enumerate(sides.reshape(2, 2, -1)):
        start, end, length = np.median(first), np.median(last), edges[axis, 1] - edges[axis, 0]
        kept = min(rim, length / 3, (end - start) / 3)
        inner = np.clip((low[axis] - kept) / (length - 2 * kept), 0, 1)
        source = start + low[axis] + inner * (end - start - length)
        for side, depth in ((first - start, low[axis]), (last - end, high[axis])):
            source += np.interp(shares[1 - axis], STATIONS, side) * np.exp(-np.maximum(depth, 0) / (2 * rim))
        sources.append(source)
    fine = Field(np.concatenate([low, high]), 0, 0, CELL).on_grid(np.arange(bottom - top), np.arange(right - left))
    alpha = (np.clip(fine.min(axis=0) + OVERLAP, 0, 1) * 255).astype(np.uint8)
    bend = np.array(sources) - here + here[:, :1, :1]
    corner = np.round(bend.mean(axis=(1, 2)))
    field = Field((bend - corner[:, None, None]).astype(np.float16), 0, 0, CELL)
    return Patch(int(left + origin[0]), int(top + origin[1]), alpha, 0, (float(corner[0]), float(corner[1])), field)
