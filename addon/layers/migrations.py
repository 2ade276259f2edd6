"""Bring layers stored by earlier releases up to the current format. How they look does not change."""

import bpy
from bpy.types import ID, Material, Object

from ..toolkit import exporters
from . import material_slots, ownership, parenting, record
from .record import FORMAT_VERSION


def is_old(layer: ID) -> bool:
    return not layer.library and record.of(layer).format_version < FORMAT_VERSION


def upgrade_all() -> None:
    blocks = (*bpy.data.objects, *bpy.data.materials, *bpy.data.images)
    old = [block for block in blocks if record.is_layer(block) and is_old(block)]
    surfaces = {layer: _surface_in_format_1(layer) for layer in old if isinstance(layer, Object)}
    for layer in old:
        if isinstance(layer, Object):
            _object_to_2(layer, surfaces[layer])
        elif isinstance(layer, Material):
            _material_to_2(layer)
        record.of(layer).format_version = 2


def _surface_node(layer: Object) -> bpy.types.Node | None:
    """Return the node in which format 1 named the surface of a layer of instances."""
    group = getattr(layer.modifiers.get(parenting.MODIFIER), "node_group", None)
    nodes = [node for node in (group.nodes if group else ()) if node.type == "OBJECT_INFO"]
    return next((node for node in nodes if not node.inputs["Object"].is_linked), None)


def _surface_in_format_1(layer: Object) -> Object | None:
    """Duplicates shared one node group, and with it the original's surface. Each gets its own parent."""
    node = _surface_node(layer)
    users = [obj for obj in bpy.data.objects if node and _surface_node(obj) == node]
    named = node.inputs["Object"].default_value if node and len(users) == 1 else None
    return named or layer.parent


def _object_to_2(layer: Object, surface: Object | None) -> None:
    if record.settings_of(layer).output == "INSTANCES" and (node := _surface_node(layer)):
        group = node.id_data
        group.interface.new_socket(parenting.SURFACE, in_out="INPUT", socket_type="NodeSocketObject")
        given = next(other for other in group.nodes if other.type == "GROUP_INPUT")
        node.inputs["Object"].default_value = None
        group.links.new(given.outputs[parenting.SURFACE], node.inputs["Object"])
    parenting.point_at(layer, surface)


def _material_to_2(layer: Material) -> None:
    """Format 1 had the UV map only in the nodes and their description, and knew covered slots by number."""
    nodes = list(ownership.all_nodes(layer.node_tree)) if layer.node_tree else []
    named = [node.uv_map for node in nodes if node.type == "UVMAP"]
    uv_map, shape = next(iter(named), ""), str(layer.get(record.SHAPE, ""))
    record.of(layer).uv_map = uv_map
    group = record.parts(layer).get("group") if record.of(layer).job == "endless" else None
    if isinstance(group, bpy.types.NodeTree) and sum(node.type == "GROUP_OUTPUT" for node in group.nodes) == 1:
        exporters.divert(group)
    layer[record.SHAPE] = {
        "texture": shape if named else f"{shape} box",
        "wrap": shape.removesuffix(f" {uv_map}"),
        "endless": shape.replace(f"'uv_map': {uv_map!r}", "'uv_map': ''"),
        "grow": "ink",
    }[record.of(layer).job]
    carrier = next(iter(ownership.carriers(layer)), None)
    beneath = material_slots.shown(carrier) if carrier else []
    for other in filter(record.is_layer, beneath):
        material_slots.note_covered(other, [])  # Gives it a key to be listed by.
    material_slots.note_covered(layer, [] if beneath == [layer] else beneath)
