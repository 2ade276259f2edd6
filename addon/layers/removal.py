"""Take a layer off its objects."""

from bpy.types import ID, Material, Object

from ...engine.errors import SwatchworkError
from ..toolkit import scratch
from . import follow_edits, material_slots, ownership, record, retouches


def remove(layer: ID, obj: Object | None) -> None:
    """Remove a layer from `obj` alone, or from all. It is deleted once no object carries it."""
    with scratch.object_mode():
        if isinstance(layer, Material) and obj is not None:
            _take_off(layer, obj)
        else:
            for carrier in ownership.carriers(layer) if isinstance(layer, Material) else ():
                if carrier.type == "MESH" and not carrier.data.library and layer in material_slots.shown(carrier):
                    material_slots.unassign(carrier, layer)
            record.remove(layer)
    follow_edits.settle()


def clear_retouches(layer: ID, obj: Object | None) -> None:
    if record.of(layer).job == "retouch":
        remove(layer, obj)
    elif isinstance(layer, Material) and retouches.count(layer):
        with scratch.object_mode():
            retouches.clear(layer, obj)


def _take_off(layer: Material, obj: Object) -> None:
    if obj.type != "MESH":
        raise SwatchworkError(f'"{obj.name}" is not a mesh. Remove the material from its slot instead.')
    ownership.check_editable(obj)
    ownership.own_mesh(obj)
    material_slots.unassign(obj, layer)
    if not layer.library and not ownership.is_shown(layer):
        record.remove(layer)
