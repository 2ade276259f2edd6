"""Build Principled materials from maps, and put them on objects."""

from typing import Any

import bpy
import numpy as np
from bpy.types import (
    Image,
    Material,
    Object,
    World,
)

from ....engine import pixels
from ....engine.formats.map_names import ROLES
from ...settings.shared import SLIDERS
from ...tasks.records import BUMP_DEPTH, Maps
from ...toolkit import working_space
from ...toolkit.node_graph import Graph, Value

INK = "ink"  # The marks' colour attribute. Cycles keeps the name "color" for volumes.
STRETCHED = 1.03  # The ratio of two scales from which normals would be seen to flatten.
DISPLACEMENT_DEPTH = 0.04  # Of the swatch's width.
DIRECT = {"roughness": "Roughness", "metallic": "Metallic", "specular": "Specular IOR Level", "opacity": "Alpha"}


def graph_of(material: Material | World) -> Graph:
    """Return a material's node tree, emptied."""
    if material.node_tree is None:
        material.use_nodes = True
    material.node_tree.nodes.clear()
    return Graph(material.node_tree)


def add_sliders(graph: Graph, maps: dict[str, Value], made: Maps) -> Value | float:
    """Give derived maps their two live sliders. The roughness in `maps` then follows one; return the other."""
    if not made.derived:
        return 1.0
    relief, roughness = (graph.node("ShaderNodeValue", name=name, label=name) for name in SLIDERS)
    for slider, value in ((relief, 1.0), (roughness, made.roughness)):
        slider.node.outputs[0].default_value = value
    maps["roughness"] = maps["roughness"] - made.roughness + roughness[0]
    return relief[0]


def principled(
    graph: Graph,
    maps: dict[str, Value],
    alpha: Value | None,
    normal: Value | None,
    scale: float,
    relief: Value | float = 1.0,
    displace: bool = False,
) -> None:
    """Finish a material from its maps by role. `scale` is the swatch's width in the world."""
    inputs: dict[str, Any] = {"Roughness": 0.7} | {
        socket: maps[role] for role, socket in DIRECT.items() if role in maps
    }
    if "color" in maps:
        inputs["Base Color"] = maps["color"]
    if alpha is not None:
        inputs.setdefault("Alpha", alpha)
    if "gloss" in maps and "roughness" not in maps:
        inputs["Roughness"] = 1 - maps["gloss"]
    if "arm" in maps and "roughness" not in maps:
        channels = graph.node("ShaderNodeSeparateColor", {0: maps["arm"]})
        inputs |= {"Roughness": channels[1], "Metallic": inputs.get("Metallic", channels[2])}
    if "emission" in maps:
        inputs |= {"Emission Color": maps["emission"], "Emission Strength": 1.0}
    if normal is not None:
        inputs["Normal"] = normal
    elif "height" in maps and not displace:
        inputs["Normal"] = graph.node(
            "ShaderNodeBump", {"Height": maps["height"], "Distance": relief * (BUMP_DEPTH * scale)}
        )[0]
    outputs = {"Surface": graph.node("ShaderNodeBsdfPrincipled", inputs)[0]}
    if "height" in maps and displace:
        depth = relief * (DISPLACEMENT_DEPTH * scale)
        outputs["Displacement"] = graph.node("ShaderNodeDisplacement", {"Height": maps["height"], "Scale": depth})[0]
    elif "height" in maps and normal is not None:
        # Left for the artist to connect: beside a normal map it would double the relief.
        graph.node("ShaderNodeDisplacement", {"Height": maps["height"], "Scale": BUMP_DEPTH * scale})
    graph.node("ShaderNodeOutputMaterial", outputs)
    graph.arrange()


def from_images(
    material: Material,
    images: dict[str, Image],
    uv_map: str | None,
    scale: float,
    made: Maps,
    repeats: bool,
    stretched: bool = False,
) -> None:
    """Fill a material with image maps, laid by a UV map or, without one, projected from three sides."""
    graph = graph_of(material)
    vector = (
        graph.node("ShaderNodeTexCoord")["Generated"]
        if uv_map is None
        else graph.node("ShaderNodeUVMap", uv_map=uv_map)[0]
    )
    if repeats:
        vector = graph.node("ShaderNodeMapping", {"Vector": vector})[0]
    how = (
        {"projection": "BOX", "projection_blend": 0.15}
        if uv_map is None
        else {"extension": "REPEAT" if repeats else "EXTEND"}
    )
    nodes = {
        role: graph.node("ShaderNodeTexImage", {"Vector": vector}, image=image, label=ROLES[role].label, **how)
        for role, image in images.items()
    }
    maps = {role: node[0] for role, node in nodes.items()}
    relief, normal = add_sliders(graph, maps, made), None
    if "normal" in maps and uv_map is not None:
        normal = normal_map(graph, maps["normal"], relief, uv_map, stretched)
    principled(graph, maps, nodes["color"]["Alpha"] if made.clear else None, normal, scale, relief)
    graph.tree.nodes.active = next(iter(nodes.values())).node


