"""Read the faces that are to get aligned UVs, and make sure that their modifiers will carry a UV map."""

from collections.abc import Sequence

import numpy as np
from bpy.types import Object

from ....engine.surface import uv_atlas
from .. import meshes
from ..meshes import Snapshot
from . import as_rendered, modifiers, uv_maps


def bare_surface(objects: Sequence[Object], faces: Sequence[np.ndarray | None]) -> Snapshot:
    shapes = []
    for obj, chosen in zip(objects, faces, strict=True):
        with as_rendered.stand_in(obj, as_rendered.for_images(obj)) as copy:
            uv_maps.choose(copy, chosen)
            shapes.append(uv_maps.bare_shape(copy))
            if modifiers.reshaping(copy) and len(copy.data.uv_layers) < uv_maps.MOST_UV_MAPS:
                _check_carried(copy)
    return meshes.joined(shapes)


def _check_carried(copy: Object) -> None:
    probe = uv_maps.NewMap("Probe", np.random.default_rng(0).random((len(copy.data.loops), 2), np.float32))
    probe.commit([copy])

    def is_lost() -> bool:
        shape = meshes.snapshot(copy, uv_map=probe.name, fields=meshes.GEOMETRY)
        return shape.uvs is None or not uv_atlas.is_unwrapped(shape.uvs, shape.areas)

    with modifiers.switched_off([one for one in modifiers.reshaping(copy) if one.type in modifiers.EDGING]):
        if is_lost() and (modifier := modifiers.culprit(copy, is_lost)):
            raise modifiers.refusal(copy, modifier, "makes faces with no UVs of their own, where an image would smear")
