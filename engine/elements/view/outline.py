"""Draw a surface's contours as a hand would: in strokes that swell and taper, and are heavier in the shade."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ...surface.creases import firm_creases
from ...surface.ink import Lines
from ...surface.mesh import Mesh, dot, phase, unit
from ...vector import planar, polylines
from ...vector.shapes import Colour
from . import contours
from .camera import TESTED_EVERY, Camera, DepthMap
from .contours import Segments
from .emphasis import presence, ripple
from .focus import Focus

RIM, EDGE, FOLD, DETAIL_WEIGHT = 1.0, 0.8, 0.6, 0.55  # Of the pen's width.
CORNER = 0.5  # The cosine of a turn at which the pen is lifted.
SHORTEST = {RIM: 5, EDGE: 1.5, FOLD: 14, DETAIL_WEIGHT: 2}  # In pen widths.
TIP, WAVE = 9, 70  # In pen widths: the length of a stroke's point, and of a swell or a waver.
# In pen widths: a loose hand's reach, its miss, and what it only hints at.
STROKE, OVERSHOOT, DETAIL = (60, 160), 4, 28
BUMP = (70, 2.2)  # In pen widths: the length and the width of the largest ring that is only a bump.
HINT = 0.05  # Of the picture's diagonal: the width of a patch of such detail.
# Corners and small things tell what a shape is. So a rim is never lost within so many pen widths of its ends, nor
# where its headings agree less than this.
UNBROKEN, STRAIGHT = 14, 0.995
TOGETHER = 0.7  # Pen widths between two lines that are drawn as one.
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
    looseness: float = 0.0
    vignette: float = 0.0
    focus: Focus | None = None

    def lines(self, points: np.ndarray, normals: np.ndarray, faces: np.ndarray, counts: np.ndarray) -> Lines:
        """Return even, rounded lines in this pen."""
        count = len(counts)
        by_line = np.full(count, -1), np.tile(self.colour, (count, 1)), np.zeros((count, 4)), np.ones(count, bool)
        return Lines(points, normals, faces, self.radius(points), counts, *by_line)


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
        if depths is not None and weight == RIM:
            lines = _without_bumps(lines, mesh, pen, depths.camera)
        if depths is not None and not whole:
            lines = _single(_seen(lines, mesh, depths, weight == RIM), depths)
        else:
            after = polylines.neighbours(lines.counts)[1]
            lines = lines.divided(
                (polylines.sizes(lines.points[after] - lines.points) / (8 * lines.radii)).clip(1, 200)
            )
        if depths is not None and not whole and (pen.looseness or pen.vignette):
            lines = _lifted(lines, pen, weight, tones, depths, rng)
        parts.append(stroked(lines, pen, weight, tones, None if whole else depths, rng))
    return Lines.joined(parts)


def _linked(segments: Segments, pen: Pen, sharpest: float) -> Lines:
    at, counts = polylines.chains(segments.ends, segments.points[:, 1] - segments.points[:, 0], sharpest)
    points, normals = segments.points.reshape(-1, 3)[at], segments.normals.reshape(-1, 3)[at]
    return pen.lines(points, normals, segments.faces[at // 2], counts)


def _without_bumps(rims: Lines, mesh: Mesh, pen: Pen, camera: Camera) -> Lines:
    """Leave out the slender rings that the bumps of a scan make near its rim. They would be blots."""
    page, after = camera.page(rims.points), polylines.neighbours(rims.counts)[1]
    first, last, owners = polylines.firsts(rims.counts), np.cumsum(rims.counts) - 1, polylines.owners(rims.counts)
    areas = np.abs(np.bincount(owners, (page.conj() * page[after]).imag, len(first))) / 2
    lengths, width = _along(rims, pen, camera)[1][first], 2 * rims.radii[first]
    is_slender = 2 * areas * (camera.pixel(rims.points[first]) / width) ** 2 < BUMP[1] * lengths
    # A twig's whole outline is such a ring too.
    is_detail = np.bincount(mesh.parts, mesh.areas)[mesh.parts[rims.faces[first]]] > (lengths * width) ** 2
    is_bump = (np.abs(page[first] - page[last]) < 1e-3) & (lengths < BUMP[0]) & is_slender & is_detail
    return rims.where(~is_bump[owners])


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


def _single(lines: Lines, depths: DepthMap) -> Lines:
    """Of lines that run together on the page, as the edges of a thin thing do, keep the longest."""
    page, (before, after) = depths.camera.page(lines.points), polylines.neighbours(lines.counts)
    merits = (lines.counts + np.linspace(0, 0.5, len(lines.counts))).repeat(lines.counts)
    headings, widths = phase(page[after] - page[before]), 2 * lines.radii / depths.camera.pixel(lines.points)
    near = cKDTree(planar.pairs(page)).query(planar.pairs(page), 6, distance_upper_bound=TESTED_EVERY / depths.zoom)[1]
    own, other = np.nonzero(near < len(page))[0], near[near < len(page)]
    beside = np.abs(((page[other] - page[own]) / headings[own]).imag) < TOGETHER * widths[own]
    covered = beside & (merits[other] > merits[own]) & (np.abs((headings[other] / headings[own]).imag) < 0.25)
    return lines.where(polylines.smoothed(np.bincount(own, covered, len(page)).clip(0, 1), lines.counts, 3) < 0.8)


def _along(lines: Lines, pen: Pen, camera: Camera | None) -> tuple[np.ndarray, np.ndarray]:
    """Return in pen widths how far along its line each point lies, and how long that line is."""
    points = lines.points if camera is None else camera.page(lines.points)
    steps = polylines.sizes(points - points[polylines.neighbours(lines.counts)[0]]) / (2 * pen.radius(lines.points))
    along = polylines.summed(steps if camera is None else steps * camera.pixel(lines.points), lines.counts)
    return along, np.repeat(along[np.cumsum(lines.counts) - 1], lines.counts)


def _lifted(
    lines: Lines,
    pen: Pen,
    weight: float,
    tones: Callable[[np.ndarray], np.ndarray],
    depths: DepthMap,
    rng: np.random.Generator,
) -> Lines:
    """Part lines into strokes that overshoot, and leave out some small detail where it is lit."""
    camera, count = depths.camera, len(lines.counts)
    (along, lengths), page = _along(lines, pen, camera), camera.page(lines.points)
    strokes = np.floor(
        along / np.repeat(rng.uniform(*STROKE, count), lines.counts) + rng.random(count).repeat(lines.counts)
    )
    lifts = (strokes != strokes[polylines.neighbours(lines.counts)[0]]) & (np.minimum(along, lengths - along) > 2 * TIP)
    urge = ripple(page / (HINT * np.hypot(*camera.size))) - 4 * tones(lines.points)
    hinted = (lengths < DETAIL) & (urge > 1.1 - pen.looseness) & (weight == EDGE)
    for way in (1, 1j, -1, -1j):  # Nothing is left out against the sky.
        hinted[hinted] = depths.surface_at(page[hinted] + way * TESTED_EVERY / depths.zoom)[1]
    present = presence(camera, lines.points, pen.vignette, depths.cut_sides) > 0.2
    lines = lines.where(~(lifts & (pen.looseness > 0)) & ~hinted & present)
    ends, (before, after) = (
        np.append(polylines.firsts(lines.counts), np.cumsum(lines.counts) - 1),
        polylines.neighbours(lines.counts),
    )
    outward = unit(2 * lines.points[ends] - lines.points[before[ends]] - lines.points[after[ends]])
    overshoots = pen.looseness * rng.random(len(ends)) * np.minimum(OVERSHOOT, _along(lines, pen, camera)[1][ends] / 8)
    lines.points[ends] += outward * (2 * lines.radii[ends] * overshoots)[:, None]
    return lines


def stroked(
    lines: Lines,
    pen: Pen,
    weight: float,
    tones: Callable[[np.ndarray], np.ndarray],
    depths: DepthMap | None,
    rng: np.random.Generator,
) -> Lines:
    counts, points, radii = lines.counts, lines.points, lines.radii
    before, after = polylines.neighbours(counts)
    along, lengths = _along(lines, pen, depths.camera if depths else None)
    phases = np.repeat(rng.uniform(0, 100, (2, len(counts))), counts, axis=1) + along / WAVE * 2 * np.pi
    swell, stray = (np.sin(phases * 0.37) + np.sin(phases * 0.83 + 1) + 0.5 * np.sin(phases * 2.1)) / 2
    tips = np.clip((np.minimum(along, lengths - along) + 1) / np.minimum(TIP, lengths / 2 + 1), 0, 1) ** 0.6
    shade = polylines.smoothed(tones(points), counts, 6)
    widths = weight * (1 - pen.taper * (1 - tips * (0.65 + 0.75 * shade) * (1 + 0.3 * swell)))
    widths *= 1 + pen.looseness * (0.9 * shade - 0.25 + 0.3 * swell)
    if weight != EDGE:
        points = polylines.smoothed(points, counts, 3, pinned=True)
    if depths is not None and pen.focus:
        page = depths.camera.page(points)
        headings = polylines.smoothed(phase(page[after] - page[before]), counts, 40)
        may_break = (np.minimum(along, lengths - along) > UNBROKEN) & (np.abs(headings) > STRAIGHT) & (weight == RIM)
        widths *= pen.focus.outlined(page, shade, may_break)
    if depths is not None:
        toward = depths.camera.toward(points)
        aside = np.cross(points[after] - points[before], toward)
        aside /= np.maximum(polylines.sizes(aside), 1e-300)[:, None]
        points = points + radii[:, None] * (pen.waver * stray[:, None] * aside + 4 * toward)
    return replace(lines, points=points, radii=radii * widths).where((lengths > SHORTEST[weight]) & (widths > 0))
