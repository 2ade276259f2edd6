"""Find UVs that an image can be made in, unwrapping a copy of the mesh if its own will not do."""

from dataclasses import dataclass
from math import radians
from typing import Any

import bpy
import numpy as np

from ...engine.errors import SwatchworkError
from ...engine.surface import atlas
from . import meshes
from .meshes import Snapshot

NAME = "Swatchwork UV"
MOST_UV_MAPS = 8
ISLAND_MARGIN = 0.008
# In degrees. A projected island can overlap itself, as on a knot or a screw; smaller ones seldom do.
# Zero gives each face an island of its own.
ANGLE_LIMITS = (60, 40, 20, 0)


@dataclass
class Unwrapped:
    snapshot: Snapshot
    new_uvs: np.ndarray | None
    """For each corner of the object's own mesh, if it needs a new UV map."""
    notes: list[str]

    def name_on(self, obj: Any) -> str:
        """Return the name of the UV map to use once `commit` has run."""
        names = (NAME + (f".{number:03d}" if number else "") for number in range(MOST_UV_MAPS))
        return (
            str(self.snapshot.uv_map)
            if self.new_uvs is None
            else next(name for name in names if name not in obj.data.attributes)
        )

    def commit(self, obj: Any) -> None:
        """Add the new UV map, if there is one, without making it the active one."""
        if self.new_uvs is not None:
            obj.data.uv_layers.new(name=self.name_on(obj), do_init=False).uv.foreach_set("vector", self.new_uvs.ravel())


def unwrapped(obj: Any, faces: np.ndarray | None, **wanted: Any) -> Unwrapped:
    """Read an object's chosen `faces`, or all. `wanted` is passed to `meshes.snapshot`."""

    def mark(copy: Any) -> None:
        if faces is not None:
            copy.data.attributes.new(meshes.CHOSEN, "BOOLEAN", "FACE").data.foreach_set("value", faces)

    with meshes.stand_in(obj, mark) as copy:
        first = None
        for name in (None, *(layer.name for layer in obj.data.uv_layers if layer.name.startswith(NAME))):
            found, fault, notes = _read(copy, name, wanted)
            if fault is None:
                return Unwrapped(found, None, notes)
            first = first or fault
        if len(obj.data.uv_layers) >= MOST_UV_MAPS:
            raise SwatchworkError(f'"{obj.name}" {first}, and has no room for another UV map. Remove one.')
        name = copy.data.uv_layers.new(name=NAME, do_init=False).name
        for angle in ANGLE_LIMITS:
            _project(copy, name, faces, angle)
            found, fault, notes = _read(copy, name, wanted)
            if fault is None:
                break
        else:
            raise SwatchworkError(
                f'"{obj.name}" {fault}, even after unwrapping. Unwrap it yourself, or apply its modifiers.'
            )
        uvs = meshes.get(copy.data.uv_layers[name].uv, "vector", width=2)
        return Unwrapped(
            found,
            uvs,
            [f'"{obj.name}" {first}, so it was given the UV map "{NAME}". Its own maps are unchanged.', *notes],
        )


def _read(copy: Any, uv_map: str | None, wanted: dict[str, Any]) -> tuple[Snapshot, str | None, list[str]]:
    found = meshes.snapshot(copy, uv_map=uv_map, **wanted)
    fault = atlas.fault(found.uvs, found.areas)
    repeating = [
        modifier
        for modifier in copy.modifiers
        if modifier.show_viewport and modifier.type not in ("SUBSURF", "MULTIRES", "ARMATURE")
    ]
    if fault is None or not repeating:
        return found, fault, []
    for modifier in repeating:
        modifier.show_viewport = False
    try:
        found = meshes.snapshot(copy, uv_map=uv_map, **wanted)
    finally:
        for modifier in repeating:
            modifier.show_viewport = True
    return (
        found,
        atlas.fault(found.uvs, found.areas),
        [
            "Faces made by modifiers share UVs with others, so they repeat their texture. "
            "Apply the modifiers to avoid that."
        ],
    )


def _project(copy: Any, name: str, faces: np.ndarray | None, angle: float) -> None:
    mesh = copy.data
    mesh.uv_layers.active = mesh.uv_layers[name]
    # The unwrap measures the mesh as stored, so the object's scale is put into it for the moment.
    positions = meshes.get(mesh.vertices, "co", width=3)
    scaled = positions * np.abs(copy.matrix_world.to_scale())
    mesh.vertices.foreach_set("co", np.float32(scaled / max(np.ptp(scaled, axis=0).max(), 1e-30)).ravel())
    for items in (mesh.vertices, mesh.edges, mesh.polygons):
        items.foreach_set("hide", np.zeros(len(items), bool))
        items.foreach_set("select", np.full(len(items), faces is None))
    if faces is not None:
        mesh.polygons.foreach_set("select", faces)
    bpy.context.scene.tool_settings.mesh_select_mode = (False, False, True)
    shape = mesh.shape_keys and [meshes.get(key.data, "co", width=3) for key in mesh.shape_keys.key_blocks]
    bpy.ops.object.mode_set(mode="EDIT")
    try:
        with bpy.context.temp_override(edit_object=copy):
            if angle:
                bpy.ops.uv.smart_project(angle_limit=radians(angle), island_margin=ISLAND_MARGIN)
            else:
                bpy.ops.uv.reset()
                bpy.ops.uv.select_all(action="SELECT")
                bpy.ops.uv.pack_islands(shape_method="AABB", margin=ISLAND_MARGIN, merge_overlap=False)
    finally:
        bpy.ops.object.mode_set(mode="OBJECT")
    mesh.vertices.foreach_set("co", positions.ravel())
    for key, points in zip(mesh.shape_keys.key_blocks if shape else (), shape or (), strict=True):
        key.data.foreach_set("co", points.ravel())
    mesh.update()
