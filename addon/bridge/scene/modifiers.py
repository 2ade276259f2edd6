"""What an object's modifiers do to a material that is put on it, and the way round: an applied copy."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import bpy
import numpy as np
from bpy.types import Modifier, Object

from ....engine.errors import SwatchworkError
from ...errors import ModifierError
from ...layers import material_slots
from ...layers.parenting import homes
from ...toolkit import arrays
from ...toolkit.node_graph import Graph
from ...toolkit.scratch import side_scene
from .. import meshes
from . import as_rendered

HARMLESS = ("SUBSURF", "MULTIRES", "ARMATURE")  # They keep every face's material and UVs.
EDGING = ("SOLIDIFY", "BEVEL")  # Their new faces are rims, where a smear is worth a note and no more.
NEARLY_ALL = 0.99  # Of the area: the rest is rounding, or a sliver.


def reshaping(obj: Object) -> list[Modifier]:
    """Return the modifiers that are on, and may make faces of their own."""
    return [modifier for modifier in obj.modifiers if modifier.show_viewport and modifier.type not in HARMLESS]


@contextmanager
def switched_off(chosen: list[Modifier]) -> Iterator[None]:
    """Turn some of a stand-in's modifiers off for the block."""
    for modifier in chosen:
        modifier.show_viewport = False
    try:
        yield
    finally:
        for modifier in chosen:
            modifier.show_viewport = True


def culprit(copy: Object, fails: Callable[[], bool]) -> Modifier | None:
    """Return the modifier of a stand-in from which on `fails` holds, if it has any that reshape it."""
    suspects = reshaping(copy)
    for place in reversed(range(1, len(suspects))):
        with switched_off(suspects[place:]):
            if not fails():
                return suspects[place]
    return suspects[0] if suspects else None


def label(modifier: Modifier) -> str:
    kind = modifier.bl_rna.properties["type"].enum_items[modifier.type].name
    return f"{kind} modifier" + ("" if modifier.name == kind else f' "{modifier.name}"')


def refusal(obj: Object, modifier: Modifier, what: str) -> ModifierError:
    return ModifierError(
        f'The {label(modifier)} of "{meshes.name_of(obj)}" {what}. Apply it, or work on an applied copy.'
    )


def needs_first_slot(obj: Object, notes: list[str]) -> bool:
    """Say whether a material for the whole object must take its first slot, as faces made by modifiers do.

    Refuses an object whose modifiers would show it nowhere.
    """
    if all(modifier.type in HARMLESS or not modifier.show_render for modifier in obj.modifiers):
        return False
    with as_rendered.stand_in(obj, as_rendered.in_render(obj, most=0)) as copy:
        probe = bpy.data.materials.new("Probe")
        material_slots.assign(copy, probe)
        if (as_last := _share_with(copy, probe)) >= NEARLY_ALL:
            return False
        material_slots.unassign(copy, probe)
        material_slots.assign(copy, probe, first=True)
        as_first = _share_with(copy, probe)
        if as_first < NEARLY_ALL and (modifier := culprit(copy, lambda: _share_with(copy, probe) < NEARLY_ALL)):
            if not max(as_first, as_last):
                raise refusal(obj, modifier, "decides its materials, so a new one would not show")
            notes.append(f"The {label(modifier)} gives some faces a material of its own, which they keep.")
    return as_first > as_last


def applied_copy(obj: Object) -> Object:
    """Return a new object, in no scene, whose plain mesh is what a render shows of this one."""
    copy = obj.copy()
    copy.name, copy.hide_viewport, copy.hide_render = f"{obj.name} Applied", False, False
    as_rendered.set_stack(copy, as_rendered.in_render(obj))
    graph = Graph.modifier("Realize")
    real = graph.node("GeometryNodeRealizeInstances", {0: graph.node("NodeGroupInput")[0]})
    graph.node("NodeGroupOutput", {0: real[0]})
    copy.modifiers.new("Realize", "NODES").node_group = graph.tree
    with side_scene([copy]):
        depsgraph = bpy.context.evaluated_depsgraph_get()
        mesh = bpy.data.meshes.new_from_object(
            copy.evaluated_get(depsgraph), preserve_all_data_layers=True, depsgraph=depsgraph
        )
    copy.modifiers.clear()
    bpy.data.node_groups.remove(graph.tree)
    copy.data, mesh.name, mesh.swatchwork_names = mesh, copy.name, ""
    return copy


def take_place(copy: Object, original: Object) -> None:
    """Put an applied copy in the scene, and hide its original."""
    for home in homes(original):
        home.objects.link(copy)
    view_layer = bpy.context.view_layer
    view_layer.update()
    if original in view_layer.objects.values():
        if view_layer.objects.active == original and original.mode == "OBJECT":
            view_layer.objects.active = copy
        copy.select_set(original.select_get())
        original.hide_set(True)
    if not original.library:
        original.hide_render = True


def _share_with(copy: Object, material: bpy.types.Material) -> float:
    """Return how much of an evaluated object's area has a material; all of it, if there is no area."""
    try:
        shape = meshes.snapshot(copy)
    except SwatchworkError:
        return 1.0
    with meshes.evaluated(copy) as result:
        has = np.array([bool(other) and other.original == material for other in result.data.materials] or [False])
        faces = arrays.get(result.data.loop_triangles, "material_index", np.int32).clip(0, len(has) - 1)
    return float(shape.areas[has[faces]].sum() / shape.areas.sum()) if shape.areas.any() else 1.0
