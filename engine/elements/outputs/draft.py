"""Grown elements as a draft: on the model a small square for each, or on the page the ink so far."""

import math
from functools import lru_cache
from itertools import product

import numpy as np

from ... import pixels
from ...drafts import Draft, opaque, size_for
from ...surface.ink import Lines
from ...vector import polylines
from ...vector.sketch import Sketch
from ...vector.triangles import paint
from ..growth.result import Grown
from ..pattern.model import Pattern
from ..view.camera import Camera

MOST_MARKS, SIDE = 256, 384  # In the picture, and pixels across it.
MOST = 200_000
SPREADING = 1.3  # Summed ink hides less than the same ink side by side.
WASH, WASH_CELL = 0.55, 4  # Coats of ink at the darkest, and pixels to each of its values.
LEVELS = 80  # Of grey, to one coat of ink.
SQUARE = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 - 1j, 1 + 1j, -1 + 1j])
CORNERS = np.column_stack([SQUARE.real, SQUARE.imag, np.full(6, 0.14)]).astype(np.float32)  # Clear of the surface.


def draft_of(grown: Grown, *, is_whole: bool = True) -> Draft | None:
    if not 0 < len(grown) <= MOST:
        return None
    picture, radii, squares = _sheet(grown.pattern)
    own, ups, normals = grown.sources % len(radii), grown.directions.astype("f4"), grown.normals.astype("f4")
    axes = np.stack([np.cross(ups, normals), ups, normals], axis=1)
    axes *= (radii[own] * grown.sizes).astype("f4")[:, None, None]
    points = (axes.transpose(0, 2, 1).reshape(-1, 3) @ CORNERS.T).reshape(-1, 3, len(SQUARE)).transpose(0, 2, 1)
    points += grown.positions.astype("f4")[:, None]
    return Draft(picture, is_whole, points.reshape(-1, 3, 3), squares[own].reshape(-1, 3, 2))


def wash(camera: Camera, points: np.ndarray, tones: np.ndarray) -> np.ndarray:
    """Return a faint coat of ink for a draft's page, from the tones at points that lie closely on it."""
    width, height = size_for(camera.size)
    page, cells = camera.page(points), (max(1, height // WASH_CELL), max(1, width // WASH_CELL))
    bounds = [(0, side) for side in camera.size[::-1]]
    sums, counts = (np.histogram2d(page.imag, page.real, cells, bounds, weights=own)[0] for own in (tones, None))
    return pixels.resize(WASH * pixels.blur(sums, 0.6) / (pixels.blur(counts, 0.6) + 0.05), (width, height))


def page_so_far(
    camera: Camera, paper: tuple[float, ...], under: np.ndarray, lines: Lines, marks: Grown | Sketch | None = None
) -> Draft:
    """Return lines, and marks as dots or strokes, over a wash. All must be known to show. Their ink is only summed."""
    width, height = size_for(camera.size)
    zoom = width / camera.size[0]
    page = camera.page(lines.points) * zoom
    spans = np.abs(page[polylines.neighbours(lines.counts)[1]] - page).clip(max=width)
    at, shares, _ = polylines.divided(spans, lines.counts)
    places = polylines.between(page, at, shares)
    inks = (2 * zoom * lines.radii / camera.pixel(lines.points) * spans / np.maximum(np.ceil(spans), 1))[at]
    if isinstance(marks, Sketch):  # Its points lie close together.
        steps = np.abs(marks.points[polylines.neighbours(marks.counts)[1]] - marks.points)
        places, inks = np.append(places, marks.points * zoom), np.append(inks, marks.widths * steps * zoom**2)
    elif marks is not None:
        areas = (
            marks.pattern.coverage * (marks.pattern.spacing * marks.sizes * zoom / camera.pixel(marks.positions)) ** 2
        )
        places = np.append(places, camera.page(marks.positions) * zoom)
        inks = np.append(inks, areas)
    x, y = (places.real + 0.5).clip(0, width + 0.99), (places.imag + 0.5).clip(0, height + 0.99)
    depth = np.zeros((height + 2) * (width + 2))
    for down, across in product((0, 1), repeat=2):
        weights = inks * np.abs(1 - across - x % 1) * np.abs(1 - down - y % 1)
        depth += np.bincount((y.astype(int) + down) * (width + 2) + x.astype(int) + across, weights, len(depth))
    tints = Draft.of(opaque(np.exp(-SPREADING * np.arange(256) / LEVELS)[None, :, None] * paper[:3])).picture[0]
    depth = depth.reshape(-1, width + 2)[1:-1, 1:-1] + under
    return Draft(tints[(LEVELS * depth).clip(0, 255).astype(np.uint8)], is_whole=False)


@lru_cache(maxsize=1)
def _sheet(pattern: Pattern) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return a picture of the marks, with each one's radius and the UVs of its square."""
    marks = pattern.triangles[:MOST_MARKS]
    cells = math.ceil(len(marks) ** 0.5)
    radii = np.array([1.1 * np.abs(mark.corners).max(initial=1e-9) for mark in marks])
    middles = np.arange(len(marks)) % cells + np.arange(len(marks)) // cells * 1j + 0.5 + 0.5j
    corners = np.concatenate(
        [mark.corners / (2 * radius) + at for mark, radius, at in zip(marks, radii, middles, strict=True)]
    )
    picture = paint(corners * SIDE / cells, np.concatenate([mark.colours for mark in marks]), (SIDE, SIDE))
    places = (middles[:, None] + SQUARE.conj() / 2) / cells
    return Draft.of(picture).picture, radii, np.dstack([places.real, 1 - places.imag]).astype(np.float32)
