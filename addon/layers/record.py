"""Results that remember how they were made. A layer is an object, a material or an image with a record."""

from typing import Any, NamedTuple, cast

import bpy
from bpy.types import (
    ID,
    Material,
    Mesh,
    Object,
)

from ...engine.errors import SwatchworkError
from ..settings import bpy_properties
from ..settings.shared import Settings
from . import ownership

FORMAT_VERSION = 2  # See docs/formats.md; `migrations` upgrades older layers.
FIELD_MARK = "swatchwork_field"
SHAPE = "swatchwork_nodes"
KEPT = "kept "
BAKED_FROM = "swatchwork_baked_from"  # The key of the Endless material that plain images were baked from.


class NamesUsed(NamedTuple):
    """What a layer names by text on its mesh."""

    uv_map: str
    vertex_group: str
    size_group: str
    attribute: str
    mask_group: str
    blend_group: str


def of(block: ID) -> Any:
    """Return the property group that holds a layer's record, or a scene's settings. Blender adds it at run time."""
    return cast(Any, block).swatchwork


def is_layer(block: object) -> bool:
    return (
        isinstance(block, bpy_properties.RESULT_TYPES) and block.is_property_set("swatchwork") and bool(of(block).job)
    )


def is_baked(layer: ID) -> bool:
    return layer.get(BAKED_FROM) is not None


def is_part(obj: Object) -> bool:
    """Whether an object in the scene is only a part of the layer that is its parent."""
    return is_layer(obj.parent) and obj in _own_children(obj.parent)


def is_current(layer: ID) -> bool:
    """Whether a layer is ours to change: in this file, and of this format."""
    return not layer.library and of(layer).format_version == FORMAT_VERSION


def layers_of(obj: Object) -> list[ID]:
    """Return the layers that an object carries: its Swatchwork materials, then what grows on it."""
    materials = dict.fromkeys(slot.material for slot in obj.material_slots)
    return [block for block in (*materials, *obj.children) if is_layer(block)]


def field_of(obj: Object) -> Object | None:
    """Return the object that shows an object's direction field, if it has one."""
    return next((child for child in obj.children if child.get(FIELD_MARK)), None)


def carrier(layer: ID) -> Object | None:
    """Return the object that a layer is on, preferring the active one; None if there is none."""
    if isinstance(layer, bpy.types.Object):
        return layer.parent if getattr(layer.parent, "type", "") == "MESH" else of(layer).surface
    candidates = (bpy.context.view_layer.objects.active, *bpy.context.scene.objects, *bpy.data.objects)
    return next((obj for obj in candidates if obj and any(slot.material == layer for slot in obj.material_slots)), None)


def settings_of(layer: ID) -> Any:
    if not is_layer(layer):
        raise SwatchworkError(f"{getattr(layer, 'name', layer)!r} was not made by Swatchwork.")
    if of(layer).format_version > FORMAT_VERSION:
        raise SwatchworkError(f'"{layer.name}" was made by a newer Swatchwork. Please update.')
    return bpy_properties.read(of(layer), of(layer).job)


def parts(layer: ID) -> dict[str, ID]:
    """Return a layer's datablocks by what each is for. An image layer is its own first map."""
    return {
        part.name: part.block or layer
        for part in of(layer).parts
        if part.block or part.name == layer.get("swatchwork_role")
    }


def names_on(mesh: Mesh) -> str:
    """Return the names that a mesh remembers, as text. See `follow_edits`."""
    return str(cast(Any, mesh).swatchwork_names)


def remember_names(mesh: Mesh, names: str) -> None:
    cast(Any, mesh).swatchwork_names = names


def names_used(layer: ID) -> NamesUsed:
    own = getattr(of(layer), of(layer).job)
    return NamesUsed(of(layer).uv_map, *(getattr(own, name, "") for name in NamesUsed._fields[1:]))


