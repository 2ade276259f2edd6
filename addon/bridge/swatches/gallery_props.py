"""Make the gallery's arrangements of props as Blender objects."""

import bpy
import numpy as np
from bpy.types import Collection, Material

from ...gallery import catalog, props
from ...toolkit import arrays, working_space
from .. import meshes
from ..results import materials

COLOUR = "Color"


def collection_of(name: str) -> Collection:
    """It is in no scene."""
    collection, material = bpy.data.collections.new(catalog.label(name)), _material(catalog.label(name))
    for kind, models, places in props.laid_out(name):
        shapes = []
        for corners, colours in models:
            shapes.append(
                mesh := meshes.make_mesh(kind, corners.reshape(-1, 3), np.arange(3 * len(corners)).reshape(-1, 3))
            )
            arrays.set_attribute(
                mesh,
                COLOUR,
                working_space.from_rec709(np.pad(colours.reshape(-1, 3), ((0, 0), (0, 1)), constant_values=1)),
            )
            mesh.color_attributes.active_color_name = mesh.color_attributes.default_color_name = COLOUR
            mesh.materials.append(material)
            mesh.shade_flat()
        for number, (x, y) in enumerate(places):
            collection.objects.link(obj := bpy.data.objects.new(kind, shapes[number % len(shapes)]))
            obj.location, obj.rotation_euler.z = (x, y, 0), 2.4 * number
    return collection


def _material(name: str) -> Material:
    """Each instance is a little lighter or darker, and warmer or cooler."""
    material = bpy.data.materials.new(name)
    graph, material.diffuse_color = materials.graph_of(material), (0.1, 0.17, 0.05, 1)
    chance = graph.node("ShaderNodeAttribute", attribute_type="INSTANCER", attribute_name="random")[2]
    own = graph.node("ShaderNodeVertexColor", layer_name=COLOUR)[0]
    varied = graph.node(
        "ShaderNodeHueSaturation", {"Color": own, "Hue": 0.51 - chance * 0.04, "Value": chance * 0.6 + 0.8}
    )
    inputs = {"Base Color": varied[0], "Roughness": 0.8, "Specular IOR Level": 0.15}
    graph.node("ShaderNodeOutputMaterial", {"Surface": graph.node("ShaderNodeBsdfPrincipled", inputs)[0]})
    graph.arrange()
    return material
