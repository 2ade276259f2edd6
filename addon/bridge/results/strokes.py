"""Draped elements as curves or Grease Pencil strokes."""

from typing import Any

import bpy
import numpy as np
from bpy.types import (
    Curves,
    Material,
    Mesh,
    NodeTree,
)

from ....engine.errors import SwatchworkError
from ....engine.surface.ink import Fills, Lines
from ...toolkit import arrays
from ...toolkit.node_graph import Graph, Value
from .. import meshes
from . import materials

TUBE_SIDES = 6  # Round enough at a pen's width.


def curves(name: str, lines: Lines) -> Curves:
    data = bpy.data.hair_curves.new(name)
    if len(lines.counts):
        data.add_curves(lines.counts.tolist())
        # Never through the "curve_type" attribute: Blender would keep its old count of each type, and crash.
        if hasattr(data, "set_types"):
            data.set_types(type="POLY")
        arrays.set_attribute(data, "position", lines.points)
        arrays.set_attribute(data, "radius", lines.radii)
        arrays.set_attribute(data, materials.INK, np.repeat(materials.linear(lines.colours), lines.counts, axis=0))
    return data


def tube_group(name: str, material: Material, fills: Any) -> NodeTree:
    """Return a modifier that gives curves their width in every renderer and exporter.

    `fills` is an object, in no scene, that holds the filled shapes; or None.
    """
    graph = Graph.modifier(name, {"Thickness": ("Float", 1.0)})
    given = graph.node("NodeGroupInput")
    straight = graph.node("GeometryNodeCurveSplineType", {0: given["Geometry"]}, spline_type="POLY")
    ink = graph.node("GeometryNodeJoinGeometry", {0: tubes(graph, straight[0], given["Thickness"])})
    if fills is not None:
        graph.feed(ink.node.inputs[0], graph.node("GeometryNodeObjectInfo", {"Object": fills})["Geometry"])
    graph.node("NodeGroupOutput", {0: graph.node("GeometryNodeSetMaterial", {0: ink[0], "Material": material})[0]})
    graph.arrange()
    return graph.tree


def tubes(graph: Graph, curves: Value, thickness: Value) -> Value:
    profile = graph.node("GeometryNodeCurvePrimitiveCircle", {"Resolution": TUBE_SIDES, "Radius": thickness})
    node = graph.node(
        "GeometryNodeCurveToMesh", {"Curve": curves, "Profile Curve": profile["Curve"], "Fill Caps": True}
    )
    if "Scale" in node.node.inputs:  # Before 4.5 the radius was used without asking.
        graph.feed(node.node.inputs["Scale"], graph.node("GeometryNodeInputRadius")[0])
    return node[0]


def fill_mesh(name: str, fills: Fills, lift: float) -> Mesh:
    corners = (fills.corners + lift * fills.normals).reshape(-1, 3)
    mesh = meshes.make_mesh(name, corners, np.arange(len(corners)).reshape(-1, 3))
    arrays.set_attribute(mesh, materials.INK, np.repeat(materials.linear(fills.colours), 3, axis=0))
    return mesh


def check_grease_pencil() -> None:
    if bpy.app.version < (4, 3):
        raise SwatchworkError("Grease Pencil output needs Blender 4.3 or later. Choose Curves instead.")


def grease_pencil(name: str, lines: Lines, lift: float) -> tuple[Any, Any]:
    """Return Grease Pencil data and its material. Colours are stored on the strokes."""
    data = getattr(bpy.data, "grease_pencils_v3", bpy.data.grease_pencils).new(name)
    data.stroke_depth_order = "3D"
    material = bpy.data.materials.new(name)
    bpy.data.materials.create_gpencil_data(material)
    filled = lines.fills[:, 3] > 0
    material.grease_pencil.fill_color = (0, 0, 0, 1)
    if bpy.app.version < (5, 1):
        material.grease_pencil.show_fill = bool(filled.any())
    data.materials.append(material)
    layer = data.layers.new("Marks")
    layer.use_lights = False
    drawing = layer.frames.new(min(bpy.context.scene.frame_start, bpy.context.scene.frame_current)).drawing
    if len(lines.counts):
        drawing.add_strokes(lines.counts.tolist())
        radii, colours = (
            lines.radii,
            np.repeat(materials.linear(lines.colours), lines.counts, axis=0),
        )
        arrays.set_attribute(drawing, "position", lines.points + (lift + radii[:, None]) * lines.normals)
        arrays.set_attribute(drawing, "radius", radii)
        arrays.set_attribute(drawing, "opacity", colours[:, 3])
        arrays.set_attribute(drawing, "vertex_color", np.column_stack([colours[:, :3], np.ones(len(colours))]))
        arrays.set_attribute(
            drawing,
            "fill_color",
            np.column_stack([materials.linear(lines.fills)[:, :3], np.ones(len(filled))]),
            "CURVE",
        )
        arrays.set_attribute(drawing, "fill_opacity", lines.fills[:, 3], "CURVE")
        arrays.set_attribute(drawing, "fill_id", np.cumsum(filled) * filled, "CURVE")
    return data, material
