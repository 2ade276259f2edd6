"""Blender meshes to arrays and back."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import bpy
import numpy as np
from bpy.types import (
    Material,
    Mesh,
    Object,
)

from ...engine import pixels
from ...engine.errors import SwatchworkError
from ...engine.surface.mesh import face_areas, unit
from ..errors import ModifierError
from ..tasks.records import Corners
from ..toolkit.arrays import get
from ..toolkit.scratch import new_data, side_scene

CHOSEN = "swatchwork_chosen"
PLAIN = (0.8, 0.8, 0.8)  # Blender's default surface.
GLOSSY = 0.35  # A smoother material is drawn with a highlight.
STANDS_FOR = "swatchwork_stands_for"


@dataclass(frozen=True)
class Fields:
    """The vertex groups, and the attributes whose brightness, to read with a mesh."""

    groups: tuple[str, ...] = ()
    attributes: tuple[str, ...] = ()
    normals: bool = True
    """Whether to read shading normals, which is slow on a dense mesh."""
    tones: bool = False
    """Whether to read how light and how dull each face's material is, as the fields "tone" and "matt"."""
    skins: tuple[tuple[str, str], ...] = ()
    """Materials with images, and the UV map of each. The field "skin" counts down from 0 for them, and is 1 for
    any other. Their UVs are the fields "u" and "v"."""


NO_FIELDS, GEOMETRY = Fields(), Fields(normals=False)


@dataclass
class Snapshot:
    """An evaluated mesh as triangles in world space, less its object's position."""

    vertices: np.ndarray
    faces: np.ndarray
    normals: np.ndarray
    """(faces, 3, 3) shading normals; or no rows, if they were not asked for."""
    uvs: np.ndarray | None
    uv_map: str | None
    origin: np.ndarray
    fields: dict[str, np.ndarray]
    """(faces, 3) values that were asked for by name."""
    corners: int
    """The number of face corners before triangulation."""
    loops: np.ndarray
    polygons: np.ndarray
    """The corners and the polygon that each triangle comes from."""

    @cached_property
    def areas(self) -> np.ndarray:
        return face_areas(self.vertices, self.faces)

    def as_corners(self) -> Corners:
        return Corners(self.loops, self.polygons, self.corners)


def joined(shapes: Sequence[Snapshot]) -> Snapshot:
    """Return several snapshots as one, about the first one's position."""
    first = shapes[0]
    if len(shapes) == 1:
        return first

    def numbered(name: str, counts: list[int]) -> np.ndarray:
        starts = np.cumsum([0, *counts])
        return np.concatenate([getattr(shape, name) + start for shape, start in zip(shapes, starts, strict=False)])

    uvs = [shape.uvs for shape in shapes if shape.uvs is not None]
    return Snapshot(
        vertices=np.concatenate([shape.vertices + (shape.origin - first.origin) for shape in shapes]),
        faces=numbered("faces", [len(shape.vertices) for shape in shapes]),
        normals=np.concatenate([shape.normals for shape in shapes]),
        uvs=np.concatenate(uvs) if len(uvs) == len(shapes) else None,
        uv_map=first.uv_map,
        origin=first.origin,
        fields={name: np.concatenate([shape.fields[name] for shape in shapes]) for name in first.fields},
        corners=sum(shape.corners for shape in shapes),
        loops=numbered("loops", [shape.corners for shape in shapes]),
        polygons=numbered("polygons", [int(shape.polygons.max(initial=0)) + 1 for shape in shapes]),
    )


def check_mesh(obj: Object) -> None:
    if obj is None:
        raise SwatchworkError("Select a mesh object first.")
    if not isinstance(obj, bpy.types.Object) or obj.type != "MESH":
        raise SwatchworkError(
            f'"{getattr(obj, "name", obj)}" is not a mesh object. Select a mesh, or convert it to one.'
        )


@contextmanager
def evaluated(obj: Object) -> Iterator[Object]:
    """Yield an object with its modifiers applied, also if it is hidden or in another scene."""
    result = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    if result.is_evaluated and obj.visible_get():
        yield result
        return
    with new_data(keep=False):
        copy = obj.copy()
        copy.hide_viewport = False
        with side_scene([copy]):
            yield copy.evaluated_get(bpy.context.evaluated_depsgraph_get())


