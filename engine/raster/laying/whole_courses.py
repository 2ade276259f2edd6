"""Lay a canvas course by course from lengths of the swatch's own, so that no bed joint jogs or stops."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...progress import Progress
from ..replay.layers import Layer
from .lengths import SQUARE, Cutter, Length
from .strips import Strips
from .twins import Seen, Twins

HEIGHT_WEIGHT = 25.0  # Of the squared share by which a length is stretched to its course's height.
TWIN_WEIGHT = 1.2  # Of the same length right beside, if it is no more salient than most.
STAGGER, STAGGER_WEIGHT = 0.25, 0.3  # In course heights: a head joint this near one in the last course costs this much.
LAP = (0.35, 0.65)  # Of its first block: how far a course begins from a joint of the last.
CHANCE = 0.3  # With less, each length comes back as soon as its twin is out of sight, and so does the whole layout.
LONG_REWARD = 0.3  # For running a whole strip without a splice.
SAME_BOARD = 0.5  # For splicing a board to itself, which would keep a course to that one board.
CLOSING_WEIGHT = 150.0  # Of the squared share by which a course is stretched to meet itself.
Span = tuple[float | None, float]
"""Where part of a course starts, if that is given, and how long it is."""


def lay_courses(
    cutter: Cutter, size: tuple[int, int], side: float, wraps: bool, rng: np.random.Generator, progress: Progress
) -> list[Layer]:
    """Return patches that cover `size`, which like the strips lies as if the courses ran across it."""
    beds = _beds(cutter.strips, size[1], wraps, rng)
    return lay_between(cutter, size, side, wraps, beds, [[(None, size[0])]] * (len(beds) - 1), rng, progress)


def lay_between(
    cutter: Cutter,
    size: tuple[int, int],
    side: float,
    wraps: bool,
    beds: Sequence[float],
    spans: Sequence[Sequence[Span]],
    rng: np.random.Generator,
    progress: Progress,
) -> list[Layer]:
    """The same between given `beds`, with each course in given `spans`. One that has a start ends square."""
    strips, layers, heads = cutter.strips, list[Layer](), np.zeros(0)
    twins = Twins(len(strips.columns), size, side, wraps)
    for course, own in zip(pairwise(beds), spans, strict=True):
        progress(max(course[0], 0) / size[1])
        lengths = [
            length for span in own for length in lengths_of_course(strips, twins, heads, course, span, wraps, rng)
        ]
        layers += map(cutter.patch, lengths)
        heads = np.array([length.right for length in lengths])
    return layers


def _beds(strips: Strips, height: int, wraps: bool, rng: np.random.Generator) -> list[float]:
    """Return where the beds lie. Every course of the swatch gives its height in turn."""
    own = np.unique(strips.heights[strips.starts])
    heights = np.concatenate([rng.permutation(own) for _ in range(int(height / own.sum()) + 2)])
    beds = np.append(0, np.cumsum(heights))
    if wraps:
        beds = beds[: max(1, int(np.abs(beds - height).argmin())) + 1]
        return (beds * height / beds[-1]).tolist()
    beds -= rng.uniform(0.3, 0.7) * heights[0]
    return beds[: np.searchsorted(beds, height) + 1].tolist()


def lengths_of_course(
    strips: Strips,
    twins: Seen,
    heads: np.ndarray,
    beds: tuple[float, float],
    span: Span,
    wraps: bool,
    rng: np.random.Generator,
) -> list[Length]:
    """Return one course's lengths. `heads` are where those of the course before it ended."""
    height, level, columns = beds[1] - beds[0], 0.5j * sum(beds), strips.columns
    (start, width), first, own = span, strips.ends[:, 0], np.arange(len(columns))
    shortest = columns[first] - columns
    misfits = np.where(strips.starts, HEIGHT_WEIGHT * np.log(strips.heights / height) ** 2, np.inf)

    def start_costs(x: float) -> np.ndarray:
        seen = np.append(0, np.cumsum(twins.near(x + level) * strips.salience**2))
        costs = misfits + TWIN_WEIGHT * (seen[first] - seen[own]) / np.maximum(first - own, 1)
        if len(heads) and not strips.spliced:
            ends = x + shortest
            beyond = np.searchsorted(heads, ends)
            apart = np.minimum(*(np.abs(heads.take(at, mode="clip") - ends) for at in (beyond - 1, beyond)))
            costs += STAGGER_WEIGHT * (apart < STAGGER * height)
        return costs + CHANCE * rng.random(len(costs))

    starts, ends = [int(start_costs(start or 0).argmin())], list[int]()
    places = [_opening(strips, heads, shortest[starts[0]], rng) if start is None else start]
    while places[-1] < width + (places[0] if wraps else strips.fade):
        options = np.arange(*strips.ends[starts[-1]])
        runs = columns[options] - columns[starts[-1]]
        middle = places[-1] + runs.mean() / 2 + level
        twins.note(slice(starts[-1], options[0]), middle)
        costs = strips.joins[options] + start_costs(places[-1] + runs.mean())
        if strips.spliced:
            seen = np.cumsum((twins.near(middle) * strips.salience**2)[options])
            costs += (TWIN_WEIGHT * seen / len(options) - LONG_REWARD * runs / strips.beds.shape[1])[:, None]
            costs[:, strips.courses == strips.courses[starts[-1]]] += SAME_BOARD
        option, following = divmod(int(costs.argmin()), len(columns))
        twins.note(slice(options[0], options[option]), middle)
        ends.append(int(options[option]))
        starts.append(following)
        places.append(places[-1] + runs[option])
    if wraps:
        starts, ends, places = _closed(strips, starts, ends, places, width)
    befores = [ends[-1] if wraps else starts[0], *ends]
    if start is not None:
        befores[0] = starts[-1] = SQUARE
    return [
        Length(starts[i], end, befores[i], starts[i + 1], places[i], places[i + 1], *beds) for i, end in enumerate(ends)
    ]


def _opening(strips: Strips, heads: np.ndarray, length: float, rng: np.random.Generator) -> float:
    """Return where a course begins. Among blocks of one length, that alone keeps its joints from the last one's."""
    if strips.spliced or not (heads > 0).any():
        return -rng.uniform(0.1, 0.9) * length - strips.fade
    return float((heads[heads > 0][0] + rng.uniform(*LAP) * length) % length - length)


def _closed(
    strips: Strips, starts: list[int], ends: list[int], places: list[float], width: float
) -> tuple[list[int], list[int], list[float]]:
    """End a course where it best meets its own start, and stretch it to the width."""
    choices = []
    for index in range(max(len(ends) - 2, 0), len(ends)):
        options = np.arange(*strips.ends[starts[index]])
        totals = places[index] - places[0] + strips.columns[options] - strips.columns[starts[index]]
        costs = strips.joins[options, starts[0]] + CLOSING_WEIGHT * np.log(totals / width) ** 2
        choices.append((costs.min(), index, int(options[costs.argmin()]), totals[costs.argmin()]))
    _, last, end, total = min(choices)
    stretched = [places[0] + (place - places[0]) * width / total for place in places[: last + 1]]
    return [*starts[: last + 1], starts[0]], [*ends[:last], end], [*stretched, places[0] + width]
