"""Cover a surface with evenly spaced lines along a field (Jobard and Lefer 1997), all passes at once.

Each round traces a line beside each side of the last round's, and cuts it where it comes near another.
The gaps that are left where two fronts meet are then shared out.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...progress import Progress
from ...surface.mesh import dot, lengths
from ...vector import polylines
from .flow import STEP, Flow, Places

STEPS = 36  # Each way from a seed.
# In spacings: the room that a seed needs, that a line needs to go on, and that the first lines start in.
SEED_ROOM, LINE_ROOM, START_ROOM = 0.8, 0.55, 36.0
SEED_EVERY = 2  # Points.
FILLINGS = (6.0, 2.5, 1.2)  # Spacings between new starts, each time that no line has room beside it.
MEETING = 3.2 * STEP  # Spacings between two ends that are drawn together.
EASINGS, WIDEST_GAP = 3, 1.9


@dataclass(frozen=True)
class Streamlines:
    places: Places
    counts: np.ndarray
    ranks: np.ndarray
    """For each line: lines side by side count up in steps of one."""
    rooms: np.ndarray
    """For each point, the width that it has to itself, in spacings."""


class _Field:
    """Points of lines, to measure distances to."""

    def __init__(self, flow: Flow, places: Places, earlier: "_Field | None" = None) -> None:
        self.flow, self.places, self.keys = flow, places, flow.keys(places)
        self.along: np.ndarray = flow.mesh.direction(places.faces, places.headings)
        if earlier is not None:
            self.places = Places.joined([earlier.places, places])
            self.keys, self.along = np.vstack([earlier.keys, self.keys]), np.vstack([earlier.along, self.along])
        self.tree = cKDTree(self.keys, balanced_tree=False, compact_nodes=False)

    def aside(self, keys: np.ndarray, near: np.ndarray, spacings: np.ndarray) -> np.ndarray:
        """Return in spacings how far points lie from the lines through others; infinite past those lines' ends."""
        offsets = (keys[:, :3] - self.keys[near, :3]) / spacings[:, None]
        ahead = dot(offsets, self.along[near])
        return np.where(np.abs(ahead) < 0.6 * STEP, np.sqrt(np.maximum(dot(offsets, offsets) - ahead**2, 0)), np.inf)

    def is_clear(self, places: Places, room: float) -> np.ndarray:
        keys, spacings, clear = self.flow.keys(places), self.flow.spacings(places), np.ones(len(places), bool)
        reach = np.hypot(room, 0.6 * STEP) * spacings.max(initial=0)
        near = self.tree.query(keys, 3, distance_upper_bound=reach)[1]
        rows, columns = np.nonzero(near < len(self.keys))
        clear[rows[self.aside(keys[rows], near[rows, columns], spacings[rows]) < room]] = False
        return clear


