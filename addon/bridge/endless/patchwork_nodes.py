"""The nodes that find a patchwork's pixels: the arithmetic of `engine.endless.lookup`.

Each map is read three times, once for each tier. A tier's place in the atlas jumps only where it
does not show, so a graphics card's own filtering and mipmaps work, and draw no lines.
"""

from math import pi
from typing import Any

import numpy as np
from bpy.types import ID, Image

from ....engine import pixels
from ....engine.endless.lookup.honeycomb import TIERS
from ....engine.endless.lookup.outlines import Rims
from ....engine.endless.lookup.patchwork import Patchwork
from ....engine.formats.map_names import ROLES
from ....engine.surface.uv_atlas import FIRST_UDIM
from ...tasks.records import Picture
from ...toolkit import exporters
from ...toolkit.node_graph import Graph, Node, Value
from .. import images
from . import group


def patchwork_parts(
    name: str, texture: Patchwork, atlases: dict[str, Image], means: dict[str, np.ndarray], clear: bool
) -> dict[str, ID]:
    """Return the group that reads these atlases, and its own images. `means` are as the shader sees the maps."""
    parts = {"table": _data_image(f".{name} Table", _table(texture))}
    if not isinstance(texture.outlines, Rims):
        parts["outline"] = _data_image(f".{name} Outline", texture.outlines.cover[..., None])
    graph, place, seed = group.begin(name, texture, atlases, clear)
    triangle = _triangle(graph, texture, place, seed)
    spots, covers = zip(*(_tier(graph, texture, parts, place, triangle, tier) for tier in range(TIERS)), strict=True)
    weights, results = _weights(graph, covers[1], covers[2], texture.keeps_contrast), {}

    def mixed(values: list[Value], mean: np.ndarray) -> Value:
        """An exporter that looks for an image must come to the atlas first, so that is each node's first input."""
        total: Any = graph.vector("MULTIPLY", tuple(mean), weights[TIERS]) if texture.keeps_contrast else (0, 0, 0)
        for value, weight in zip(values, weights[:TIERS], strict=True):
            total = graph.vector("MULTIPLY_ADD", value, weight, total)
        return graph.vector("MAXIMUM", total, (0, 0, 0)) if texture.keeps_contrast else total

    for role, image in atlases.items():
        nodes = [graph.node("ShaderNodeTexImage", {"Vector": spot}, image=image, hide=True) for spot in spots]
        results[ROLES[role].label] = mixed([node["Color"] for node in nodes], means[role][:3])
        if clear and role == "color":
            results["Alpha"] = mixed([node["Alpha"] for node in nodes], means[role][3:].repeat(3))
    graph.node("NodeGroupOutput", results)
    idle = exporters.divert(graph.tree)
    for role, image in atlases.items():
        tiled = graph.node("ShaderNodeTexImage", image=image, hide=True)
        graph.feed(idle.inputs[ROLES[role].label], tiled["Color"])
        if clear and role == "color":
            graph.feed(idle.inputs["Alpha"], tiled["Alpha"])
    graph.arrange()
    return {**parts, "group": graph.tree}


def _table(texture: Patchwork) -> np.ndarray:
    """Return a row for each tier's each patch, from the bottom up: its place in the atlas, and its rim by angle."""
    patches = np.concatenate(texture.choices)
    rims = texture.outlines.ramps if isinstance(texture.outlines, Rims) else np.ones((2, len(texture.patches), 1))
    table = np.empty((len(patches), rims[0].shape[1], 4), np.float32)
    table[..., :2] = texture.patches[patches, None] / texture.source_map.size * (1, -1) + (0, 1)
    table[..., 2], table[..., 3] = rims[0][patches], rims[1][patches] / 256
    return table[::-1]


def _data_image(name: str, values: np.ndarray) -> Image:
    image = images.write(name, {FIRST_UDIM: Picture.of(values, "data")})
    image.alpha_mode, image.use_half_precision = "CHANNEL_PACKED", False
    return image


