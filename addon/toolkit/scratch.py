"""Ways to work in a user's file and leave no trace of it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import bpy
from bpy.types import ID, Object, Scene

_KINDS = ("objects", "collections", "meshes", "hair_curves", "materials", "node_groups", "images", "worlds")
_open: list[bool] = []


def _blocks() -> list[ID]:
    return [block for kind in (*_KINDS, "grease_pencils", "grease_pencils_v3") for block in getattr(bpy.data, kind, ())]


def in_use() -> bool:
    """Whether the file holds data that is about to be removed, or is half written."""
    return bool(_open)


@contextmanager
def new_data(*, keep: bool) -> Iterator[None]:
    """Remove every datablock made inside the block, unless it is to be kept and the block succeeds."""
    before, succeeded = {block.session_uid for block in _blocks()}, False
    _open.append(keep)
    try:
        yield
        succeeded = True
    finally:
        _open.pop()
        if not (keep and succeeded) and (made := {block for block in _blocks() if block.session_uid not in before}):
            bpy.data.batch_remove(made)


@contextmanager
def side_scene(objects: Iterable[Object]) -> Iterator[Scene]:
    """Make operators work in a scene of their own, so the user's selection and settings are not involved.

    The last of the objects is the active one.
    """
    *others, active = objects
    frame, scene = bpy.context.scene.frame_current, bpy.data.scenes.new("Swatchwork Scratch")
    try:
        scene.frame_current = frame
        for obj in (*others, active):
            scene.collection.objects.link(obj)
        layer = scene.view_layers[0]
        layer.update()
        for obj in layer.objects:
            obj.select_set(obj == active, view_layer=layer)
        layer.objects.active = active
        with bpy.context.temp_override(
            scene=scene,
            view_layer=layer,
            object=active,
            active_object=active,
            selected_objects=[active],
            selected_editable_objects=[active],
        ):
            yield scene
    finally:
        bpy.data.scenes.remove(scene)


@contextmanager
def object_mode() -> Iterator[None]:
    """Leave Edit Mode, or any other, for the block: meshes can be read and changed only outside it."""
    active = bpy.context.view_layer.objects.active
    mode, uid = (active.mode, active.session_uid) if active else ("OBJECT", 0)
    if mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    try:
        yield
    finally:
        active = bpy.context.view_layer.objects.active
        if mode != "OBJECT" and active and active.session_uid == uid:
            bpy.ops.object.mode_set(mode=mode)
