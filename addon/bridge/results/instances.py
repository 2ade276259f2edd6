"""Grown elements as instances, bound to the surface by a Geometry Nodes modifier.

The layer's mesh holds a loose vertex for each element, followed by the triangles of the swatch's
elements. Each vertex names three vertices of the surface and its weights of them, so it follows
any deformation. It has a further binding for each other subdivision that the surface is shown with.
The surface is an input of the modifier, which Blender points at the copy when both are duplicated.
"""

from contextlib import suppress
from typing import Any

import bpy
import numpy as np
from bpy.types import (
    Mesh,
    NodeTree,
    Object,
)
from mathutils.bvhtree import BVHTree

from ....engine.elements.growth.result import Grown
from ....engine.errors import SwatchworkError
from ....engine.surface.mesh import dot, unit
from ....engine.vector.triangles import Triangles
from ...layers.parenting import SURFACE
from ...toolkit import arrays
from ...toolkit.node_graph import Graph, Value
from .. import meshes
from ..meshes import Snapshot
from ..scene import as_rendered
from . import materials

LIFT = 0.03  # In spacings: how far flat marks ride above the surface.
LAYER_LIFT = 0.004  # In spacings, for each of a mark's shapes, so that the upper one shows.


def shapes_to_bind(obj: Object, grown_on: Snapshot) -> list[Snapshot]:
    """Return the surface that was grown on, then each other that the viewport or Simplify can show."""
    shapes = {len(grown_on.vertices): grown_on}
    for stack in as_rendered.other_stacks(obj):
        with suppress(SwatchworkError):  # With its modifiers off, an object may have no faces.
            shape = as_rendered.shape(obj, stack)
            shapes.setdefault(len(shape.vertices), shape)
    return list(shapes.values())


def layer_mesh(
    name: str, grown: Grown, order: np.ndarray | None, lifts: np.ndarray, marks: list[Triangles], shapes: list[Snapshot]
) -> Mesh:
    """`shapes` comes from `shapes_to_bind`."""
    corners, colours, owners = _mark_triangles(marks, grown.pattern.spacing)
    mesh = meshes.make_mesh(
        name, np.vstack([grown.positions, corners]), len(grown) + np.arange(len(corners)).reshape(-1, 3)
    )

    def store(key: str, values: np.ndarray) -> None:
        arrays.set_attribute(
            mesh, key, np.concatenate([values, np.zeros((len(corners), *values.shape[1:]), values.dtype)])
        )

    arrays.set_attribute(mesh, "mark", np.append(np.full(len(grown), -1), owners))
    arrays.set_attribute(mesh, materials.INK, np.vstack([np.zeros((len(grown), 4)), colours]))
    mesh.color_attributes.active_color_name = mesh.color_attributes.default_color_name = materials.INK
    for key, values in {
        "source": grown.sources,
        "size": grown.sizes,
        "lift": lifts,
        "up": grown.directions,
        "out": grown.normals,
    }.items():
        store(key, values)
    if order is not None:
        smooth = unit(np.einsum("nk,nkd->nd", grown.weights, shapes[0].normals[grown.faces]))
        smooth *= np.where(dot(smooth, grown.normals) < 0, -1, 1)[:, None]
        axes = (np.cross(grown.directions, grown.normals), grown.directions, grown.normals)
        store("order", order)
        store("clearance", grown.sizes * grown.pattern.spacing / 2)
        store("lean", np.column_stack([dot(smooth, axis) for axis in axes]))
    for number, shape in enumerate(shapes):
        faces, weights = (grown.faces, grown.weights) if not number else _nearest(shape, grown.positions)
        triangles = shape.faces[faces]
        edges = shape.vertices[triangles[:, 1:]] - shape.vertices[triangles[:, :1]]
        side = np.sign(dot(np.cross(edges[:, 0], edges[:, 1]), grown.normals))
        for corner in range(3):
            store(f"corner {number} {corner}", triangles[:, corner])
        store(f"weights {number}", weights)
        store(f"heading {number}", np.column_stack([_in_edges(edges, grown.directions), side]))
    return mesh


