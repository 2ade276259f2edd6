"""Bake for Export: an Endless material as plain images in an object's UVs, in a layer over it."""

import math
import re
from numbers import Integral
from typing import Any

import bpy
import numpy as np
from bpy.types import ID, Material, Object

from ...engine.errors import SwatchworkError
from ...engine.formats.map_names import ROLES
from ...engine.surface import uv_atlas
from ..bridge import images, meshes
from ..bridge.endless import baking
from ..bridge.endless.material import NODE
from ..bridge.results import materials
from ..bridge.scene import unwrap
from ..bridge.swatches import socket_bake
from ..layers import follow_edits, material_slots, ownership, record
from ..tasks.records import Maps, Picture
from ..toolkit.scratch import new_data, object_mode
from .base import Result
from .endless import check_unbaked, stored_texture

LEAST_SIDE, USUAL_SIDE, LARGEST_AUTO, LARGEST_SIDE = 256, 1024, 4096, 16384
SOFTER = 1.5  # With this many of the texture's pixels to one of the image's, the loss is worth a note.
FINE_SAMPLES, COARSE_SAMPLES = 2, 8  # For each pixel, where it is as fine as the texture's and where it is coarser.


def bake(layer: ID, obj: Object | None, side: int) -> Result:
    check_unbaked(layer)
    assert isinstance(layer, Material)
    if not isinstance(side, Integral) or not (side == 0 or 1 < side <= LARGEST_SIDE):
        raise SwatchworkError(f"The size must be a whole number from 2 to {LARGEST_SIDE}, or 0 for Auto, not {side!r}.")
    if not socket_bake.available():
        raise SwatchworkError("Baking needs Cycles. Turn it on under Preferences, Add-ons.")
    if (obj := obj or record.carrier(layer)) is None:
        raise SwatchworkError(f'"{layer.name}" is on no object, so there are no UVs to bake it into.')
    meshes.check_mesh(obj)
    ownership.check_editable(obj)
    with object_mode(), new_data(keep=True):
        result = _baked(layer, obj, int(side))
    for image in result.images.values():
        images.name_file(image)
    follow_edits.settle()
    return result


def _baked(layer: Material, obj: Object, side: int) -> Result:
    key, shown = material_slots.key_of(layer), material_slots.shown(obj)
    earlier = [other for other in shown if other and key and other.get(record.BAKED_FROM) == key]
    own = [place for place, other in enumerate(shown) if other == layer or other in earlier]
    faces = np.isin(material_slots.indices(obj), own)
    if not faces.any():
        raise SwatchworkError(f'No face of "{obj.name}" shows "{layer.name}".')
    in_use = str(record.of(earlier[0]).uv_map) if earlier else ""
    wish = unwrap.Wish((side or USUAL_SIDE,) * 2, in_use=in_use, one_tile=True)
    unwrapped = unwrap.unwrapped(obj, [None if faces.all() else faces], meshes.GEOMETRY, wish)
    needed, notes = _needed_side(layer, unwrapped.snapshot), unwrapped.notes
    side = side or min(max(2 ** round(math.log2(max(needed, 1))), LEAST_SIDE), LARGEST_AUTO)
    if is_coarse := needed > SOFTER * side:
        notes.append(f"At {side} pixels the images are softer than the material, which would need about {needed:.0f}.")
    maps = baking.baked_maps(obj, layer, earlier, unwrapped, side, COARSE_SAMPLES if is_coarse else FINE_SAMPLES)

    notes += ownership.own_mesh(obj)
    for old in earlier:
        material_slots.unassign(obj, old)
        if not ownership.is_shown(old):
            record.remove(old)
    material, uv_map = bpy.data.materials.new(f"{layer.name} Baked"), unwrapped.uv_map
    pictures = {role: {uv_atlas.FIRST_UDIM: Picture.of(image, ROLES[role].kind)} for role, image in maps.items()}
    made = {role: images.write(f"{material.name} {ROLES[role].label}", tiles) for role, tiles in pictures.items()}
    materials.from_images(material, made, uv_map, 1.0, Maps(pictures, []), repeats=False)
    for old_input, new_input in zip(*(baking.principled(one).inputs for one in (layer, material)), strict=True):
        if not old_input.is_linked and hasattr(old_input, "default_value"):
            new_input.default_value = old_input.default_value
    material[record.BAKED_FROM], material.diffuse_color = key, layer.diffuse_color
    record.write(material, record.settings_of(layer), dict(made))
    record.of(material).uv_map = uv_map
    # USD export gives a mesh its first slot's material when all faces share one.
    material_slots.assign(obj, material, None if faces.all() else faces, first=bool(faces.all()))
    if unwrapped.new_map:
        unwrapped.new_map.commit([obj])
    return Result(material, made, notes=notes, obj=obj)


def _needed_side(layer: Material, shape: meshes.Snapshot) -> float:
    """Return the size of an image whose pixels are as fine on the surface as the texture's."""
    assert shape.uvs is not None
    node: Any = layer.node_tree.nodes.get(NODE)
    width = stored_texture(layer).swatch_size[0]
    unit = re.search(r"'unit': ([^,}]+)", layer.get(record.SHAPE, ""))  # See `Mapping.description`.
    per_unit = width * abs(node.inputs["Scale"].default_value if node else 1) / float(unit[1] if unit else 1)
    covered = uv_atlas.areas(shape.uvs).sum()
    return float(per_unit * np.sqrt(shape.areas.sum() / covered))
