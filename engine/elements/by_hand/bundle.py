"""One bundle of strokes: like arcs side by side, which follow the form and fill a part of a shadow's shape."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from .shading_plan import ShadingPlan

STEP = 0.35  # In spacings, along a stroke.
RANKS = (7, 18)  # Strokes to each side of the first.
REACH, OVERLONG = 1.2, 1.35  # In lengths: how far a bundle may wander, and how long a stroke may be to finish a shape.
SHORTEST, RUN_ON = 1.6, 1.7  # In spacings: of a stroke, and how far it runs on into the light or another bundle.
MOST_TURN, WRIST = 1.1, 0.12  # Radians along a stroke: that it follows the form by, and that the hand adds.
SURE = 0.2  # Of the field around a stroke's ends, which must agree for it to turn.
# The deviations from bundle to bundle and from stroke to stroke, at the loosest;
SLANTS, LENGTHS, GAPS, THRESHOLDS = (0.13, 0.016), (0.25, 0.07), (0.07, 0.12), (0.022, 0.018)
SHEAR, MISS = 0.35, 0.8  # of the slope along which the strokes begin; and in steps, of their ends at an edge.
FROM_EDGE = 0.15  # The pen would rather come down at an edge than in shade that is this much darker.
_DISC = np.sqrt((np.arange(32) + 0.5) / 8) * np.exp(2.39996j * np.arange(32))
Run = tuple[int, int, int]  # A stroke's rank, and its first and last step.


@dataclass(frozen=True)
class Pass:
    tones: tuple[float, float]
    """At which it begins, and at which it is closest."""
    gaps: tuple[float, float]
    """Between its strokes at those two, in the swatch's spacings."""
    slant: float
    """Radians from the field."""


