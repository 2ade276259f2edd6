"""What the scene's camera sees, for a drawing with hidden marks removed."""

import bpy
import numpy as np
from bpy.types import Object

from ....engine import limits
from ....engine.elements.view.camera import Camera
from ....engine.errors import SwatchworkError
from ..meshes import Snapshot
from . import as_rendered

_BOX = np.indices((2, 2, 2)).reshape(3, -1).T.astype(bool)


def scene_camera(origin: np.ndarray) -> Camera:
    """Return the scene's camera, for points measured from `origin`."""
    scene, depsgraph = bpy.context.scene, bpy.context.evaluated_depsgraph_get()
    if scene.camera is None:
        raise SwatchworkError(
            "This is drawn from the scene's camera, and there is none. Add a camera, or press Frame Selected in Ink."
        )
    size, camera = (scene.render.resolution_x, scene.render.resolution_y), scene.camera.evaluated_get(depsgraph)
    placed = np.array(camera.matrix_world.normalized(), float)
    placed[:3, 3] -= origin
    lens = np.array(camera.calc_matrix_camera(depsgraph, x=size[0], y=size[1]), float)
    return Camera(lens @ np.linalg.inv(placed), size)


def occluders(camera: Camera, objects: list[Object], shape: Snapshot, *, with_instances: bool = True) -> np.ndarray:
    """Return every (n, 3, 3) triangle in the camera's view that can hide a mark on `shape`, the surface of `objects`.

    Without `with_instances`, the instances that they make are taken to be in `shape` already.
    """
    seen = [other for other in as_rendered.seen_objects(solids=True) if other.visible_camera]
    pieces = [
        piece
        for piece in as_rendered.pieces(seen)
        if piece.owner not in objects or (piece.is_instance and with_instances)
    ]
    shared = {id(piece.triangles): piece.triangles for piece in pieces}
    boxes = {key: np.where(_BOX, own.max(axis=(0, 1)), own.min(axis=(0, 1))) for key, own in shared.items()}

    def in_view(piece: as_rendered.Piece) -> bool:
        clip = camera.project(boxes[id(piece.triangles)] @ piece.matrix[:3, :3].T + piece.matrix[:3, 3] - shape.origin)
        past_a_side = np.hstack([clip[:, :3] > clip[:, 3:], clip[:, :3] < -clip[:, 3:]])
        return not past_a_side.all(axis=0).any()

    pieces = list(filter(in_view, pieces))
    if (count := sum(len(piece.triangles) for piece in pieces)) > limits.OCCLUDERS:
        raise SwatchworkError(
            f"The camera sees {limits.about(count)} triangles, over the limit of {limits.OCCLUDERS:,} for a drawing. "
            "Disable the heaviest objects in renders."
        )
    return np.concatenate([shape.vertices[shape.faces], *(piece.placed() - shape.origin for piece in pieces)])
