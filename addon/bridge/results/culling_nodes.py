"""The nodes that thin a layer of props for the viewport and the camera. None of them moves an element."""

from typing import Any

import bpy
import numpy as np

from ...toolkit.node_graph import Graph, Value

INPUTS = {
    "Viewport": ("Float", 1.0),
    "Proxies": ("Bool", False),
    "Cull": ("Bool", False),
    "Margin": ("Float", 5.0),
    "Thin From": ("Float", 0.0),
}
REACH = 4.0  # Footprint radii that an element may stand out from its place, beyond the margin.


def share(graph: Graph, given: Any, position: Value, room: Value) -> Value:
    """Return how many of the elements around each are wanted."""
    camera = graph.node("GeometryNodeInputActiveCamera")[0]
    placed = graph.node("GeometryNodeObjectInfo", {"Object": camera}, transform_space="RELATIVE")
    offset, back = (
        graph.vector("SUBTRACT", position, placed["Location"]),
        graph.node("FunctionNodeInvertRotation", {0: placed["Rotation"]}),
    )
    x, y, z = graph.separate(graph.node("FunctionNodeRotateVector", {0: offset, 1: back[0]})[0])
    lens, beyond = _lens(graph, camera), z
    for row, along in enumerate((x, y)):
        aside = graph.math("ABSOLUTE", along * lens[row][row] + z * lens[row][2] + lens[row][3]) - (
            z * lens[3][2] + lens[3][3]
        )
        beyond = graph.math("MAXIMUM", beyond, aside / graph.length(graph.combine(lens[row][row], lens[3][2])))
    culled = given["Cull"] * graph.math("GREATER_THAN", beyond, given["Margin"] + room * REACH)
    # With the square of the distance, as many stay on each part of the picture.
    nearness = graph.math("MINIMUM", given["Thin From"] / graph.length(offset), 1)
    thinned = 1 - graph.math("GREATER_THAN", given["Thin From"], 0) * (1 - nearness * nearness)
    return (1 - culled) * thinned * (1 - graph.node("GeometryNodeIsViewport")[0] * (1 - given["Viewport"]))


def with_proxies(graph: Graph, given: Any, props: Value) -> Value:
    wanted = graph.node("GeometryNodeIsViewport")[0] * given["Proxies"]
    hulls = graph.node("GeometryNodeConvexHull", {0: props})[0]
    return graph.node("GeometryNodeSwitch", {0: wanted, 1: props, 2: hulls}, input_type="GEOMETRY")[0]


def _lens(graph: Graph, camera: Value) -> Any:
    """Return the projection by row and column. Before Blender 4.5, nodes cannot ask for it, so it is today's."""
    if hasattr(bpy.types, "GeometryNodeCameraInfo"):
        parts = graph.node("FunctionNodeSeparateMatrix", {0: graph.node("GeometryNodeCameraInfo", {0: camera})[0]})
        return [[parts[4 * column + row] for column in range(4)] for row in range(4)]
    scene = bpy.context.scene
    if getattr(scene.camera, "type", "") != "CAMERA":
        return np.array([[2.8, 0, 0, 0], [0, 5, 0, 0], [0, 0, -1, 0], [0, 0, -1, 0]]).tolist()  # A new camera's.
    size = {"x": scene.render.resolution_x, "y": scene.render.resolution_y}
    return np.array(scene.camera.calc_matrix_camera(bpy.context.evaluated_depsgraph_get(), **size)).tolist()
