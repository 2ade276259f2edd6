"""The nodes of a format 1 texture, for a layer that keeps its own."""

from bpy.types import ID, Image, NodeTree

from ....engine.endless.lookup.wang_blocks import GUTTER, WangBlocks
from ....engine.endless.lookup.wang_layout import modulo
from ....engine.formats.map_names import ROLES
from ...toolkit import exporters
from ...toolkit.node_graph import Graph, Value
from . import group


def _lookup_group(name: str, texture: WangBlocks) -> NodeTree:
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


def wang_parts(name: str, texture: WangBlocks, images: dict[str, Image], clear: bool) -> dict[str, ID]:
    """Return the group that reads these atlases, and what it needs."""
    lookup = _lookup_group(name, texture)
    graph, place, seed = group.begin(name, texture, images, clear)
    places, sizes = graph.separate(place)[:2], texture.block_size
    blocks = [(place / size).floor() for place, size in zip(places, sizes, strict=True)]
    entry = graph.node("ShaderNodeGroup", {0: blocks[0], 1: blocks[1], 2: seed}, node_tree=lookup)[0]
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
    exporters.divert(graph.tree)
    return {"group": graph.tree, "lookup": lookup}
