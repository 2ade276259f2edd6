"""Read objects laid out on the floor as a pattern. An object and all that is parented to it are one element."""

import re
from collections import defaultdict
from dataclasses import dataclass

import bpy
import numpy as np
from bpy.types import ID, Collection, Object
from mathutils import Matrix
from scipy.spatial import ConvexHull

from ....engine.elements.outputs.stand_ins import StandIn
from ....engine.elements.pattern.model import Pattern, make_pattern
from ....engine.errors import SwatchworkError
from ....engine.vector import planar
from ....engine.vector.shapes import Path, Shape
from ...toolkit.scratch import new_data, side_scene
from ..scene import as_rendered
from . import drawings

BASE, TALL = 0.05, 1.0  # Of its height, a prop stands on the lowest so much. It is tall if higher than it is long.
STAND_APART = 0.5  # Parts of one thing overlap from above. If more than this share do not, they are an arrangement.


@dataclass(frozen=True)
class Prop:
    """One element of the swatch."""

    parts: list[Object]
    matrices: list[Matrix]
    """Where each part is in the world."""
    centre: complex
    """The point of the floor that it stands for, with y down as on a page."""
    kind: str
    foot: float
    """How far its base reaches from that point."""
    is_tall: bool
    stand_in: StandIn


def laid_out(collection: Collection, target: Object | None) -> tuple[Pattern, list[Prop]]:
    """Return a collection's pattern, and its props unless it is a drawing. `target` is never part of it."""
    objects = sorted((obj for obj in collection.all_objects if obj != target), key=lambda obj: obj.name)
    drawn = [obj for obj in objects if obj.type in drawings.DRAWN]
    shells = _shells([obj for obj in objects if not _is_helper(obj, objects)])
    footprints = {obj: _outline(points[:, :2] @ np.array([1, -1j])) for obj, points in shells.items()}
    if drawn and set(footprints) <= set(drawn):
        return drawings.drawn_pattern(drawn, collection.name), []
    if not footprints:
        raise SwatchworkError(f'The collection "{collection.name}" has no meshes or curves to grow.')
    families = _families(objects, footprints)
    outlines = [_outline(np.concatenate([footprints[part] for part in parts])) for parts in families]
    elements = [
        [Shape((Path.through(outline, closed=True),), drawings.colour_of(parts[0].active_material))]
        for parts, outline in zip(families, outlines, strict=True)
    ]
    pattern = make_pattern(elements, None, f'"{collection.name}"')
    used = {obj for part in footprints for obj in _lineage(part, objects)}
    if skipped := [obj.name for obj in objects if obj not in used and not _is_helper(obj, objects)]:
        pattern.warnings.append(f"Skipped, having no faces: {', '.join(skipped[:5])}.")
    places = _world_matrices(list(footprints))
    props = []
    for parts, (shape,) in zip(families, elements, strict=True):
        points, (centre, length, *_) = np.vstack([shells[part] for part in parts]), planar.oriented_box(shape.points)
        height, eldest = np.ptp(points[:, 2]), _lineage(parts[0], objects)
        base = points[points[:, 2] <= points[:, 2].min() + BASE * height, :2] @ np.array([1, -1j])
        named = next(
            obj
            for obj in eldest
            if obj in parts or all(other in parts for other in obj.children_recursive if other in shells)
        )
        kind, foot = re.sub(r"\.\d+$", "", named.name), float(np.abs(base - centre).max())
        largest = max(parts, key=lambda part: float(np.ptp(shells[part], axis=0).prod()))
        plain = StandIn.around(points - (centre.real, -centre.imag, 0), drawings.colour_from_afar(largest))
        is_tall = bool(height > TALL * length)
        props.append(Prop(parts, [places[part] for part in parts], centre, kind, foot, is_tall, plain))
    return pattern, props