def _mapped(graph: Graph, vector: Value, matrix: np.ndarray, plus: Any) -> Value:
    """Return a 2x2 matrix times a vector, plus another. Cycles runs this quicker than separating and combining."""
    (a, b), (c, d) = matrix.tolist()
    swapped = graph.vector("CROSS_PRODUCT", vector, (0, 0, 1))  # (y, -x, 0)
    return graph.vector("MULTIPLY_ADD", swapped, (b, -c, 0), graph.vector("MULTIPLY_ADD", vector, (a, d, 0), plus))


def _triangle(graph: Graph, texture: Patchwork, place: Value, seed: Value) -> Value:
    """Return a third of `Honeycomb.triangles`, and the key of the lowest tier's random numbers."""
    along = np.pad(np.linalg.inv(texture.honeycomb.basis).T, ((0, 0), (0, 1)))
    strips = graph.vector(
        "FLOOR", graph.combine(*(graph.dot(place, tuple(row)) for row in (*along, along.sum(axis=0))))
    )
    return graph.combine(graph.dot(strips, (1 / 3, 0, 1 / 3)), graph.dot(strips, (-1 / 3, 1 / 3, 0)), seed * TIERS)


def _tier(
    graph: Graph, texture: Patchwork, parts: dict[str, Image], place: Value, triangle: Value, tier: int
) -> tuple[Value, Value | None]:
    """Return where one tier's patch is read in the atlas, and how much it covers."""
    (first, second), jitter = np.array(texture.honeycomb.basis), np.array(texture.honeycomb.jitter)
    cell = graph.vector("FLOOR", graph.vector("ADD", triangle, ((2.5 - 2 * tier) / 3, (1.5 + tier) / 3, tier)))
    drawn, counts = graph.node("ShaderNodeTexWhiteNoise", {0: cell})["Color"], [len(own) for own in texture.choices]
    local = graph.vector("ADD", place, (*(jitter - tier * first), 0))
    local = _mapped(graph, cell, -np.array([first + second, 2 * second - first]).T, local)
    if jitter.any():
        moved = graph.vector("FLOOR", graph.vector("MULTIPLY", drawn, (*(2 * jitter + 1), 0)))
        local = graph.vector("SUBTRACT", local, moved)
    # The table's rows are read exactly, so the random number need not be rounded to one of them.
    row = graph.dot(drawn, (0, 0, counts[tier] / sum(counts))) + sum(counts[:tier]) / sum(counts)
    angle: Value | float = 0.5
    if tier and isinstance(texture.outlines, Rims):
        angle = graph.node("ShaderNodeTexGradient", {"Vector": local}, gradient_type="RADIAL")[1]
    entry, (width, height) = _exact(graph, parts["table"], graph.combine(angle, row, 0)), texture.source_map.size
    spot = graph.vector("MULTIPLY_ADD", local, (1 / width, -1 / height, 0), entry["Color"])
    if not tier:
        return spot, None
    if isinstance(texture.outlines, Rims):
        depth = graph.dot(entry["Color"], (0, 0, 1)) - graph.length(local)
        return spot, graph.node("ShaderNodeMath", {0: depth, 1: entry["Alpha"]}, operation="MULTIPLY", use_clamp=True)[
            0
        ]
    width, height = pixels.size_of(texture.outlines.cover)
    on_outline = graph.vector("MULTIPLY_ADD", local, (1 / width, -1 / height, 0), (0.5, 0.5, 0))
    return spot, graph.dot(_exact(graph, parts["outline"], on_outline)["Color"], (1, 0, 0))


def _exact(graph: Graph, image: Image, spot: Value) -> Node:
    return graph.node("ShaderNodeTexImage", {"Vector": spot}, image=image, interpolation="Closest", extension="EXTEND")


def _weights(graph: Graph, middle: Value, top: Value, keeps_contrast: bool) -> list[Value]:
    """Return the weight of each tier, and then of the map's mean. See `Blend`."""
    (second, first), (third, below) = (
        (graph.math("SINE", angle := cover * (pi / 2)), graph.math("COSINE", angle))
        if keeps_contrast
        else (cover, 1 - cover)
        for cover in (middle, top)
    )
    weights = [first * below, second * below, third]
    return [*weights, 1 - weights[0] - weights[1] - third] if keeps_contrast else weights
