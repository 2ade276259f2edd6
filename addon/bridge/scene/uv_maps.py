"""A UV map that a job lays on one or more objects."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from bpy.types import Object

from ....engine.errors import SwatchworkError
from ...layers import record
from ...toolkit import arrays
from .. import meshes
from ..meshes import Snapshot
from . import modifiers

BAKED, ALIGNED = "Swatchwork UV", "Swatchwork Aligned"
MOST_UV_MAPS = 8  # Blender's limit.


@dataclass
class NewMap:
    name: str
    uvs: np.ndarray | None = None
    """For each corner of each object in turn, once they are known. NaN where a face is not covered."""

    def commit(self, objects: Sequence[Object]) -> None:
        """Add the map without making it the active one, or renew it."""
        assert self.uvs is not None
        ends = np.cumsum([len(obj.data.loops) for obj in objects])
        for obj, uvs in zip(objects, np.split(self.uvs, ends[:-1]), strict=True):
            layers = obj.data.uv_layers
            before = arrays.get(layers[self.name].uv, "vector", width=2) if self.name in layers else np.float32(0)
            layer = layers.get(self.name) or layers.new(name=self.name, do_init=False)
            layer.uv.foreach_set("vector", np.where(np.isnan(uvs), before, uvs).ravel())
            obj.data.update()


def new_map(objects: Sequence[Object], stem: str, in_use: str, why: str) -> NewMap:
    """Name a map that all objects can take. That is the one `in_use`, if we made it and no other layer needs it."""
    users = {layer for obj in objects for layer in record.layers_of(obj) if record.of(layer).uv_map == in_use}
    names = (stem + (f".{number:03d}" if number else "") for number in range(1000))
    name = in_use
    if not in_use.startswith(stem) or len(users) > 1:
        name = next(name for name in names if not any(name in obj.data.attributes for obj in objects))
    check_room(objects, name, why)
    return NewMap(name)


def check_room(objects: Sequence[Object], name: str, why: str) -> None:
    for obj in objects:
        if name not in obj.data.uv_layers and len(obj.data.uv_layers) >= MOST_UV_MAPS:
            raise SwatchworkError(f'"{meshes.name_of(obj)}" {why}, and has no room for another UV map. Remove one.')


def choose(copy: Object, faces: np.ndarray | None) -> None:
    """Mark the faces of a stand-in that a snapshot is to read."""
    attributes = copy.data.attributes
    if meshes.CHOSEN in attributes:
        attributes.remove(attributes[meshes.CHOSEN])
    if faces is not None:
        attributes.new(meshes.CHOSEN, "BOOLEAN", "FACE").data.foreach_set("value", faces)
    copy.data.update()


def bare_shape(copy: Object, uv_map: str | None = None) -> Snapshot:
    """Read a stand-in's own faces, which are the ones that a UV map is stored on."""
    if not len(copy.data.polygons) and (suspects := modifiers.reshaping(copy)):
        maker = modifiers.culprit(copy, lambda: meshes.has_faces(copy)) or suspects[0]
        raise modifiers.refusal(copy, maker, "makes its faces, and gives them no UVs that can hold an image")
    with modifiers.switched_off([modifier for modifier in copy.modifiers if modifier.show_viewport]):
        return meshes.snapshot(copy, uv_map=uv_map, fields=meshes.GEOMETRY)
