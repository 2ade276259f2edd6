"""The node group that an endless texture of any format is read through."""

from typing import Any

from bpy.types import Image

from ....engine.endless.lookup.texture import MOST_SEED, EndlessTexture
from ....engine.formats.map_names import ROLES
from ...toolkit.node_graph import Graph, Value


def begin(name: str, texture: EndlessTexture, images: dict[str, Image], clear: bool) -> tuple[Graph, Value, Value]:
    """Start a group with an output for each map. Return it, the place in the texture's pixels, and the seed.

    The swatch's width covers 1 / Scale of the vector.
    """
    outputs = {ROLES[role].label: "Color" for role in images} | ({"Alpha": "Float"} if clear else {})
    inputs = {"Vector": ("Vector", None), "Scale": ("Float", 1.0), "Seed": ("Float", float(texture.seed))}
    graph, width = Graph.group(name, "ShaderNodeTree", inputs, outputs), texture.swatch_size[0]
    sockets: Any = graph.tree.interface.items_tree
    sockets["Vector"].hide_value, sockets["Seed"].min_value, sockets["Seed"].max_value = True, 0, MOST_SEED - 1
    given = graph.node("NodeGroupInput")
    place = graph.vector("MULTIPLY", given["Vector"], graph.vector("SCALE", (width, -width, 0), given["Scale"]))
    return graph, place, graph.math("ROUND", given["Seed"])
