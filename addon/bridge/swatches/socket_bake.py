"""Bake what arrives at one input of a material's nodes, with each image laid once over the result."""

from collections.abc import Sequence

import bpy
import numpy as np
from bpy.types import Image, Material, Node, NodeSocket, NodeTree

from ....engine import pixels
from ....engine.errors import SwatchworkError
from ...layers import ownership
from ...toolkit import working_space
from ...toolkit.scratch import new_data, object_mode, side_scene
from .. import images, meshes
from ..images import Source

_SQUARE = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]], np.float32)
_HALVES = np.array([[0, 1, 2], [0, 2, 3]])


def available() -> bool:
    return bool(bpy.app.build_options.cycles) and "cycles" in bpy.context.preferences.addons


def group_output(tree: NodeTree) -> Node | None:
    outputs = [node for node in tree.nodes if node.type == "GROUP_OUTPUT"]
    return next((node for node in outputs if node.is_active_output), next(iter(outputs), None))


def bake(material: Material, groups: Sequence[Node], socket: NodeSocket, used: list[Image], kind: str) -> Source:
    """`groups` are the group nodes that lead down to `socket`. The largest image `used` gives size and depth."""
    lead = max((images.read_image(image, kind) for image in used), key=lambda source: source.pixels[..., 0].size)
    size = pixels.size_of(lead.pixels)
    with object_mode(), new_data(keep=False):
        copy = material.copy()
        _emit(copy.node_tree, groups, socket)
        for node in ownership.own_nodes(copy.node_tree, lambda node: node.type == "TEX_IMAGE"):
            for link in node.inputs["Vector"].links:
                node.id_data.links.remove(link)
            node.projection = "FLAT"
            if node.image and tuple(node.image.size) == size:
                node.interpolation = "Closest"
        values = _baked(copy, size)
    if kind == "color":
        values = pixels.encode_srgb(working_space.to_rec709(values))
        if pixels.has_alpha(lead.pixels):
            values = np.dstack([values, pixels.to_float(lead.pixels[..., -1])])
    elif socket.type == "VALUE":
        values = values[..., :1]
    return Source(lead.name, pixels.to_depth(values, lead.pixels.dtype), kind, None, None)


def _emit(tree: NodeTree, groups: Sequence[Node], socket: NodeSocket) -> None:
    """Rewire a copy of a material to glow with the value that its original has at `socket`."""
    path, trees = [], [tree]
    for group in groups:
        path.append(trees[-1].nodes[group.name])
        path[-1].node_tree = path[-1].node_tree.copy()
        trees.append(path[-1].node_tree)
    value = trees[-1].nodes[socket.node.name].inputs[socket.name].links[0].from_socket
    if socket.type == "VALUE":  # Let Blender turn a colour into a number, as it does at that input.
        number = trees[-1].nodes.new("ShaderNodeMath")
        number.inputs[1].default_value = 0
        trees[-1].links.new(value, number.inputs[0])
        value = number.outputs[0]
    for node in reversed(path):
        inner = node.node_tree
        added = inner.interface.new_socket("Baked", in_out="OUTPUT", socket_type="NodeSocketColor").identifier
        outputs = group_output(inner) or inner.nodes.new("NodeGroupOutput")
        inner.links.new(value, next(one for one in outputs.inputs if one.identifier == added))
        value = next(one for one in node.outputs if one.identifier == added)
    for node in [node for node in tree.nodes if node.type == "OUTPUT_MATERIAL"]:
        tree.nodes.remove(node)
    glow = tree.nodes.new("ShaderNodeEmission")
    tree.links.new(value, glow.inputs["Color"])
    tree.links.new(glow.outputs[0], tree.nodes.new("ShaderNodeOutputMaterial").inputs["Surface"])


def _baked(material: Material, size: tuple[int, int]) -> np.ndarray:
    """Return a material's glow on a unit square, linear, as (height, width, 3) with the top row first."""
    target = material.node_tree.nodes.new("ShaderNodeTexImage")
    target.image = bpy.data.images.new("Baked", *size, float_buffer=True, is_data=True)
    for node in material.node_tree.nodes:
        node.select = node == target
    material.node_tree.nodes.active = target
    square = bpy.data.objects.new("Square", meshes.make_mesh("Square", _SQUARE, _HALVES))
    square.data.uv_layers.new().uv.foreach_set("vector", _SQUARE[_HALVES, :2].ravel())
    square.data.materials.append(material)
    with side_scene([square]) as scene:
        scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 1, False  # type: ignore[assignment]
        try:
            bpy.ops.object.bake(type="EMIT", margin=1)
        except RuntimeError as error:
            raise SwatchworkError(f"Cycles could not read the material's nodes. {str(error).strip()}") from error
    values = np.empty(size[0] * size[1] * 4, np.float32)
    target.image.pixels.foreach_get(values)
    return values.reshape(size[1], size[0], 4)[::-1, :, :3]
