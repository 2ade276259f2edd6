"""Trace the lines of a picture: the middles of its joints and veins, and else its edges (after Steger 1998)."""

import numpy as np

from ... import pixels
from ...vector import planar, polylines

BLUR, ALONG = 1.3, 1.5  # Pixels: across a line, and over which its way is averaged.
FAINTEST, EDGE_SHARE = 0.012, 0.3  # A change in lightness. An edge counts for this share of a line that is as bold.
BESIDE = 3  # Pixels: an edge so near to a line is that line's own.
STRAIGHT = 0.7  # The cosine of the most that a line turns from one pixel to the next.
_AROUND = np.array([1, 1 + 1j, 1j, -1 + 1j, -1, -1 - 1j, -1j, 1 - 1j])


def ridges(picture: np.ndarray, kinds: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the complex points of lines, their counts, and how bold they are at each point.

    `kinds` numbers the materials, with -1 where no line is wanted. Each has either dark lines or light ones.
    """
    down, across = np.gradient(pixels.blur(picture, BLUR))
    (yy, xy), xx = np.gradient(down), np.gradient(across, axis=1)
    mean, doubled = (xx + yy) * BLUR**2, (xx - yy + 2j * xy) * BLUR**2
    doubled = pixels.blur(doubled.real, ALONG / 2) + 1j * pixels.blur(doubled.imag, ALONG / 2)
    # Of the two sides of an edge, each looks like a line. The slope there gives them away.
    slopes = np.hypot(across, down) * BLUR
    dark, light = ((np.minimum(np.abs(doubled), sign * mean) - slopes / 2).clip(0) for sign in (1, -1))
    is_dark = (np.bincount(kinds.ravel() + 1, (dark**3 - light**3).ravel()) >= 0)[kinds + 1]
    signs = np.where(is_dark, 1, -1)
    lines = _crests(np.where(is_dark, dark, light), np.exp(0.5j * np.angle(signs * doubled)), kinds >= 0)
    near = np.zeros(picture.shape, np.float32)
    near[lines[0]] = lines[3]
    free = (kinds >= 0) & (pixels.widest(near, BESIDE) < EDGE_SHARE * slopes)
    edges = _crests(EDGE_SHARE * slopes, np.exp(1j * np.arctan2(down, across)), free)
    points, counts, strengths = zip(*(_linked(picture.shape, *own) for own in (lines, edges)), strict=True)
    return np.concatenate(points), np.concatenate(counts), np.concatenate(strengths)


Crests = tuple[tuple[np.ndarray, ...], np.ndarray, np.ndarray, np.ndarray]
"""Pixels, and for each the exact point, the way across the line, and its strength."""


def _crests(strength: np.ndarray, normals: np.ndarray, wanted: np.ndarray) -> Crests:
    rows, columns = np.nonzero(wanted & (strength > FAINTEST / 3))
    points, normals, own = columns + 1j * rows, normals[rows, columns], strength[rows, columns]
    before, after = (pixels.bilinear(strength, at.real, at.imag) for at in (points - normals, points + normals))
    top = (own > before) & (own >= after)
    points = points + normals * (after - before) / np.maximum(2 * (2 * own - before - after), 1e-12)
    return (rows[top], columns[top]), points[top], normals[top], own[top]


def _linked(
    shape: tuple[int, ...], at: tuple[np.ndarray, ...], points: np.ndarray, normals: np.ndarray, strengths: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Join each crest to the best one ahead of it and behind, where the choice is mutual."""
    numbers, own = np.full(np.add(shape, 2), -1), np.arange(len(points))
    numbers[at[0] + 1, at[1] + 1] = own
    others = numbers[at[0][:, None] + 1 + _AROUND.imag.astype(int), at[1][:, None] + 1 + _AROUND.real.astype(int)]
    steps, agreement = (
        (points[others] - points[:, None]) / normals[:, None],
        np.abs((normals[others] / normals[:, None]).real),
    )
    misses = np.abs(steps.imag) + 2 * np.abs(steps.real) + 3 * (1 - agreement)
    chosen = []
    for way in (1, -1):
        allowed = (others >= 0) & (way * steps.imag > 0) & (agreement > STRAIGHT)
        chosen.append(np.where(allowed.any(axis=1), others[own, np.where(allowed, misses, np.inf).argmin(axis=1)], -1))
    first, second = np.tile(own, 2), np.concatenate(chosen)
    mutual = (second > first) & ((chosen[0][second] == first) | (chosen[1][second] == first))
    ends = np.column_stack([first, second])[mutual]
    order, counts = polylines.chains(ends, planar.pairs(np.diff(points[ends])[:, 0]))
    order = ends.ravel()[order]
    return polylines.smoothed(points[order], counts, 2, pinned=True), counts, strengths[order]
