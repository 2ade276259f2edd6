"""Results that remember how they were made. A layer is an object, a material or an image with a record."""

from typing import Any

import bpy

from ..engine.errors import SwatchworkError
from . import properties
from .settings import FORMAT_VERSION, Settings

FIELD_MARK = "swatchwork_field"


def is_layer(block: Any) -> bool:
    return (
        isinstance(block, properties.RESULT_TYPES)
        and block.is_property_set("swatchwork")
        and bool(block.swatchwork.job)
    )


def layers_of(obj: Any) -> list[Any]:
    """Return the layers that an object carries: its Swatchwork materials, then what grows on it."""
    materials = dict.fromkeys(slot.material for slot in obj.material_slots)
    return [block for block in (*materials, *obj.children) if is_layer(block)]


def field_of(obj: Any) -> Any:
    """Return the object that shows an object's direction field, if it has one."""
    return next((child for child in obj.children if child.get(FIELD_MARK)), None)


def carrier(layer: Any) -> Any:
    """Return the object that a layer is on, preferring the active one; None if there is none."""
    if isinstance(layer, bpy.types.Object):
        return layer.parent
    candidates = (bpy.context.view_layer.objects.active, *bpy.context.scene.objects, *bpy.data.objects)
    return next((obj for obj in candidates if obj and any(slot.material == layer for slot in obj.material_slots)), None)


def settings_of(layer: Any) -> Any:
    if not is_layer(layer):
        raise SwatchworkError(f"{getattr(layer, 'name', layer)!r} was not made by Swatchwork.")
    if layer.swatchwork.format_version > FORMAT_VERSION:
        raise SwatchworkError(f'"{layer.name}" was made by a newer Swatchwork. Please update.')
    return properties.read(layer.swatchwork, layer.swatchwork.job)


def parts(layer: Any) -> dict[str, Any]:
    """Return a layer's datablocks by what each is for. An image layer is its own first map."""
    return {
        part.name: part.block or layer
        for part in layer.swatchwork.parts
        if part.block or part.name == layer.get("swatchwork_role")
    }


def record(layer: Any, settings: Settings, new_parts: dict[str, Any], stored: str = "") -> None:
    """Store a layer's settings and parts. A new part takes over the name and the users of the one it replaces."""
    old, own = parts(layer), layer.swatchwork
    own.job, own.format_version, own.stored = settings.job, FORMAT_VERSION, stored
    properties.write(own, settings)
    own.parts.clear()
    for key, block in new_parts.items():
        part = own.parts.add()
        part.name, part.block = key, None if block == layer else block  # A block that used itself could never be freed.
        if block == layer:
            layer["swatchwork_role"] = key
    names = {key: block.name for key, block in old.items() if key in new_parts and block != new_parts[key]}
    _discard([block for block in old.values() if block != layer and block not in new_parts.values()])
    for key, name in names.items():
        if not key.startswith("kept ") and new_parts[key].name.rpartition(".")[0] == name:
            new_parts[key].name = name


def succeed(old: Any, new: Any) -> None:
    """Put a layer's new datablock in the place of an old one that could not be reused."""
    name, leftovers = old.name, [block for block in parts(old).values() if block != old]
    old.user_remap(new)
    _discard([*leftovers, *_delete(old)])
    new.name = name


def remove(layer: Any) -> None:
    """Delete a layer and whatever only it used."""
    leftovers = [block for block in parts(layer).values() if block != layer]
    _discard(leftovers + _delete(layer))


def _delete(block: Any) -> list[Any]:
    data = [block.data] if isinstance(block, bpy.types.Object) else []
    bpy.data.batch_remove([block])
    return data


def _discard(blocks: list[Any]) -> None:
    """Remove helper objects, and any other of the blocks once nothing uses it."""
    pending = list({block.session_uid: block for block in blocks}.values())
    while going := [block for block in pending if not block.users or isinstance(block, bpy.types.Object)]:
        pending = [block for block in pending if block not in going]
        freed = [data for block in going for data in _delete(block) if data]
        pending = list({block.session_uid: block for block in (*pending, *freed)}.values())