def copies(name: str, props: list[Prop]) -> dict[str, ID]:
    """Return a layer's parts: a "collection", in no scene, with each prop around its own centre, and all in it."""
    collection = bpy.data.collections.new(f".{name}")
    made: list[ID] = []
    for index, prop in enumerate(props):
        label = f".{index:05d} {name}"  # Instances are picked in the order of their names.
        parts = [_frozen(part, matrix, f"{label} Part") for part, matrix in zip(prop.parts, prop.matrices, strict=True)]
        made += parts
        element = parts[0]
        # The parts stay where they are and an instance of them moves, since a modifier may refer to another object.
        if len(parts) > 1 or element.modifiers:
            element = bpy.data.objects.new(label, None)
            element.instance_type, element.instance_collection = "COLLECTION", bpy.data.collections.new(label)
            for part in parts:
                element.instance_collection.objects.link(part)
            made += [element, element.instance_collection]
        element.name = label
        element.matrix_world = Matrix.Translation((-prop.centre.real, prop.centre.imag, 0)) @ element.matrix_world
        collection.objects.link(element)
    return {"collection": collection} | {f"object {index}": block for index, block in enumerate(made)}


def _frozen(obj: Object, matrix: Matrix, name: str) -> Object:
    copy = obj.copy()
    copy.animation_data_clear()
    copy.constraints.clear()
    copy.name, copy.parent, copy.hide_viewport, copy.hide_render = name, None, False, False
    copy.matrix_world = matrix
    return copy


def _is_helper(obj: Object, objects: list[Object]) -> bool:
    """Whether a part is hidden while the thing that it belongs to shows, as a Boolean's cutter is."""
    return obj.hide_render and not _lineage(obj, objects)[0].hide_render


def _lineage(obj: Object, objects: list[Object]) -> list[Object]:
    """Return an object's forebears among `objects`, eldest first, and then itself."""
    line, parent = [obj], obj.parent
    while parent is not None:
        line += [parent] if parent in objects else []
        parent = parent.parent
    return line[::-1]


def _families(objects: list[Object], footprints: dict[Object, np.ndarray]) -> list[list[Object]]:
    """Group the objects that have faces by their eldest forebear, short of one that holds the whole arrangement."""
    lines = {obj: _lineage(obj, objects) for obj in objects if obj in footprints}
    depth = 0
    while True:
        families = defaultdict(list)
        for obj, line in lines.items():
            families[line[depth]].append(obj)
        if len(families) > 1:
            found = list(families.values())
            return found if not depth or _stand_apart(found, footprints) else [list(lines)]
        if next(iter(families)) in footprints:
            return [list(lines)]
        depth += 1


def _stand_apart(families: list[list[Object]], footprints: dict[Object, np.ndarray]) -> bool:
    points = [planar.pairs(np.concatenate([footprints[part] for part in parts])) for parts in families]
    low, high = np.array([own.min(axis=0) for own in points]), np.array([own.max(axis=0) for own in points])
    middles = (low + high) / 2
    covers = ((low[:, None] <= middles) & (middles <= high[:, None])).all(axis=2)
    alone = (covers | covers.T).sum(axis=1) == 1
    return bool(alone.mean() > STAND_APART)


def _shells(objects: list[Object]) -> dict[Object, np.ndarray]:
    """Return the outermost points of each object that shows any faces, its instances' included."""
    found, known = defaultdict(list), dict[int, np.ndarray]()
    for piece in as_rendered.pieces(objects):
        if id(piece.triangles) not in known:
            points = piece.triangles.reshape(-1, 3)
            known[id(piece.triangles)] = (
                points[ConvexHull(points, qhull_options="QJ").vertices] if len(points) > 3 else points
            )
        found[piece.owner].append(known[id(piece.triangles)] @ piece.matrix[:3, :3].T + piece.matrix[:3, 3])
    return {obj: np.vstack(found[obj]) for obj in objects if obj in found}


def _outline(points: np.ndarray) -> np.ndarray:
    points = np.unique(points)
    return points[ConvexHull(planar.pairs(points), qhull_options="QJ").vertices] if len(points) > 2 else points


def _world_matrices(objects: list[Object]) -> dict[Object, Matrix]:
    """An object that is in no scene, or is hidden, has a stale matrix until it is evaluated."""
    with new_data(keep=False):
        shown = {obj: obj.copy() if obj.hide_viewport else obj for obj in objects}
        for obj in shown.values():
            if obj.hide_viewport:
                obj.hide_viewport = False
        with side_scene(shown.values()):
            depsgraph = bpy.context.evaluated_depsgraph_get()
            return {obj: own.evaluated_get(depsgraph).matrix_world.copy() for obj, own in shown.items()}
