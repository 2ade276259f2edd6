"""Who owns what, when Blender's copies share data.

A layer belongs to the object that carries it. Copies may share its material, images, meshes and
node groups, so nothing is changed or deleted while something else uses it: the one that changes
gets a datablock of its own, and the last user to leave takes the old one along.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping

import bpy
from bpy.types import ID, Material, Node, NodeTree, Object

from ...engine.errors import SwatchworkError

_EDITORS = ("SCREEN", "WINDOWMANAGER", "WORKSPACE")  # Being looked at is not being used.
_POINTERS = ("image", "node_tree")


def carriers(material: Material) -> list[Object]:
    """Return the objects that have a material in a slot."""
    return [obj for obj in bpy.data.objects if any(slot.material == material for slot in obj.material_slots)]


def is_shown(material: Material) -> bool:
    """Whether any object has a material in a slot, or any nodes set it."""
    users = bpy.data.user_map(subset=[material])[material]
    return bool(carriers(material)) or any(isinstance(user, NodeTree) for user in users)


def unused(blocks: Iterable[ID], doomed: Iterable[ID] = ()) -> set[ID]:
    """Return the `doomed` blocks, and those of `blocks` that nothing would use once all of these were gone."""
    doomed = set(doomed)
    going = doomed | {block for block in blocks if not block.use_fake_user and not block.library}
    users = {
        block: {user for user in found if user.id_type not in _EDITORS}
        for block, found in (bpy.data.user_map(subset=going) if going else {}).items()
    }
    while needed := {block for block in going - doomed if not users[block] <= going}:
        going -= needed
    return going


def discard(blocks: Iterable[ID], doomed: Iterable[ID] = ()) -> None:
    """Delete what `unused` returns."""
    if going := unused(blocks, doomed):
        bpy.data.batch_remove(going)


def own_mesh(obj: Object) -> list[str]:
    """Give an object a mesh that is its own to change, and say so if it had none."""
    if not obj.data.library and sum(other.data == obj.data for other in bpy.data.objects) == 1:
        return []
    obj.data = obj.data.copy()
    return [f'"{obj.name}" now has its own copy of a shared or linked mesh, so other objects stay as they were.']


def repoint(tree: NodeTree, successors: Mapping[ID, ID]) -> None:
    """Swap images and node groups in one tree, and in no other."""

    def outdated(node: Node) -> bool:
        return any(getattr(node, pointer, None) in successors for pointer in _POINTERS)

    for node in own_nodes(tree, outdated):
        for pointer in _POINTERS:
            if (block := getattr(node, pointer, None)) in successors:
                setattr(node, pointer, successors[block])


def own_nodes(tree: NodeTree, wanted: Callable[[Node], bool]) -> Iterator[Node]:
    """Yield the wanted nodes of a tree, ready to change: a shared group that holds one is copied first."""
    for node in tree.nodes:
        group = getattr(node, "node_tree", None)
        if wanted(node):
            yield node
        elif group is not None and any(map(wanted, all_nodes(group))):
            if group.library or group.users - group.use_fake_user > 1:
                node.node_tree = group.copy()
            yield from own_nodes(node.node_tree, wanted)


def all_nodes(tree: NodeTree) -> Iterator[Node]:
    """Yield the nodes of a tree and of the groups in it."""
    for node in tree.nodes:
        yield node
        if (group := getattr(node, "node_tree", None)) is not None:
            yield from all_nodes(group)


def check_editable(obj: Object) -> None:
    if obj.library or obj.override_library:
        raise SwatchworkError(
            f'"{obj.name}" is linked from another file, so its materials cannot be changed. Make it local first.'
        )


def follow_uv_map(material: Material, old: str, new: str) -> None:
    """Make the nodes that name one UV map name another."""
    for node in own_nodes(material.node_tree, lambda node: getattr(node, "uv_map", None) == old):
        node.uv_map = new
