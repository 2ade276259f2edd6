"""An atlas of courses, whose patches are a few courses high and end at head joints."""

from dataclasses import replace

import numpy as np

from ..progress import Progress
from ..raster.laying.lengths import Cutter
from ..raster.laying.whole_courses import Span, lay_between
from ..raster.sources.swatch_stock import Stock
from . import plans
from .jigsaws import jigsaw
from .lookup.honeycomb import Honeycomb
from .plans import Cover

HEIGHT, WIDTH = 0.42, 1.0  # Of a patch, in swatch widths; unless that is under two courses,
FEWEST_PIECES = 3  # or under so many pieces.
ALIKE = 1.35  # Courses that differ by less than this factor are all given one height.
STAGGER, TRIES = 0.22, 40  # Of a patch's width: how far its ends lie from square. The best of so many is taken.
BOARD_WIDTH, BOARD_STAGGER, BOARD_FADE = 2.0, 0.1, 0.1  # The same where boards have no ends, and so fade into others.


def cover_courses(stock: Stock, cutter: Cutter, rng: np.random.Generator, progress: Progress) -> Cover:
    """Everything is worked out as if the courses ran across."""
    strips, side = cutter.strips, plans.side_of(stock)
    heights = _heights(np.unique(strips.heights[strips.starts]), HEIGHT * side, rng)
    length = float((strips.columns[strips.ends[:, 0]] - strips.columns)[strips.starts].mean())
    wanted = BOARD_WIDTH * side if strips.spliced else length * max(FEWEST_PIECES, round(WIDTH * side / length))
    width, height = 2 * round(wanted / 2), 2 * max(2, round(heights.sum() / 2))
    area = (plans.ATLAS**2 if strips.spliced else plans.JIGSAW_AREA) * side**2
    columns = max(2, round(area**0.5 / width))
    rows = 2 * max(1, int(area / (columns * width * height) / 2))
    size = columns * width, rows * height
    plans.check_size(size, stock.factor)
    beds = np.append(0, np.cumsum(heights)) * height / heights.sum() - height / 2
    ends = width * (0.5 + _staggered(len(heights), length / width, strips.spliced, rng))
    # A layer's pixels have their centres at whole numbers, and a cell's have their corners there.
    every_bed = np.append(np.arange(rows)[:, None] * height + beds[:-1], size[1] + beds[0]) - 0.5
    starts = [end + width * (np.arange(columns) + row % 2 / 2) - 0.5 for row in range(rows) for end in ends]
    spans: list[list[Span]] = [[(None, size[0])] if strips.spliced else [(x, width) for x in own] for own in starts]
    layers = lay_between(cutter, size, side, True, every_bed.tolist(), spans, rng, progress)

    honeycomb = Honeycomb(((width, 0), (width // 2, height)))
    x, y = np.arange(-width, width) + 0.5, np.arange(-height, height)[:, None] + 0.5
    end = ends.take(np.searchsorted(beds, y) - 1, mode="clip")
    own = (np.abs(y) < height / 2) & (x < end) & (x > end - width)
    outline = jigsaw(own, honeycomb, stock.factor, strips.spliced * BOARD_FADE * width)
    if strips.spliced:
        patches = plans.Plan(size, honeycomb, np.indices((size[0], rows)).reshape(2, -1).T * (1, height)).places(rng)
    else:
        patches = np.array([(width * i + j % 2 * width // 2, height * j) for j in range(rows) for i in range(columns)])
    if cutter.upright:
        honeycomb = Honeycomb(((height, width // 2), (0, width)))
        size, patches, outline = size[::-1], patches[:, ::-1], replace(outline, cover=outline.cover.T.copy())
    return Cover(size, layers, honeycomb, patches, outline)


def _heights(own: np.ndarray, wanted: float, rng: np.random.Generator) -> np.ndarray:
    """Return the heights of one patch's courses, from the swatch's `own`."""
    count = max(2, round(wanted / own.mean()))
    if own.max() < ALIKE * own.min():
        return np.full(count, own.mean())
    count = max(count, min(len(own), 4))
    return rng.permutation(np.quantile(own, (np.arange(count) + 0.5) / count, method="nearest"))


def _staggered(count: int, length: float, spliced: bool, rng: np.random.Generator) -> np.ndarray:
    """Return each course's end, in patch widths, so that pieces of the usual `length` break joint."""
    tried = rng.uniform(-1, 1, (TRIES, count)) * (BOARD_STAGGER if spliced else STAGGER)
    steps = np.diff(tried, append=tried[:, :1] + 0.5) / length
    return tried[np.abs(steps - np.round(steps)).min(axis=1).argmax()]