def name_of(obj: Object) -> str:
    """Return the name that the user knows an object or its stand-in by."""
    return str(obj.get(STANDS_FOR, obj.name))


def has_faces(obj: Object) -> bool:
    with evaluated(obj) as result:
        return bool(len(result.data.polygons))


def snapshot(obj: Object, *, uv_map: str | None = None, fields: Fields = NO_FIELDS) -> Snapshot:
    """Read an object as the viewport has it.

    If it has a `CHOSEN` attribute, only the faces marked there are read.
    """
    with evaluated(obj) as result:
        mesh, matrix = (
            result.to_mesh(preserve_all_data_layers=True, depsgraph=bpy.context.evaluated_depsgraph_get())
            if fields.groups
            else result.to_mesh(),
            np.array(result.matrix_world, float),
        )
        try:
            if mesh is None or not len(mesh.polygons):
                raise _no_faces(obj)
            if not np.linalg.det(matrix[:3, :3]) and np.linalg.matrix_rank(matrix[:3, :3]) < 2:
                raise SwatchworkError(f'"{name_of(obj)}" is scaled to nothing.')
            return _read(obj, mesh, matrix, uv_map, fields)
        finally:
            result.to_mesh_clear()


def _no_faces(obj: Object) -> SwatchworkError:
    nodes = [modifier.name for modifier in obj.modifiers if modifier.type == "NODES" and modifier.show_viewport]
    if not nodes:
        return SwatchworkError(f'"{name_of(obj)}" has no faces.')
    return ModifierError(
        f'The Geometry Nodes modifier "{nodes[-1]}" leaves "{name_of(obj)}" no faces of its own. '
        "If it makes instances, realize them, or work on an applied copy."
    )


def _read(obj: Object, mesh: Mesh, matrix: np.ndarray, uv_map: str | None, wanted: Fields) -> Snapshot:
    loops, polygons = (
        get(mesh.loop_triangles, "loops", np.int32, 3),
        get(mesh.loop_triangle_polygons, "value", np.int32),
    )
    if CHOSEN in mesh.attributes:
        kept = get(mesh.attributes[CHOSEN].data, "value", bool)[polygons]
        loops, polygons = loops[kept], polygons[kept]
    if np.linalg.det(matrix[:3, :3]) < 0:
        loops = loops[:, ::-1]
    faces = get(mesh.attributes[".corner_vert"].data, "value", np.int32)[loops]
    layer = (
        mesh.uv_layers.get(uv_map)
        if uv_map
        else next((layer for layer in mesh.uv_layers if layer.active_render), mesh.uv_layers.active)
    )
    fields = {f"group {name}": weights(obj, mesh, name)[faces] for name in wanted.groups}
    for name in wanted.attributes:
        attribute: Any = mesh.attributes.get(name)
        readable = (
            attribute and attribute.domain != "EDGE" and attribute.data_type in ("FLOAT", "FLOAT_COLOR", "BYTE_COLOR")
        )
        if not readable:
            raise SwatchworkError(
                f'"{name_of(obj)}" has no color attribute named "{name}".'
                if name
                else "Choose a color attribute first."
            )
        values = (
            get(attribute.data, "value")
            if attribute.data_type == "FLOAT"
            else get(attribute.data, "color_srgb", width=4)[:, :3] @ pixels.LUMA
        )
        fields[f"attribute {name}"] = values[
            {"POINT": faces, "CORNER": loops, "FACE": polygons[:, None].repeat(3, axis=1)}[attribute.domain]
        ]
    if wanted.tones or wanted.skins:
        slots = get(mesh.polygons, "material_index", np.int32)[polygons]
        fields |= _tones(obj, slots) if wanted.tones else {}
        fields |= _skins(obj, mesh, layer, slots, loops, wanted.skins) if wanted.skins else {}
    linear = matrix[:3, :3]
    cofactors = np.cross(np.roll(linear.T, -1, axis=0), np.roll(linear.T, -2, axis=0)) * (
        -1 if np.linalg.det(linear) < 0 else 1
    )
    normals = np.zeros((0, 3, 3), np.float32)
    if wanted.normals:
        normals = unit(get(mesh.corner_normals, "vector", width=3) @ cofactors).astype(np.float32)[loops]
    return Snapshot(
        vertices=get(mesh.attributes["position"].data, "vector", width=3) @ linear.T,
        faces=faces,
        normals=normals,
        uvs=get(layer.uv, "vector", width=2)[loops].astype(float) if layer else None,
        uv_map=layer.name if layer else None,
        origin=matrix[:3, 3],
        fields=fields,
        corners=len(mesh.loops),
        loops=loops,
        polygons=polygons,
    )


