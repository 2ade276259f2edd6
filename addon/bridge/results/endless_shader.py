"""An endless texture as plain shader nodes, which render without the add-on."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from bpy.types import (
    Image,
    Material,
    NodeTree,
)

from ....engine.endless.lookup import GUTTER, MOST_SEED, EndlessTexture
from ....engine.endless.wang_layout import modulo
from ....engine.formats.map_names import ROLES
from ...tasks.records import Maps
from ...toolkit.node_graph import Graph, Value
from . import materials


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


def lookup_group(name: str, texture: EndlessTexture) -> NodeTree:
    """Return the group that finds a block's place in the atlas. It is the engine's own arithmetic."""
    graph = Graph.group(
        f".{name} Blocks",
        "ShaderNodeTree",
        dict.fromkeys(("Column", "Row", "Seed"), ("Float", 0.0)),
        {"Entry": "Float"},
    )
    given = graph.node("NodeGroupInput")
    graph.node("NodeGroupOutput", {0: texture.layout.entry(given[0], given[1], given[2], 1)})
    graph.arrange()
    return graph.tree


def texture_group(
    name: str, texture: EndlessTexture, lookup: NodeTree, images: dict[str, Image], clear: bool
) -> NodeTree:
    """Return a group with an output for each map. The swatch's width covers 1 / Scale of the vector."""
    outputs = {ROLES[role].label: "Color" for role in images} | ({"Alpha": "Float"} if clear else {})
    graph = Graph.group(
        name,
        "ShaderNodeTree",
        {"Vector": ("Vector", None), "Scale": ("Float", 1.0), "Seed": ("Float", float(texture.seed))},
        outputs,
    )
    sockets: Any = graph.tree.interface.items_tree
    sockets["Vector"].hide_value, sockets["Seed"].min_value, sockets["Seed"].max_value = True, 0, MOST_SEED - 1
    given = graph.node("NodeGroupInput")
    u, v, _ = graph.separate(graph.vector("SCALE", given["Vector"], given["Scale"] * texture.swatch_size[0]))
    places, sizes = (u, v * -1), texture.block_size
    blocks = [(place / size).floor() for place, size in zip(places, sizes, strict=True)]
    entry = graph.node(
        "ShaderNodeGroup", {0: blocks[0], 1: blocks[1], 2: graph.math("ROUND", given["Seed"])}, node_tree=lookup
    )[0]
    slots, counts = (
        (modulo(entry, texture.layout.columns), entry // texture.layout.columns),
        (texture.layout.columns, texture.layout.rows),
    )
    # Four exact texels are mixed by hand. The card's own filter would see the jump in coordinates
    # at a block's border, fall to a coarse mipmap there, and draw a line.
    taps, shares = [], []
    for place, block, size, slot, slot_size, count in zip(
        places, blocks, sizes, slots, texture.slot_size, counts, strict=True
    ):
        within = place - block * size - 0.5
        first = within.floor()
        centre = first + slot * slot_size + (GUTTER * texture.factor + 0.5)
        taps.append([(centre + step) / (slot_size * count) for step in (0, 1)])
        shares.append(within - first)
    corners = [graph.combine(x, flipped, 0) for flipped in (1 - y for y in taps[1]) for x in taps[0]]

    def filtered(values: list[Value], kind: str) -> Value:
        return graph.mix(
            shares[1],
            graph.mix(shares[0], values[0], values[1], kind),
            graph.mix(shares[0], values[2], values[3], kind),
            kind,
        )

    results = {}
    for role, image in images.items():
        nodes = [
            graph.node(
                "ShaderNodeTexImage",
                {"Vector": corner},
                image=image,
                interpolation="Closest",
                extension="EXTEND",
                hide=True,
            )
            for corner in corners
        ]
        results[ROLES[role].label] = filtered([node["Color"] for node in nodes], "RGBA")
        if clear and role == "color":
            results["Alpha"] = filtered([node["Alpha"] for node in nodes], "FLOAT")
    graph.node("NodeGroupOutput", results)
    graph.arrange()
    return graph.tree


def fill_material(material: Material, group: Any, made: Maps, scale: float, mapping: Mapping) -> None:
    graph = materials.graph_of(material)
    geometry = graph.node("ShaderNodeNewGeometry")
    frame: tuple[Any, Any] | None = None
    if mapping.uv_map is not None:
        vector = graph.node("ShaderNodeUVMap", uv_map=mapping.uv_map)[0]
    else:
        frame = (mapping.axes[0], mapping.axes[1]) if mapping.axes else _box_axes(graph, geometry["True Normal"])
        vector = graph.combine(*(graph.vector("DOT_PRODUCT", geometry["Position"], axis) for axis in frame), 0)
    node = graph.node(
        "ShaderNodeGroup",
        {"Vector": vector, "Scale": (mapping.unit or 1) / scale},
        node_tree=group,
        name="Endless",
        width=200,
    )
    maps, normal = {role: node[ROLES[role].label] for role in made.pictures}, None
    relief = materials.add_sliders(graph, maps, made)
    if "normal" in maps and frame is None:
        normal = graph.node(
            "ShaderNodeNormalMap", {"Color": maps["normal"], "Strength": relief}, uv_map=mapping.uv_map
        )[0]
    elif "normal" in maps and frame is not None:
        tilt = graph.separate(graph.vector("MULTIPLY_ADD", maps["normal"], (2, 2, 2), (-1, -1, -1)))
        shares = (tilt[0] * relief, tilt[1] * relief, tilt[2]) if made.derived else tilt
        across, up, out = (
            graph.vector("SCALE", axis, share) for axis, share in zip((*frame, geometry["Normal"]), shares, strict=True)
        )
        normal = graph.vector("NORMALIZE", graph.vector("ADD", graph.vector("ADD", across, up), out))
    materials.principled(graph, maps, node["Alpha"] if "Alpha" in node.node.outputs else None, normal, scale, relief)


def _box_axes(graph: Graph, normal: Value) -> tuple[Value, Value]:
    """Return the across and up of whichever of three sides a face looks at most."""
    x, y, z = graph.separate(graph.vector("ABSOLUTE", normal))
    level = graph.math("GREATER_THAN", z, graph.math("MAXIMUM", x, y))
    sideways = graph.math("GREATER_THAN", x, y) * (1 - level)
    return graph.combine(1 - sideways, sideways, 0), graph.combine(0, level, 1 - level)
