"""Turn shapes into triangles, and paint triangles into pictures."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from . import polylines, scanlines
from .shapes import Shape

ROUND_STEP = np.pi / 6  # A round cap with facets this wide looks round at a mark's size.
SUPERSAMPLING = 3  # Samples each way in a pixel, for smooth edges.
WITHIN_EDGE = 0.499  # From an edge's middle: two edges that only share an end do not cross.


@dataclass(frozen=True)
class Triangles:
    corners: np.ndarray
    """(n, 3) complex."""
    colours: np.ndarray
    """(n, 4) sRGB and opacity."""
    layers: np.ndarray
    """Later layers are painted over earlier ones."""


def triangulate(shapes: Sequence[Shape]) -> Triangles:
    """Return the fills and strokes of shapes in painting order, each wound anticlockwise on the page."""
    painted = [
        (make(shape), colour)
        for shape in shapes
        for make, colour in ((_fill, shape.fill), (_stroke, shape.stroke))
        if colour
    ]
    corners = np.concatenate([np.zeros((0, 3), complex)] + [part for part, _ in painted])
    layers = np.repeat(np.arange(len(painted)), [len(part) for part, _ in painted])
    areas = ((corners[:, 1] - corners[:, 0]).conj() * (corners[:, 2] - corners[:, 0])).imag
    corners = np.where(areas[:, None] > 0, corners[:, ::-1], corners)
    kept = np.abs(areas) > 1e-9 * np.abs(areas).max(initial=0)
    return Triangles(
        corners[kept], np.array([colour for _, colour in painted]).reshape(-1, 4)[layers[kept]], layers[kept]
    )


def paint(corners: np.ndarray, colours: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    """Return an antialiased (height, width, 4) picture of triangles, with straight alpha.

    Pixel (x, y) has its centre at x + iy. Where triangles overlap, the later one shows.
    """
    table = np.vstack([np.column_stack([colours[:, :3] * colours[:, 3:], colours[:, 3]]), np.zeros(4)]).astype(
        np.float32
    )
    picture = np.zeros((size[1], size[0], 4), np.float32)
    step = max(1, 2**20 // size[0])
    low, high = corners.imag.min(axis=1, initial=np.inf), corners.imag.max(axis=1, initial=-np.inf)
    for top in range(0, size[1], step):
        band = picture[top : top + step]
        near = np.flatnonzero((high > top - 1) & (low < top + step))
        fine = (corners[near] + 0.5 + (0.5 - top) * 1j) * SUPERSAMPLING - (0.5 + 0.5j)
        shown = scanlines.face_map(fine, (size[0] * SUPERSAMPLING, len(band) * SUPERSAMPLING))
        palette = table[np.append(near, -1)]
        for row, column in np.ndindex(SUPERSAMPLING, SUPERSAMPLING):
            band += palette.take(shown[row::SUPERSAMPLING, column::SUPERSAMPLING], axis=0)
    # Clear pixels take the ink's colour, so that filtering gives marks no fringe.
    ink = colours[:, :3].mean(axis=0) if len(colours) else np.zeros(3)
    picture[..., :3] = np.where(picture[..., 3:] > 0, picture[..., :3] / np.maximum(picture[..., 3:], 1e-9), ink)
    picture[..., 3] /= SUPERSAMPLING**2
    return picture


def _fill(shape: Shape) -> np.ndarray:
    """Cut the inside into trapezoids between the heights of its corners. Holes follow the fill rule."""
    starts = shape.points
    ends = np.concatenate([np.roll(path.points, -1) for path in shape.paths])
    sloped = starts.imag != ends.imag
    starts, ends = starts[sloped], ends[sloped]
    spans = ends - starts
    heights = starts.imag.tolist()
    if 3 < len(starts) < 600:  # Edges that cross need a cut there too.
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = ((starts - starts[:, None]).conj() * spans).imag / (spans[:, None].conj() * spans).imag
        within = np.abs(shares - 0.5) < WITHIN_EDGE
        rows, columns = np.nonzero(within & within.T)
        heights += (starts[rows] + shares[rows, columns] * spans[rows]).imag.tolist()
    levels = np.unique(heights + ends.imag.tolist())
    first, last = (np.searchsorted(levels, pick(starts.imag, ends.imag)) for pick in (np.minimum, np.maximum))
    edges = polylines.owners(last - first)
    slabs, starts, spans = first[edges] + polylines.places(last - first), starts[edges], spans[edges]
    upper, lower = (starts + spans * (levels[slabs + step] - starts.imag) / spans.imag for step in range(2))
    order = np.lexsort(((upper + lower).real, slabs))
    winding = np.cumsum(np.sign(spans.imag[order]))
    inside = np.flatnonzero(winding % 2 if shape.even_odd else winding)
    left, right = order[inside], order[inside + 1]
    corners = [upper[left], upper[right], lower[right], upper[left], lower[right], lower[left]]
    return np.column_stack(corners).reshape(-1, 3)


def _stroke(shape: Shape) -> np.ndarray:
    triangles = [np.zeros((0, 3), complex)]
    for path in shape.paths:
        points = path.points
        headings = np.diff(points) / np.abs(np.diff(points)) if len(points) > 1 else np.ones(1, complex)
        sides = 1j * headings * shape.pen
        if len(points) > 1:
            a, b = points[:-1], points[1:]
            triangles += [
                np.column_stack([a - sides, a + sides, b + sides]),
                np.column_stack([a - sides, b + sides, b - sides]),
            ]
        looped = path.closed and len(points) > 2
        for index in range(0 if looped else 1, len(headings)):
            turn = float(np.angle(headings[index] / headings[index - 1]))
            triangles.append(_join(shape, points[index], -np.sign(turn) * sides[index - 1], turn))
        for point, side in () if looped else ((points[0], sides[0]), (points[-1], -sides[-1])):
            if shape.cap == "round":
                triangles.append(_fan(point, side * np.exp(1j * np.linspace(0, np.pi, round(np.pi / ROUND_STEP) + 1))))
            elif shape.cap == "square":
                triangles.append(_fan(point, side * np.array([1, 1 + 1j, -1 + 1j, -1])))
    return np.concatenate(triangles)


def _join(shape: Shape, point: complex, side: complex, turn: float) -> np.ndarray:
    """Return the wedge on the outside of a corner, which starts at `side` and turns by `turn`."""
    if shape.join == "round":
        return _fan(point, side * np.exp(1j * np.linspace(0, turn, int(abs(turn) / ROUND_STEP) + 2)))
    if shape.join == "miter" and abs(turn) > ROUND_STEP and np.cos(turn / 2) * shape.miter_limit >= 1:
        return _fan(point, side * np.array([1, np.exp(0.5j * turn) / np.cos(turn / 2), np.exp(1j * turn)]))
    return _fan(point, side * np.array([1, np.exp(1j * turn)]))


def _fan(centre: complex, spokes: np.ndarray) -> np.ndarray:
    return centre + np.column_stack([np.zeros(len(spokes) - 1), spokes[:-1], spokes[1:]])
