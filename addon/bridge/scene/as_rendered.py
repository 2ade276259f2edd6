"""Objects as a render will show them. Scripts are given only the viewport's, so copies are set up to match."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

import bpy
import numpy as np
from bpy.types import LayerCollection, Object

from ...layers import record
from ...toolkit import arrays
from ...toolkit.scratch import new_data, side_scene
from .. import meshes
from ..meshes import Fields, Snapshot

SUBDIVIDERS = ("SUBSURF", "MULTIRES")
ANY_LEVEL = 255  # The most that Blender can store.
LEVEL_FOR_IMAGES = 2  # Further subdivision moves a surface by less than a pixel of its image.

Stack = tuple[tuple[bool, int], ...]
"""Whether each modifier is on, and its level of subdivision."""
_skips_hidden = ContextVar("skips_hidden", default=False)


@dataclass(frozen=True)
class Piece:
    """One mesh as it is shown: an object, or one instance."""

    owner: Object
    """The object of the scene that it is, or that makes it."""
    is_instance: bool
    triangles: np.ndarray
    """(n, 3, 3), in its own space. Instances of one mesh share the array."""
    matrix: np.ndarray

    def placed(self) -> np.ndarray:
        return self.triangles @ self.matrix[:3, :3].T + self.matrix[:3, 3]


def stack(obj: Object, *, render: bool = True, most: int = ANY_LEVEL) -> Stack:
    """Return an object's modifiers as they are set for a render or for the viewport, with at `most` that level."""
    shown, level = ("show_render", "render_levels") if render else ("show_viewport", "levels")
    return tuple(
        (getattr(modifier, shown), min(getattr(modifier, level), most) if modifier.type in SUBDIVIDERS else 0)
        for modifier in obj.modifiers
    )


def in_render(obj: Object, most: int = ANY_LEVEL) -> Stack:
    settings = bpy.context.scene.render
    return stack(obj, most=min(most, settings.simplify_subdivision_render) if settings.use_simplify else most)


def in_viewport(obj: Object) -> Stack:
    settings = bpy.context.scene.render
    return stack(obj, render=False, most=settings.simplify_subdivision if settings.use_simplify else ANY_LEVEL)


def for_images(obj: Object) -> Stack:
    """Return the render's modifiers, less the subdivision that an image in the UVs has no use for."""
    return in_render(obj, max([LEVEL_FOR_IMAGES, *(level for _, level in in_viewport(obj))]))


def set_stack(copy: Object, wanted: Stack) -> None:
    for modifier, (shown, level) in zip(copy.modifiers, wanted, strict=True):
        modifier.show_viewport = shown
        if modifier.type in SUBDIVIDERS:
            modifier.levels = level


@contextmanager
def stand_in(obj: Object, wanted: Stack) -> Iterator[Object]:
    """Yield a throwaway copy of an object, with its modifiers set so."""
    with meshes.stand_in(obj) as copy:
        set_stack(copy, wanted)
        yield copy


def shape(
    obj: Object, wanted: Stack | None = None, *, fields: Fields = meshes.NO_FIELDS, uv_map: str | None = None
) -> Snapshot:
    """Read an object as it is rendered, or with its modifiers set as `wanted`."""
    wanted = in_render(obj) if wanted is None else wanted
    if wanted == in_viewport(obj) == stack(obj, render=False):
        return meshes.snapshot(obj, fields=fields, uv_map=uv_map)
    with stand_in(obj, wanted) as copy:
        return meshes.snapshot(copy, fields=fields, uv_map=uv_map)


def other_stacks(obj: Object) -> list[Stack]:
    """Return every other way that the viewport, a render and Simplify can show an object."""
    finest = max((level for render in (True, False) for _, level in stack(obj, render=render)), default=0)
    ways = {stack(obj, render=render, most=most) for render in (True, False) for most in range(finest + 1)}
    return sorted(ways - {in_render(obj)})


@contextmanager
def without_hidden() -> Iterator[None]:
    """Meanwhile, what the viewport hides counts as left out of the render too. Lamps still shine."""
    token = _skips_hidden.set(True)
    try:
        yield
    finally:
        _skips_hidden.reset(token)


def seen_objects(*, solids: bool = False) -> list[Object]:
    """Return the objects that show in a render. Grown layers are left out, or with `solids` only those of ink."""

    def within(layer: LayerCollection) -> set[Object]:
        hidden = layer.exclude or layer.collection.hide_render
        return set() if hidden else set(layer.collection.objects).union(*map(within, layer.children))

    def left_out(obj: Object) -> bool:
        if _skips_hidden.get() and obj.type != "LIGHT" and not obj.visible_get():
            return True
        if record.is_layer(obj):
            return not (solids and "collection" in record.parts(obj))
        return record.is_part(obj)

    shown = within(bpy.context.view_layer.layer_collection)
    return [obj for obj in bpy.context.scene.objects if obj in shown and not obj.hide_render and not left_out(obj)]


def pieces(objects: list[Object]) -> list[Piece]:
    """Return every mesh that these objects show in a render, with their instances of any kind."""
    if not objects:
        return []
    with new_data(keep=False):
        owners = {_as_rendered(obj): obj for obj in objects}
        with side_scene(owners):
            return list(_pieces(owners))


def _as_rendered(obj: Object) -> Object:
    if in_render(obj) == stack(obj, render=False) and not obj.hide_viewport:
        return obj
    copy = obj.copy()
    copy.hide_viewport = False
    set_stack(copy, in_render(obj))
    return copy


def _pieces(owners: dict[Object, Object]) -> Iterator[Piece]:
    known: dict[int, np.ndarray] = {}
    for item in bpy.context.evaluated_depsgraph_get().object_instances:
        # Curves, text and metaballs come as instances of their own mesh.
        maker = (item.parent if item.is_instance else item.object).original
        if item.object.type != "MESH" or maker not in owners or _hidden(item.object.original, maker, item.is_instance):
            continue
        mesh = item.object.data
        if mesh.as_pointer() not in known:
            corners = arrays.get(mesh.loop_triangles, "vertices", np.int32, 3)
            known[mesh.as_pointer()] = arrays.get(mesh.vertices, "co", width=3)[corners]
        if len(triangles := known[mesh.as_pointer()]):
            yield Piece(owners[maker], item.is_instance, triangles, np.array(item.matrix_world, float))


def _hidden(shown: Object, maker: Object, is_instance: bool) -> bool:
    if is_instance:
        return maker.instance_type == "COLLECTION" and shown.hide_render
    return (maker.instance_type != "NONE" or bool(maker.particle_systems)) and not maker.show_instancer_for_render
