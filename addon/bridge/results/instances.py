"""Grown elements as instances, bound to the surface by a Geometry Nodes modifier.

The layer's mesh holds a loose vertex for each element, followed by the triangles of the swatch's
elements. Outlines and connected patterns are chains of edges, and triangles, among the first
vertices. Each vertex names three vertices of the surface and its weights of them, so it follows
any deformation. It has a further binding for each other subdivision that the surface is shown with.
The surface is an input of the modifier, which Blender points at the copy when both are duplicated.
"""

from contextlib import suppress
from typing import Any

import numpy as np
from bpy.types import (
    Mesh,
    Object,
)
from mathutils.bvhtree import BVHTree

from ....engine.errors import SwatchworkError
from ....engine.surface.mesh import dot, unit
from ....engine.vector import polylines
from ....engine.vector.triangles import Triangles
from ...tasks.grow import LIFT, Instanced
from ...toolkit import arrays
from .. import meshes
from ..meshes import Snapshot
from ..scene import as_rendered
from . import materials

ELEMENT, LINE, FILL = -1, -2, -3  # A bound vertex's "mark". The triangles of a mark have its number.
LAYER_LIFT = 0.004  # In spacings, for each of a mark's shapes, so that the upper one shows.


def shapes_to_bind(obj: Object, grown_on: Snapshot) -> list[Snapshot]:
    """Return the surface that was grown on, then each other that the viewport or Simplify can show."""
    shapes = {len(grown_on.vertices): grown_on}
    for stack in as_rendered.other_stacks(obj):
        with suppress(SwatchworkError):  # With its modifiers off, an object may have no faces.
            shape = as_rendered.shape(obj, stack)
            shapes.setdefault(len(shape.vertices), shape)
    return list(shapes.values())


def layer_mesh(name: str, made: Instanced, shapes: list[Snapshot]) -> Mesh:
    """`shapes` comes from `shapes_to_bind`. With none, the layer stays where it grew."""
    grown, lines, fills = made.grown, made.lines, made.fills
    corners, colours, owners = _mark_triangles(made.marks, grown.pattern.spacing)
    loose, loose_normals = (
        np.vstack([a, b.reshape(-1, 3)])
        for a, b in ((lines.points, fills.corners + made.lift * fills.normals), (lines.normals, fills.normals))
    )
    positions, normals = np.vstack([grown.positions, loose]), np.vstack([grown.normals, loose_normals])
    ups = np.vstack([grown.directions, unit(np.cross(loose_normals, np.eye(3)[np.abs(loose_normals).argmin(axis=1)]))])
    first_fill, vertices = len(grown) + len(lines.points), np.vstack([positions, corners])
    starts = len(grown) + np.flatnonzero(polylines.neighbours(lines.counts)[1] > np.arange(len(lines.points)))
    mesh = meshes.make_mesh(
        name, vertices, np.arange(first_fill, len(vertices)).reshape(-1, 3), starts[:, None] + (0, 1)
    )

    def store(key: str, *parts: np.ndarray) -> None:
        values = np.concatenate(parts)
        rest = np.zeros((len(vertices) - len(values), *values.shape[1:]), values.dtype)
        arrays.set_attribute(mesh, key, np.concatenate([values, rest]))

    store("mark", np.repeat([ELEMENT, LINE, FILL], [len(grown), len(lines.points), fills.faces.size]), owners)
    if len(vertices) > len(grown):
        inks = np.vstack([lines.colours.repeat(lines.counts, axis=0), fills.colours.repeat(3, axis=0)])
        store(materials.INK, np.zeros((len(grown), 4)), materials.linear(inks), colours)
        mesh.color_attributes.active_color_name = mesh.color_attributes.default_color_name = materials.INK
    store("source", grown.sources)
    store("size", grown.sizes, lines.radii)
    store("lift", made.lifts, lines.radii / 2, np.full(fills.faces.size, made.lift))
    store("up", ups)
    store("out", normals)
    if grown.widths is not None:
        store("width", grown.widths)
    for key, values in made.columns.items():
        store(key, values, np.full(len(loose), -1.0 if key == "order" else 0.0))
    if made.is_live:
        smooth = unit(np.einsum("nk,nkd->nd", grown.weights, shapes[0].normals[grown.faces]))
        smooth *= np.where(dot(smooth, grown.normals) < 0, -1, 1)[:, None]
        axes = (np.cross(grown.directions, grown.normals), grown.directions, grown.normals)
        store("clearance", grown.sizes * grown.pattern.spacing / 2)
        store("lean", np.column_stack([dot(smooth, axis) for axis in axes]))
    for number, shape in enumerate(shapes):
        faces = (
            _nearest(shape, positions) if number else np.concatenate([grown.faces, lines.faces, fills.faces.ravel()])
        )
        triangles = shape.faces[faces]
        edges = shape.vertices[triangles[:, 1:]] - shape.vertices[triangles[:, :1]]
        shares = _in_edges(edges, positions - shape.vertices[triangles[:, 0]])
        if number:
            shares = np.clip(shares, -0.5, 1.5)
        for corner in range(3):
            store(f"corner {number} {corner}", triangles[:, corner])
        store(f"weights {number}", np.column_stack([1 - shares.sum(axis=1), shares]))
        side = np.sign(dot(np.cross(edges[:, 0], edges[:, 1]), normals))
        store(f"heading {number}", np.column_stack([_in_edges(edges, ups), side]))
    return mesh


def _mark_triangles(marks: list[Triangles], spacing: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the corners, colours and element of every mark's triangles, lying in the XY plane."""
    # Every element needs a triangle, or those after it would be picked one short.
    marks = [
        mark if len(mark.corners) else Triangles(np.zeros((1, 3), complex), np.zeros((1, 4)), np.zeros(1))
        for mark in marks
    ]
    flat = np.concatenate([np.zeros((0, 3))] + [mark.corners for mark in marks]).ravel()
    # Marks that cross get slightly different heights, since coplanar faces shade each other black.
    layers = np.concatenate(
        [np.zeros(0)] + [np.minimum(mark.layers, 8) + index * 0.618 % 1 for index, mark in enumerate(marks)]
    )
    colours = materials.linear(np.concatenate([np.zeros((0, 4))] + [mark.colours for mark in marks]))
    owners = np.repeat(np.arange(len(marks)), [3 * len(mark.corners) for mark in marks]).astype(int)
    return (
        np.column_stack([flat.real, -flat.imag, spacing * (LIFT + LAYER_LIFT * np.repeat(layers, 3))]),
        np.repeat(colours, 3, axis=0),
        owners,
    )


def _in_edges(edges: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """Return vectors as (n, 2) multiples of their triangles' (n, 2, 3) edges."""
    normals = np.cross(edges[:, 0], edges[:, 1])
    shares = np.column_stack(
        [dot(np.cross(vectors, edges[:, 1]), normals), dot(np.cross(edges[:, 0], vectors), normals)]
    )
    return shares / np.maximum(dot(normals, normals), 1e-300)[:, None]


def _nearest(shape: Snapshot, points: np.ndarray) -> np.ndarray:
    build: Any = BVHTree  # The stubs say that its constructors return nothing.
    tree = build.FromPolygons(shape.vertices.tolist(), shape.faces.tolist(), all_triangles=True)
    return np.array([tree.find_nearest(point)[2] for point in points.tolist()], int)
