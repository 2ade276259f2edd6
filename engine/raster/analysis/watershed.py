"""Divide an image along the ridges of a boundary strength, as finely as those ridges stand out.

Basins are merged across their weakest boundaries, a level at a time. In grain, the boundaries that
are left are only a little stronger than those that went. Between real pieces they are far stronger,
and enclose plump, smooth shapes. The level where both hold best wins, and its score says how well.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from .moments import Runs, covariances, plumpness

LEVELS = np.arange(0.2, 0.72, 0.05)  # Of boundary strength, where a third is the image's mean.
SPECK = 1 / 1500  # Of the image: a smaller region merges more easily.
NEARLY_BEST = 0.92  # The finest division that scores this well is taken, so that a faint joint still counts.
LARGEST_PIECE = (1 / 6, 1 / 4)  # Of an image and of a close view; a larger region is the ground, or several pieces.
FEWEST_REGIONS = 8  # Fewer are too few to judge by.
LEAST_INNER = 0.4  # Of the image: regions clear of the border are scored as if they covered this much.
SHAPELY, FEWEST_WHOLE = 0.5, 3  # A less shapely region is several pieces, or part of one; and pieces, in a close view.
RAGGED, PLUMP = 0.72, 0.92  # Area over that of the ellipse with the same spread. A rectangle has 0.95.
WINDING, SMOOTH = 0.7, 0.95  # The perimeter of a convex shape of the same spread, over its own.


@dataclass(frozen=True)
class Regions:
    labels: np.ndarray
    """(height, width), from zero."""
    shapeliness: np.ndarray
    """For each region, 1 if it is plump and smooth, down to 0."""
    score: float
    """About 0.6 for grain, and from 1 up for pieces."""


@dataclass(frozen=True)
class _Borders:
    """Pairs of regions that touch, with the length of their border and the sum of its strength."""

    first: np.ndarray
    second: np.ndarray
    lengths: np.ndarray
    sums: np.ndarray

    def merged(self, into: np.ndarray) -> "_Borders":
        a, b, count = into[self.first].astype(np.int64), into[self.second].astype(np.int64), int(into.max()) + 1
        apart = a != b
        keys, pair = np.unique((np.minimum(a, b) * count + np.maximum(a, b))[apart], return_inverse=True)
        lengths, sums = (np.bincount(pair, values[apart], len(keys)) for values in (self.lengths, self.sums))
        return _Borders(keys // count, keys % count, lengths, sums)


def best_regions(strength: np.ndarray, *, close: bool = False) -> Regions:
    """`strength` is (height, width), from 0 to 1. In a `close` view, the border may cut most of the pieces."""
    basins = _basins(strength)
    count = int(basins.max()) + 1
    first = np.concatenate([basins[:, :-1].ravel(), basins[:-1].ravel()])
    second = np.concatenate([basins[:, 1:].ravel(), basins[1:].ravel()])
    across, down = np.maximum(strength[:, :-1], strength[:, 1:]), np.maximum(strength[:-1], strength[1:])
    apart = first != second
    first, second, heights = first[apart], second[apart], np.append(across, down)[apart]
    own = np.arange(count)
    borders = finest = _Borders(first, second, np.ones(len(first)), heights).merged(own)
    squares = _Borders(first, second, np.ones(len(first)), heights**2).merged(own).sums
    moments = Runs.of(basins + 1).moments(count + 1)[:, 1:]
    at_edge = np.isin(own, np.concatenate([basins[0], basins[-1], basins[:, 0], basins[:, -1]]))
    tried, region = [(0.0, own * 0, np.zeros(1))], own
    for level in LEVELS:
        region, borders = _merge(region, borders, moments[0], level)
        kept = region[finest.first] != region[finest.second]
        if region.max() + 1 < FEWEST_REGIONS:
            break
        if kept.all():
            continue
        summed = np.array([np.bincount(region, moment) for moment in moments])
        shares = summed[0] / basins.size
        shapeliness = _shapeliness(summed, borders) * (shares < LARGEST_PIECE[close])
        shape = _mean_shape(shapeliness, shares, np.bincount(region, at_edge) == 0, close)
        tried.append((float(shape * _separation(finest, squares, kept)), region, shapeliness))
    best = max(score for score, _, _ in tried)
    _, region, shapeliness = next(one for one in tried if one[0] >= NEARLY_BEST * best)
    return Regions(region[basins], shapeliness, best)


def _basins(strength: np.ndarray) -> np.ndarray:
    """Number each pixel by the hollow that it drains into."""
    lowest = ndimage.gaussian_filter(strength, 0.8)
    (height, width), padded = lowest.shape, np.pad(lowest, 1, constant_values=np.inf)
    own = np.arange(lowest.size).reshape(lowest.shape)
    drain = own
    for down, across in ((0, 1), (1, 0), (0, -1), (-1, 0)):
        beside = padded[1 + down : 1 + down + height, 1 + across : 1 + across + width]
        drain, lowest = np.where(beside < lowest, own + down * width + across, drain), np.minimum(beside, lowest)
    return _trees(drain.ravel()).reshape(own.shape)


def _trees(links: np.ndarray) -> np.ndarray:
    """Number nodes by the root that their links lead to, which is linked to itself."""
    while not np.array_equal(further := links[links], links):
        links = further
    return np.asarray((np.cumsum(links == np.arange(len(links))) - 1)[links])


def _merge(region: np.ndarray, borders: _Borders, basin_areas: np.ndarray, level: float) -> tuple[np.ndarray, _Borders]:
    """Merge regions, the weakest borders first, until every border is as strong as `level`."""
    for _ in range(12):
        areas, a, b = np.bincount(region, basin_areas), borders.first, borders.second
        smaller = np.where(areas[a] < areas[b], a, b)
        ease = np.sqrt(np.minimum(1, areas[smaller] / (SPECK * areas.sum())))
        strengths = borders.sums / np.maximum(borders.lengths, 1) * ease + np.arange(len(a)) * 1e-10
        weakest = np.full(len(areas), np.inf)
        np.minimum.at(weakest, np.append(a, b), np.tile(strengths, 2))
        mutual = (strengths == weakest[a]) & (strengths == weakest[b]) & (strengths < level)
        overdue = (strengths == weakest[smaller]) & (strengths < level - (LEVELS[1] - LEVELS[0]))
        if not len(going := np.flatnonzero(mutual | overdue)):
            break
        # A region goes only across its own weakest border, so the links make trees.
        links = np.arange(len(areas))
        links[smaller[going]] = (a + b - smaller)[going]
        into = _trees(links)
        region, borders = into[region], borders.merged(into)
    return region, borders


def _mean_shape(shapeliness: np.ndarray, shares: np.ndarray, is_inner: np.ndarray, close: bool) -> float:
    """Judge by the regions clear of the border. In a close view, the cut ones make up for what those lack."""
    inner, cut = ((shapeliness * shares)[own].sum() for own in (is_inner, ~is_inner))
    if (lacking := LEAST_INNER - shares[is_inner].sum()) <= 0:
        return float(inner / shares[is_inner].sum())
    counts_cut = close and np.count_nonzero(shapeliness[is_inner] > SHAPELY) >= FEWEST_WHOLE
    return float(inner + counts_cut * lacking * cut / shares[~is_inner].sum()) / LEAST_INNER


def _separation(borders: _Borders, squares: np.ndarray, kept: np.ndarray) -> float:
    """Return how far the kept borders' strength lies above the others', in their spreads."""
    lengths, sums, squares = (np.bincount(kept, values) for values in (borders.lengths, borders.sums, squares))
    means = sums / lengths
    spreads = np.sqrt(np.maximum(squares / lengths - means**2, 0))
    return float((means[1] - means[0]) / (spreads.sum() + 0.02))


def _shapeliness(moments: np.ndarray, borders: _Borders) -> np.ndarray:
    areas, spreads = moments[0], np.sqrt(covariances(moments).diagonal(axis1=1, axis2=2))
    perimeters = np.bincount(np.append(borders.first, borders.second), np.tile(borders.lengths, 2), len(areas))
    plump = np.interp(plumpness(moments), (RAGGED, PLUMP), (0, 1))
    smooth = np.interp(8 * spreads.sum(axis=1) / np.maximum(perimeters, 1), (WINDING, SMOOTH), (0, 1))
    return np.asarray(plump * smooth)
