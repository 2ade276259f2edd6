"""Trace the lines of a picture: the middles of its joints and veins, and else its edges."""

from dataclasses import dataclass, replace

import numpy as np

from ... import pixels
from ...vector import planar, polylines

BLUR, ALONG = 1.3, 0.75  # Pixels: across a line, and over which its way is averaged.
FAINTEST, EDGE_SHARE = 0.012, 0.3  # A change in lightness. An edge counts for this share of a line that is as bold.
BESIDE = 3  # Pixels: how far off a line's two banks lie. An edge so near to it is its own.
STRAIGHT = 0.7  # The cosine of the most that a line turns from one pixel to the next.
_AROUND = np.array([(0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1)]).T


@dataclass(frozen=True)
class _Crests:
    rows: np.ndarray
    columns: np.ndarray
    points: np.ndarray
    """Complex, to a fraction of a pixel."""
    normals: np.ndarray
    strengths: np.ndarray

    def only(self, kept: np.ndarray) -> "_Crests":
        return _Crests(*(own[kept] for own in vars(self).values()))


def ridges(picture: np.ndarray, kinds: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the complex points of lines, their counts, and how bold they are at each point.

    `kinds` numbers the materials, with -1 where no line is wanted. Each has either dark lines or light ones.
    """
    smooth = pixels.blur(picture, BLUR)
    down, across = np.gradient(smooth)
    (yy, xy), xx = np.gradient(down), np.gradient(across, axis=1)
    doubled = pixels.blur(xx - yy, ALONG) + 2j * pixels.blur(xy, ALONG)
    both = [_valleys(sign * smooth, sign * (xx + yy), sign * doubled, kinds >= 0) for sign in (1, -1)]
    dark, light = (np.bincount(kinds[own.rows, own.columns], own.strengths**3, kinds.max() + 2) for own in both)
    found = [
        own.only(wins[kinds[own.rows, own.columns]])
        for own, wins in zip(both, (dark >= light, dark < light), strict=True)
    ]
    near, slopes = np.zeros(picture.shape, np.float32), EDGE_SHARE * BLUR * np.hypot(across, down)
    for own in found:
        near[own.rows, own.columns] = own.strengths
    found.append(_crests(slopes, (across + 1j * down) ** 2, (kinds >= 0) & (pixels.widest(near, BESIDE) < slopes)))
    points, counts, strengths = zip(*(_linked(own, picture.shape) for own in found), strict=True)
    return np.concatenate(points), np.concatenate(counts), np.concatenate(strengths)


def _valleys(heights: np.ndarray, hollows: np.ndarray, doubled: np.ndarray, wanted: np.ndarray) -> _Crests:
    """The foot of an edge curves as a valley does, but has a bank on one side only."""
    found = _crests(np.minimum(np.abs(doubled), hollows) * BLUR**2, doubled, wanted)
    floor, *banks = (_read(heights, found.points + way * BESIDE * found.normals) for way in (0, 1, -1))
    found = replace(found, strengths=np.minimum(found.strengths, np.minimum(*banks) - floor))
    return found.only(found.strengths > FAINTEST / 3)


def _crests(strength: np.ndarray, doubled: np.ndarray, wanted: np.ndarray) -> _Crests:
    """`doubled` has twice the angle of the way across a line."""
    rows, columns = np.nonzero(wanted & (strength > FAINTEST / 3))
    points, normals, own = columns + 1j * rows, np.exp(0.5j * np.angle(doubled[rows, columns])), strength[rows, columns]
    before, after = _read(strength, points - normals), _read(strength, points + normals)
    points += normals * (after - before) / np.maximum(2 * (2 * own - before - after), 1e-12)
    return _Crests(rows, columns, points, normals, own).only((own > before) & (own >= after))


def _linked(crests: _Crests, shape: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Join each crest to the best one ahead of it and behind, where the choice is mutual."""
    points, normals = crests.points, crests.normals
    numbers, own = np.full(np.add(shape, 2), -1), np.arange(len(points))
    numbers[crests.rows + 1, crests.columns + 1] = own
    others = numbers[crests.rows[:, None] + 1 + _AROUND[0], crests.columns[:, None] + 1 + _AROUND[1]]
    steps = (points[others] - points[:, None]) / normals[:, None]
    agreement = np.abs((normals[others] / normals[:, None]).real)
    misses, chosen = np.abs(steps.imag) + 2 * np.abs(steps.real) + 3 * (1 - agreement), []
    for way in (1, -1):
        allowed = (others >= 0) & (way * steps.imag > 0) & (agreement > STRAIGHT)
        chosen.append(np.where(allowed.any(axis=1), others[own, np.where(allowed, misses, np.inf).argmin(axis=1)], -1))
    first, second = np.tile(own, 2), np.concatenate(chosen)
    mutual = (second > first) & ((chosen[0][second] == first) | (chosen[1][second] == first))
    ends = np.column_stack([first, second])[mutual]
    order, counts = polylines.chains(ends, planar.pairs(np.diff(points[ends])[:, 0]))
    order = ends.ravel()[order]
    return polylines.smoothed(points[order], counts, 2, pinned=True), counts, crests.strengths[order]


def _read(plane: np.ndarray, points: np.ndarray) -> np.ndarray:
    return pixels.bilinear(plane, points.real, points.imag)
