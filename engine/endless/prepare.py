"""Prepare an endless texture (Kolář 2016, section 5.5.1, with the Wang tiles of 9.2.6).

A repeatable tile comes first. Corners, then edges, then faces are painted over it in a version
for every colour or combination of colours, so that none of the tile is left to repeat. Last come
two sets of interchangeable patches, on corners and on edges, which cannot overlap because each
stays inside its own block.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from .. import validate
from ..errors import SwatchworkError
from ..progress import Callback, Progress
from ..raster.joining.output_canvas import Canvas
from ..raster.joining.placer import Effort, Placer
from ..raster.methods import collage
from ..raster.replay.layers import Patch
from ..raster.seams.min_cut import FORBIDDEN
from ..raster.seams.window import Cut, Window
from ..raster.sources.options import LatticeChoice, Sourcing
from ..raster.sources.swatch_stock import Stock
from .lookup import GUTTER, EndlessTexture, Swap
from .wang_layout import ACROSS, CORNER, DOWN, FACE, Layout

WORKING_SIDE = 256  # Hundreds of patches are cut, so they are cut on a small copy.
BLOCK = 0.6  # Of the swatch's shorter side.
RICH = Layout(3, (9, 3, 3, 1))  # The most variety, where the atlas stays small.
LEAN = Layout(2, (8, 4, 4, 1))  # For a large swatch.
RICH_PIXELS = 4200**2  # The largest atlas that the rich layout may need.
MOST_PIXELS = 7000**2  # Blocks shrink to keep each map's atlas within this.
LARGEST_ATLAS = 16384  # The longest side that graphics cards take.
MARGIN = GUTTER + 2  # Kept untouched along a block's border, so that its neighbours' gutters stay true.
NOVELTY = 45.0  # Seam cost, per swatch width, worth paying to cover a pixel that would always repeat.
CONTEXT = 0.1  # Of a block: how far around its zone the surroundings are painted, for the search to match.
CANDIDATES_PER_VARIANT = 1.7  # Interchangeable patches cut for each one that is needed,
KEPT = 0.7  # and the share of them kept, so that some can be rejected.
LOCAL_USE = 0.5  # The weight of overuse around a patch,
OVERALL_USE = 2.5  # and over all blocks, which is what shows from afar.
USAGE_SAMPLES = 1500  # Pixels of a block by which its use of the swatch is counted.
SWAP_SHOWING = 2.0  # About so many interchangeable patches show on a block at once.
BALANCING = 0.2  # How hard a block is steered against the drift in tone.
DRIFT_LIMIT = 2.0  # In standard deviations: no more is asked than the swatch can give.
FORGETTING = 0.9  # Old drift fades, so that the steering does not overshoot.
WORST = 0.98  # A seam is as bad as this quantile of its costs; a single pixel does not show.
Placed = tuple[int, int, Cut, float]
"""A cut, where its centre lies, and how often it shows there."""


def build_endless(
    sample: ArrayLike,
    seed: int = 0,
    *,
    lattice: LatticeChoice = "auto",
    mask: ArrayLike | None = None,
    match: Sequence[ArrayLike] = (),
    rotations: Sequence[float] = (),
    mirror: bool = False,
    progress: Callback | None = None,
) -> EndlessTexture:
    """Return a texture without end or repeat, from one (height, width, channels) swatch.

    The options are those of `synthesize`. Add the swatch's other maps with `with_map`.
    """
    rng, report, image = validate.generator(seed), Progress(progress), validate.image(sample)
    report(0)
    stock = Stock(image, Sourcing(mask, match, rotations, mirror, (), lattice), WORKING_SIDE)
    layout, block = _plan(stock)
    stock.fit_lattice((2 * block[0], 2 * block[1]))
    builder = _Builder(stock, block, rng, report.part(0, 0.1))
    colours = range(layout.colours)
    jobs = [(CORNER, (a,)) for a in colours] + [
        (kind, pair[::-1]) for kind in (ACROSS, DOWN) for pair in product(colours, repeat=2)
    ]
    jobs += [(FACE, four[::-1]) for four in product(colours, repeat=4)]
    grounds, swaps = [], []
    for index, (kind, corners) in enumerate(jobs):
        report(0.1 + 0.9 * index / len(jobs))
        canvas = builder.paint(kind, corners, layout.colours)
        grounds.append(builder.layers(canvas, kind))
        if layout.variants[kind] > 1:
            count = round(CANDIDATES_PER_VARIANT * layout.variants[kind])
            swaps += builder.swaps(canvas, kind, index, count, 1 / layout.grounds[kind])
    report(1)
    texture = EndlessTexture(
        {"color": (image, "color")},
        layout,
        block,
        stock.factor,
        stock.views,
        grounds,
        swaps,
        [],
        regular=stock.lattice is not None,
        notes=stock.notes,
    )
    return texture.without(()).with_seed(seed)


def _plan(stock: Stock) -> tuple[Layout, tuple[int, int]]:
    """Choose how many blocks to make, and their size in working pixels."""
    side = max(4 * MARGIN, BLOCK * min(stock.views[0].size))
    layout = RICH if RICH.starts[-1] * (side * stock.factor) ** 2 <= RICH_PIXELS else LEAN
    side = min(side, np.sqrt(MOST_PIXELS / layout.starts[-1]) / stock.factor)
    if stock.lattice is None:
        return layout, (round(side), round(side))
    # Two blocks must hold whole periods: take the size that needs the least stretch for it.
    lengths = np.arange(
        max(4 * MARGIN, round(0.7 * side)),
        max(round(1.15 * side), round(0.55 / np.abs(stock.lattice.waves).max(axis=0).min())) + 1,
    )
    block = []
    for waves in stock.lattice.waves:
        periods = 2 * np.outer(lengths, waves)
        strain = np.linalg.norm((periods - np.round(periods)) @ stock.lattice.vectors, axis=1) / (2 * lengths)
        block.append(int(lengths[(strain + 0.01 * np.abs(np.log(lengths / side))).argmin()]))
    if (max(block) + 2 * GUTTER) * stock.factor * layout.columns > LARGEST_ATLAS:
        raise SwatchworkError(
            "The swatch's pattern is too large for a graphics card to hold as an endless texture. Shrink the swatch."
        )
    return layout, (block[0], block[1])


class _Builder:
    """Paints blocks in a frame whose origin is a corner's top left, one tile in from the canvas's."""

    def __init__(self, stock: Stock, block: tuple[int, int], rng: np.random.Generator, progress: Progress) -> None:
        self.sheet, self.block, self.rng = stock.sheet(), np.array(block), rng
        self.tile = Canvas(self.sheet, (2 * block[0], 2 * block[1]), wraps=True)
        collage.run(stock, self.tile, rng, 1.0, progress)
        usable = (self.sheet.room > 0)[..., None].astype(np.float32)
        sums = ndimage.uniform_filter(
            np.concatenate([self.sheet.features[..., :3] * usable, usable], axis=3),
            (1, *(max(1, self.sheet.side // 7),) * 2, 1),
        )
        self.tones = sums[..., :3] / np.maximum(sums[..., 3:], 0.01)
        self.radius = stock.radius(self.sheet, 0.7 * max(block))
        self.placer = Placer(stock, self.sheet, self.radius, rng, Effort(candidates=32, cut_cells=(18, 54)), self.tones)
        self.placer.guidance *= BALANCING
        self.drift = [np.zeros(3, np.float32)] * 4
        """For each kind of block, the summed tones of its versions so far."""
        self._used, self._shares = np.zeros(0, int), np.zeros(0)
        self._overuse = self.sheet.overuse(self._used)
        self.placed: dict[tuple[int, tuple[int, ...]], list[Placed]] = {}
        y, x = np.indices(6 * self.block[::-1], np.float32, sparse=True)
        self.x, self.y = x + 0.5 - 2.5 * block[0], y + 0.5 - 2.5 * block[1]
        """From the first corner's centre."""
        copies = [
            replace(layer, x=layer.x + 2 * block[0] * across, y=layer.y + 2 * block[1] * down)
            for layer in self.tile.layers
            if isinstance(layer, Patch)
            for across, down in product(range(4), repeat=2)
        ]
        self._tile_layers = [[layer for layer in copies if self._clipped(layer, kind)] for kind in range(4)]

    def paint(self, kind: int, corners: tuple[int, ...], colours: int) -> Canvas:
        """Return the canvas around a block, with all that it rests on and then its own patches."""
        canvas = Canvas(self.sheet, (6 * int(self.block[0]), 6 * int(self.block[1])), wraps=False)
        canvas.shown = np.tile(self.tile.shown, (3, 3))
        rows, columns = (
            np.arange(n) * canvas.cell % length // canvas.cell
            for n, length in zip(canvas.flaws.shape, self.tile.shown.shape, strict=True)
        )
        canvas.flaws = self.tile.flaws[np.ix_(rows, columns)]
        repetition = np.ones(canvas.shown.shape, np.float32)

        def lay(x: int, y: int, cut: Cut, share: float) -> None:
            canvas.paint(x, y, cut)
            reach, shares = len(cut.inside) // 2, np.full(cut.inside.shape, share, np.float32)
            canvas.write(x - reach, y - reach, shares, cut.inside, repetition)

        zone = self._zone(kind)
        near = _box_around(zone, 2 * MARGIN + round(CONTEXT * max(self.block)))
        for other, indices, steps in _BENEATH[kind]:
            across, down = 2 * self.block * steps
            for x, y, cut, share in self.placed[other, tuple(corners[index] for index in indices)]:
                if _reaches(cut, x + across, y + down, near):
                    lay(x + across, y + down, cut, share)
        own, share = self.placed.setdefault((kind, corners), []), float(colours) ** -len(corners)
        if not self.placer.lattices:
            # Every version must match the same surroundings, so all tend to be dark in the same places,
            # which shows from afar as a grid. Each is steered against the drift of those before it.
            canvas.guide = np.zeros((*zone.shape, 3), np.float32)
            canvas.guide[near] = -np.clip(self.drift[kind] + self._tones(canvas.shown[near]), -DRIFT_LIMIT, DRIFT_LIMIT)
        canvas.price = np.full(zone.shape, FORBIDDEN)
        radius = self.radius if kind == CORNER else min(self.radius, round(0.75 * max(self.block)))
        for attempt in range(_ATTEMPTS[kind]):
            gain = (share - repetition[near]) * np.float32(NOVELTY / self.sheet.side)
            canvas.price[near] = np.where(zone[near], gain, FORBIDDEN)
            x, y = self._target(canvas, kind, zone, repetition - share, attempt)
            if better := self.placer.place(self._window(canvas, x, y, radius), 2, mend=True):
                own.append((x, y, better, share))
                lay(*own[-1])
        self.drift[kind] = FORGETTING * self.drift[kind] + self._tones(canvas.shown[near])
        canvas.guide = None
        self._count(canvas.shown[self._inside(kind)], share)
        return canvas

    def _count(self, shown: np.ndarray, share: float) -> None:
        """Add a finished block or patch, which fills `share` of the places of its kind, to the use of the swatch."""
        some = self.rng.choice(shown, USAGE_SAMPLES)
        self._used, self._shares = np.append(self._used, some), np.append(self._shares, np.full(len(some), share))
        self._overuse = self.sheet.overuse(self._used, self._shares) * np.float32(
            min(1, self._shares.sum() / len(some))
        )

    def _window(self, canvas: Canvas, x: int, y: int, radius: int) -> Window:
        """The surroundings differ from place to place, so it is the use over all blocks that must be even."""
        window = canvas.window(x, y, radius)
        window.overuse = np.float32(LOCAL_USE) * window.overuse + np.float32(OVERALL_USE) * self._overuse
        return window

    def _tones(self, shown: np.ndarray) -> np.ndarray:
        return self.tones.reshape(-1, 3).take(shown, axis=0)

    def swaps(self, canvas: Canvas, kind: int, ground: int, count: int, share: float) -> list[Swap]:
        """Cut patches of many sizes for a block, and keep those whose worst seam is least."""
        inside, found = self._inside(kind), []
        canvas.price = np.where(inside, np.float32(-NOVELTY / self.sheet.side), FORBIDDEN)
        for _ in range(count):
            radius = max(3, round(min(self.radius, self.rng.uniform(0.3, 0.7) * min(self.block))))
            centre, leeway = self._corner(kind) + self.block / 2, np.maximum(self.block / 2 - 0.8 * radius, 0)
            x, y = (centre + self.rng.uniform(-1, 1, 2) * leeway).astype(int).tolist()
            cut = self.placer.place(self._window(canvas, x, y, radius), radius / 4)
            if cut and len(cut.seam) and (patch := self._clipped(cut.patch(self.sheet, x, y), kind)):
                found.append(Swap(ground, patch, worst_seam(cut)))
                rows, columns = np.nonzero(cut.inside)
                shown = cut.source + (rows - radius) * self.sheet.width + columns - radius
                self._count(shown, share * len(shown) / inside.sum() * SWAP_SHOWING / count)
        return best_swaps(found, int(np.ceil(KEPT * count)))

    def layers(self, canvas: Canvas, kind: int) -> list[Patch]:
        """Return the layers that show in a block and its gutter, in the slot's coordinates."""
        hidden, showing = np.zeros(self.block[::-1] + 2 * GUTTER, bool), []
        for layer in reversed([*self._tile_layers[kind], *canvas.layers]):
            if isinstance(layer, Patch) and (patch := self._clipped(layer, kind)):
                left, top, right, bottom = patch.box
                if (patch.alpha * ~hidden[top:bottom, left:right]).any():
                    showing.append(patch)
                    # Only well inside an opaque patch, since masks are interpolated on a finer output.
                    hidden[top:bottom, left:right] |= ndimage.minimum_filter(patch.alpha, 3) == 255
        return showing[::-1]

    def _corner(self, kind: int) -> np.ndarray:
        return self.block * (2 + kind % 2, 2 + kind // 2)

    def _clipped(self, patch: Patch, kind: int) -> Patch | None:
        origin = self._corner(kind) - GUTTER
        low, high = np.maximum(patch.box[:2], origin), np.minimum(patch.box[2:], origin + self.block + 2 * GUTTER)
        if (low >= high).any():
            return None
        (left, top), (right, bottom) = low - patch.box[:2], high - patch.box[:2]
        source = (patch.source[0] + float(left), patch.source[1] + float(top))
        return Patch(
            int(low[0] - origin[0]), int(low[1] - origin[1]), patch.alpha[top:bottom, left:right], patch.view, source
        )

    def _offsets(self, kind: int) -> tuple[np.ndarray, np.ndarray]:
        return np.abs(self.x - kind % 2 * self.block[0]), np.abs(self.y - kind // 2 * self.block[1])

    def _inside(self, kind: int) -> np.ndarray:
        x, y = self._offsets(kind)
        return (x < self.block[0] / 2 - MARGIN) & (y < self.block[1] / 2 - MARGIN)

    def _zone(self, kind: int) -> np.ndarray:
        """Return where a block's patches may lie without meeting any that are chosen independently."""
        (x, y), (width, height) = self._offsets(kind), self.block
        if kind == CORNER:
            return (x < width - 1) & (y < height - 1)
        if kind == FACE:
            return self._inside(kind)
        rhombus = x / width + y / height < 1 - MARGIN / min(width, height)
        return rhombus & ((x < width / 2 - MARGIN) if kind == ACROSS else (y < height / 2 - MARGIN))

    def _target(self, canvas: Canvas, kind: int, zone: np.ndarray, stale: np.ndarray, attempt: int) -> tuple[int, int]:
        """Return where to try a patch: the block's centre, then what still repeats most, then the worst seam."""
        if not attempt:
            x, y = self._corner(kind) + self.block // 2
            return int(x), int(y)
        cell = canvas.cell
        allowed = zone[::cell, ::cell]
        need = stale[::cell, ::cell] if attempt < _ATTEMPTS[kind] / 2 else canvas.flaws**2
        need = ndimage.uniform_filter(need * allowed, max(1, min(self.block) // 3 // cell))
        row, column = np.unravel_index(
            np.where(allowed, need * self.rng.uniform(0.6, 1, need.shape), -1).argmax(), need.shape
        )
        return int(column * cell), int(row * cell)


def best_swaps(swaps: list[Swap], count: int) -> list[Swap]:
    """Return the patches whose worst seam is least: one glaring place spoils a patch, however good the rest."""
    return sorted(swaps, key=lambda swap: swap.worst_seam)[:count]


def worst_seam(cut: Cut) -> float:
    return float(np.quantile(cut.seam[:, 2], WORST))


def _box_around(zone: np.ndarray, margin: int) -> tuple[slice, slice]:
    rows, columns = np.flatnonzero(zone.any(axis=1)), np.flatnonzero(zone.any(axis=0))
    return np.s_[rows[0] - margin : rows[-1] + margin + 1, columns[0] - margin : columns[-1] + margin + 1]


def _reaches(cut: Cut, x: int, y: int, box: tuple[slice, slice]) -> bool:
    """Whether a cut centred on (x, y) shows in a box."""
    corner = np.array([y, x]) - len(cut.alpha) // 2
    return bool(
        cut.alpha[
            tuple(slice(max(own.start - at, 0), max(own.stop - at, 0)) for own, at in zip(box, corner, strict=True))
        ].any()
    )


_ATTEMPTS = {
    CORNER: 14,
    ACROSS: 7,
    DOWN: 7,
    FACE: 3,
}  # Patches tried on each kind; the fewer versions, the more it shows.
# What each kind of block rests on: the kind, which of its corners' colours, and how many tiles away.
_BENEATH: dict[int, list[tuple[int, tuple[int, ...], tuple[int, int]]]] = {
    CORNER: [],
    ACROSS: [(CORNER, (0,), (0, 0)), (CORNER, (1,), (1, 0))],
    DOWN: [(CORNER, (0,), (0, 0)), (CORNER, (1,), (0, 1))],
    FACE: [(CORNER, (index,), (index % 2, index // 2)) for index in range(4)]
    + [(ACROSS, (0, 1), (0, 0)), (ACROSS, (2, 3), (0, 1)), (DOWN, (0, 2), (0, 0)), (DOWN, (1, 3), (1, 0))],
}