class Bundle:
    """Its arrays are (ranks, steps), with its seed in the middle. Lengths are in the plan's cells."""

    def __init__(
        self,
        plan: ShadingPlan,
        seed: complex,
        one: Pass,
        spacing: float,
        length: float,
        chance: Callable[..., np.ndarray],
    ) -> None:
        """`chance` draws from a normal distribution, given its deviation and a shape."""
        self.plan, self.chance, self.step = plan, chance, STEP * spacing
        self.length = length * float(np.exp(chance(LENGTHS[0])))
        self._part = plan.parts.take(plan.cells(np.array(seed)))
        way, turn = self._course(seed)
        way *= np.exp(1j * (one.slant + chance(SLANTS[0])))
        turn = turn * np.cos(one.slant) + WRIST * (1 + chance(1)) * np.sign(way.real)
        count = int(np.clip(np.mean(RANKS) + chance(np.ptp(RANKS) / 3), *RANKS))
        ranks, self.across = np.arange(-count, count + 1), 1j * way
        tones = plan.tones.take(plan.cells(seed + self.across * spacing * np.mean(one.gaps) * ranks))
        self.gaps = spacing * np.interp(tones, one.tones, one.gaps)
        self.gaps *= np.exp(chance(GAPS[0]) + chance(GAPS[1], len(ranks)))
        steps = int(REACH * self.length / self.step)
        along, offsets = np.arange(-steps, steps + 1) * self.step, np.cumsum(self.gaps)[:, None]
        aside = offsets - offsets[count] + along * (turn / self.length * along / 2 + chance(SLANTS[1], offsets.shape))
        self.points = seed + way * along + self.across * aside
        self.cells = plan.cells(self.points)
        self.is_inside = plan.parts.take(self.cells) == self._part
        least = one.tones[0] + chance(THRESHOLDS[0]) + chance(THRESHOLDS[1], offsets.shape)
        self.is_shaded = plan.tones.take(self.cells) > least

    def drawn(self, covered: np.ndarray) -> list[np.ndarray]:
        """Return its strokes over the cells that are not yet `covered`, and mark those."""
        runs = list(self._runs(self.is_inside & self.is_shaded & ~covered[self.cells]))
        lanes = self.across * np.linspace(-0.75, 0.75, int(2.2 * self.gaps.max()) + 2)
        for rank, first, last in runs:
            band = self.points[rank, first : last + 1, None] + self.gaps[rank] * lanes
            covered[self.plan.cells(np.append(band, band - 0.5j * self.step * self.across))] = True
        return [self._stroke(*run) for run in runs if (run[2] - run[1]) * STEP > SHORTEST]

    def _course(self, seed: complex) -> tuple[complex, float]:
        """Return the way that the field runs, and by how much it turns along a stroke."""
        plan = self.plan

        def ways(places: np.ndarray, radius: float) -> np.ndarray:
            cells = plan.cells(places[..., None] + radius * _DISC)
            return np.asarray((plan.ways.take(cells) * (plan.parts.take(cells) == self._part)).mean(axis=-1))

        # A part may be so thin that the wider look misses it.
        way = np.exp(0.5j * np.angle(ways(np.array(seed), self.length / 5) + 1e-3 * ways(np.array(seed), 0)))
        ahead, behind = ways(seed + way * self.length * np.array([1, -1]) / 3, self.length / 8)
        turn = 1.5 * np.angle(ahead * behind.conj()) / 2 * (min(abs(ahead), abs(behind)) > SURE)
        return complex(way), float(np.clip(turn, -MOST_TURN, MOST_TURN))

    def _runs(self, free: np.ndarray) -> Iterator[Run]:
        """Work outward from the seed, each stroke beside the last, and stop at the first that finds no room."""
        (ranks, steps), shear = free.shape, float(self.chance(SHEAR)) / STEP
        firsts = np.maximum.accumulate(np.where(free, 0, np.arange(steps) + 1), axis=1)
        lasts = np.minimum.accumulate(np.where(free, steps - 1, np.arange(steps) - 1)[:, ::-1], axis=1)[:, ::-1]
        lengths = (self.length / self.step * np.exp(self.chance(LENGTHS[1], ranks))).astype(int).tolist()
        for side, own in ((1, range(ranks // 2, ranks)), (-1, range(ranks // 2 - 1, -1, -1))):
            middle = float(steps // 2)
            for rank in own:
                length, near = lengths[rank], np.flatnonzero(free[rank])
                if not len(near) or abs((at := near[np.abs(near - middle).argmin()]) - middle) > length / 4:
                    break
                first, last = int(firsts[rank, at]), int(lasts[rank, at])
                if last - first > OVERLONG * length:
                    start = min(max(first, int(middle) - length // 2), last - length)
                    first = first if start - first < length / 4 else start
                    last = last if last - start - length < length / 4 else start + length
                middle = (middle + (first + last) / 2) / 2 + side * shear
                yield rank, first, last

    def _stroke(self, rank: int, first: int, last: int) -> np.ndarray:
        """Return its points, from where the pen comes down. It runs on a little, but hardly past an edge."""
        outside, steps = np.flatnonzero(~self.is_inside[rank]), self.is_inside.shape[1]
        edges = outside[outside < first].max(initial=-1), outside[outside > last].min(initial=steps)
        rooms = np.array([first - edges[0], edges[1] - last]) - 1
        share = min(2 * (last - first) * self.step / self.length, 1)
        run_on, misses = np.abs(self.chance(0.6 * share * RUN_ON / STEP, 2)), self.chance(MISS, 2)
        before, after = np.minimum(run_on, rooms + misses).round().clip(-1).astype(int).tolist()
        span = slice(max(first - before, 0), last + 1 + after)
        points, cells = self.points[rank, span], self.cells[rank, span]
        start, end = self.plan.tones.take(cells[[len(cells) // 4, -1 - len(cells) // 4]]) + FROM_EDGE * (rooms == 0)
        return np.asarray(points[::-1] if end > start + THRESHOLDS[0] else points)
