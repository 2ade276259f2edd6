"""An atlas of courses, whose patches are a few courses high and end at head joints.

Everything is worked out as if the courses ran across.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..progress import Progress
from ..raster.laying.ashlar.blocks import Blocks
from ..raster.laying.ashlar.coursework import Mason, course_heights
from ..raster.laying.lengths import Cutter
from ..raster.laying.twins import Twins
from ..raster.laying.whole_courses import Span, lay_between
from ..raster.replay.layers import Layer
from ..raster.stock.swatch_stock import Stock
from . import plans
from .jigsaws import jigsaw
from .lookup.honeycomb import Honeycomb
from .plans import Cover

HEIGHT, WIDTH = 0.42, 1.0  # Of a patch, in swatch widths; unless that is under two courses,
FEWEST_PIECES = 3  # or under so many pieces.
MOST_AREA = 30.0  # Swatch areas in an atlas of slabs.
ALIKE = 1.35  # Courses that differ by less than this factor are all given one height.
STAGGER, TRIES = 0.22, 40  # Of a patch's width: how far its ends lie from square. The best of so many is taken.
BOARD_WIDTH, BOARD_STAGGER, BOARD_FADE = 2.0, 0.1, 0.1  # The same where boards have no ends, and so fade into others.


class _Atlas:
    def __init__(self, stock: Stock, wanted: float, heights: np.ndarray, area: float) -> None:
        """Its patches are about `wanted` wide, and have courses of some `heights`. The `area` is in swatch areas."""
        self._factor, area = stock.factor, area * plans.side_of(stock) ** 2
        self.width, self.height = 2 * round(wanted / 2), 2 * max(2, round(heights.sum() / 2))
        self.columns = max(2, round(area**0.5 / self.width))
        self.rows = 2 * max(1, int(area / (self.columns * self.width * self.height) / 2))
        self.size = self.columns * self.width, self.rows * self.height
        self._own_beds = np.append(0, np.cumsum(heights)) * self.height / heights.sum() - self.height / 2
        # A layer's pixels have their centres at whole numbers, and a cell's have their corners there.
        beds = np.arange(self.rows)[:, None] * self.height + self._own_beds[:-1]
        self.beds: list[float] = (np.append(beds, self.size[1] + self._own_beds[0]) - 0.5).tolist()

    def starts(self, ends: np.ndarray) -> list[np.ndarray]:
        """Return where each course has its patches begin. `ends` are one patch's, in its widths from square."""
        shifts = [0.5 + end + row % 2 / 2 for row in range(self.rows) for end in ends]
        return [self.width * (np.arange(self.columns) + shift) - 0.5 for shift in shifts]

    def cover(self, layers: list[Layer], ends: np.ndarray, upright: bool, fade: float = 0) -> Cover:
        width, height = self.width, self.height
        honeycomb = Honeycomb(((width, 0), (width // 2, height)))
        x, y = np.arange(-width, width) + 0.5, np.arange(-height, height)[:, None] + 0.5
        end = width * (0.5 + ends.take(np.searchsorted(self._own_beds, y) - 1, mode="clip"))
        outline = jigsaw(
            (np.abs(y) < height / 2) & (x < end) & (x > end - width), honeycomb, self._factor, fade * width
        )
        patches = [(width * i + j % 2 * width // 2, height * j) for j in range(self.rows) for i in range(self.columns)]
        if not upright:
            return Cover(self.size, layers, honeycomb, np.array(patches), outline)
        honeycomb = Honeycomb(((height, width // 2), (0, width)))
        outline = replace(outline, cover=outline.cover.T.copy())
        return Cover(self.size[::-1], layers, honeycomb, np.array(patches)[:, ::-1], outline)


def cover_courses(stock: Stock, cutter: Cutter, rng: np.random.Generator, progress: Progress) -> Cover:
    strips, side = cutter.strips, plans.side_of(stock)
    heights = _heights(np.unique(strips.heights[strips.starts]), HEIGHT * side, rng)
    length = float((strips.columns[strips.ends[:, 0]] - strips.columns)[strips.starts].mean())
    if strips.spliced:
        atlas = _Atlas(stock, BOARD_WIDTH * side, heights, plans.ATLAS**2)
    else:
        atlas = _Atlas(stock, length * max(FEWEST_PIECES, round(WIDTH * side / length)), heights, plans.JIGSAW_AREA)
    plans.check_size(atlas.size, stock.factor)
    ends = _staggered(len(heights), length / atlas.width, BOARD_STAGGER if strips.spliced else STAGGER, rng)
    spans: list[list[Span]] = [
        [(None, atlas.size[0])] if strips.spliced else [(x, atlas.width) for x in own] for own in atlas.starts(ends)
    ]
    layers = lay_between(cutter, atlas.size, side, True, atlas.beds, spans, rng, progress)
    cover = atlas.cover(layers, ends, cutter.upright, strips.spliced * BOARD_FADE)
    if not strips.spliced:
        return cover
    anywhere = np.indices((atlas.size[0], atlas.rows)).reshape(2, -1).T * (1, atlas.height)
    patches = plans.Plan(atlas.size, cover.honeycomb, anywhere).places(rng)
    return replace(cover, patches=patches[:, ::-1] if cutter.upright else patches)


def cover_slabs(stock: Stock, blocks: Blocks, rng: np.random.Generator, progress: Progress) -> Cover | None:
    """Return None if a few patches of such slabs would be too large."""
    side, rows, own = plans.side_of(stock), blocks.rows, course_heights(blocks)
    length = float(np.median(rows.sizes[:, 0]) if rows else blocks.lying_sizes[:, 0].max())
    if rows and rows.stagger is not None:  # Half a patch, and one above another, must keep the pattern.
        pair, height = 2 * length * (1 + (rows.kinds is not None)), float(np.median(own))
        heights = np.full(2 * max(1, round(HEIGHT * side / height / 2)), height)
        atlas = _Atlas(stock, pair * max(1, round(WIDTH * side / pair)), heights, plans.JIGSAW_AREA)
        ends = (np.arange(len(heights)) % 2 - 0.5) * rows.stagger * length / atlas.width
    else:
        heights = _heights(own, HEIGHT * side, rng) if rows or own[0] < HEIGHT * side else own
        atlas = _Atlas(stock, max(2 * length, WIDTH * side), heights, plans.JIGSAW_AREA)
        ends = _staggered(len(heights), length / atlas.width, STAGGER, rng)
    if np.prod(atlas.size) > MOST_AREA * side**2 or max(atlas.size) * stock.factor > plans.LARGEST_ATLAS:
        return None
    mason = Mason(blocks, lambda count, originals: Twins(count, atlas.size, blocks.sight, True, originals), rng)
    layers = list[Layer]()
    for course, (beds, starts) in enumerate(zip(pairwise(atlas.beds), atlas.starts(ends), strict=True)):
        progress(course / len(atlas.beds))
        layers += [own for x in starts for own in mason.filled(np.array([(x, x + atlas.width), beds]), course % 2)]
    return atlas.cover(layers, ends, blocks.upright)


def _heights(own: np.ndarray, wanted: float, rng: np.random.Generator) -> np.ndarray:
    """Return the heights of one patch's courses, from the swatch's `own`."""
    count = max(2, round(wanted / own.mean()))
    if own.max() < ALIKE * own.min():
        return np.full(count, own.mean())
    count = max(count, min(len(own), 4))
    return rng.permutation(np.quantile(own, (np.arange(count) + 0.5) / count, method="nearest"))


def _staggered(count: int, length: float, most: float, rng: np.random.Generator) -> np.ndarray:
    """Return each course's end, in patch widths, so that pieces of the usual `length` break joint."""
    tried = rng.uniform(-1, 1, (TRIES, count)) * most
    steps = np.diff(tried, append=tried[:, :1] + 0.5) / length
    return tried[np.abs(steps - np.round(steps)).min(axis=1).argmax()]
