"""The Geometry Nodes that bind a layer of instances to its surface. `instances` makes the mesh that they read."""

from functools import reduce
from operator import mul
from typing import Any

import bpy
from bpy.types import (
    NodeTree,
)

from ...layers.parenting import SURFACE
from ...toolkit.node_graph import Graph, Value
from ..meshes import Snapshot
from . import culling_nodes, strokes
from .instances import ELEMENT, LINE


def node_group(
    name: str,
    shapes: list[Snapshot],
    source: Any,
    live: bool,
    has_loose_ink: bool,
    has_widths: bool,
    is_scattered: bool,
) -> NodeTree:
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
    inputs |= culling_nodes.INPUTS if is_scattered else {}
    graph = Graph.modifier(name, inputs | {SURFACE: ("Object", None)})
    given = graph.node("NodeGroupInput")
    surface = graph.node("GeometryNodeObjectInfo", {"Object": given[SURFACE]}, transform_space="RELATIVE")["Geometry"]
    parts = graph.node(
        "GeometryNodeSeparateGeometry",
        {0: given["Geometry"], 1: graph.math("LESS_THAN", _attribute(graph, "mark", "INT"), 0)},
    )
    position, up, out = _bound_frame(graph, surface, shapes)
    points = parts[0]
    shares = [_live_density(graph, given, surface, position, up, out)] if live else []
    offset = graph.vector("SCALE", out, given["Offset"] + _attribute(graph, "lift"))
    if is_scattered:
        shares += [_attribute(graph, "paint"), culling_nodes.share(graph, given, position, _attribute(graph, "room"))]
        out = graph.vector("NORMALIZE", graph.mix(_attribute(graph, "upright"), out, (0, 0, 1), "VECTOR"))
        offset = graph.vector("SUBTRACT", offset, graph.vector("SCALE", out, _attribute(graph, "sink")))
    if shares:
        hidden = graph.math("GREATER_THAN", _attribute(graph, "order"), reduce(mul, shares))
        points = graph.node("GeometryNodeDeleteGeometry", {0: points, 1: hidden})[0]
    points = graph.node("GeometryNodeSetPosition", {0: points, "Position": position, "Offset": offset})[0]
    if has_loose_ink:
        points, loose = _parted(graph, points, ELEMENT)
    if isinstance(source, bpy.types.Collection):
        marks = graph.node("GeometryNodeCollectionInfo", {"Collection": source, "Separate Children": True})[0]
    else:
        inked = graph.node("GeometryNodeSetMaterial", {0: parts[1], "Material": source})[0]
        marks = graph.node("GeometryNodeSplitToInstances", {0: inked, "Group ID": _attribute(graph, "mark", "INT")})[0]
    marks = culling_nodes.with_proxies(graph, given, marks) if is_scattered else marks
    rotation = graph.node("FunctionNodeAxesToRotation", {0: out, 1: up}, primary_axis="Z", secondary_axis="Y")[0]
    placed = {
        "Points": points,
        "Instance": marks,
        "Pick Instance": True,
        "Instance Index": _attribute(graph, "source", "INT"),
        "Rotation": rotation,
    }
    size = _attribute(graph, "size") * given["Size"]
    scale = graph.combine(size, size * _attribute(graph, "width"), size) if has_widths else size
    grown = graph.node("GeometryNodeInstanceOnPoints", placed | {"Scale": scale})[0]
    if has_loose_ink:
        lines, fills = _parted(graph, loose, LINE)
        curves = graph.node("GeometryNodeMeshToCurve", {0: lines})[0]
        curves = graph.node("GeometryNodeSetCurveRadius", {0: curves, "Radius": _attribute(graph, "size")})[0]
        both = graph.node("GeometryNodeJoinGeometry", {0: strokes.tubes(graph, curves, given["Size"])})
        graph.feed(both.node.inputs[0], fills)
        whole = graph.node("GeometryNodeJoinGeometry", {0: grown})
        graph.feed(whole.node.inputs[0], graph.node("GeometryNodeSetMaterial", {0: both[0], "Material": source})[0])
        grown = whole[0]
    graph.node("NodeGroupOutput", {0: grown})
    graph.arrange()
    return graph.tree


def _parted(graph: Graph, geometry: Value, kind: int) -> tuple[Value, Value]:
    """Return the points of one kind, and the rest."""
    chosen = graph.math("COMPARE", _attribute(graph, "mark", "INT"), kind, 0.1)
    node = graph.node("GeometryNodeSeparateGeometry", {0: geometry, 1: chosen})
    return node[0], node[1]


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
    if not shapes:
        return frame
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