def node_group(name: str, shapes: list[Snapshot], source: Any, live: bool) -> NodeTree:
    """`shapes` are the bound surfaces. `source` is a collection, or the marks' material."""
    inputs: dict[str, tuple[str, Any]] = {
        "Size": ("Float", 1.0),
        "Offset": ("Float", 0.0),
    }
    if live:
        inputs |= {
            "Light": ("Object", None),
            "Sun": ("Bool", False),
            "Shadows": ("Bool", True),
            "Shadow Casters": ("Collection", None),
        }
        inputs |= {"Invert": ("Bool", False), "Contrast": ("Float", 1.0), "Midtones": ("Float", 0.5)}
    graph = Graph.modifier(name, inputs | {SURFACE: ("Object", None)})
    given = graph.node("NodeGroupInput")
    surface = graph.node("GeometryNodeObjectInfo", {"Object": given[SURFACE]}, transform_space="RELATIVE")["Geometry"]
    parts = graph.node(
        "GeometryNodeSeparateGeometry",
        {0: given["Geometry"], 1: graph.math("LESS_THAN", _attribute(graph, "mark", "INT"), 0)},
    )
    position, up, out = _bound_frame(graph, surface, shapes)
    points = parts[0]
    if live:
        hidden = graph.math(
            "GREATER_THAN", _attribute(graph, "order"), _live_density(graph, given, surface, position, up, out)
        )
        points = graph.node("GeometryNodeDeleteGeometry", {0: points, 1: hidden})[0]
    points = graph.node(
        "GeometryNodeSetPosition",
        {
            0: points,
            "Position": position,
            "Offset": graph.vector("SCALE", out, given["Offset"] + _attribute(graph, "lift")),
        },
    )[0]
    if isinstance(source, bpy.types.Collection):
        marks = graph.node("GeometryNodeCollectionInfo", {"Collection": source, "Separate Children": True})[0]
    else:
        inked = graph.node("GeometryNodeSetMaterial", {0: parts[1], "Material": source})[0]
        marks = graph.node("GeometryNodeSplitToInstances", {0: inked, "Group ID": _attribute(graph, "mark", "INT")})[0]
    rotation = graph.node("FunctionNodeAxesToRotation", {0: out, 1: up}, primary_axis="Z", secondary_axis="Y")[0]
    placed = {
        "Points": points,
        "Instance": marks,
        "Pick Instance": True,
        "Instance Index": _attribute(graph, "source", "INT"),
        "Rotation": rotation,
    }
    graph.node(
        "NodeGroupOutput",
        {
            0: graph.node(
                "GeometryNodeInstanceOnPoints", placed | {"Scale": _attribute(graph, "size") * given["Size"]}
            )[0]
        },
    )
    graph.arrange()
    return graph.tree


def _attribute(graph: Graph, name: str, kind: str = "FLOAT") -> Value:
    return graph.node("GeometryNodeInputNamedAttribute", {"Name": name}, data_type=kind)["Attribute"]


def _sum(graph: Graph, vectors: Any, shares: Any) -> Value:
    first, *rest = (graph.vector("SCALE", vector, share) for vector, share in zip(vectors, shares, strict=False))
    for term in rest:
        first = graph.vector("ADD", first, term)
    return first


def _bound_frame(graph: Graph, surface: Value, shapes: list[Snapshot]) -> list[Value]:
    """Return position, up and normal. If the surface has been edited, they stay as they were grown."""
    own_position = graph.node("GeometryNodeInputPosition")[0]
    frame = [own_position, _attribute(graph, "up", "FLOAT_VECTOR"), _attribute(graph, "out", "FLOAT_VECTOR")]
    present = graph.node("GeometryNodeAttributeDomainSize", {0: surface})
    # Each level of subdivision has four times the corners of the one before, which an edit all but never gives.
    loops = present["Face Corner Count"]
    levels = graph.math("ROUND", graph.math("LOGARITHM", loops / shapes[0].corners, 4))
    subdivided = graph.math("COMPARE", loops / graph.math("POWER", 4, levels) / shapes[0].corners, 1, 1e-6)
    frame = _switched(graph, subdivided, frame, _nearest_frame(graph, surface, *frame))
    for number, shape in reversed(list(enumerate(shapes))):
        corners = [
            graph.node(
                "GeometryNodeSampleIndex",
                {0: surface, "Value": own_position, "Index": _attribute(graph, f"corner {number} {k}", "INT")},
                data_type="FLOAT_VECTOR",
            )[0]
            for k in range(3)
        ]
        edges = [graph.vector("SUBTRACT", corner, corners[0]) for corner in corners[1:]]
        weights, heading = (
            graph.separate(_attribute(graph, f"{key} {number}", "FLOAT_VECTOR")) for key in ("weights", "heading")
        )
        normal = graph.vector("SCALE", graph.vector("CROSS_PRODUCT", *edges), heading[2])
        bound = [
            _sum(graph, corners, weights),
            *(graph.vector("NORMALIZE", vector) for vector in (_sum(graph, edges, heading), normal)),
        ]
        frame = _switched(graph, graph.math("COMPARE", present["Point Count"], len(shape.vertices), 0.1), frame, bound)
    return frame


