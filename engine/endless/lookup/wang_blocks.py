"""An endless texture of format 1: square blocks of Wang tiles (Kolář 2016, chapter 5). Only saved ones exist."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from ... import pixels
from ...parallel.threads import in_parallel
from ...raster.replay.layers import Layer, Patch
from ...raster.replay.source_map import SourceMap
from ...raster.replay.turned_views import View
from . import review_sheet
from .texture import EndlessTexture, checked_numbers
from .wang_layout import PRIME, Layout, modulo

GUTTER = 1  # Working pixels around each block that repeat its neighbours', for filtering.
THREADED_BYTES = 2**26  # A smaller region is copied before threads could start.


@dataclass(frozen=True)
class Swap:
    """An interchangeable patch: it fits one ground block, wherever that block lies."""

    ground: int
    patch: Patch
    worst_seam: float


@dataclass(eq=False, kw_only=True)
class WangBlocks(EndlessTexture):
    layout: Layout
    block: tuple[int, int]
    """(width, height) in working pixels."""
    factor: int
    views: list[View] = field(repr=False)
    grounds: list[list[Patch]] = field(repr=False)
    """Each ground block's layers, in its slot's coordinates."""
    patches: list[Swap] = field(repr=False)
    arrangements: list[list[int]] = field(repr=False)
    """For each atlas entry, the interchangeable patches on it."""

    @property
    def block_size(self) -> tuple[int, int]:
        """(width, height) of a block in pixels."""
        return self.block[0] * self.factor, self.block[1] * self.factor

    @property
    def slot_size(self) -> tuple[int, int]:
        """(width, height) in pixels of a block with its gutter."""
        return (self.block[0] + 2 * GUTTER) * self.factor, (self.block[1] + 2 * GUTTER) * self.factor

    @property
    def period(self) -> int:
        return 2 * self.block_size[0]

    def _fill(self, result: np.ndarray, x: int, y: int, name: str) -> None:
        (height, width), atlas, (across, down) = result.shape[:2], self.atlas(name), self.block_size
        columns, rows = (
            np.arange(x // across, (x + width - 1) // across + 1),
            np.arange(y // down, (y + height - 1) // down + 1),
        )
        lefts, tops = self._slots(*np.meshgrid(columns, rows))

        def copy_row(row: tuple[int, list[int], list[int]]) -> None:
            top, own_lefts, own_tops = row
            y0, y1 = max(top, 0), min(top + down, height)
            for left, u, v in zip((columns * across - x).tolist(), own_lefts, own_tops, strict=True):
                x0, x1 = max(left, 0), min(left + across, width)
                result[y0:y1, x0:x1] = atlas[v + y0 - top : v + y1 - top, u + x0 - left : u + x1 - left]

        pending = zip((rows * down - y).tolist(), lefts.tolist(), tops.tolist(), strict=True)
        list((in_parallel if result.nbytes > THREADED_BYTES else map)(copy_row, pending))

    def _pixels(self, x: np.ndarray, y: np.ndarray, name: str) -> np.ndarray:
        atlas, (across, down) = self.atlas(name), self.block_size
        i, j = x // across, y // down
        lefts, tops = self._slots(i, j)
        at = (y - j * down + tops) * atlas.shape[1] + (x - i * across + lefts)
        return atlas.reshape(-1, atlas.shape[2]).take(at, axis=0)

    def _replayed(self, image: np.ndarray, kind: str) -> np.ndarray:
        stacks = [
            self.grounds[ground] + [self.patches[index].patch for index in chosen]
            for ground, chosen in zip(self._entry_grounds(), self.arrangements, strict=True)
        ]
        return self._render(stacks, self.layout.columns, image, kind)

    def without(self, rejected: Iterable[int]) -> "WangBlocks":
        numbers = checked_numbers(rejected, len(self.patches))
        return replace(self, rejected=numbers, arrangements=self._arranged(numbers), _atlases={})

    def sheet(self) -> np.ndarray:
        image, kind = next(iter(self.maps.values()))
        stacks = [self.grounds[swap.ground] + [swap.patch] for swap in self.patches] or [self.grounds[0]]
        columns = review_sheet.columns_for(len(stacks))
        rows, zoom = -(-len(stacks) // columns), min(1.0, review_sheet.CELL / max(self.slot_size))
        width, height = (max(1, round(side * zoom)) for side in self.slot_size)
        blocks = pixels.to_rgb(self._render(stacks, columns, image, kind, zoom))
        blocks = pixels.resize(blocks, (columns * width, rows * height)).reshape(rows, height, columns, width, 3)
        marks = np.zeros((len(self.patches), self.block[1] + 2 * GUTTER, self.block[0] + 2 * GUTTER), np.float32)
        for mark, swap in zip(marks, self.patches, strict=True):
            left, top, right, bottom = swap.patch.box
            mark[top:bottom, left:right] = swap.patch.alpha / 255
        pictures = list(blocks.swapaxes(1, 2).reshape(-1, height, width, 3)[: len(stacks)])
        return review_sheet.numbered(pictures, self.rejected, list(marks))

    def _render(
        self, stacks: list[list[Patch]], columns: int, image: np.ndarray, kind: str, zoom: float = 1.0
    ) -> np.ndarray:
        width, height = (n + 2 * GUTTER for n in self.block)
        layers: list[Layer] = [
            replace(patch, x=patch.x + index % columns * width, y=patch.y + index // columns * height)
            for index, stack in enumerate(stacks)
            for patch in stack
        ]
        grid = (columns * width, -(-len(stacks) // columns) * height)
        size = (grid[0] * self.factor, grid[1] * self.factor)
        source_map = SourceMap(size, grid, [self.swatch_size], self.views, layers=layers)
        return source_map.replay(image, kind=kind, size=(round(size[0] * zoom), round(size[1] * zoom)))

    def _entry_grounds(self) -> list[int]:
        return np.repeat(np.arange(len(self.grounds)), np.repeat(self.layout.variants, self.layout.grounds)).tolist()

    def _arranged(self, rejected: frozenset[int]) -> list[list[int]]:
        """Choose each entry's patches: the least used first, leaving out any that overlap (algorithm 2)."""
        uses, arrangements = np.zeros(len(self.patches), int), list[list[int]]()
        for ground in self._entry_grounds():
            own = [index for index, swap in enumerate(self.patches) if swap.ground == ground and index not in rejected]
            taken = np.zeros(np.add(self.block, 2 * GUTTER)[::-1], bool)
            arrangements.append([])
            for index in sorted(
                own, key=lambda index: (uses[index], -np.count_nonzero(self.patches[index].patch.alpha))
            ):
                left, top, right, bottom = (patch := self.patches[index].patch).box
                if not (taken[top:bottom, left:right] & (patch.alpha > 0)).any():
                    taken[top:bottom, left:right] |= patch.alpha > 0
                    uses[index] += 1
                    arrangements[-1].append(index)
        return arrangements

    def _slots(self, i: np.ndarray, j: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the atlas pixel at which each block starts."""
        farthest = max(int(np.abs(i).max()), int(np.abs(j).max()))
        digits = next(count for count in range(1, 7) if farthest < PRIME ** (count + 1) // 2)
        if farthest < 2**30:
            i, j = i.astype(np.int32), j.astype(np.int32)
        entries, (width, height) = self.layout.entry(i, j, self.seed, digits), self.slot_size
        columns, gutter = self.layout.columns, GUTTER * self.factor
        return modulo(entries, columns) * width + gutter, entries // columns * height + gutter