def _tones(obj: Object, slots: np.ndarray) -> dict[str, np.ndarray]:
    looks = np.array([_tone_and_matt(slot.material) for slot in obj.material_slots] or [(1.0, 1.0)])
    tone, matt = np.clip(looks, 0, 1).T.take(slots[:, None].repeat(3, axis=1), axis=1, mode="clip")
    return {"tone": tone, "matt": matt}


def _skins(
    obj: Object, mesh: Mesh, usual: Any, slots: np.ndarray, loops: np.ndarray, skins: tuple[tuple[str, str], ...]
) -> dict[str, np.ndarray]:
    numbers, uvs, names = np.ones(loops.shape), np.zeros((*loops.shape, 2)), [name for name, _ in skins]
    for index, slot in enumerate(obj.material_slots):
        if slot.material and slot.material.name_full in names:
            number, own = names.index(slot.material.name_full), slots == index
            if layer := mesh.uv_layers.get(skins[number][1], usual):
                numbers[own], uvs[own] = -number, get(layer.uv, "vector", width=2)[loops[own]]
    return {"skin": numbers, "u": uvs[..., 0], "v": uvs[..., 1]}


def base_colour(material: Material) -> tuple[float, ...]:
    """Return a material's plain colour, linear."""
    shader = _shader(material)
    return tuple(shader.inputs["Base Color"].default_value if shader else material.diffuse_color)


def _shader(material: Material) -> Any:
    nodes = material.node_tree.nodes if material.node_tree else ()
    return next((node for node in nodes if node.type == "BSDF_PRINCIPLED"), None)


def _tone_and_matt(material: Material | None) -> tuple[float, float]:
    if material is None:
        return 1.0, 1.0
    roughness = shader.inputs["Roughness"].default_value if (shader := _shader(material)) else material.roughness
    return float(base_colour(material)[:3] @ pixels.LUMA) / PLAIN[0], float(roughness >= GLOSSY)


def weights(obj: Object, mesh: Mesh, name: str) -> np.ndarray:
    if name not in obj.vertex_groups:
        raise SwatchworkError(
            f'"{name_of(obj)}" has no vertex group named "{name}".' if name else "Choose a vertex group first."
        )
    index = obj.vertex_groups[name].index
    return np.array(
        [next((member.weight for member in vertex.groups if member.group == index), 0.0) for vertex in mesh.vertices]
    )


@contextmanager
def stand_in(obj: Object) -> Iterator[Object]:
    """Yield a throwaway copy of an object and its mesh, active in a scene of its own."""
    with new_data(keep=False):
        copy = obj.copy()
        copy.data, copy.hide_viewport, copy.hide_select = obj.data.copy(), False, False
        copy[STANDS_FOR] = name_of(obj)
        with side_scene([copy]):
            yield copy


def make_mesh(name: str, vertices: np.ndarray, triangles: np.ndarray, loose_edges: np.ndarray | None = None) -> Mesh:
    mesh = bpy.data.meshes.new(name)
    mesh.vertices.add(len(vertices))
    mesh.attributes["position"].data.foreach_set("vector", np.ascontiguousarray(vertices, np.float32).ravel())
    if loose_edges is not None and len(loose_edges):
        mesh.edges.add(len(loose_edges))
        mesh.attributes[".edge_verts"].data.foreach_set("value", np.ascontiguousarray(loose_edges, np.int32).ravel())
    if len(triangles):
        mesh.loops.add(triangles.size)
        mesh.polygons.add(len(triangles))
        mesh.attributes[".corner_vert"].data.foreach_set("value", np.ascontiguousarray(triangles, np.int32).ravel())
        mesh.polygons.foreach_set("loop_start", np.arange(0, triangles.size, 3, dtype=np.int32))
        mesh.shade_flat()
    mesh.update(calc_edges=True)
    return mesh
