"""Read the colour images that materials lay on a surface by its UVs."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy.types import Image, Material
from mathutils import Euler, Matrix

from ....engine import pixels
from ....engine.elements.view.skins import Skins
from ....engine.errors import SwatchworkError
from ....engine.formats.map_names import role_of
from .. import images
from ..meshes import Snapshot
from ..swatches.material_maps import Place, map_inputs, upstream

LARGEST = 1536  # Pixels across. A drawing shows no finer lines.


@dataclass(frozen=True)
class Laid:
    material: str
    image: Image
    uv_map: str
    """Empty for the one that is rendered."""
    mapping: np.ndarray
    """4x4."""


def laid_images() -> list[Laid]:
    return [laid for material in bpy.data.materials if material.users and (laid := _laid(material))]


def read(shape: Snapshot, laid: list[Laid], notes: list[str]) -> Skins | None:
    """The shape was read with the `Fields.skins` of what is `laid`."""
    slots, uvs = -shape.fields["skin"][:, 0].astype(int), np.dstack([shape.fields["u"], shape.fields["v"]])
    numbers, found = np.full(len(slots), -1), dict[Image, np.ndarray]()
    for slot in np.unique(slots[slots >= 0]).tolist():
        own, faces = laid[slot], slots == slot
        try:
            if own.image not in found:
                found[own.image] = _lightness(own.image)
        except SwatchworkError as error:
            notes.append(f'The texture of "{own.material}" was not drawn. {error}')
            continue
        numbers[faces] = list(found).index(own.image)
        uvs[faces] = uvs[faces] @ own.mapping[:2, :2].T + own.mapping[:2, 3]
    return Skins(tuple(found.values()), numbers, np.nan_to_num(uvs)) if found else None


def _lightness(image: Image) -> np.ndarray:
    colours = pixels.shrink(pixels.without_nans(images.read_image(image, "color").pixels)[0], LARGEST)
    return (1 - pixels.darkness(colours)).clip(0, 1).astype(np.float32)


def _laid(material: Material) -> Laid | None:
    inputs = map_inputs(material.node_tree) if material.node_tree else []
    place = next((place for role, place in inputs if role == "color"), None)
    for output, groups in upstream(place, set()) if place else ():
        node: Any = output.node
        is_colour = node.type == "TEX_IMAGE" and node.image and role_of(Path(node.image.name).stem) in (None, "color")
        if is_colour and node.projection == "FLAT" and (placed := _placed(Place(node.inputs["Vector"], groups))):
            return Laid(material.name_full, node.image, *placed)
    return None


def _placed(place: Place) -> tuple[str, np.ndarray] | None:
    """Return the UV map and the mapping that feed an input, or None if anything else does."""
    mapping = np.eye(4)
    for output, _ in upstream(place, set()):
        node = output.node
        if node.type == "UVMAP" or (node.type == "TEX_COORD" and output.name == "UV"):
            return getattr(node, "uv_map", ""), mapping
        if node.type != "MAPPING" or any(socket.is_linked for socket in node.inputs[1:]):
            return None
        mapping = mapping @ _matrix(node)
    return None if place.socket.is_linked else ("", mapping)


def _matrix(node: Any) -> np.ndarray:
    location, rotation, scale = (socket.default_value for socket in node.inputs[1:])
    matrix = Matrix.LocRotScale(location if node.vector_type in ("POINT", "TEXTURE") else None, Euler(rotation), scale)
    return np.array(matrix.inverted_safe() if node.vector_type == "TEXTURE" else matrix)
