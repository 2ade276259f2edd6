"""Part a tile's ink into lines, each with its half width from point to point, and the broad areas that are left.

Designers' tiles draw their lines as thin filled shapes. The middle of such a shape is its medial axis.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.spatial import Delaunay

from ...vector import planar, polylines
from ...vector.areas import FLAT_WITHIN, Area
from ...vector.shapes import Colour, Shape
from ...vector.triangles import Triangles, triangulate
from ..pattern.tile import Tile

MOST_INK, THICKEST = 0.42, 0.06  # Lines cover less of the page, and their mean half width is less of its side.
BROAD = 2.2  # Times the mean half width: a wider place is a blob.
SQUARE_ON = 0.86  # A spur runs into a corner if the outlines beside it face each other less squarely.
WINDOW = 0.0137 + 0.0173j  # Of the page: where the copy that is measured begins, so that no line lies along its edge.
MOST_SAMPLES = 150_000


@dataclass(frozen=True)
class Skeleton:
    points: np.ndarray
    """Complex, y down. A line may leave the page."""
    radii: np.ndarray
    counts: np.ndarray
    colours: np.ndarray
    fills: Triangles
    gap: float
    """About how far apart its lines lie."""


@lru_cache(maxsize=4)
def skeleton(tile: Tile, pen_weight: float) -> Skeleton:
    lines, broad, length = list[tuple[np.ndarray, np.ndarray, Colour]](), [], 0.0
    for layer in tile.layers:
        if isinstance(layer, Shape):
            paths = [path.flattened(4 * FLAT_WITHIN * tile.grain) for path in layer.paths]
            paths = [points if len(points) > 1 else points + np.array([-0.1, 0.1]) * layer.pen for points in paths]
            lines += [(points, np.full(len(points), layer.pen), layer.colour) for points in paths]
        elif layer[0]:
            thin, rest = _parted(tile, layer[0])
            lines += [(points, radii * pen_weight, layer[1]) for points, radii in thin]
            broad += [part.as_shape(Shape(()), fill=layer[1]) for part in rest.parts()]
            length += _perimeter(rest) / 2
    points, radii = (np.concatenate([[], *(line[column] for line in lines)]) for column in range(2))
    counts = np.array([len(line[0]) for line in lines], int)
    length += polylines.arcs(points, counts)[1].sum()
    gap = min(tile.period.real * tile.period.imag / max(length, 1e-300), abs(tile.period) / 2)
    colours = np.array([line[2] for line in lines]).reshape(-1, 4)
    return Skeleton(points.astype(complex), radii, counts, colours, triangulate(broad), gap)


def _perimeter(area: Area) -> float:
    return float(sum(np.abs(ring - np.roll(ring, 1)).sum() for ring in area.outlines))


def _parted(tile: Tile, area: Area) -> tuple[list[tuple[np.ndarray, np.ndarray]], Area]:
    period, half = tile.period, area.size / _perimeter(area)
    page = period.real * period.imag
    if area.size > MOST_INK * page or half > THICKEST * np.sqrt(page):
        return [], area
    low, margin = complex(WINDOW.real * period.real, WINDOW.imag * period.imag), 4 * BROAD * half * (1 + 1j)
    whole = tile.around(area, low - margin, low + period + margin)
    step = max(0.8 * half, _perimeter(area) / MOST_SAMPLES)
    rings = [planar.along(np.append(ring, ring[0]), step)[:-1] for ring in whole.outlines]
    points, headings = (
        np.concatenate(rings) - low,
        np.concatenate([np.roll(ring, -1) - np.roll(ring, 1) for ring in rings]),
    )
    own = points == planar.wrapped(points, period)
    lines = _medial_axis(points[own], headings[own], period, half) if own.sum() > 3 else []
    lines = [(middle + low, radii) for middle, radii in lines]
    # What a disc as wide as the lines can roll into is a line's junction. Only what is far wider is left as a fill.
    broad = whole.grown(-1.7 * half).grown(2.4 * half) & whole
    small = [part for part in whole.parts() if _perimeter(part) < 8 * np.pi * half and len(part.outlines) == 1]
    return lines, Area.joined([broad, *small], tile.grain) & Area.box(low, low + period, tile.grain)


def _medial_axis(
    points: np.ndarray, headings: np.ndarray, period: complex, half: float
) -> list[tuple[np.ndarray, np.ndarray]]:
    """`points` lie on the page, along outlines that have the ink on their left."""
    points = points + 1e-4 * half * np.exp(2j * np.arange(len(points)) ** 2)  # Four on one circle would be a tie.
    copies, sources = planar.tiled(points, period, 4 * BROAD * half)
    mesh = Delaunay(planar.pairs(copies))
    corners = copies[mesh.simplices]
    b, c = (corners[:, 1:] - corners[:, :1]).T
    area = 2 * (b.conj() * c).imag
    reaches = 1j * (b * np.abs(c) ** 2 - c * np.abs(b) ** 2) / np.where(area == 0, 1e-300, area)
    centres, radii = corners[:, 0] + reaches, np.abs(reaches)
    sides = np.sign((headings[sources[mesh.simplices]].conj() * (centres[:, None] - corners)).imag)
    inside = (sides.sum(axis=1) > 0) & (radii < BROAD * half)
    one, opposite = np.nonzero(
        inside[:, None] & inside[mesh.neighbors] & (mesh.neighbors > np.arange(len(inside))[:, None])
    )
    first, second = (corners[one, (opposite + k) % 3] for k in (1, 2))
    kept = (middles := (first + second) / 2) == planar.wrapped(middles, period)
    ends, chords = np.column_stack([one, mesh.neighbors[one, opposite]])[kept], np.abs(first - second)[kept]
    # A triangle and its copy a page away have the same three sources.
    nodes = np.unique(np.sort(sources[mesh.simplices[ends.ravel()]], axis=1), axis=0, return_inverse=True)[1].reshape(
        -1, 2
    )
    alive, weak = np.ones(len(ends), bool), chords < 2 * SQUARE_ON * radii[ends].max(axis=1, initial=0)
    while (
        spurs := alive & weak & (np.bincount(nodes[alive].ravel(), minlength=nodes.size)[nodes] == 1).any(axis=1)
    ).any():
        alive &= ~spurs
    ends = ends[alive]
    at, counts = polylines.chains(nodes[alive], planar.pairs(np.diff(centres[ends])[:, 0]))
    middle, widths, firsts = centres[ends.ravel()[at]], radii[ends.ravel()[at]], polylines.firsts(counts)
    steps = planar.shortest(middle - middle[polylines.neighbours(counts)[0]], period)
    middle = np.repeat(middle[firsts], counts) + polylines.summed(steps, counts)
    kept = polylines.needed(middle, counts, 0.12 * half)
    lines = zip(*(np.split(values, firsts[1:]) for values in (middle, widths, kept)), strict=True)
    # A junction's disc is wider than its lines, which cover it between them.
    return [(line[own], np.minimum(radii, np.median(radii))[own]) for line, radii, own in lines if len(line)]
