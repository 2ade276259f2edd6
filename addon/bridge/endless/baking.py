"""Bake what an Endless material shows on an object into images, with Cycles."""

from typing import Any, cast

import bpy
import numpy as np
from bpy.types import Image, Material, Node, NodeSocket, Object

from ....engine import pixels
from ....engine.errors import SwatchworkError
from ....engine.formats.map_names import ROLES
from ...toolkit import working_space
from ..results import materials
from ..scene import as_rendered
from ..scene.unwrap import Unwrapped
from .material import NODE

INPUTS = {"color": "Base Color", "emission": "Emission Color", "normal": "Normal", **materials.DIRECT}
BESIDE = ("height", "occlusion")  # Maps that game engines take, and the Principled BSDF does not.
MARGIN = 16  # Pixels around each island, for mipmaps.


def principled(material: Material) -> Node:
    found = [node for node in material.node_tree.nodes if node.type == "BSDF_PRINCIPLED"]
    if len(found) != 1:
        raise SwatchworkError(f'"{material.name}" must have one Principled BSDF to be baked, and has {len(found)}.')
    return found[0]


def baked_maps(
    obj: Object, material: Material, earlier: list[Material], unwrapped: Unwrapped, side: int, samples: int
) -> dict[str, np.ndarray]:
    """Return an image for each role that the material has. The artist's own nodes are baked with the rest.

    Faces that show an `earlier` bake of it are baked too.
    """
    principled(material)
    with as_rendered.stand_in(obj, as_rendered.for_images(obj)) as copy:
        uv_map, glowing = unwrapped.uv_map, material.copy()
        if unwrapped.new_map:
            unwrapped.new_map.commit([copy])
        copy.data.uv_layers.active = copy.data.uv_layers[uv_map]
        # Cycles writes into the active image of every material, so the others must not be the user's.
        blank, target = bpy.data.materials.new("Blank"), bpy.data.images.new("Baked", side, side, float_buffer=True)
        target.colorspace_settings.is_data = True
        materials.graph_of(blank)
        _aim(blank, bpy.data.images.new("Blank", 1, 1))
        _aim(glowing, target)
        for slot in copy.material_slots:
            slot.material = glowing if slot.material in (material, *earlier) else blank
        scene: Any = bpy.context.scene
        scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", samples, False
        copy.hide_render = False
        return {role: _baked(glowing, role, socket, target) for role, socket in _sources(glowing).items()}


def _sources(material: Material) -> dict[str, NodeSocket]:
    inputs = principled(material).inputs
    group: Node | None = material.node_tree.nodes.get(NODE)
    found = {role: inputs[INPUTS[role]].links[0].from_socket for role in INPUTS if inputs[INPUTS[role]].is_linked}
    found |= {role: group.outputs[ROLES[role].label] for role in BESIDE if group and ROLES[role].label in group.outputs}
    if not found:
        raise SwatchworkError("Nothing is connected to the material's Principled BSDF, so there is nothing to bake.")
    return {role: found[role] for role in ROLES if role in found}


def _aim(material: Material, image: Image) -> None:
    nodes = material.node_tree.nodes
    target: Any = nodes.new("ShaderNodeTexImage")
    target.image = image
    for node in nodes:
        node.select = node == target
    nodes.active = target


def _baked(material: Material, role: str, socket: NodeSocket, target: Image) -> np.ndarray:
    tree, is_normal = material.node_tree, role == "normal"
    for node in [node for node in tree.nodes if node.type == "OUTPUT_MATERIAL"]:
        tree.nodes.remove(node)
    shader = tree.nodes.new("ShaderNodeBsdfDiffuse" if is_normal else "ShaderNodeEmission")
    tree.links.new(socket, shader.inputs["Normal" if is_normal else "Color"])
    tree.links.new(shader.outputs[0], tree.nodes.new("ShaderNodeOutputMaterial").inputs["Surface"])
    try:
        bpy.ops.object.bake(type="NORMAL" if is_normal else "EMIT", margin=MARGIN, margin_type="EXTEND")
    except RuntimeError as error:
        raise SwatchworkError(f"Cycles could not bake the material. {str(error).strip()}") from error
    values = np.empty((target.size[1], target.size[0], 4), np.float32)
    cast(Any, target.pixels).foreach_get(values.ravel())
    values = values[::-1, :, : 1 if ROLES[role].kind == "data" else 3]
    values = pixels.encode_srgb(working_space.to_rec709(values)) if ROLES[role].kind == "color" else values
    return pixels.to_depth(values.clip(0, 1), np.uint16 if role == "height" else np.uint8)