def use_names(layer: ID, names: NamesUsed) -> None:
    own, of(layer).uv_map = getattr(of(layer), of(layer).job), names.uv_map
    for name in NamesUsed._fields[1:]:
        if hasattr(own, name):
            setattr(own, name, getattr(names, name))


def fork(layer: Material) -> Material:
    """Return a copy of a material layer, for some of the objects that shared it. The two share their parts."""
    copy = layer.copy()
    copy.use_fake_user = False
    return copy


def write(layer: ID, settings: Settings, new_parts: dict[str, ID], stored: str = "") -> None:
    """Store a layer's settings and parts. A new part takes the name of the one it replaces, if that is now unused."""
    own = of(layer)
    own.job, own.format_version, own.stored, own.retouches = settings.job, FORMAT_VERSION, stored, 0
    bpy_properties.write(own, settings)
    set_parts(layer, new_parts)


def set_parts(layer: ID, new_parts: dict[str, ID]) -> None:
    old, doomed = parts(layer), _own_children(layer)
    of(layer).parts.clear()
    for key, block in new_parts.items():
        part = of(layer).parts.add()
        part.name, part.block = key, None if block == layer else block  # A block that used itself could never be freed.
        if block == layer:
            layer["swatchwork_role"] = key
    _retire(old, new_parts, [block for block in old.values() if block != layer], doomed)


def succeed(old: ID, new: ID) -> None:
    """Put a layer's new datablock in the place of an old one that could not be reused."""
    before, after = parts(old) | {"layer": old}, parts(new) | {"layer": new}
    blocks, doomed = _belongings(old), [old, *_own_children(old)]
    old.user_remap(new)
    if isinstance(old, bpy.types.Image):  # Its other maps are the layer too, unless a copy of the layer has them.
        copies = [image for image in bpy.data.images if image not in (old, new) and is_layer(image)]
        shared = {block for copy in copies for block in parts(copy).values()}
        for key, image in before.items():
            if key in after and image not in shared and image != old and not key.startswith(KEPT):
                image.user_remap(after[key])
    _retire(before, after, blocks, doomed)


def remove(layer: ID) -> None:
    """Delete a layer and whatever only it used."""
    ownership.discard(_with_data(_belongings(layer)), [layer, *_own_children(layer)])


def _retire(old: dict[str, ID], new: dict[str, ID], blocks: list[ID], doomed: list[ID]) -> None:
    """Delete those of `blocks` that are now unused. Their names, and any editor that shows one, go to the heirs."""
    going = ownership.unused(_with_data(blocks), doomed)
    heirs = {new[key]: block for key, block in old.items() if key in new and block in going and _inherits(key)}
    names = {heir: block.name for heir, block in heirs.items()}
    for heir, block in heirs.items():
        if isinstance(block, bpy.types.Image) and isinstance(heir, bpy.types.Image):
            block.user_remap(heir)
    bpy.data.batch_remove(going)
    for heir, name in names.items():
        heir.name = name


def _inherits(key: str) -> bool:
    """A swatch's copies are named after what they hold now."""
    return not key.startswith((KEPT, "object "))


def _belongings(layer: ID) -> list[ID]:
    """Return what a layer may be the last user of. Blender's own copying makes blocks that are not among its parts."""
    blocks = [layer, *parts(layer).values()]
    if isinstance(layer, bpy.types.Object):
        blocks += [getattr(modifier, "node_group", None) for modifier in layer.modifiers]
        blocks += [slot.material for slot in layer.material_slots] + [of(layer).surface]
    return list(filter(None, blocks))


def _with_data(blocks: list[ID]) -> list[ID]:
    return blocks + [block.data for block in blocks if isinstance(block, bpy.types.Object) and block.data]


def _own_children(layer: ID) -> list[ID]:
    """Format 1 put a layer's filled shapes in the scene, as its child."""
    return [block for block in parts(layer).values() if isinstance(block, Object) and block.parent == layer]