def is_stretched(obj: Object) -> bool:
    """Whether an object's scale is uneven or sheared."""
    lengths = np.linalg.svd(np.array(obj.matrix_world)[:3, :3], compute_uv=False)
    return bool(lengths[0] > STRETCHED * lengths[2])


def normal_map(graph: Graph, colour: Value, strength: Value | float, uv_map: str | None, stretched: bool) -> Value:
    """Return a map's normal in the world.

    Cycles tilts it in the object's own space, where an uneven scale flattens it. There, the node
    is only asked for its axes: the second stays square to the true tangent, in any renderer.
    """
    plain = graph.node("ShaderNodeNormalMap", {"Color": colour, "Strength": strength}, uv_map=uv_map)
    if not stretched:
        return plain[0]
    plain.node.label, out = "For Even Scale", graph.node("ShaderNodeNewGeometry")["Normal"]
    first, second = (
        graph.node("ShaderNodeNormalMap", {"Color": axis}, uv_map=uv_map)[0]
        for axis in ((1, 0.5, 0.5, 1), (0.5, 1, 0.5, 1))
    )
    across = graph.vector("NORMALIZE", graph.vector("CROSS_PRODUCT", second, out))
    up, side = graph.vector("CROSS_PRODUCT", out, across), graph.math("SIGN", graph.dot(across, first))
    x, y, z = graph.separate(graph.vector("MULTIPLY_ADD", colour, (2, 2, 2), (-1, -1, -1)))
    tilt = graph.vector("MULTIPLY_ADD", across, x * side, graph.vector("SCALE", up, y))
    return graph.vector(
        "NORMALIZE",
        graph.vector(
            "MULTIPLY_ADD",
            tilt,
            strength if isinstance(strength, Value) else (strength,) * 3,
            graph.vector("SCALE", out, z),
        ),
    )


def ink_on_paper(material: Material, images: dict[str, Image], uv_map: str) -> None:
    """Show the ink already laid on its paper, since exporters cannot mix. The ink alone is left beside it."""
    graph = graph_of(material)
    vector = graph.node("ShaderNodeUVMap", uv_map=uv_map)[0]
    nodes = [
        graph.node("ShaderNodeTexImage", {"Vector": vector}, image=images[key], extension="EXTEND", label=label)
        for key, label in (("paper", "Ink on Paper"), ("color", "Ink Alone"))
    ]
    principled(graph, {"color": nodes[0][0]}, None, None, 1)
    graph.tree.nodes.active = nodes[0].node


def ink(name: str, colours: np.ndarray) -> Material:
    """Return a matt material that shows the `INK` attribute. `colours` are those that it will meet."""
    material = bpy.data.materials.new(name)
    graph = graph_of(material)
    colour = graph.node("ShaderNodeAttribute", attribute_name=INK)
    inputs = {"Base Color": colour["Color"], "Roughness": 1.0, "Specular IOR Level": 0.0} | (
        {"Alpha": colour["Alpha"]} if (colours[:, 3] < 1).any() else {}
    )
    graph.node("ShaderNodeOutputMaterial", {"Surface": graph.node("ShaderNodeBsdfPrincipled", inputs)[0]})
    graph.arrange()
    material.diffuse_color = (*linear(colours)[:, :3].mean(axis=0), 1) if len(colours) else (0, 0, 0, 1)
    return material


def linear(colours: np.ndarray) -> np.ndarray:
    """Convert (n, 4) sRGB colours with opacity to Blender's."""
    return working_space.from_rec709(np.column_stack([pixels.decode_srgb(colours[:, :3]), colours[:, 3]]))


def mean_colour(image: np.ndarray) -> tuple[float, ...]:
    """Return an image's overall colour, for the solid viewport."""
    mean = pixels.decode_srgb(np.nan_to_num(pixels.to_rgb(image[::4, ::4])).mean(axis=(0, 1)))
    return (*working_space.from_rec709(mean).clip(0, 1), 1)
