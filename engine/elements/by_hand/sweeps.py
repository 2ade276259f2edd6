"""Draw contours again in a few sure sweeps, which overlap, miss each other a little, and ignore what is too fine."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from ...vector.sketch import Sketch

# Lengths are in steps, of which the picture's diagonal has so many.
STEPS = 1000
TOLERANCE, SHORTEST = 0.6, 3  # How far a sweep may leave its contour; and the least that is drawn.
SPANS = (4, 6, 8, 11, 15, 20, 28, 38, 52, 70, 95)  # That are tried for one,
LONGEST, CUBIC = (40, 100), 14  # up to a limit within these. From this length on, it may bend both ways.
OVERSHOOT, MOST_OVERSHOOT = 3.7, 0.12  # At each end; and as a share of the sweep.
MISS, FULL_MISS = 0.55, 27  # Its deviation sideways, from this length on.
AGAIN, AGAIN_MISS, AGAIN_WIDTH = 0.4, 1.0, 0.45  # The share of those that is drawn twice, and how the second differs.
PRESSURE = 0.2
SWELL = ((0, 0.12, 0.45, 0.8, 1), (0.65, 1.25, 1.35, 0.95, 0.35))  # Shares of a sweep, and its widths there.


def swept(contours: Sketch, amount: float, rng: np.random.Generator) -> Sketch:
    """`amount` is how freely, from 0 to 1."""
    step, found = np.hypot(*contours.size) / STEPS, []
    for line, (points, widths) in enumerate(contours.lines()):
        along = np.append(0, np.cumsum(np.abs(np.diff(points)))) / step
        places = np.linspace(0, along[-1], round(along[-1]) + 1)
        even, widths = np.interp(places, along, points) / step, np.interp(places, along, widths)
        for span, curve in _curves(even, rng):
            found += [(*own, line) for own in _sweeps(curve, span.stop - span.start, widths[span].mean(), amount, rng)]
    if not found:
        return contours.only(np.zeros(len(contours.counts), bool))
    strokes, profiles, lines = zip(*found, strict=True)
    counts, colours = np.array(list(map(len, strokes))), contours.colours[list(lines)]
    return Sketch(contours.size, step * np.concatenate(strokes), np.concatenate(profiles), counts, colours)


def _curves(points: np.ndarray, rng: np.random.Generator) -> Iterator[tuple[slice, np.ndarray]]:
    """Yield the longest runs that a polynomial follows, each with its weights over -1 to 1."""
    start = 0
    while (left := len(points) - start) >= SHORTEST:
        longest, fits = rng.uniform(*LONGEST), list[tuple[int, np.ndarray]]()
        for count in sorted({min(span, left) for span in SPANS if span < longest}):
            terms, fitting = _fitting(count)
            curve = fitting @ (own := points[start : start + count])
            if fits and np.abs(terms @ curve - own).max() > TOLERANCE:
                break
            fits.append((count, curve))
        count, curve = fits[-1]
        yield slice(start, start + count), curve
        start += count - 1


@cache
def _fitting(count: int) -> tuple[np.ndarray, np.ndarray]:
    terms = np.vander(np.linspace(-1, 1, count), 3 + (count >= CUBIC))
    return terms, np.linalg.pinv(terms)


def _sweeps(
    curve: np.ndarray, count: int, width: float, amount: float, rng: np.random.Generator
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield the points and widths of the one or two strokes that draw a curve."""
    before, after = 2 * amount * rng.random(2) * min(OVERSHOOT / count, MOST_OVERSHOOT)
    places = np.linspace(-1 - before, 1 + after, count + 2)
    points, (shift, tilt, bow, press, *again) = np.polyval(curve, places), amount * rng.normal(size=6).clip(-2, 2)
    aside = 1j * np.exp(1j * np.angle(points[-1] - points[0]))
    misses = 0.6 * shift + 0.8 * tilt * places + 0.7 * bow * (places**2 - 0.4)
    points += aside * MISS * min(count / FULL_MISS, 1) * misses
    swell = np.interp(np.linspace(0, 1, len(places)), *SWELL)
    widths = width * np.exp(PRESSURE * press) * swell[:: rng.choice((1, -1))]
    yield points, widths
    if count >= FULL_MISS and rng.random() < AGAIN * amount:
        rest = slice(count // 5, None)
        yield (points + aside * AGAIN_MISS * (again[0] + again[1] * places))[rest], AGAIN_WIDTH * widths[rest]