def _nearest_frame(graph: Graph, surface: Value, position: Value, up: Value, out: Value) -> list[Value]:
    """Return the frame at the nearest point of a surface, for a level of subdivision that was not bound."""
    nearest, normal = (
        graph.node("GeometryNodeSampleNearestSurface", {0: surface, "Value": value}, data_type="FLOAT_VECTOR")[0]
        for value in (position, graph.node("GeometryNodeInputNormal")[0])
    )
    side = graph.math("SIGN", graph.vector("DOT_PRODUCT", normal, out))
    return [nearest, up, graph.vector("NORMALIZE", graph.vector("SCALE", normal, side))]


def _switched(graph: Graph, condition: Value, off: list[Value], on: list[Value]) -> list[Value]:
    return [
        graph.node("GeometryNodeSwitch", {0: condition, 1: old, 2: new}, input_type="VECTOR")[0]
        for old, new in zip(off, on, strict=True)
    ]


def _live_density(graph: Graph, given: Any, surface: Value, position: Value, up: Value, out: Value) -> Value:
    """Return the darkness under one light, bent as `shading.tone_curve` does."""
    light = graph.node("GeometryNodeObjectInfo", {"Object": given["Light"]}, transform_space="RELATIVE")
    aim = graph.node("FunctionNodeRotateVector", {0: (0, 0, 1e6), 1: light["Rotation"]})[0]
    toward = graph.node(
        "GeometryNodeSwitch",
        {0: given["Sun"], 1: graph.vector("SUBTRACT", light["Location"], position), 2: aim},
        input_type="VECTOR",
    )[0]
    heading = graph.vector("NORMALIZE", toward)
    normal = _sum(
        graph,
        (graph.vector("CROSS_PRODUCT", up, out), up, out),
        graph.separate(_attribute(graph, "lean", "FLOAT_VECTOR")),
    )
    casters = graph.node(
        "GeometryNodeCollectionInfo", {"Collection": given["Shadow Casters"]}, transform_space="RELATIVE"
    )[0]
    blockers = graph.node("GeometryNodeJoinGeometry", {0: surface})
    graph.feed(blockers.node.inputs[0], graph.node("GeometryNodeRealizeInstances", {0: casters})[0])
    start = graph.vector("ADD", position, graph.vector("SCALE", normal, _attribute(graph, "clearance")))
    ray = {
        "Target Geometry": blockers[0],
        "Source Position": start,
        "Ray Direction": heading,
        "Ray Length": graph.vector("LENGTH", toward),
    }
    lit = graph.math("MAXIMUM", graph.vector("DOT_PRODUCT", normal, heading), 0) * (
        1 - graph.node("GeometryNodeRaycast", ray)["Is Hit"] * given["Shadows"]
    )
    dark = graph.math("MINIMUM", graph.math("ABSOLUTE", 1 - lit - given["Invert"]), 1)
    rising = given["Midtones"] * dark ** given["Contrast"]
    return rising / (rising + (1 - given["Midtones"]) * (1 - dark) ** given["Contrast"])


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


def _nearest(shape: Snapshot, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    build: Any = BVHTree  # The stubs say that its constructors return nothing.
    tree = build.FromPolygons(shape.vertices.tolist(), shape.faces.tolist(), all_triangles=True)
    faces = np.array([tree.find_nearest(point)[2] for point in points.tolist()], int)
    corners = shape.vertices[shape.faces[faces]]
    shares = np.clip(_in_edges(corners[:, 1:] - corners[:, :1], points - corners[:, 0]), -0.5, 1.5)
    return faces, np.column_stack([1 - shares.sum(axis=1), shares])
