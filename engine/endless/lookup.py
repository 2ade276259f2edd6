"""A prepared endless texture (Kolář 2016, chapter 5), and looking up its pixels."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from .. import pixels, validate
from ..errors import SwatchworkError
from ..parallel.threads import in_parallel
from ..raster.replay.layers import Layer, Patch
from ..raster.replay.source_map import SourceMap
from ..raster.replay.turned_views import View
from ..validate import check_proportions
from . import review_sheet
from .wang_layout import PRIME, Layout, modulo

GUTTER = 1  # Working pixels around each block that repeat its neighbours', for filtering.
MOST_SEED = PRIME * PRIME // 2  # A seed is two of the hash's digits.
FARTHEST = 2**52  # Whole numbers stay exact as doubles up to here.
THREADED_BYTES = 2**26  # A smaller region is copied before threads could start.
CHUNK = 2**14  # Scattered pixels are looked up in batches that stay in the processor's cache.


@dataclass(frozen=True)
class Swap:
    """An interchangeable patch: it fits one ground block, wherever that block lies."""

    ground: int
    patch: Patch
    worst_seam: float


@dataclass(eq=False)
class EndlessTexture:
    maps: dict[str, tuple[np.ndarray, str]] = field(repr=False)
    """The swatch's maps by name, each with its kind. The first is the default."""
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
    seed: int = 0
    rejected: frozenset[int] = frozenset()
    regular: bool = False
    """Whether it keeps a lattice."""
    notes: list[str] = field(default_factory=list)
    _atlases: dict[str, np.ndarray] = field(default_factory=dict, repr=False)

    @property
    def block_size(self) -> tuple[int, int]:
        """(width, height) of a block in pixels."""
        return self.block[0] * self.factor, self.block[1] * self.factor

    @property
    def slot_size(self) -> tuple[int, int]:
        """(width, height) in pixels of a block with its gutter."""
        return (self.block[0] + 2 * GUTTER) * self.factor, (self.block[1] + 2 * GUTTER) * self.factor

    @property
    def swatch_size(self) -> tuple[int, int]:
        return pixels.size_of(next(iter(self.maps.values()))[0])

    def region(self, x: int, y: int, width: int, height: int, *, name: str | None = None) -> np.ndarray:
        """Return the (height, width, channels) pixels from the top-left corner (x, y) on."""
        (width, height), atlas = validate.size((width, height)), self.atlas(name)
        if not all(isinstance(n, Integral) and abs(int(n)) < FARTHEST for n in (x, y)):
            raise SwatchworkError(
                f"A region starts at whole pixels within {FARTHEST:.0e} of the origin, not at {x!r}, {y!r}."
            )
        x, y, (across, down) = int(x), int(y), self.block_size
        columns, rows = (
            np.arange(x // across, (x + width - 1) // across + 1),
            np.arange(y // down, (y + height - 1) // down + 1),
        )
        lefts, tops = self._slots(*np.meshgrid(columns, rows))
        result = np.empty((height, width, atlas.shape[2]), atlas.dtype)

        def copy_row(row: tuple[int, list[int], list[int]]) -> None:
            top, own_lefts, own_tops = row
            y0, y1 = max(top, 0), min(top + down, height)
            for left, u, v in zip((columns * across - x).tolist(), own_lefts, own_tops, strict=True):
                x0, x1 = max(left, 0), min(left + across, width)
                result[y0:y1, x0:x1] = atlas[v + y0 - top : v + y1 - top, u + x0 - left : u + x1 - left]

        pending = zip((rows * down - y).tolist(), lefts.tolist(), tops.tolist(), strict=True)
        list((in_parallel if result.nbytes > THREADED_BYTES else map)(copy_row, pending))
        return result

    def sample(self, xy: ArrayLike, *, name: str | None = None) -> np.ndarray:
        """Return (n, channels) for (n, 2) whole pixels, each found with no regard to any other."""
        points, atlas = np.asarray(xy), self.atlas(name)
        if points.ndim != 2 or points.shape[1] != 2 or points.dtype.kind not in "iu":
            raise SwatchworkError(f"Pixels must be whole numbers shaped (n, 2), not {points.dtype} {points.shape}.")
        if len(points) and max(int(points.max()), -int(points.min())) >= FARTHEST:
            raise SwatchworkError(f"Pixels must lie within {FARTHEST:.0e} of the origin.")
        result, (across, down) = np.empty((len(points), atlas.shape[2]), atlas.dtype), self.block_size
        for start in range(0, len(points), CHUNK):
            x, y = np.ascontiguousarray(points[start : start + CHUNK].T, np.int64)
            i, j = x // across, y // down
            lefts, tops = self._slots(i, j)
            at = (y - j * down + tops) * atlas.shape[1] + (x - i * across + lefts)
            result[start : start + CHUNK] = atlas.reshape(-1, atlas.shape[2]).take(at, axis=0)
        return result

    def atlas(self, name: str | None = None) -> np.ndarray:
        """Return one map's blocks side by side, each with its gutter. A shader reads this image."""
        name = next(iter(self.maps)) if name is None else validate.choice(name, self.maps, "map")
        if name not in self._atlases:
            image, kind = self.maps[name]
            grounds = self._entry_grounds()
            stacks = [
                self.grounds[ground] + [self.patches[index].patch for index in chosen]
                for ground, chosen in zip(grounds, self.arrangements, strict=True)
            ]
            self._atlases[name] = self._render(stacks, self.layout.columns, image, kind)
        return self._atlases[name]

    def with_map(self, name: str, image: ArrayLike, *, kind: str = "color") -> "EndlessTexture":
        """Return this texture with another map of its swatch, aligned with the rest. See `Synthesis.apply`."""
        checked = validate.image(image, "The map")
        check_proportions(checked, self.swatch_size, f"The {name} map")
        return replace(self, maps={**self.maps, name: (checked, kind)}, _atlases={})

    def only(self, name: str) -> "EndlessTexture":
        """Return one map on its own, with a cache of its own that goes when it does."""
        image, kind = self.maps[validate.choice(name, self.maps, "map")]
        if image.shape[1::-1] != self.swatch_size:
            image = pixels.to_depth(pixels.resize(image, self.swatch_size), image.dtype)
        return replace(self, maps={name: (image, kind)}, _atlases={})

    def with_seed(self, seed: int) -> "EndlessTexture":
        """Return another endless arrangement of the same blocks."""
        validate.generator(seed)
        return replace(self, seed=int(seed) % MOST_SEED)

    def without(self, rejected: Iterable[int]) -> "EndlessTexture":
        """Return this texture without the interchangeable patches of these numbers on `sheet`."""
        numbers = frozenset(rejected)
        if unknown := sorted(numbers - set(range(len(self.patches)))):
            raise SwatchworkError(f"There is no patch {unknown[0]}: they are numbered 0 to {len(self.patches) - 1}.")
        return replace(self, rejected=numbers, arrangements=self._arranged(numbers), _atlases={})

    def sheet(self) -> np.ndarray:
        """Return an RGB picture of the interchangeable patches, each numbered and shown on its block."""
        image, kind = next(iter(self.maps.values()))
        stacks = [self.grounds[swap.ground] + [swap.patch] for swap in self.patches] or [self.grounds[0]]
        columns = int(np.ceil(np.sqrt(1.5 * len(stacks))))
        zoom = min(1.0, review_sheet.CELL / max(self.slot_size))
        blocks = pixels.to_rgb(self._render(stacks, columns, image, kind, zoom))
        return review_sheet.label(
            blocks, columns, [swap.patch for swap in self.patches], np.add(self.block, 2 * GUTTER), self.rejected
        )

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