def streamlines(
    flow: Flow, starts: Places, allowed: Callable[[Places], np.ndarray], rng: np.random.Generator, progress: Progress
) -> Streamlines:
    """`starts` lie all over the surface. A line ends where it is not `allowed`."""
    waiting = flow.aligned(starts[allowed(starts)])
    expected, laid = max(len(waiting), 1), _Field(flow, waiting[np.zeros(0, int)])
    counts, ranks = np.zeros(0, int), np.zeros(0, int)

    def is_free(places: Places, room: float = LINE_ROOM) -> np.ndarray:
        return np.asarray(laid.is_clear(places, room) & allowed(places))

    progress.offer(lambda: (laid.places, counts, ranks), interim=True)
    for room in (START_ROOM, *FILLINGS):
        waiting = waiting[laid.is_clear(waiting, SEED_ROOM)]
        seeds = waiting[flow.apart(waiting, room, rng)]
        # Seeds beside the same side of one line would all give the same line, so one is tried at a time.
        sides, seed_ranks = -1 - np.arange(len(seeds)), rng.integers(2**10, size=len(seeds))
        while len(seeds):
            progress(min(1.0, len(laid.places) * STEP / 3 / expected))
            order = rng.permutation(len(seeds))
            chosen = order[np.unique(sides[order], return_index=True)[1]]
            places, own_counts, origins = _without_clashes(flow, *flow.trace(seeds[chosen], STEPS, is_free), rng)
            own_ranks, lines = seed_ranks[chosen[origins]], polylines.owners(own_counts)
            laid, rest = _Field(flow, places, laid), np.delete(np.arange(len(seeds)), chosen)
            some = np.flatnonzero(polylines.places(own_counts) % SEED_EVERY == 0).repeat(2)
            ways = np.tile([1, -1], len(some) // 2)
            beside, arrived = flow.moved(places[some], 1j * ways)
            seeds = Places.joined([seeds[rest], flow.aligned(beside[arrived])])
            sides = np.append(sides[rest], (2 * (len(counts) + lines[some]) + (ways > 0))[arrived])
            seed_ranks = np.append(seed_ranks[rest], (own_ranks[lines[some]] + ways)[arrived])
            counts, ranks, free = np.append(counts, own_counts), np.append(ranks, own_ranks), is_free(seeds, SEED_ROOM)
            seeds, sides, seed_ranks = seeds[free], sides[free], seed_ranks[free]
    places = laid.places
    for _ in range(EASINGS):
        left, right = _gaps(_Field(flow, places), counts)
        places = flow.moved(places, 0.36j * polylines.smoothed(left - right, counts, 14))[0]
    rooms = polylines.smoothed(sum(_gaps(_Field(flow, places), counts)) / 2 + np.zeros(len(places)), counts, 4)
    return Streamlines(_met(flow, places, counts), counts, ranks, rooms)


def _without_clashes(
    flow: Flow, places: Places, seeds: np.ndarray, steps: np.ndarray, rng: np.random.Generator
) -> tuple[Places, np.ndarray, np.ndarray]:
    """Cut new lines where they near each other or themselves. Return the points, the counts and each line's seed."""
    field, spacings, counts = _Field(flow, places), flow.spacings(places), np.bincount(seeds)
    a, b = field.tree.query_pairs(np.hypot(LINE_ROOM, 0.6 * STEP) * spacings.max(), output_type="ndarray").T
    a, b = (own[(seeds[a] != seeds[b]) | (np.abs(steps[a] - steps[b]) > 2)] for own in (a, b))
    a, b = (own[field.aside(field.keys[a], b, spacings[a]) < LINE_ROOM] for own in (a, b))
    # The longer line wins, and a line that has come right round gives way to its own beginning.
    merits = (counts + rng.random(len(counts)))[seeds] * 4 * STEPS - np.abs(steps + 0.25) / STEPS
    losers, (low, high) = np.where(merits[a] < merits[b], a, b), np.full((2, len(counts)), STEPS + 1)
    np.minimum.at(high, seeds[losers[steps[losers] >= 0]], steps[losers[steps[losers] >= 0]])
    np.minimum.at(low, seeds[losers[steps[losers] <= 0]], -steps[losers[steps[losers] <= 0]])
    at, counts, lines = polylines.parts((steps < high[seeds]) & (-steps < low[seeds]), counts)
    return places[at], counts, lines


def _gaps(field: _Field, counts: np.ndarray) -> list[np.ndarray]:
    """Return the spacings from each point to the line on its left, and on its right. With none near, that is one."""
    flow, places, lines, gaps = field.flow, field.places, polylines.owners(counts), []
    left = flow.mesh.direction(places.faces, 1j * places.headings) * flow.spacings(places)[:, None]
    for side in (left, -left):
        probes, reach = field.keys + np.pad(1.15 * side, ((0, 0), (0, 1))), 1.3 * lengths(side).max(initial=0)
        near = field.tree.query(probes, 3, distance_upper_bound=reach, workers=-1)[1].T
        best = np.full(len(places), WIDEST_GAP)
        for own in np.where(near < len(places), near, np.arange(len(places))):
            apart = dot(field.keys[own, :3] - field.keys[:, :3], side) / dot(side, side)
            best = np.where((lines[own] != lines) & (apart > 0.2), np.minimum(best, apart), best)
        gaps.append(np.where(best < WIDEST_GAP, best, 1))
    return gaps


def _met(flow: Flow, places: Places, counts: np.ndarray) -> Places:
    """Draw lines that stop short of each other together, or the gaps would show as white specks."""
    at, ways = np.append(polylines.firsts(counts), np.cumsum(counts) - 1), np.repeat([-1, 1], len(counts))
    field, spacings = _Field(flow, places[at]), flow.spacings(places[at])
    a, b = field.tree.query_pairs(MEETING * spacings.max(initial=0), output_type="ndarray").T
    a, b = np.append(a, b), np.append(b, a)
    ends = field.places[a]
    steps = flow.mesh.flatten(ends.faces, field.keys[b, :3] - field.keys[a, :3]) / (ends.headings * spacings[a])
    facing = dot(field.along[a], field.along[b]) * ways[a] * ways[b] < -0.8
    fits = np.flatnonzero(facing & (steps.real * ways[a] > 0) & (np.abs(steps.imag) < SEED_ROOM))
    fits = fits[np.argsort(-np.abs(steps[fits].imag))]
    moves = np.zeros(len(places), complex)
    moves[at[a[fits]]] = steps[fits].real / 2 + 0.25j * steps[fits].imag
    return flow.moved(places, moves)[0]
