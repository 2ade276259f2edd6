"""Ink as a camera sees it, flat on a page, with hidden parts removed."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...algebra import rowwise
from ...surface.ink import Fills, Lines
from ...surface.mesh import unit
from ...vector import polylines
from ...vector.shapes import Path, Shape
from ...vector.sketch import Sketch
from ..by_hand.sweeps import swept
from ..pattern.ruling import Ruling
from ..view.camera import TESTED_EVERY, Camera, DepthMap
from ..view.focus import Focus
from .backdrop import backdrop
from .freehand import bent, restated, slipped

STRAYING = 0.25  # Pixels of the depth map, by which a line or its width may stray when points are left out.
CONTOUR_CARE = 0.5  # A contour slips this much of what hatching does.


@dataclass(frozen=True)
class Hand:
    """What is done on the page that the surface does not tell of. Amounts are from 0 to 1."""

    freehand: float
    backdrop: float
    ruling: Ruling | None
    """The swatch's strokes, which the backdrop is hatched with."""
    unit: float
    """The length of one of the swatch's on the page."""
    seed: int
    sweeps: bool = False
    """Whether contours are drawn again in a few sweeps."""
    focus: Focus | None = None


def sketched(
    lines: Lines, fills: Fills, outline: Lines, depths: DepthMap, hand: Hand, strokes: Sketch | None = None
) -> Sketch:
    """`outline` is known to be seen. `strokes` are further ones that were drawn on the page."""
    camera, lines, rng = depths.camera, depths.visible(lines), np.random.default_rng(hand.seed)
    marks, contours = (
        Sketch(camera.size, camera.page(own.points), _widths(own, camera), own.counts, own.colours)
        for own in (lines, outline)
    )
    triangles, colours = _seen_fills(fills, depths)
    parts = [slipped(marks, hand.freehand, rng) if hand.freehand else marks, *filter(None, [strokes])]
    if hand.sweeps:
        parts.append(swept(contours, hand.freehand, rng))
    elif hand.freehand:
        parts += [slipped(contours, CONTOUR_CARE * hand.freehand, rng), restated(contours, hand.freehand, rng)]
    else:
        parts.append(contours)
    if hand.backdrop and hand.ruling:
        parts.append(backdrop(strokes or marks, depths, hand.ruling, hand.unit, hand.backdrop, hand.focus, rng))
    whole = Sketch.of_lines(parts)
    if hand.freehand:
        bend = partial(bent, diagonal=np.hypot(*camera.size), amount=hand.freehand, phase=complex(*100 * rng.random(2)))
        whole, triangles = replace(whole, points=bend(whole.points)), bend(triangles)
    whole, filled = _simplified(whole, STRAYING / depths.zoom), np.flatnonzero(lines.fills[:, 3] > 0)
    is_filled = np.isin(np.arange(len(whole.counts)), filled)
    return replace(
        whole.only(~is_filled),
        shapes=_shapes(whole.only(is_filled), lines.fills[filled], lines.elements[filled]),
        triangles=triangles,
        triangle_colours=colours,
    )


def _simplified(lines: Sketch, tolerance: float) -> Sketch:
    profiles = polylines.arcs(lines.points, lines.counts)[0] + 1j * lines.widths
    kept = polylines.needed(lines.points, lines.counts, tolerance) | polylines.needed(profiles, lines.counts, tolerance)
    counts = np.bincount(polylines.owners(lines.counts), kept, len(lines.counts)).astype(int)
    return replace(lines, points=lines.points[kept], widths=lines.widths[kept], counts=counts)


def _widths(lines: Lines, camera: Camera) -> np.ndarray:
    (before, after), page = polylines.neighbours(lines.counts), camera.page(lines.points)
    aside = unit(np.cross(lines.normals, lines.points[after] - lines.points[before])) * lines.radii[:, None]
    along = page[after] - page[before]
    flat = np.abs(((camera.page(lines.points + aside) - page) * along.conj()).imag) / np.maximum(np.abs(along), 1e-300)
    return 2 * np.where(
        np.repeat(lines.rounded, lines.counts) | (along == 0), lines.radii / camera.pixel(lines.points), flat
    )


def _shapes(outlines: Sketch, fills: np.ndarray, elements: np.ndarray) -> list[Shape]:
    shapes: list[Shape] = []
    for line, (points, widths) in enumerate(outlines.lines()):
        stroke, fill = ((r, g, b, a) for r, g, b, a in (outlines.colours[line].tolist(), fills[line].tolist()))
        path = Path.through(points)
        is_alike = line and elements[line] == elements[line - 1] and shapes[-1].fill == fill
        if is_alike and shapes[-1].paths[0].encloses(points[:1])[0]:
            shapes[-1] = replace(shapes[-1], paths=(*shapes[-1].paths, path))  # A hole in the outline before it.
        else:
            shapes.append(Shape((path,), fill, stroke, float(widths.mean()), "round", "round", even_odd=True))
    return shapes


def _seen_fills(fills: Fills, depths: DepthMap) -> tuple[np.ndarray, np.ndarray]:
    """Return the complex triangles that show, and their colours. One that is hidden in part is divided."""
    corners, colours, camera = fills.corners, fills.colours, depths.camera
    found: list[tuple[np.ndarray, np.ndarray]] = []
    for longest in (12 * TESTED_EVERY, TESTED_EVERY / 2):
        if not len(corners):
            break
        fine = camera.divided(corners.reshape(-1, 3), np.arange(3 * len(corners)).reshape(-1, 3), longest / depths.zoom)
        corners, colours = fine.vertices[fine.faces], colours[fine.parents]
        probes = np.concatenate([rowwise.middles(corners)[:, None], corners], axis=1)
        seen = depths.sees(probes.reshape(-1, 3)).reshape(-1, 4)
        whole = seen[:, 0] if found else seen.all(axis=1)
        found.append((camera.page(corners[whole]), colours[whole]))
        corners, colours = (own[seen.any(axis=1) & ~whole] for own in (corners, colours))
    return np.concatenate([np.zeros((0, 3), complex), *(own for own, _ in found)]), np.concatenate(
        [np.zeros((0, 4)), *(own for _, own in found)]
    )
