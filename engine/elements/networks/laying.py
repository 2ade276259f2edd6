"""Repeat a tile over the charts of a mesh, and carry its lines onto the surface."""

from dataclasses import replace

import numpy as np

from ... import limits
from ...algebra import rowwise
from ...errors import SwatchworkError
from ...progress import Progress
from ...surface.charts.unrolling import unroll
from ...surface.direction_fields import mean_up
from ...surface.ink import Lines
from ...surface.mesh import Mesh, phase
from ...vector import planar, polylines
from ...vector.affine import affine, apply_affine
from ..growth.result import Grown
from ..pattern.model import Pattern
from .broad_parts import laid_fills
from .skeleton import Skeleton, skeleton
from .splicing import Ends, spliced

RING_STRETCH = 0.15  # The most that a chart gives, so that a whole number of tiles goes round it.
STEPS_PER_GAP = 3
LIGHTEST, BARE = 0.35, 0.03  # Of its width, a line keeps this much in the light, and ends under this tone.
BATCH = 2**21  # Points tried against faces at once.


def lay_tile(
    pattern: Pattern, mesh: Mesh, ups: np.ndarray, unit: float, density: np.ndarray | None, progress: Progress
) -> Grown:
    """The rows of the result are the tiles whose middles lie on the surface."""
    assert pattern.tile is not None
    progress(0)
    drawn, period = skeleton(pattern.tile, pattern.pen_weight), pattern.period
    points = (len(drawn.points) + len(drawn.fills.corners)) / pattern.size.prod() + STEPS_PER_GAP / drawn.gap**2
    if (count := points * mesh.area / unit**2) > limits.ELEMENTS:
        least = 1.01 * unit * period.real * np.sqrt(count / limits.ELEMENTS)
        raise SwatchworkError(
            f"That would take about {limits.about(count)} points. Use a scale of {least:.3g} or more."
        )
    corners, charts, borders = _charted(mesh, ups, unit, period)
    progress(0.4)
    lines = _laid_lines(drawn, mesh, corners, charts, borders, period, unit)
    if density is not None:
        tones = mesh.interpolate(density, lines.faces, mesh.spots_of(lines.faces, lines.points))
        lines = replace(lines, radii=lines.radii * (LIGHTEST + (1 - LIGHTEST) * tones)).where(tones > BARE)
    progress(0.8)
    faces, places, _ = _located(np.array([period / 2]), corners, period)
    spots, normals = apply_affine(affine(corners[faces], mesh.corners[faces]), places), mesh.normals[faces]
    rows = mesh.lift(faces, spots), faces, mesh.direction(faces, ups[faces]), np.zeros(len(faces), int), normals
    whole = replace(pattern, positions=pattern.size[None] / 2, elements=[pattern.tile.whole()])
    fills = laid_fills(drawn.fills, mesh, corners, period, density)
    progress(1)
    return Grown(whole, *rows, mesh.weights(faces, spots), np.full(len(faces), unit), lines=lines, fills=fills)


def _charted(mesh: Mesh, ups: np.ndarray, unit: float, period: complex) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each face's corners on the repeated tile, its chart, and the edges at which charts end."""
    axis = mean_up(mesh, mesh.direction(slice(None), ups))
    unrolled = unroll(mesh, ups, axis)
    charts, corners = unrolled.charts, unrolled.corners
    areas = np.maximum(np.bincount(charts, mesh.areas), 1e-300)
    # Charts side by side share their rows.
    lifts = np.bincount(charts, rowwise.middles(mesh.vertices[mesh.faces] @ axis - corners.imag) * mesh.areas) / areas
    arounds = np.zeros(len(areas))
    np.maximum.at(arounds, charts, unrolled.slips.max(axis=1) / (unit * period.real))
    zooms = np.round(arounds) / np.maximum(arounds, 1e-300)
    zooms = np.where(np.abs(zooms - 1) < RING_STRETCH, zooms, 1)
    return (
        (corners.real * zooms[charts, None] - 1j * (corners.imag + lifts[charts, None])) / unit,
        charts,
        unrolled.borders,
    )


