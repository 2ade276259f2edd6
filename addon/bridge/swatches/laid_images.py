"""The images that a material lays on a mesh by its UVs, and how."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from bpy.types import Image, Material
from mathutils import Matrix

from ....engine.errors import SwatchworkError
from ....engine.formats.map_names import ROLES, role_of
from .material_maps import Place, feed_of, map_inputs, placed_nodes, upstream

_IDENTITY = (1.0, 0.0, 0.0, 0.0, 1.0, 0.0)


@dataclass(frozen=True)
class Laying:
    uv_map: str
    """Empty for the one that renders."""
    matrix: tuple[float, ...] = _IDENTITY
    """Two rows of three, from the map's UVs to the image's."""

    def of(self, uvs: np.ndarray) -> np.ndarray:
        rows = np.reshape(self.matrix, (2, 3))
        return uvs if self.matrix == _IDENTITY else uvs @ rows[:, :2].T + rows[:, 2]


def laid_images(material: Material, rendered: str, notes: list[str]) -> tuple[dict[Image, str], Laying]:
    """Return the images that lie as the leading one does, each with its role if it is known, and how they lie.

    `rendered` names the UV map that a node with none of its own is given.
    """
    layings: dict[Image, Laying | None] = {}
    node: Any
    for node, groups in placed_nodes(material.node_tree, ()) if material.node_tree else ():
        if node.type == "TEX_IMAGE" and node.image and any(output.is_linked for output in node.outputs):
            flat = node.projection == "FLAT"
            layings.setdefault(node.image, _laying(Place(node.inputs["Vector"], groups), rendered) if flat else None)
    if not layings:
        raise SwatchworkError(f'The material "{material.name}" has no image maps to retouch.')
    roles = _roles(material)
    laid = [image for image in dict.fromkeys([*roles, *layings]) if layings.get(image)]
    if not laid or (laying := layings[laid[0]]) is None:
        raise SwatchworkError(f'"{material.name}" does not lay its images by UVs. Unwrap the mesh, or use Wrap.')
    if others := [f'"{image.name}"' for image, own in layings.items() if own != laying]:
        notes.append(f"Left as they were, since they lie otherwise than the rest: {', '.join(others)}.")
    return {image: roles.get(image, "") for image in laid if layings[image] == laying}, laying


def _roles(material: Material) -> dict[Image, str]:
    roles: dict[Image, str] = {}
    for role, place in map_inputs(material.node_tree):
        images = feed_of(place).images
        for image in images:
            named = role_of(Path(image.name).stem) or role
            fits = len(images) > 1 or (role != "color" and named in ("normal_directx", "gloss", "arm"))
            roles.setdefault(image, named if fits else role)
    return dict(sorted(roles.items(), key=lambda entry: list(ROLES).index(entry[1])))


def _laying(place: Place, rendered: str) -> Laying | None:
    output, groups = next(upstream(place, set()), (None, ()))
    if output is None or (output.node.type == "TEX_COORD" and output.name == "UV"):
        return Laying(rendered)
    node: Any = output.node
    if node.type == "UVMAP":
        return Laying(node.uv_map or rendered)
    if node.type != "MAPPING" or any(socket.is_linked for socket in node.inputs[1:]) or not node.inputs[0].is_linked:
        return None
    if (before := _laying(Place(node.inputs[0], groups), rendered)) is None:
        return None
    matrix = _matrix(node) @ np.vstack([np.reshape(before.matrix, (2, 3)), (0, 0, 1)])
    return Laying(before.uv_map, tuple(matrix.ravel().tolist()))


def _matrix(mapping: Any) -> np.ndarray:
    shift, turn, scale = (mapping.inputs[place].default_value for place in (1, 2, 3))
    matrix = Matrix.LocRotScale(shift if mapping.vector_type in ("POINT", "TEXTURE") else None, turn, scale)
    return np.array(matrix.inverted_safe() if mapping.vector_type == "TEXTURE" else matrix)[:2, [0, 1, 3]]
