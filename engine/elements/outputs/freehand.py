"""Where a hand departs from a projection: it misplaces each stroke, restates contours, and draws nothing quite true."""

from dataclasses import replace

import numpy as np

from ...vector import polylines
from ...vector.sketch import Sketch
from ..view.emphasis import ripple

# Lengths are shares of the picture's diagonal.
WAVES = ((0.11, 0.003), (0.025, 0.0006), (0.006, 0.00013))  # The length and height of each that bends the page.
SLIP, SWING, MOST_TURN = 0.0002, 0.0012, 0.03  # A stroke's miss as a whole and at its ends; and in radians.
RUN_ON, MOST_RUN_ON = 0.002, 0.22  # How far it goes past its ends; and as a share of itself.
PRESSURE = 0.16  # Of its width.
RESTATED, SECOND_MISS, SECOND_WIDTH = 0.03, 0.0013, 0.45  # The length of a contour's second stroke, and how it differs.


def bent(points: np.ndarray, diagonal: float, amount: float, phase: complex) -> np.ndarray:
    """Return places on a page that is gently bent, so that no line is ruled and no pot is turned."""
    moves = np.zeros(points.size, complex)
    for length, height in WAVES:
        places = points.ravel() / (length * diagonal) + phase
        moves += height * (ripple(places) + 1j * ripple(1j * places + 7))
    return points + amount * diagonal * moves.reshape(points.shape)


def slipped(strokes: Sketch, amount: float, rng: np.random.Generator) -> Sketch:
    """Return strokes that each miss their place a little, and are pressed harder or less hard."""
    diagonal, owners, count = np.hypot(*strokes.size), polylines.owners(strokes.counts), len(strokes.counts)
    sums = (np.bincount(owners, part, count) for part in (strokes.points.real, strokes.points.imag))
    middles = (next(sums) + 1j * next(sums)) / strokes.counts
    steps = np.abs(strokes.points - strokes.points[polylines.neighbours(strokes.counts)[0]])
    lengths = np.bincount(owners, steps, count) / diagonal + 1e-9
    turn, run, across, down, press = amount * rng.normal(size=(5, count)).clip(-2, 2)
    turns = np.exp(1j * turn * np.minimum(MOST_TURN, SWING / lengths))
    turns *= 1 + np.abs(run) * np.minimum(MOST_RUN_ON, RUN_ON / lengths)
    points = (middles + SLIP * diagonal * (across + 1j * down))[owners]
    points += (strokes.points - middles[owners]) * turns[owners]
    return replace(strokes, points=points, widths=strokes.widths * np.exp(PRESSURE * press)[owners])


def restated(contours: Sketch, amount: float, rng: np.random.Generator) -> Sketch:
    """Return finer strokes that leave the longer contours here and there, and come back or trail off."""
    diagonal, counts = np.hypot(*contours.size), contours.counts
    (before, after), owners = polylines.neighbours(counts), polylines.owners(counts)
    along = polylines.summed(np.abs(contours.points - contours.points[before]), counts) / (RESTATED * diagonal)
    is_long = np.bincount(owners, along > 1, len(counts)) > 0
    urge, miss = (ripple(along / 2 + 100 * (rng.random(len(counts)) * (1 + 1j))[owners]) for _ in range(2))
    urge -= 0.9 - amount
    headings = contours.points[after] - contours.points[before]
    points = contours.points + 1j * headings / (np.abs(headings) + 1e-9) * SECOND_MISS * diagonal * miss
    at, counts, lines = polylines.parts((urge > 0) & is_long[owners], counts)
    widths = SECOND_WIDTH * contours.widths * np.sqrt((4 * urge).clip(0.2, 1))
    return Sketch(contours.size, points[at], widths[at], counts, contours.colours[lines])
