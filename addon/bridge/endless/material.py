"""The material around an endless texture's node group."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from bpy.types import Material

from ....engine.formats.map_names import ROLES
from ...tasks.records import Maps
from ...toolkit.node_graph import Graph, Value
from ..results import materials

NODE = "Endless"  # The group's node.
GROUND = ((1, 0, 0), (0, 1, 0))


@dataclass(frozen=True)
class Mapping:
    """How a texture is laid: by a UV map, flat along two axes, or with neither from three sides."""

    uv_map: str | None = None
    unit: float | None = None
    """The world length of one unit of the UVs."""
    axes: list[tuple[float, ...]] | None = None
    """Across and up."""

    def description(self) -> str:
        """Return text that changes when the nodes must. Layers store it, so its form is part of their format."""
        unnamed = replace(self, uv_map=self.uv_map and "")
        return str({name: value for name, value in asdict(unnamed).items() if value is not None})


def fill_material(
    material: Material, group: Any, made: Maps, scale: float, mapping: Mapping, displace: bool, stretched: bool
) -> None:
    graph = materials.graph_of(material)
    geometry = graph.node("ShaderNodeNewGeometry")
    frame: tuple[Any, Any] | None = None
    if mapping.uv_map is not None:
        vector = graph.node("ShaderNodeUVMap", uv_map=mapping.uv_map)[0]
    elif mapping.axes and np.allclose(mapping.axes, GROUND):  # Every node costs Cycles time, and ground needs fewer.
        frame, vector = GROUND, geometry["Position"]
    else:
        frame = (mapping.axes[0], mapping.axes[1]) if mapping.axes else _box_axes(graph, geometry["True Normal"])
        vector = graph.combine(*(graph.vector("DOT_PRODUCT", geometry["Position"], axis) for axis in frame), 0)
    node = graph.node(
        "ShaderNodeGroup",
        {"Vector": vector, "Scale": (mapping.unit or 1) / scale},
        node_tree=group,
        name=NODE,
        width=200,
    )
    maps, normal = {role: node[ROLES[role].label] for role in made.pictures}, None
    relief = materials.add_sliders(graph, maps, made)
    if "normal" in maps and frame is None:
        normal = materials.normal_map(graph, maps["normal"], relief, mapping.uv_map, stretched)
    elif "normal" in maps and frame is not None:
        normal = _tilted(graph, maps["normal"], frame, geometry["Normal"], relief if made.derived else None)
    alpha = node["Alpha"] if "Alpha" in node.node.outputs else None
    materials.principled(graph, maps, alpha, normal, scale, relief, displace)
    material.displacement_method = "DISPLACEMENT" if displace else "BUMP"


def _tilted(graph: Graph, colour: Value, frame: tuple[Any, Any], normal: Value, relief: Value | float | None) -> Value:
    """Return a normal map's direction in the world. The shader gives it unit length."""
    tilt = graph.vector("MULTIPLY_ADD", colour, (2, 2, 0), (-1, -1, 0))
    if frame is not GROUND:
        across, up = (graph.dot(tilt, axis) for axis in GROUND)
        tilt = graph.vector("MULTIPLY_ADD", frame[0], across, graph.vector("SCALE", frame[1], up))
    tilt = tilt if relief is None else graph.vector("SCALE", tilt, relief)
    return graph.vector("ADD", tilt, graph.vector("SCALE", normal, graph.dot(colour, (0, 0, 2)) - 1))


def _box_axes(graph: Graph, normal: Value) -> tuple[Value, Value]:
    """Return the across and up of whichever of three sides a face looks at most."""
    x, y, z = graph.separate(graph.vector("ABSOLUTE", normal))
    level = graph.math("GREATER_THAN", z, graph.math("MAXIMUM", x, y))
    sideways = graph.math("GREATER_THAN", x, y) * (1 - level)
    return graph.combine(1 - sideways, sideways, 0), graph.combine(0, level, 1 - level)
