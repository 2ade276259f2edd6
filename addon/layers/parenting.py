"""Tie a grown layer's object to the surface that it grew on."""

from typing import Any

import bpy
from bpy.types import Collection, Object
from mathutils import Matrix

from ..toolkit import node_graph
from . import record

MODIFIER = "Swatchwork"
SURFACE = "Surface"


def attach(layer: Object, surface: Object) -> None:
    """Make a child at its parent's position. It takes none of the parent's scale, which would shear the elements."""
    layer.parent, layer.matrix_basis = surface, Matrix()
    at_parent = Matrix.Translation(surface.matrix_world.translation)
    layer.matrix_parent_inverse = surface.matrix_world.inverted_safe() @ at_parent


def hand_over(layer: Object, surface: Object) -> None:
    """Give a layer another parent and surface, and leave it where it is."""
    place = layer.parent.matrix_world @ layer.matrix_parent_inverse
    layer.parent, layer.matrix_parent_inverse = surface, surface.matrix_world.inverted_safe() @ place
    point_at(layer, surface)


def point_at(layer: Object, surface: Object | None) -> None:
    """Name the surface in the layer's record and modifier.

    The record keeps a deleted or joined surface in the file, so that the layer does not jump to the origin.
    """
    record.of(layer).surface = surface
    modifier: Any = layer.modifiers.get(MODIFIER)
    if modifier and modifier.node_group and SURFACE in modifier.node_group.interface.items_tree:
        node_graph.set_input(modifier, SURFACE, surface)


def homes(obj: Object) -> list[Collection]:
    """Return the collections of a scene that hold an object and can take another."""
    shown = {home for scene in obj.users_scene for home in (scene.collection, *scene.collection.children_recursive)}
    return [
        home for home in obj.users_collection if home in shown and not home.library and not home.override_library
    ] or [bpy.context.scene.collection]
