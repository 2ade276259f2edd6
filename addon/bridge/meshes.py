"""Blender meshes to arrays and back."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np
from bpy.types import (
    Mesh,
    Object,
)

from ...engine import pixels
from ...engine.errors import SwatchworkError
from ...engine.surface.mesh import lengths, unit
from ..errors import ModifierError
from ..toolkit.arrays import get
from ..toolkit.scratch import new_data, side_scene

CHOSEN = "swatchwork_chosen"
STANDS_FOR = "swatchwork_stands_for"


@dataclass(frozen=True)
class Fields:
    """The vertex groups, and the attributes whose brightness, to read with a mesh."""

    groups: tuple[str, ...] = ()
    attributes: tuple[str, ...] = ()


NO_FIELDS = Fields()


@dataclass
class Snapshot:
    """An evaluated mesh as triangles in world space, less its object's position."""

    vertices: np.ndarray
    faces: np.ndarray
    normals: np.ndarray
    """(faces, 3, 3) shading normals."""
    uvs: np.ndarray | None
    uv_map: str | None
    origin: np.ndarray
    fields: dict[str, np.ndarray]
    """(faces, 3) values that were asked for by name."""
    corners: int
    """The number of face corners before triangulation."""

    @property
    def areas(self) -> np.ndarray:
        corners = self.vertices[self.faces]
        return lengths(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])) / 2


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
            return _read(obj, mesh, matrix, uv_map, fields.groups, fields.attributes)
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


def _read(
    obj: Object,
    mesh: Mesh,
    matrix: np.ndarray,
    uv_map: str | None,
    groups: tuple[str, ...],
    attributes: tuple[str, ...],
) -> Snapshot:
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
    fields = {f"group {name}": _weights(obj, mesh, name)[faces] for name in groups}
    for name in attributes:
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
    linear = matrix[:3, :3]
    cofactors = np.cross(np.roll(linear.T, -1, axis=0), np.roll(linear.T, -2, axis=0)) * (
        -1 if np.linalg.det(linear) < 0 else 1
    )
    return Snapshot(
        vertices=get(mesh.attributes["position"].data, "vector", width=3) @ linear.T,
        faces=faces,
        normals=unit(get(mesh.corner_normals, "vector", width=3) @ cofactors).astype(np.float32)[loops],
        uvs=get(layer.uv, "vector", width=2)[loops].astype(float) if layer else None,
        uv_map=layer.name if layer else None,
        origin=matrix[:3, 3],
        fields=fields,
        corners=len(mesh.loops),
    )


def _weights(obj: Object, mesh: Mesh, name: str) -> np.ndarray:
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


def make_mesh(name: str, vertices: np.ndarray, triangles: np.ndarray) -> Mesh:
    mesh = bpy.data.meshes.new(name)
    mesh.vertices.add(len(vertices))
    mesh.attributes["position"].data.foreach_set("vector", np.ascontiguousarray(vertices, np.float32).ravel())
    if len(triangles):
        mesh.loops.add(triangles.size)
        mesh.polygons.add(len(triangles))
        mesh.attributes[".corner_vert"].data.foreach_set("value", np.ascontiguousarray(triangles, np.int32).ravel())
        mesh.polygons.foreach_set("loop_start", np.arange(0, triangles.size, 3, dtype=np.int32))
        mesh.shade_flat()
    mesh.update(calc_edges=True)
    return mesh
