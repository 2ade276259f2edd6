"""Take a layer off its objects."""

from bpy.types import ID, Material, Object

from ...engine.errors import SwatchworkError
from ..toolkit import scratch
from . import follow_edits, material_slots, ownership, record, retouches


def remove(layer: ID, obj: Object | None) -> None:
    """Remove a layer from `obj` alone, or from all. It is deleted once no object carries it."""
    with scratch.object_mode():
        drop_spots(layer, [obj] if obj else None)
        if isinstance(layer, Material) and obj is not None:
            _take_off(layer, obj)
        else:
            for carrier in ownership.carriers(layer) if isinstance(layer, Material) else ():
                if carrier.type == "MESH" and not carrier.data.library and layer in material_slots.shown(carrier):
                    _unassign(layer, carrier)
            record.remove(layer)
    follow_edits.settle()


def clear_retouches(layer: ID, obj: Object | None) -> None:
    if record.of(layer).job == "retouch":
        remove(layer, obj)
    elif isinstance(layer, Material) and retouches.count(layer):
        with scratch.object_mode():
            drop_spots(layer, [obj] if obj and retouches.is_shared(layer, obj) else None)
            retouches.clear(layer, obj)


def drop_spots(layer: ID, objects: list[Object] | None) -> None:
    """Take off the spots that lie over a layer, on some objects or on all."""
    if not isinstance(layer, Material):
        return
    for obj in objects or ownership.carriers(layer):
        for spot in retouches.spots_of(layer, obj) if not (obj.library or obj.override_library) else ():
            _take_off(spot, obj)


def _take_off(layer: Material, obj: Object) -> None:
    if obj.type != "MESH":
        raise SwatchworkError(f'"{obj.name}" is not a mesh. Remove the material from its slot instead.')
    ownership.check_editable(obj)
    ownership.own_mesh(obj)
    _unassign(layer, obj)
    if not layer.library and not ownership.is_shown(layer):
        record.remove(layer)


def _unassign(layer: Material, obj: Object) -> None:
    material_slots.unassign(obj, layer)
    maps, was_last = obj.data.uv_layers, not any(map(retouches.is_spot, material_slots.shown(obj)))
    if retouches.is_spot(layer) and was_last and retouches.SPOT_UVS in maps:
        was_active = maps[retouches.SPOT_UVS].active
        maps.remove(maps[retouches.SPOT_UVS])
        for name in (record.of(own).uv_map for own in record.layers_of(obj) if was_active):
            maps.active = maps.get(name) or maps.active
