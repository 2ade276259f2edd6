"""Lay grown elements' lines and fills onto the surface itself (Passos 2010, section 3.4.5)."""

from dataclasses import replace

import numpy as np

from ...algebra import rowwise
from ...surface.ink import Fills, Lines
from ...surface.mesh import Mesh, dot, phase
from ...surface.refine import refine
from ...vector import planar
from ...vector.shapes import Shape
from ...vector.triangles import triangulate
from ..growth.result import Grown

CHUNK = 300_000  # Points walked at once, which bounds the scratch memory.
SMALL_MARK = 0.45  # In spacings: a mark of less radius than this lies flat enough as it is.
MOST_LIFT = 0.3  # Of its radius.
MOST_STEPS = 12  # Along one element, between the points that are laid out from its centre.


def drape_lines(grown: Grown, mesh: Mesh) -> Lines:
    """Return each element's outlines, split wherever they cross an edge. A dot is a ring with no hole."""
    pattern, step = grown.pattern, _step(grown, mesh)
    rows = [
        (
            source,
            planar.along(_line(path.points, shape), step),
            _pen(path.points, shape, pattern.hulls.radii[source]),
            shape.stroke or shape.colour,
            shape.fill or (0, 0, 0, 0),
        )
        for source, shapes in enumerate(pattern.elements)
        for shape in shapes
        for path in shape.paths
    ]
    elements, templates = _expand(np.bincount([row[0] for row in rows], minlength=len(pattern.elements)), grown.sources)
    lines, at = _expand(np.array([len(row[1]) for row in rows]), templates)
    offsets = np.concatenate([row[1] for row in rows])[at]
    faces, spots, frames, arrived = _lay_out(grown, mesh, elements[lines], offsets)
    starts = np.flatnonzero((lines[1:] == lines[:-1]) & arrived[1:] & arrived[:-1])
    found = [(np.flatnonzero(arrived), faces[arrived], spots[arrived])]
    mesh.walk(
        faces[starts],
        spots[starts],
        np.diff(offsets)[starts].conj() * frames[starts],
        lambda who, *where: found.append((starts[who], *where)),
    )
    owners, faces, spots = (np.concatenate(column) for column in zip(*found, strict=True))
    order = np.argsort(owners, kind="stable")
    owners, faces, spots = owners[order], faces[order], spots[order]
    # A line that runs off an open border is broken there.
    first = np.flatnonzero(np.append(True, (np.diff(lines[owners]) != 0) | (np.diff(owners) > 1)))[: len(owners)]
    counts = np.diff(np.append(first, len(owners)))
    kept, line = np.repeat(counts > 1, counts), lines[owners[first]][counts > 1]
    pens, colours = np.array([row[2] for row in rows]), np.array([row[3] for row in rows])
    return Lines(
        mesh.lift(faces[kept], spots[kept]),
        mesh.normals[faces[kept]],
        faces[kept],
        np.repeat(pens[templates[line]] * grown.sizes[elements[line]], counts[counts > 1]),
        counts[counts > 1],
        elements[line],
        colours[templates[line]],
        np.array([row[4] for row in rows], float)[templates[line]],
        np.ones(len(line), bool),
    )


def drape_fills(grown: Grown, mesh: Mesh) -> Fills:
    """Return the filled areas of the elements as small triangles with their corners on the surface."""
    parts = []
    for shapes in grown.pattern.elements:
        flat = triangulate([replace(shape, stroke=None) for shape in shapes if shape.fill])
        corners, colours = flat.corners, flat.colours
        if len(corners):
            fine = refine(planar.pairs(corners.ravel()), np.arange(corners.size).reshape(-1, 3), _step(grown, mesh))
            corners, colours = (fine.vertices @ np.array([1, 1j]))[fine.faces], colours[fine.parents]
        parts.append((corners, colours))
    elements, at = _expand(np.array([len(corners) for corners, _ in parts]), grown.sources)
    corners, colours = (np.concatenate(column)[at] for column in zip(*parts, strict=True))
    faces, spots, _, _ = _lay_out(grown, mesh, np.repeat(elements, 3), corners.ravel())
    return Fills(
        mesh.lift(faces, spots).reshape(-1, 3, 3), mesh.normals[faces].reshape(-1, 3, 3), faces.reshape(-1, 3), colours
    )


def clearances(grown: Grown, mesh: Mesh) -> np.ndarray:
    """Return how far to lift each element, as a flat piece, so that its ends do not sink into a hollow."""
    hulls = grown.pattern.hulls
    if hulls.radii.max() < SMALL_MARK * grown.pattern.spacing:
        return np.zeros(len(grown))
    heading = phase(hulls.axes.conj())
    ends = np.column_stack([heading * hulls.radii, 1j * heading * hulls.girths])[grown.sources] * 0.85
    owners = np.repeat(np.arange(len(grown)), 4)
    faces, spots, _, _ = _lay_out(grown, mesh, owners, np.hstack([ends, -ends]).ravel())
    heights = dot(mesh.lift(faces, spots) - grown.positions[owners], grown.normals[owners]).reshape(-1, 4)
    # Against a wall, lifting clear would float the mark over the floor that it lies on.
    return np.clip(heights.max(axis=1), 0, MOST_LIFT * hulls.radii[grown.sources] * grown.sizes)


def element_frames(grown: Grown, mesh: Mesh) -> tuple[np.ndarray, np.ndarray]:
    """Return each element's centre in its face, and what takes its own offsets, y up, to that face."""
    centres = mesh.flatten(grown.faces, grown.positions - mesh.origins[grown.faces])
    return centres, -1j * phase(mesh.flatten(grown.faces, grown.directions)) * grown.sizes


def _lay_out(grown: Grown, mesh: Mesh, elements: np.ndarray, offsets: np.ndarray) -> tuple[np.ndarray, ...]:
    """Walk from elements' centres to their own points. Return faces, spots, frames and who arrived."""
    centres, frames = element_frames(grown, mesh)
    parts = []
    for chunk in np.array_split(np.arange(len(elements)), 1 + len(elements) // CHUNK):
        own = elements[chunk]
        faces, spots, turns, arrived = mesh.walk(grown.faces[own], centres[own], offsets[chunk].conj() * frames[own])
        parts.append((faces, spots, turns * frames[own], arrived))
    return tuple(np.concatenate(column) for column in zip(*parts, strict=True))


def _expand(counts: np.ndarray, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Items lie in runs of `counts`. Return, for every item of the `chosen` runs, its choice and its index."""
    owners, places = rowwise.runs(counts[chosen])
    return owners, (np.cumsum(counts) - counts)[chosen][owners] + places


def _step(grown: Grown, mesh: Mesh) -> float:
    """Return how far apart, in swatch units, to lay out a line's points: about one face."""
    face = np.sqrt(2 * mesh.area / len(mesh.faces)) / (np.median(grown.sizes) if len(grown) else 1)
    return float(max(min(face, grown.pattern.spacing), 2 * grown.pattern.hulls.radii.max() / MOST_STEPS))


def _line(points: np.ndarray, shape: Shape) -> np.ndarray:
    if len(points) == 1:
        return points + shape.pen / 2 * np.exp(2j * np.pi * np.arange(9) / 8)
    return np.append(points, points[0]) if shape.fill and abs(points[0] - points[-1]) > 1e-9 else points


def _pen(points: np.ndarray, shape: Shape, radius: float) -> float:
    """Return a line's half width. A fill with no stroke gets a hairline."""
    return shape.pen / (2 if len(points) == 1 else 1) or 0.02 * radius
