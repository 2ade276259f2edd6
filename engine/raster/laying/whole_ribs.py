"""Lay a ribbed sheet rib by rib. Long blends let its streaks run out, and its screws stay in their rows."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...progress import Progress
from ..analysis.coursing.joints import HEAD_POINTS, Joints
from ..analysis.coursing.ribs import find_ribs
from ..replay.layers import Layer
from ..stock.swatch_stock import Stock
from .lengths import Cutter, Length
from .strips import cut_strips
from .twins import Twins

LEAST_STRENGTH = 0.5  # Of the stripes' lattice.
FEWEST_AROUND = 4  # Ribs, around a canvas that wraps.
AROUND_ROW = (1.1, 2.4)  # In fades: how far the length that holds a row runs to either side of it.
PLAIN_SHARE = 0.65  # Of the longest run between rows: a plain length is shorter, to leave it a choice of places.
TWIN_WEIGHT, CHANCE = 4.0, 0.4  # Of the same length right beside, and of luck, where 1 is the usual mismatch.


@dataclass(frozen=True)
class Ribbing:
    """Sizes lie as if the ribs ran across."""

    cutter: Cutter
    size: tuple[int, int]
    wraps: bool
    rows: np.ndarray
    """The swatch's columns at which marks line up."""
    step: float
    """From row to row on the canvas."""

    @property
    def columns(self) -> np.ndarray:
        """Those of one rib's stops."""
        return self.cutter.strips.columns[self.cutter.strips.courses == 0]

    @property
    def margins(self) -> np.ndarray:
        """How far each row is from the nearer end of a rib's stops."""
        return np.minimum(self.rows - self.columns[0], self.columns[-1] - self.rows)

    @property
    def longest(self) -> float:
        """Of a plain length."""
        ends = np.sort([*self.columns[[0, -1]], *self.rows])
        return PLAIN_SHARE * float(np.diff(ends.clip(*self.columns[[0, -1]])).max())


def ribbing_of(stock: Stock, grid: tuple[int, int], wraps: bool) -> Ribbing | None:
    """Return how to lay a swatch on a canvas, or None if it is no ribbed sheet or leaves no room for blends."""
    lattice, survey = stock.lattice, stock.surveys[0]
    if not stock.pliable or stock.is_directed or not survey.swatch.usable.all():
        return None
    if lattice is None or len(lattice.vectors) != 1 or lattice.strength < LEAST_STRENGTH:
        return None
    upright = bool(abs(lattice.vectors[0, 0]) > abs(lattice.vectors[0, 1]))
    planes = survey.look, survey.swatch.channels, survey.swatch.usable
    look, channels, usable = (plane.swapaxes(0, 1) if upright else plane for plane in planes)
    if (ribs := find_ribs(look, lattice.vectors[0, ::-1] if upright else lattice.vectors[0])) is None:
        return None
    joints = Joints(ribs.beds, [np.zeros((0, HEAD_POINTS))] * (len(ribs.beds) - 1))
    size, strips = (grid[1], grid[0]) if upright else grid, cut_strips(joints, look, channels, usable, ribbed=True)
    step = float(np.median(np.diff(ribs.rows))) if len(ribs.rows) > 1 else look.shape[1]
    if strips is None or (wraps and (size[0] < step or size[1] < FEWEST_AROUND * strips.heights[0])):
        return None
    step = size[0] / round(size[0] / step) if wraps else step
    ribbing = Ribbing(Cutter(strips, upright, survey.tones is not None), size, wraps, ribs.rows, step)
    has_room = not len(ribs.rows) or ribbing.margins.max() > AROUND_ROW[0] * strips.fade
    return ribbing if has_room and min(step / 2, ribbing.longest) > 2 * strips.fade else None


