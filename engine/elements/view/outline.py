"""Draw a surface's contours as a hand would: in strokes that swell and taper, and are heavier in the shade."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...surface.creases import firm_creases
from ...surface.ink import Lines
from ...surface.mesh import Mesh, dot
from ...vector import polylines
from ...vector.shapes import Colour
from . import contours
from .camera import DepthMap
from .contours import Segments

RIM, EDGE, FOLD = 1.0, 0.8, 0.6  # Of the pen's width.
CORNER = 0.5  # The cosine of a turn at which the pen is lifted.
SHORTEST = {RIM: 5, EDGE: 1.5, FOLD: 14}  # In pen widths.
TIP, WAVE = 9, 70  # In pen widths: the length of a stroke's point, and of a swell or a waver.
CLEAR, SAG = 2.0, 0.1  # Pixels of the depth map, and widths of a face: a rim is tested this far outside itself.


@dataclass(frozen=True)
class Pen:
    radius: Callable[[np.ndarray], np.ndarray]
    """In the world, at some points."""
    colour: Colour
    taper: float
    """From 0 for an even line, to 1."""
    waver: float
    """How far the hand strays, in pen widths."""


def outline(
    mesh: Mesh,
    pen: Pen,
    depths: DepthMap | None,
    tones: Callable[[np.ndarray], np.ndarray],
    all_round: bool,
    rng: np.random.Generator,
) -> Lines:
    """Return the outlines that the camera of `depths` sees. With `all_round`, hidden creases and borders are kept."""
    creases = firm_creases(mesh)
    found = [(contours.edges(mesh, creases), EDGE, all_round)]
    if depths is not None:
        rims, folds = contours.rims_and_folds(mesh.cut_along(creases), depths.camera)
        found += [(rims, RIM, False), (folds, FOLD, False), (contours.crossings(mesh, depths), EDGE, False)]
    parts = []
    for segments, weight, whole in found:
        lines = _linked(segments, pen, CORNER if weight == EDGE else -1.1)
        if depths is not None and not whole:
            lines = _seen(lines, mesh, depths, weight == RIM)
        else:
            after = polylines.neighbours(lines.counts)[1]
            lines = lines.divided(
                (polylines.sizes(lines.points[after] - lines.points) / (8 * lines.radii)).clip(1, 200)
            )
        parts.append(_stroked(lines, pen, weight, tones, None if whole else depths, rng))
    return Lines.joined(parts)


def _linked(segments: Segments, pen: Pen, sharpest: float) -> Lines:
    at, counts = polylines.chains(segments.ends, segments.points[:, 1] - segments.points[:, 0], sharpest)
    points, normals, count = segments.points.reshape(-1, 3)[at], segments.normals.reshape(-1, 3)[at], len(counts)
    by_line = np.full(count, -1), np.tile(pen.colour, (count, 1)), np.zeros((count, 4)), np.ones(count, bool)
    return Lines(points, normals, segments.faces[at // 2], pen.radius(points), counts, *by_line)


def _seen(lines: Lines, mesh: Mesh, depths: DepthMap, is_rim: bool) -> Lines:
    camera, lines = depths.camera, depths.finer(lines)[0]
    pixels, toward = camera.pixel(lines.points) / depths.zoom, camera.toward(lines.points)
    seen = depths.sees(lines.points, pixels)
    if is_rim:
        # It lies between the edges, so the faces beside it may hide it by a share of their width.
        widths = 2 * mesh.areas[lines.faces] / np.abs(mesh.edges[lines.faces]).max(axis=1)
        aside = lines.normals - toward * dot(lines.normals, toward)[:, None]
        seen |= depths.sees(lines.points + (CLEAR * pixels + SAG * widths)[:, None] * aside, widths / 2)
    return lines.where(polylines.smoothed(seen.astype(float), lines.counts, 2) > 0.45)


def _stroked(
    lines: Lines,
    pen: Pen,
    weight: float,
    tones: Callable[[np.ndarray], np.ndarray],
    depths: DepthMap | None,
    rng: np.random.Generator,
) -> Lines:
    counts, points, radii = lines.counts, lines.points, pen.radius(lines.points)
    before, after = polylines.neighbours(counts)
    steps = polylines.sizes(points - points[before])
    if depths is not None:
        page = depths.camera.page(points)
        steps = np.abs(page - page[before]) * depths.camera.pixel(points)
    along = polylines.summed(steps / (2 * radii), counts)
    lengths = np.repeat(along[np.cumsum(counts) - 1], counts)
    phases = np.repeat(rng.uniform(0, 100, (2, len(counts))), counts, axis=1) + along / WAVE * 2 * np.pi
    swell, stray = (np.sin(phases * 0.37) + np.sin(phases * 0.83 + 1) + 0.5 * np.sin(phases * 2.1)) / 2
    tips = np.clip((np.minimum(along, lengths - along) + 1) / np.minimum(TIP, lengths / 2 + 1), 0, 1) ** 0.6
    shade = polylines.smoothed(tones(points), counts, 6)
    widths = weight * (1 - pen.taper * (1 - tips * (0.65 + 0.75 * shade) * (1 + 0.3 * swell)))
    if weight != EDGE:
        points = polylines.smoothed(points, counts, 3, pinned=True)
    if depths is not None:
        toward = depths.camera.toward(points)
        aside = np.cross(points[after] - points[before], toward)
        aside /= np.maximum(polylines.sizes(aside), 1e-300)[:, None]
        points = points + radii[:, None] * (pen.waver * stray[:, None] * aside + 4 * toward)
    return replace(lines, points=points, radii=radii * widths).where(lengths > SHORTEST[weight])
