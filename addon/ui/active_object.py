"""Which object a button works on, and why it may not start."""

from bpy.types import (
    Context,
    Object,
)

from ..background.current_job import state
from ..layers import record

_EMPTY = {
    "FILE": ("path", "a swatch file"),
    "IMAGE": ("image", "an image"),
    "MATERIAL": ("material", "a material"),
    "OBJECT": ("drawing", "a drawing"),
    "COLLECTION": ("collection", "a collection"),
}


def target(context: Context, job: str) -> Object | None:
    """Return the object to work on. In the Image Editor there is none; a grown layer stands for its surface."""
    if job == "texture" and context.area and context.area.type == "IMAGE_EDITOR":
        return None
    obj = context.view_layer.objects.active
    while obj and obj.parent and (record.is_layer(obj) or record.is_part(obj)):
        obj = obj.parent
    if job == "grow" and record.of(context.scene).grow.scope == "SCENE" and getattr(obj, "type", "") != "MESH":
        return next((own for own in context.view_layer.objects if is_surface(own) and not own.hide_render), None)
    return obj


def selected_meshes(context: Context) -> list[Object]:
    return [obj for obj in context.view_layer.objects.selected if is_surface(obj)]


def is_surface(obj: Object) -> bool:
    return obj.type == "MESH" and not record.is_layer(obj) and not record.is_part(obj)


def obstacle(context: Context, job: str) -> str:
    """Say why a job cannot start, or return an empty string."""
    if state.current is not None:
        return f"{state.current.label} is still running."
    group, obj = getattr(record.of(context.scene), job), target(context, job)
    needs_swatch = job != "retouch" or group.action == "PAINT"
    if needs_swatch and group.source in _EMPTY and not getattr(group, _EMPTY[group.source][0]):
        return f"Choose {_EMPTY[group.source][1]} first."
    if obj is None:
        return "" if job in ("texture", "endless") else "Select a mesh object first."
    return "" if obj.type == "MESH" else f'"{obj.name}" is not a mesh.'
