"""Hatch as a hand does: a bundle at a time, each stroke pressed in the shade and flicked toward the light.

Tone comes from how close the strokes lie and how many passes cross, and less from their width.
"""

from collections.abc import Iterator

import numpy as np

from ...progress import Progress
from ...vector import polylines
from ...vector.sketch import Sketch
from ..pattern.ruling import STATIONS, Ruling
from .bundle import THRESHOLDS, Bundle, Pass
from .shading_plan import NOTHING, ShadingPlan

PASSES = (
    Pass((0.1, 0.3), (1.75, 1.05), 0.0),
    Pass((0.33, 0.5), (1.6, 1.0), 0.55),
    Pass((0.54, 0.72), (1.3, 0.8), -0.5),
    Pass((0.72, 0.9), (0.85, 0.5), 0.15),
)
STEADIEST = 0.3  # Of the hand's deviations, that are left with no looseness.
PRESSURE = 0.1  # That of a width, from bundle to bundle and from stroke to stroke.
WEIGHTS = ((0.1, 0.4, 1.0), (0.72, 1.1, 1.55))  # Tones, and the swatch's widths that a stroke has in them.
FLICK = ((0, 0.08, 0.5, 0.85, 1), (0.85, 1.15, 1.0, 0.6, 0.15))  # Shares of a stroke, and its widths there.


class Hatcher:
    def __init__(
        self, plan: ShadingPlan, ruling: Ruling, unit: float, looseness: float, taper: float, rng: np.random.Generator
    ) -> None:
        """`unit` is the length of one of the swatch's on the page."""
        self.plan, self.ruling, self.unit, self.taper, self.rng = plan, ruling, unit, taper, rng
        self.spacing, self.length = (own * unit * plan.zoom for own in (ruling.spacing, float(ruling.lengths.mean())))
        self._unsteadiness = STEADIEST + (1 - STEADIEST) * looseness
        self._strokes: list[np.ndarray] = []
        self._pressures: list[float] = []

    def hatched(self, size: tuple[float, float], progress: Progress) -> Sketch:
        """Its drafts are sketches of the strokes so far."""
        progress.offer(lambda: self._inked(size), interim=True)
        for number, one in enumerate(PASSES):
            covered = np.zeros(self.plan.parts.size, bool)
            for seed in self._seeds(one, covered, progress.part(number / len(PASSES), (number + 1) / len(PASSES))):
                strokes = Bundle(self.plan, seed, one, self.spacing, self.length, self._chance).drawn(covered)
                self._strokes += strokes
                self._pressures += (self._chance(PRESSURE) + self._chance(PRESSURE, len(strokes))).tolist()
        return self._inked(size)

    def _chance(self, deviation: float, shape: tuple[int, ...] | int | None = None) -> np.ndarray:
        return np.asarray(self.rng.normal(0, deviation * self._unsteadiness, shape))

    def _seeds(self, one: Pass, covered: np.ndarray, progress: Progress) -> Iterator[complex]:
        """Yield places that are still open, the darker ones sooner."""
        plan, every = self.plan, max(1, round(self.spacing))
        wanted = (plan.tones > one.tones[0] + THRESHOLDS[0]) & (plan.parts != NOTHING)
        seeds = np.argwhere(wanted[::every, ::every]) @ (1j * every, every)
        seeds = seeds[np.argsort(self.rng.random(len(seeds)) / 2 - plan.tones.take(plan.cells(seeds)), kind="stable")]
        for done, (seed, cell) in enumerate(zip(seeds.tolist(), plan.cells(seeds).tolist(), strict=True)):
            if not covered[cell]:
                progress(done / len(seeds))
                yield seed

    def _inked(self, size: tuple[float, float]) -> Sketch:
        """Give the strokes the waver, the width and the colour of the swatch's own, in turn."""
        ruling, counts = self.ruling, np.array(list(map(len, self._strokes)), int)
        points, owners = np.concatenate([np.zeros(0, complex), *self._strokes]), polylines.owners(counts)
        sources, shares = np.arange(len(counts)) % len(ruling.lengths), polylines.places(counts) / (counts - 1)[owners]
        tones = np.bincount(owners, self.plan.tones.take(self.plan.cells(points)), len(counts)) / counts
        widths = 2 * self.unit * ruling.radii.mean(axis=1)[sources] * np.interp(tones, *WEIGHTS)
        widths *= np.exp(self._pressures)
        flick = 1 + min(2 * self.taper, 1) * (np.interp(shares, *FLICK) - 1)

        stations = sources[owners] * len(STATIONS) + shares * (len(STATIONS) - 1)
        wavers = self.unit * np.interp(stations, np.arange(ruling.offsets.size), ruling.offsets.ravel())
        before, after = polylines.neighbours(counts)
        ways = points[after] - points[before]
        wavers *= np.minimum(np.bincount(owners, np.abs(ways) / 2, len(counts)) / self.length, 1)[owners] ** 2
        points = points / self.plan.zoom + 1j * ways / np.abs(ways) * wavers
        return Sketch(size, points, widths[owners] * flick, counts, ruling.colours[sources])
