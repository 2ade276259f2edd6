"""Ways to work in a user's file and leave no trace of it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import bpy

_KINDS = ("scenes", "objects", "collections", "meshes", "hair_curves", "materials", "node_groups", "images", "worlds")


def _blocks() -> list[Any]:
    return [block for kind in (*_KINDS, "grease_pencils", "grease_pencils_v3") for block in getattr(bpy.data, kind, ())]


@contextmanager
def new_data(*, keep: bool) -> Iterator[None]:
    """Remove every datablock made inside the block, unless it is to be kept and the block succeeds."""
    before, succeeded = {block.session_uid for block in _blocks()}, False
    try:
        yield
        succeeded = True
    finally:
        if not (keep and succeeded):
            made = {block.session_uid: block for block in _blocks() if block.session_uid not in before}
            for scene in [block for block in made.values() if block.id_type == "SCENE"]:
                del made[scene.session_uid]
                bpy.data.scenes.remove(scene)
            if made:
                bpy.data.batch_remove(list(made.values()))


@contextmanager
def side_scene(objects: Iterable[Any], active: Any) -> Iterator[Any]:
    """Make operators work in a scene of their own, so the user's selection and settings are not involved.

    Use it inside `new_data`, which removes the scene.
    """
    scene = bpy.data.scenes.new("Swatchwork Scratch")
    for obj in (*objects, active):
        scene.collection.objects.link(obj)
    layer = scene.view_layers[0]
    layer.update()
    for obj in layer.objects:
        obj.select_set(obj == active, view_layer=layer)
    layer.objects.active = active
    chosen = {
        "object": active,
        "active_object": active,
        "selected_objects": [active],
        "selected_editable_objects": [active],
    }
    with bpy.context.temp_override(scene=scene, view_layer=layer, **chosen):
        yield scene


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
