"""An endless texture: patches of one tileable atlas, laid in three tiers, each chosen by its cell's random numbers."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ... import pixels
from ...errors import SwatchworkError
from ...parallel.threads import in_parallel
from ...raster.replay.source_map import SourceMap
from . import review_sheet
from .blending import Blend
from .honeycomb import TIERS, Honeycomb, divided, draws
from .outlines import Box, Jigsaw, Rims
from .stamps import WHOLE, Stamp, whole_pixels
from .texture import EndlessTexture, checked_numbers

NUMBERS = 105  # Format 1 had up to so many patches, and scripts may still reject any of them.
LOWEST = -1  # In place of a patch's number: any of the lowest tier, which have no outlines of their own.
KEPT_PIXELS = 80 * 10**6  # Larger outlines than this, all told, are worked out anew for each region.
BAND_PIXELS, LEAST_BAND = 2**21, 2**18  # A region is painted in bands of so many pixels, side by side.


@dataclass(eq=False, kw_only=True)
class Patchwork(EndlessTexture):
    source_map: SourceMap = field(repr=False)
    """Of the atlas."""
    honeycomb: Honeycomb
    patches: np.ndarray = field(repr=False)
    """(patches, 2): the (x, y) in the atlas of each one's centre."""
    outlines: Rims | Jigsaw = field(repr=False)
    """With rims, each tier has its own third of the patches. With a jigsaw, all share all."""
    keeps_contrast: bool = False
    _blends: dict[str, Blend] = field(default_factory=dict, init=False, repr=False)
    _stamps: dict[int, Stamp] = field(default_factory=dict, init=False, repr=False)

    @property
    def period(self) -> int:
        return self.honeycomb.area // math.gcd(self.honeycomb.basis[0][1], self.honeycomb.basis[1][1])

    @cached_property
    def choices(self) -> list[np.ndarray]:
        """For each tier, the patches that its cells choose from."""
        numbers = np.arange(len(self.patches))
        tiers = np.split(numbers, TIERS) if isinstance(self.outlines, Rims) else [numbers] * TIERS
        for own in tiers:
            if self.rejected.issuperset(own.tolist()):
                raise SwatchworkError(f"At least one of the patches {own[0]} to {own[-1]} must be kept.")
        return [own[~np.isin(own, list(self.rejected))] for own in tiers]

    def blend(self, name: str | None = None) -> Blend:
        name = self._named(name)
        if name not in self._blends:
            self._blends[name] = Blend(self.atlas(name), self.keeps_contrast)
        return self._blends[name]

    def without(self, rejected: Iterable[int]) -> "Patchwork":
        count = len(self.patches)
        numbers = frozenset(rejected)
        spare = frozenset(number for number in numbers if number in range(count, NUMBERS))
        notes = [f"There is no patch {min(spare)} to reject: they are numbered 0 to {count - 1}."] if spare else []
        result = replace(self, rejected=checked_numbers(numbers - spare, count), notes=[*self.notes, *notes])
        _ = result.choices
        return result

    def sheet(self) -> np.ndarray:
        atlas, (wide, high) = self.atlas(), self.honeycomb.reach
        box, pictures = (-wide, -high, wide, high), []
        if isinstance(self.outlines, Jigsaw):
            box = self.outlines.box(0)
        step = max(1, max(box[2] - box[0], box[3] - box[1]) // review_sheet.CELL)
        small = pixels.to_rgb(pixels.resize(atlas, (atlas.shape[1] // step, len(atlas) // step)))
        x, y = np.meshgrid(np.arange(box[0], box[2], step), np.arange(box[1], box[3], step))
        for patch, (across, down) in enumerate(self.patches):
            cover = self.outlines.at(np.array(patch), x, y)[..., None] / np.float32(255)
            shown = small[
                (y + down) % len(atlas) // step % len(small), (x + across) % atlas.shape[1] // step % small.shape[1]
            ]
            pictures.append(review_sheet.PAGE + cover * (shown - review_sheet.PAGE))
        return review_sheet.numbered(pictures, self.rejected)

    def _replayed(self, image: np.ndarray, kind: str) -> np.ndarray:
        return self.source_map.replay(image, kind=kind)

    def _replayed_set(self, maps: Iterable[tuple[np.ndarray, str]]) -> Iterator[np.ndarray]:
        return self.source_map.replay_set(maps)

    def _placed(self, p: np.ndarray, q: np.ndarray, tier: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the patch in each of some cells, and the x and y of its centre."""
        counts = np.array([*(2 * most + 1 for most in self.honeycomb.jitter), len(self.choices[tier])], np.float32)[
            :, None
        ]
        across, down, chosen = np.minimum(draws(p, q, TIERS * self.seed + tier) * counts, counts - 1).astype(int)
        (x, y), (wide, high) = self.honeycomb.centres(p, q, tier), self.honeycomb.jitter
        return self.choices[tier][chosen], x + across - wide, y + down - high

    def _pixels(self, x: np.ndarray, y: np.ndarray, name: str) -> np.ndarray:
        atlas, blend, triangles = self.atlas(name), self.blend(name), self.honeycomb.triangles(x, y)
        result, waiting, fades = np.empty((len(x), atlas.shape[2]), atlas.dtype), np.arange(len(x)), []
        for tier in reversed(range(TIERS)):
            patches, left, top = self._placed(*self.honeycomb.cells(triangles.take(waiting, axis=1), tier), tier)
            across, down = x[waiting] - left, y[waiting] - top
            cover = self.outlines.at(patches, across, down) if tier else np.full(len(waiting), WHOLE, np.uint8)
            shows = np.flatnonzero(cover)
            columns, rows = self.patches.take(patches[shows], axis=0).T
            at = divided(rows + down[shows], len(atlas))[1] * atlas.shape[1]
            at += divided(columns + across[shows], atlas.shape[1])[1]
            values, partly = atlas.reshape(-1, atlas.shape[2]).take(at, axis=0), cover[shows] < WHOLE
            whole_pixels(result)[waiting[shows]] = whole_pixels(values)
            fades.append((waiting[shows[partly]], values.compress(partly, axis=0), cover[shows[partly]]))
            waiting = waiting[cover < WHOLE]
        for where, values, cover in reversed(fades):
            whole_pixels(result)[where] = whole_pixels(blend.mixed(values, result.take(where, axis=0), cover))
        return result

    def _fill(self, result: np.ndarray, x: int, y: int, name: str) -> None:
        (height, width), atlas, blend = result.shape[:2], self.atlas(name), self.blend(name)
        step, laid = max(1, min(BAND_PIXELS // width, max(-(-height // 2), LEAST_BAND // width))), []
        for tier in range(TIERS):
            p, q = self.honeycomb.around(x, y, width, height, tier)
            patches, across, down = self._placed(p, q, tier)
            shifts = self.patches[patches] + np.column_stack([x - across, y - down])
            if not tier:  # Its patches fill their cells, wherever their own centres lie.
                patches, (across, down) = np.full_like(patches, LOWEST), self.honeycomb.centres(p, q, tier)
            laid += np.column_stack([patches, across - x, down - y, shifts]).tolist()

        def paint(top: int) -> None:
            band = result[top : top + step]
            for patch, across, down, shift_x, shift_y in laid:
                if stamp := self._stamp(patch, (-across, top - down, width - across, top + len(band) - down)):
                    with np.errstate(all="ignore"):  # A rim may fade over unset pixels, which the next tier hides.
                        stamp.paint(band, (across, down - top), atlas, (shift_x, shift_y + top), blend)

        in_parallel(paint, range(0, height, step))

    def _stamp(self, patch: int, wanted: Box) -> Stamp | None:
        """Return a patch's outline, or as much of it as is `wanted`; None if that is nothing."""
        box = self._lowest.box if patch == LOWEST else self.outlines.box(patch)
        part = (max(box[0], wanted[0]), max(box[1], wanted[1]), min(box[2], wanted[2]), min(box[3], wanted[3]))
        if part[0] >= part[2] or part[1] >= part[3]:
            return None
        if patch == LOWEST:
            return self._lowest
        if isinstance(self.outlines, Jigsaw):
            patch = 0
        elif self.honeycomb.area * len(self.patches) > KEPT_PIXELS:
            return Stamp.of(self.outlines.within(patch, part), part)
        if patch not in self._stamps:
            self._stamps[patch] = Stamp.of(self.outlines.within(patch, box), box)
        return self._stamps[patch]

    @cached_property
    def _lowest(self) -> Stamp:
        """A cell of the lowest tier, less what the six patches around it are sure to hide."""
        (wide, high), core = self.honeycomb.reach, self.outlines.core(float(np.hypot(*self.honeycomb.jitter)))
        own = self.honeycomb.own_pixels()
        for corner in self.honeycomb.neighbours:
            top, left = int(corner.imag) + high - len(core) // 2, int(corner.real) + wide - core.shape[1] // 2
            part = own[max(top, 0) : max(top + len(core), 0), max(left, 0) : max(left + core.shape[1], 0)]
            part &= ~core[max(-top, 0) :, max(-left, 0) :][: len(part), : part.shape[1]]
        rows, columns = pixels.box_of(own)
        box = (columns.start - wide, rows.start - high, columns.stop - wide, rows.stop - high)
        return Stamp.of(own[rows, columns] * np.uint8(WHOLE), box)
