"""A retouched layer shows new images, and keeps those that it had before the first retouch.

Where a texture repeats, the faces around a retouch get a layer of their own instead: a spot.
"""

from collections.abc import Collection
from typing import Any

from bpy.types import ID, Material, Object

from ...engine.errors import SwatchworkError
from . import material_slots, ownership, record

BEFORE = "before "
SPOT_OF, SPOT_CUTS, SPOT_UVS = "swatchwork_spot_of", "swatchwork_spot_cuts", "Swatchwork Spots"  # See docs/formats.md.


def count(layer: ID | None) -> int:
    return int(record.of(layer).retouches) if layer is not None and record.is_layer(layer) else 0


def check_droppable(layer: ID, allowed: bool) -> None:
    """Refuse to make a layer again if that would lose work without leave."""
    if record.of(layer).job == "retouch":
        raise SwatchworkError(f'"{layer.name}" holds only retouches. Retouch it again, or remove it.')
    if count(layer) and not allowed:
        raise SwatchworkError(
            f'"{layer.name}" has been retouched, and making it again would lose that. '
            "Pass drop_retouches=True to go on."
        )


def is_shared(layer: Material, obj: Object) -> bool:
    """Whether other objects show a layer, and it was not made for them all as one surface."""
    return ownership.carriers(layer) != [obj] and not getattr(record.settings_of(layer), "together", False)


def swap(layer: Material, successors: dict[ID, ID]) -> None:
    """Show new images in a layer's nodes. One that is not among its parts is the artist's, and is only let go."""
    parts = record.parts(layer)
    keys = {block: key for key, block in parts.items() if not key.startswith((BEFORE, record.KEPT))}
    for number, (old, new) in enumerate(successors.items(), len(parts)):
        if old in keys and record.of(layer).job != "retouch":
            parts.setdefault(BEFORE + keys[old], old)
        parts[keys.get(old, f"retouched {number}")] = new
    ownership.repoint(layer.node_tree, successors)
    record.set_parts(layer, parts)
    record.of(layer).retouches += 1


def clear(layer: Material, obj: Object | None) -> None:
    """Show a layer's own images again, on `obj` alone or on all."""
    if obj is not None and is_shared(layer, obj):
        ownership.own_mesh(obj)
        material_slots.replace(obj, layer, layer := record.fork(layer))
    parts = record.parts(layer)
    before = {key.removeprefix(BEFORE): block for key, block in parts.items() if key.startswith(BEFORE)}
    ownership.repoint(layer.node_tree, {parts[key]: block for key, block in before.items() if key in parts})
    record.set_parts(layer, {key: block for key, block in (parts | before).items() if not key.startswith(BEFORE)})
    record.of(layer).retouches = 0


def is_spot(material: ID | None) -> bool:
    return material is not None and material.get(SPOT_OF) is not None


def spots_of(layer: Material, obj: Object) -> list[Material]:
    key = material_slots.key_of(layer)
    return [own for own in dict.fromkeys(material_slots.shown(obj)) if key and own and own.get(SPOT_OF) == key]


def lay_by_spot_uvs(spot: Material, images: Collection[ID]) -> None:
    for node in ownership.own_nodes(spot.node_tree, lambda node: getattr(node, "image", None) in images):
        tree: Any = node.id_data
        source = tree.nodes.get(SPOT_UVS) or tree.nodes.new("ShaderNodeUVMap")
        source.name, source.uv_map, source.location = SPOT_UVS, SPOT_UVS, (node.location.x - 220, node.location.y + 220)
        tree.links.new(source.outputs[0], node.inputs["Vector"])
    record.of(spot).uv_map = SPOT_UVS
