"""Find UVs that an image can be made in, unwrapping a copy of the mesh if its own will not do."""

from dataclasses import dataclass, field
from math import radians

import bpy
import numpy as np
from bpy.types import Object

from ....engine.errors import SwatchworkError
from ....engine.surface import uv_atlas
from ...toolkit import arrays
from .. import meshes
from ..meshes import Fields, Snapshot
from . import as_rendered, modifiers

NAME = "Swatchwork UV"
MOST_UV_MAPS = 8  # Blender's limit.
ISLAND_MARGIN = 0.008  # Of the image: room for the first few mipmaps.
# In degrees. A projected island can overlap itself, as on a knot or a screw; smaller ones seldom do.
# Zero gives each face an island of its own.
ANGLE_LIMITS = (60, 40, 20, 0)
# Shares of the area on which an image would be smeared: too little to mention, and too much to allow.
UNSEEN, TOLERABLE = 0.002, 0.02
EDGING = ("SOLIDIFY", "BEVEL")  # Their new faces are rims, where a smear is worth a note and no more.


@dataclass
class Unwrapped:
    snapshot: Snapshot
    notes: list[str] = field(default_factory=list)
    new_uvs: np.ndarray | None = None
    """For each corner of the object's own mesh, if it needs a new UV map."""

    def name_on(self, obj: Object) -> str:
        """Return the name of the UV map to use once `commit` has run."""
        names = (NAME + (f".{number:03d}" if number else "") for number in range(MOST_UV_MAPS))
        return (
            str(self.snapshot.uv_map)
            if self.new_uvs is None
            else next(name for name in names if name not in obj.data.attributes)
        )

    def commit(self, obj: Object) -> None:
        """Add the new UV map, if there is one, without making it the active one."""
        if self.new_uvs is not None:
            obj.data.uv_layers.new(name=self.name_on(obj), do_init=False).uv.foreach_set("vector", self.new_uvs.ravel())


def unwrapped(
    obj: Object, choices: list[np.ndarray | None], fields: Fields, in_use: str = "", *, one_tile: bool = False
) -> Unwrapped:
    """Read an object with UVs that can hold an image.

    `choices` lists the faces to cover, best first; None is all. A later choice is taken if that saves
    adding a UV map, or if one must be added anyway. `in_use` is the map of a layer being made again.
    With `one_tile`, UDIM tiles will not do.
    """
    own = obj.data.uv_layers.keys()
    # A layer's map may have been renamed while the add-on was not there to see it.
    spares = own if in_use and in_use not in own else [name for name in own if name.startswith(NAME)]
    names = dict.fromkeys([*([in_use] if in_use in own else []), None, *spares])
    with as_rendered.stand_in(obj, as_rendered.for_images(obj)) as copy:
        faults = []
        for name in names:
            for faces in choices:
                _choose(copy, faces)
                found = _read(copy, name, fields)
                if one_tile and isinstance(found, Unwrapped) and _leaves_first_tile(found.snapshot):
                    found = "has UVs outside the image"
                if isinstance(found, Unwrapped):
                    return found
                faults.append(found)
        if len(own) >= MOST_UV_MAPS:
            raise SwatchworkError(f'"{obj.name}" {faults[0]}, and has no room for another UV map. Remove one.')
        name = copy.data.uv_layers.new(name=NAME, do_init=False).name
        for angle in ANGLE_LIMITS:
            _project(copy, name, choices[-1], angle)
            if isinstance(found := _read(copy, name, fields), Unwrapped):
                found.new_uvs = arrays.get(copy.data.uv_layers[name].uv, "vector", width=2)
                told = f'"{obj.name}" {faults[0]}, so it was given the UV map "{NAME}". Its own maps are unchanged.'
                found.notes.insert(0, told)
                return found
        raise SwatchworkError(f'"{obj.name}" {found}, even after unwrapping. Unwrap it yourself.')


def _leaves_first_tile(shape: Snapshot) -> bool:
    return shape.uvs is not None and list(uv_atlas.udim_tiles(shape.uvs)) != [uv_atlas.FIRST_UDIM]


def _choose(copy: Object, faces: np.ndarray | None) -> None:
    attributes = copy.data.attributes
    if meshes.CHOSEN in attributes:
        attributes.remove(attributes[meshes.CHOSEN])
    if faces is not None:
        attributes.new(meshes.CHOSEN, "BOOLEAN", "FACE").data.foreach_set("value", faces)
    copy.data.update()


def _read(copy: Object, uv_map: str | None, fields: Fields) -> Unwrapped | str:
    """Read the evaluated surface, or the faces that modifiers repeat. If the UVs are unfit, return why."""
    whole = meshes.snapshot(copy, uv_map=uv_map, fields=fields)
    fault, suspects = uv_atlas.fault(whole.uvs, whole.areas), modifiers.reshaping(copy)
    if fault is None:
        return Unwrapped(whole)
    if not suspects:
        return fault
    if not len(copy.data.polygons):
        maker = modifiers.culprit(copy, lambda: meshes.has_faces(copy)) or suspects[0]
        raise modifiers.refusal(copy, maker, "makes its faces, and gives them no UVs that can hold an image")
    with modifiers.switched_off(suspects):
        base = meshes.snapshot(copy, uv_map=uv_map, fields=fields)
    if fault := uv_atlas.fault(base.uvs, base.areas):
        return fault
    return Unwrapped(base, [_judge_repeats(copy, base, whole)])


def _judge_repeats(copy: Object, base: Snapshot, whole: Snapshot) -> str:
    """Return a note on how the faces made by modifiers will show an image made for `base`, or refuse."""

    def smeared(shape: Snapshot | None = None) -> float:
        shape = shape or meshes.snapshot(copy, uv_map=base.uv_map)
        return uv_atlas.smeared_share(shape.vertices[shape.faces], shape.uvs, base.vertices[base.faces], base.uvs)

    if smeared(whole) <= UNSEEN:
        return (
            "Faces made by modifiers share UVs with others, so they repeat their texture. "
            "Apply the modifiers to avoid that."
        )
    with modifiers.switched_off([modifier for modifier in modifiers.reshaping(copy) if modifier.type in EDGING]):
        if smeared() > TOLERABLE and (modifier := modifiers.culprit(copy, lambda: smeared() > TOLERABLE)):
            raise modifiers.refusal(copy, modifier, "makes faces with no UVs of their own, where an image would smear")
    modifier = modifiers.culprit(copy, lambda: smeared() > UNSEEN)
    return (
        f"The texture is stretched on some faces made by the {modifiers.label(modifier)}. "
        "Apply it, or work on an applied copy, to avoid that."
    )


def _project(copy: Object, name: str, faces: np.ndarray | None, angle: float) -> None:
    mesh = copy.data
    mesh.uv_layers.active = mesh.uv_layers[name]
    # The unwrap measures the mesh as stored, so the object's scale is put into it for the moment.
    positions = arrays.get(mesh.vertices, "co", width=3)
    scaled = positions * np.abs(copy.matrix_world.to_scale()[:])
    mesh.vertices.foreach_set("co", np.float32(scaled / max(np.ptp(scaled, axis=0).max(), 1e-30)).ravel())
    for items in (mesh.vertices, mesh.edges, mesh.polygons):
        items.foreach_set("hide", np.zeros(len(items), bool))
        items.foreach_set("select", np.full(len(items), faces is None))
    if faces is not None:
        mesh.polygons.foreach_set("select", faces)
    bpy.context.scene.tool_settings.mesh_select_mode = (False, False, True)
    shape = mesh.shape_keys and [arrays.get(key.data, "co", width=3) for key in mesh.shape_keys.key_blocks]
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
