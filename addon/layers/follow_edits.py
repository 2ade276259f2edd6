"""Keep layers whole while the scene is edited around them.

Blender's nodes and our settings name UV maps, vertex groups and attributes by text, and Blender
does not carry a renaming over. So a mesh with layers remembers its names, and a change in them is
passed on. A join leaves a grown layer on an object that is in no scene, so it is handed to the
object that took the faces.
"""

import json
import threading
from collections import defaultdict
from dataclasses import astuple, dataclass

import bpy
import numpy as np
from bpy.app.handlers import persistent
from bpy.types import Depsgraph, Material, Object, Scene
from mathutils.kdtree import KDTree

from ..toolkit import scratch
from . import material_slots, migrations, ownership, parenting, record

JOIN_SAMPLES = 64  # So many of a mesh's vertices, all found in another, show that it was joined into that.
JOIN_TOLERANCE = 1e-5  # Of the distance from the origin: single precision, with a margin.
_vertex_counts: dict[int, int] = {}

Renames = dict[str, str]


@dataclass(frozen=True)
class Names:
    uv_maps: list[str]
    groups: list[str]
    attributes: list[str]

    @classmethod
    def of(cls, obj: Object) -> "Names":
        readable = [one.name for one in obj.data.attributes if one.data_type in ("FLOAT", "FLOAT_COLOR", "BYTE_COLOR")]
        return cls(obj.data.uv_layers.keys(), obj.vertex_groups.keys(), readable)

    @classmethod
    def remembered(cls, obj: Object) -> "Names":
        return cls(*json.loads(obj.data.swatchwork_names)) if obj.data.swatchwork_names else cls.of(obj)

    def text(self) -> str:
        return json.dumps(astuple(self))


def settle() -> None:
    """Bring every layer of the file up to date with the edits made around it."""
    migrations.upgrade_all()
    carried: dict[Material | Object, list[Object]] = defaultdict(list)
    for obj in bpy.data.objects:
        if record.is_layer(obj) and obj.parent and obj.parent.type == "MESH":
            carried[obj].append(obj.parent)
        for material in set(material_slots.shown(obj)) if obj.type == "MESH" else ():
            if record.is_layer(material):
                carried[material].append(obj)
    for layer, objects in carried.items():
        if record.is_current(layer):
            _follow_renames(layer, objects)
    names = {obj.data: Names.of(obj).text() for objects in carried.values() for obj in objects}
    for mesh in bpy.data.meshes:
        if not mesh.library and record.names_on(mesh) != names.get(mesh, ""):
            record.remember_names(mesh, names.get(mesh, ""))


def renames(before: list[str], now: list[str]) -> Renames:
    """Pair the names that went with those that came."""
    gone, come = [name for name in before if name not in now], [name for name in now if name not in before]
    if len(gone) == len(come):
        return dict(zip(gone, come, strict=True))
    return {old: new for old, new in zip(before, now, strict=False) if old in gone and new in come}


def _follow_renames(layer: Material | Object, objects: list[Object]) -> None:
    """A material whose objects no longer agree in their names becomes one for each way of naming."""
    used = record.names_used(layer)
    wanting: dict[record.NamesUsed, list[Object]] = defaultdict(list)
    for obj in objects:
        uv_maps, groups, attributes = map(renames, astuple(Names.remembered(obj)), astuple(Names.of(obj)))
        wanted = record.NamesUsed(
            uv_maps.get(used.uv_map, used.uv_map),
            groups.get(used.vertex_group, used.vertex_group),
            groups.get(used.size_group, used.size_group),
            attributes.get(used.attribute, used.attribute),
            groups.get(used.mask_group, used.mask_group),
            groups.get(used.blend_group, used.blend_group),
        )
        wanting[wanted].append(obj)
    if not isinstance(layer, Material):
        if used not in wanting:
            record.use_names(layer, next(iter(wanting)))
        return
    keeper = used if used in wanting else next(iter(wanting))
    copies = {wanted: layer if wanted == keeper else record.fork(layer) for wanted in wanting}
    for wanted, own in copies.items():
        for obj in wanting[wanted] if own != layer else ():
            material_slots.replace(obj, layer, own)
        if wanted.uv_map != used.uv_map:
            ownership.follow_uv_map(own, used.uv_map, wanted.uv_map)
        if wanted != used:
            record.use_names(own, wanted)


def _adopt_after_join(obj: Object) -> None:
    stranded = [
        layer
        for layer in bpy.data.objects
        if record.is_layer(layer) and record.is_current(layer) and layer.parent and layer.parent.type == "MESH"
        if layer.users_collection and not layer.parent.users_collection
    ]
    for former in {layer.parent for layer in stranded}:
        if _contains(obj, former):
            for layer in [layer for layer in stranded if layer.parent == former]:
                parenting.hand_over(layer, obj)
            if not former.users:  # Blender would have deleted it, had the layers not held it.
                ownership.discard([former.data], doomed=[former])


def _contains(whole: Object, part: Object) -> bool:
    if not 0 < len(part.data.vertices) < len(whole.data.vertices):
        return False
    tree = KDTree(len(whole.data.vertices))
    for vertex in whole.data.vertices:
        tree.insert((whole.matrix_world @ vertex.co).to_tuple(), vertex.index)
    tree.balance()
    some = np.linspace(0, len(part.data.vertices) - 1, JOIN_SAMPLES).astype(int).tolist()
    points = [part.matrix_world @ part.data.vertices[index].co for index in some]
    reach = JOIN_TOLERANCE * max(point.length for point in points)
    return all(tree.find(point)[2] <= reach for point in points)


def _is_unsettled(obj: Object) -> bool:
    own = [
        block for block in (obj, *material_slots.shown(obj)) if block and record.is_layer(block) and not block.library
    ]
    if any(map(migrations.is_old, own)):
        return True
    if obj.type != "MESH" or obj.data.library:
        return False
    remembered = obj.data.swatchwork_names
    return remembered != Names.of(obj).text() if remembered else any(block != obj for block in own)


@persistent
def _on_update(_scene: Scene, depsgraph: Depsgraph) -> None:
    """This runs after every edit, so it only glances at what changed unless something is amiss."""
    if scratch.in_use() or depsgraph.mode != "VIEWPORT" or threading.current_thread() is not threading.main_thread():
        return
    updated = [one.id.original for one in depsgraph.updates if one.is_updated_geometry]
    changed = [block for block in updated if isinstance(block, Object)]
    active = depsgraph.view_layer.objects.active
    if active in changed and active.type == "MESH" and not active.library:
        count = len(active.data.vertices)
        if count != _vertex_counts.get(active.session_uid):
            _vertex_counts[active.session_uid] = count
            _adopt_after_join(active)
    if any(map(_is_unsettled, changed)):
        settle()


@persistent
def _on_load(*_: object) -> None:
    _vertex_counts.clear()
    settle()


HANDLERS = (("depsgraph_update_post", _on_update), ("load_post", _on_load))