def lay_ribs(ribbing: Ribbing, rng: np.random.Generator, progress: Progress) -> list[Layer]:
    strips, (width, height), wraps, step = ribbing.cutter.strips, ribbing.size, ribbing.wraps, ribbing.step
    period, layers = float(strips.heights.mean()), list[Layer]()
    count = height / period
    beds = np.linspace(0, height, round(count) + 1) if wraps else np.arange(-0.5, count + 1) * period
    twins = Twins(len(strips.columns), ribbing.size, period * (len(strips.beds) - 1), wraps)
    rows = (np.arange(round(width / step) if wraps else int(width / step) + 3) - rng.random()) * step
    for top, bottom in pairwise(beds.tolist()):
        progress(max(top, 0) / height)
        spans = _spans(ribbing, rows - rng.uniform(0, step) * (not len(ribbing.rows)), rng)
        shown = [own for own in spans if wraps or (own[0] - strips.fade < width and own[1] + strips.fade > 0)]
        layers += map(ribbing.cutter.patch, _lengths(ribbing, twins, shown, (top, bottom), rng))
    return layers


def _spans(ribbing: Ribbing, rows: np.ndarray, rng: np.random.Generator) -> list[tuple[float, float, float | None]]:
    """Part a rib into lengths: their two ends, and the row that each holds."""
    fade, spans = ribbing.cutter.strips.fade, list[tuple[float, float, float | None]]()
    most = min(AROUND_ROW[1] * fade, ribbing.margins.max(initial=0), ribbing.step / 2 - fade / 2)
    before, after = rng.uniform(min(AROUND_ROW[0] * fade, most), most, (2, len(rows)))
    for row, left, right, gap in zip(rows, before, after, ribbing.step - after - np.roll(before, -1), strict=True):
        count = int(np.ceil(gap / ribbing.longest))
        ends = (row + right + np.linspace(0, gap, count + 1)).tolist()
        spans += [(row - left, row + right, row)] * (len(ribbing.rows) > 0)
        spans += [(*pair, None) for pair in pairwise(ends)]
    return spans


def _lengths(
    ribbing: Ribbing,
    twins: Twins,
    spans: list[tuple[float, float, float | None]],
    beds: tuple[float, float],
    rng: np.random.Generator,
) -> list[Length]:
    """Choose a length of the swatch for each span in turn."""
    strips, columns, starts, ends = ribbing.cutter.strips, ribbing.columns, list[int](), list[int]()
    ribs = np.arange(0, len(strips.columns), len(columns))[:, None]
    for left, right, row in spans:
        places = _places(ribbing, right - left, None if row is None else row - left)
        first, last = ((ribs + np.abs(columns - at[:, None]).argmin(axis=1)).ravel() for at in places)
        middle = complex(left + right, sum(beds)) / 2
        seen = np.append(0, np.cumsum(twins.near(middle)))
        costs = TWIN_WEIGHT * (seen[last] - seen[first]) / np.maximum(last - first, 1) + CHANCE * rng.random(len(first))
        if ends:
            costs += strips.joins[ends[-1], first]
            costs += strips.joins[last, starts[0]] * (ribbing.wraps and len(ends) == len(spans) - 1)
        starts.append(int(first[costs.argmin()]))
        ends.append(int(last[costs.argmin()]))
        twins.note(slice(starts[-1], ends[-1]), middle)
    neighbours = zip(starts, ends, np.roll(ends, 1).tolist(), np.roll(starts, -1).tolist(), spans, strict=True)
    return [Length(start, end, before, after, *span[:2], *beds) for start, end, before, after, span in neighbours]


def _places(ribbing: Ribbing, length: float, to_row: float | None) -> tuple[np.ndarray, np.ndarray]:
    """Return the columns at which a length may start and end, with a row so far along it or else with none."""
    columns, clearance = ribbing.columns, 0.9 * ribbing.cutter.strips.fade
    starts = columns if to_row is None else ribbing.rows - to_row
    beyond = np.maximum(columns[0] - starts, starts + length - columns[-1]).clip(0)
    held = np.searchsorted(ribbing.rows, starts + length + clearance) - np.searchsorted(
        ribbing.rows, starts - clearance
    )
    faults = beyond + length * np.abs(held - (to_row is not None))
    starts = starts[faults <= faults.min() + 1e-3]
    return starts, starts + length
