"""Grown elements as instances, bound to the surface by a Geometry Nodes modifier.

The layer's mesh holds a loose vertex for each element, followed by the triangles of the swatch's
elements. Each vertex names three vertices of the surface and its weights of them, so it follows
any deformation. It has a second binding if the surface is subdivided differently when rendered.
"""

from typing import Any

import bpy
import numpy as np
from mathutils import Matrix
from mathutils.bvhtree import BVHTree

from ...engine.elements.grown import Grown
from ...engine.elements.triangles import Triangles
from ...engine.surface.mesh import dot, unit
from . import materials, meshes
from .meshes import Snapshot
from .nodes import Graph, Value

LIFT = 0.03  # In spacings: how far flat marks ride above the surface.
LAYER_LIFT = 0.004


def rendered_shape(obj: Any) -> Snapshot | None:
    """Return the object as it is rendered, if its modifiers then differ from the viewport's."""

    def differs(modifier: Any) -> bool:
        return modifier.show_viewport != modifier.show_render or (
            modifier.type in ("SUBSURF", "MULTIRES") and modifier.levels != modifier.render_levels
        )

    def as_rendered(copy: Any) -> None:
        for modifier in copy.modifiers:
            modifier.show_viewport = modifier.show_render
            if modifier.type in ("SUBSURF", "MULTIRES"):
                modifier.levels = modifier.render_levels

    if not any(map(differs, obj.modifiers)):
        return None
    with meshes.stand_in(obj, as_rendered) as copy:
        return meshes.snapshot(copy)


def layer_mesh(
    name: str, grown: Grown, order: np.ndarray | None, lifts: np.ndarray, marks: list[Triangles], shapes: list[Snapshot]
) -> Any:
    """`shapes` holds the surface that was grown on, then the rendered one if it differs."""
    corners, colours, owners = _mark_triangles(marks, grown.pattern.spacing)
    mesh = meshes.make_mesh(
        name, np.vstack([grown.positions, corners]), len(grown) + np.arange(len(corners)).reshape(-1, 3)
    )

    def store(key: str, values: np.ndarray) -> None:
        meshes.set_attribute(
            mesh, key, np.concatenate([values, np.zeros((len(corners), *values.shape[1:]), values.dtype)])
        )

    meshes.set_attribute(mesh, "mark", np.append(np.full(len(grown), -1), owners))
    meshes.set_attribute(mesh, materials.INK, np.vstack([np.zeros((len(grown), 4)), colours]))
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


def object_copies(name: str, objects: list[tuple[Any, np.ndarray]]) -> tuple[Any, list[Any]]:
    """Return a collection, in no scene, of the swatch's objects around their own centres, and those copies."""
    collection, copies = bpy.data.collections.new(f".{name}"), []
    for index, (obj, centre) in enumerate(objects):
        copy = obj.copy()
        copy.animation_data_clear()
        copy.constraints.clear()
        # Instances are picked in the order of their names.
        copy.name, copy.parent, copy.hide_viewport, copy.hide_render = f".{index:05d} {name}", None, False, False
        copy.matrix_world = Matrix.Translation(-centre) @ obj.matrix_world
        collection.objects.link(copy)
        copies.append(copy)
    return collection, copies


def node_group(name: str, target: Any, counts: list[int], source: Any, live: bool) -> Any:
    """`counts` has each bound surface's number of vertices. `source` is a collection, or the marks' material."""
    inputs: dict[str, tuple[str, Any]] = {
        "Geometry": ("Geometry", None),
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
    graph = Graph.group(name, "GeometryNodeTree", inputs, {"Geometry": "Geometry"})
    graph.tree.is_modifier = True
    given = graph.node("NodeGroupInput")
    surface = graph.node("GeometryNodeObjectInfo", {"Object": target}, transform_space="RELATIVE")["Geometry"]
    parts = graph.node(
        "GeometryNodeSeparateGeometry",
        {0: given["Geometry"], 1: graph.math("LESS_THAN", _attribute(graph, "mark", "INT"), 0)},
    )
    position, up, out = _bound_frame(graph, surface, counts)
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


def _bound_frame(graph: Graph, surface: Value, counts: list[int]) -> list[Value]:
    """Return position, up and normal. If the surface's vertices have changed, they stay as they were grown."""
    own_position = graph.node("GeometryNodeInputPosition")[0]
    frame = [own_position, _attribute(graph, "up", "FLOAT_VECTOR"), _attribute(graph, "out", "FLOAT_VECTOR")]
    present = graph.node("GeometryNodeAttributeDomainSize", {0: surface})["Point Count"]
    for number, count in reversed(list(enumerate(counts))):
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
        matches = graph.math("COMPARE", present, count, 0.1)
        frame = [
            graph.node("GeometryNodeSwitch", {0: matches, 1: old, 2: new}, input_type="VECTOR")[0]
            for old, new in zip(frame, bound, strict=True)
        ]
    return frame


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
    tree = BVHTree.FromPolygons(shape.vertices.tolist(), shape.faces.tolist(), all_triangles=True)
    faces = np.array([tree.find_nearest(point)[2] for point in points.tolist()], int)
    corners = shape.vertices[shape.faces[faces]]
    shares = np.clip(_in_edges(corners[:, 1:] - corners[:, :1], points - corners[:, 0]), -0.5, 1.5)
    return faces, np.column_stack([1 - shares.sum(axis=1), shares])
