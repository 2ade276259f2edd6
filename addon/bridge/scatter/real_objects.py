"""Turn a layer into ordinary objects."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import cast

import bpy
import numpy as np
from bpy.types import Collection, NodesModifier, Object
from scipy.spatial import cKDTree

from ....engine import limits
from ....engine.errors import SwatchworkError
from ...layers import parenting, record
from ...toolkit import node_graph
from ...toolkit.scratch import new_data, object_mode, side_scene
from . import painting

WHOLE = {"Viewport": 1.0, "Proxies": False, "Cull": False, "Thin From": 0.0}


def make_real(layer: Object) -> Collection:
    """Return a new collection of objects that share the props' meshes, or of one mesh of ink. The layer is hidden."""
    record.settings_of(layer)
    if not isinstance(layer, Object) or parenting.MODIFIER not in layer.modifiers or layer.library:
        raise SwatchworkError("Only a local layer of instances or curves can be made real.")
    with object_mode(), new_data(keep=True):
        real = bpy.data.collections.new(f"{layer.name} Objects")
        for obj in _props(layer) if "collection" in record.parts(layer) else [_ink(layer)]:
            real.objects.link(obj)
        parenting.homes(layer)[0].children.link(real)
    layer.hide_viewport = layer.hide_render = True
    return real


@contextmanager
def _whole(layer: Object, *more: Object) -> Iterator[Object]:
    """Yield a copy of the layer that shows every element, in a scene of its own."""
    copy = layer.copy()
    copy.hide_viewport, modifier = False, cast(NodesModifier, copy.modifiers[parenting.MODIFIER])
    for name, value in WHOLE.items():
        if name in modifier.node_group.interface.items_tree:
            node_graph.set_input(modifier, name, value)
    try:
        with side_scene([copy, *more]):
            yield copy
    finally:
        bpy.data.objects.remove(copy)


def _props(layer: Object) -> list[Object]:
    points = painting.places(layer)
    if (count := len(painting.footprints(layer))) > limits.REAL_OBJECTS:
        raise SwatchworkError(
            f"{count:,} elements are over the limit of {limits.REAL_OBJECTS:,} real objects. Thin the layer first."
        )
    parts, props = set(record.parts(layer).values()), cast(Collection, record.parts(layer)["collection"]).objects
    with _whole(layer) as copy:
        shown = bpy.context.evaluated_depsgraph_get().object_instances
        found = [
            (own.object.original, own.matrix_world.copy())
            for own in shown
            if own.is_instance and own.parent.original == copy
        ]
    found = [(obj, matrix) for obj, matrix in found if obj in parts and obj.name in props]
    near = cKDTree(points).query(np.reshape([matrix.translation[:] for _, matrix in found], (-1, 3)))[1]
    made, randoms = [], painting.column(layer, "random")
    for number, ((prop, matrix), element) in enumerate(zip(found, near, strict=True)):
        made.append(obj := prop.copy())
        obj.name, obj.matrix_world, obj["random"] = f"{layer.name[:50]} {number:05d}", matrix, float(randoms[element])
    return made


def _ink(layer: Object) -> Object:
    plain = bpy.data.objects.new(f"{layer.name} Mesh", bpy.data.meshes.new("Empty"))
    plain.location, empty = layer.matrix_world.translation, plain.data
    with _whole(layer, plain) as copy:
        graph = node_graph.Graph.modifier("Realize")
        ink = graph.node("GeometryNodeObjectInfo", {"Object": copy}, transform_space="RELATIVE")["Geometry"]
        graph.node("NodeGroupOutput", {0: graph.node("GeometryNodeRealizeInstances", {0: ink})[0]})
        node_graph.add_modifier(plain, "Realize", graph.tree)
        plain.data = bpy.data.meshes.new_from_object(plain.evaluated_get(bpy.context.evaluated_depsgraph_get()))
    plain.modifiers.clear()
    bpy.data.batch_remove([graph.tree, empty])
    return plain