def _located(points: np.ndarray, corners: np.ndarray, period: complex) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Find every copy of some points of the tile that lies in a face. Return its face, its place and which it is."""
    sides, own = planar.pairs(np.array(period)), planar.wrapped(points, period)
    (left, right), (top, bottom) = rowwise.extremes(corners.real), rowwise.extremes(corners.imag)
    grid = np.clip(2 * sides / np.sqrt(np.mean((right - left) * (bottom - top))), 1, 1 + np.sqrt(len(points))).astype(
        int
    )
    cell = sides / grid
    bins = np.minimum(planar.pairs(own) // cell, grid - 1).astype(int) @ (1, grid[0])
    order, held = np.argsort(bins, kind="stable"), np.bincount(bins, minlength=grid.prod())
    low, high = (np.floor(np.column_stack(ends) / cell).astype(int) for ends in ((left, top), (right, bottom)))
    cells, found = (high - low + 1).prod(axis=1), []
    load = np.cumsum(cells * (1 + len(points) / grid.prod()))
    for batch in np.split(np.arange(len(cells)), np.flatnonzero(np.diff(load // BATCH)) + 1):
        slots, places = rowwise.runs(cells[batch])
        faces = batch[slots]
        copies, at = np.divmod(low[faces] + np.column_stack(np.divmod(places, (high - low + 1)[faces, 0])[::-1]), grid)
        slots, places = rowwise.runs(held[at @ (1, grid[0])])
        which = order[polylines.firsts(held)[at @ (1, grid[0])][slots] + places]
        faces, places = faces[slots], own[which] + (copies * sides @ (1, 1j))[slots]
        spokes = corners[faces] - places[:, None]
        least, most = rowwise.extremes((spokes.conj() * np.roll(spokes, 1, axis=1)).imag)
        inside = ((least >= 0) | (most <= 0)) & (np.abs(least + most) > 0)
        found.append((faces[inside], places[inside], which[inside]))
    faces, places, which = map(np.concatenate, zip(*found, strict=True))
    return faces, places, which


def _laid_lines(
    drawn: Skeleton,
    mesh: Mesh,
    corners: np.ndarray,
    charts: np.ndarray,
    borders: np.ndarray,
    period: complex,
    unit: float,
) -> Lines:
    if not len(drawn.counts):
        return Lines.joined([])
    step = drawn.gap / STEPS_PER_GAP
    at, shares, counts = polylines.divided(np.abs(np.diff(drawn.points, append=0)) / step, drawn.counts)
    # Nudged, so that no line runs exactly along an edge of the mesh.
    flat, radii = (
        polylines.between(drawn.points, at, shares) + step * (1e-4 + 1.3e-4j),
        polylines.between(drawn.radii, at, shares),
    )
    faces, places, which = _located(flat, corners, period)
    copies = np.rint(planar.pairs(places - flat[which]) / (period.real, period.imag)).astype(int)
    keys, first = np.unique(np.column_stack([charts[faces], copies, which]), axis=0, return_index=True)
    faces, places, which, (before, after) = faces[first], places[first], which[first], polylines.neighbours(counts)
    maps = affine(corners[faces], mesh.corners[faces])
    spots = apply_affine(maps, places)
    near = polylines.sizes(np.diff(mesh.lift(faces, spots), axis=0)) < 3 * step * unit
    goes_on = (np.diff(keys, axis=0) == (0, 0, 0, 1)).all(axis=1) & (after[which[:-1]] == which[1:]) & near
    starts = np.flatnonzero(np.append(True, ~goes_on))[: len(which)]
    lengths = np.diff(starts, append=len(which))

    # Each run goes on at both ends as far as its chart does.
    outer = np.column_stack([starts, starts + lengths - 1]).ravel()
    onward = flat[np.column_stack([before[which[outer[::2]]], after[which[outer[1::2]]]]).ravel()] - flat[which[outer]]
    steps = maps[1][outer] * onward + maps[2][outer] * onward.conj()
    end_faces, end_spots, turns, _ = mesh.cut_along(borders).walk(faces[outer], spots[outer], steps)
    loose = (onward != 0) & mesh.walk(faces[outer], spots[outer], steps)[3]
    rows = np.insert(np.arange(len(which)), outer + np.tile([0, 1], len(starts)), outer)
    counts, faces, spots, places = lengths + 2, faces[rows], spots[rows], places[rows]
    ends = np.column_stack([polylines.firsts(counts), np.cumsum(counts) - 1]).ravel()
    faces[ends], spots[ends] = end_faces, end_spots
    places[ends] = apply_affine(affine(mesh.corners[end_faces], corners[end_faces]), end_spots)
    colours = drawn.colours[polylines.owners(drawn.counts)[at[which[starts]]]]
    headings = mesh.direction(end_faces, phase(steps * turns))
    open_ends = Ends(ends[loose], headings[loose], colours.repeat(2, axis=0)[loose])
    sheet = np.column_stack([places.real, places.imag, charts[faces] * 100 * drawn.gap]) * unit
    faces, points = spliced(mesh, faces, spots, sheet, open_ends, drawn.gap * unit)
    lines = Lines.on(mesh, faces, points, radii[which[rows]] * unit, counts, colours)
    lines.points[ends] = points[ends]
    return lines
