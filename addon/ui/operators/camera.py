"""Aim the scene's camera for a drawing."""

from typing import Any

import bpy
import numpy as np
from bpy.props import BoolProperty
from bpy.types import Context, Object
from mathutils import Matrix

from ....engine.errors import SwatchworkError
from ...toolkit import arrays
from ..active_object import is_surface, selected_meshes
from .quick import Quick

ROOM = 1.15  # Times the subject's size, so that its outline and some of its shadow are on the page.


class SWATCHWORK_OT_aim_camera(Quick, bpy.types.Operator):
    bl_idname, bl_label = "swatchwork.aim_camera", "Aim the Camera"

    fit: BoolProperty(options={"HIDDEN", "SKIP_SAVE"})

    @classmethod
    def description(cls, _context: Context, given: Any) -> str:
        if given.fit:
            return "Move the scene's camera so that the selected objects fill the picture, seen from this side"
        return "Move the scene's camera to where this viewport looks from"

    def act(self, context: Context) -> None:
        scene, view = context.scene, getattr(context.space_data, "region_3d", None)
        subjects = selected_meshes(context) or [own for own in context.visible_objects if is_surface(own)]
        if self.fit and not subjects:
            raise SwatchworkError("There is no mesh to frame.")
        camera = scene.camera or _new_camera(context)
        if camera.type != "CAMERA" or not camera.is_editable or any(own.enabled for own in camera.constraints):
            raise SwatchworkError(f'"{camera.name}" is linked, constrained or no camera, so move it yourself.')
        if view is not None and view.view_perspective != "CAMERA":
            camera.matrix_world = view.view_matrix.inverted()
        if self.fit:
            _fit(context, camera, subjects)
        if view is not None:
            view.view_perspective, view.view_camera_offset, view.view_camera_zoom = "CAMERA", (0, 0), 0


def _new_camera(context: Context) -> Object:
    camera = context.scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    camera.rotation_euler = 1.2, 0, 0.6
    context.scene.collection.objects.link(camera)
    return camera


def _fit(context: Context, camera: Object, subjects: list[Object]) -> None:
    depsgraph, lens = context.evaluated_depsgraph_get(), camera.data
    points = np.concatenate([_points(own.evaluated_get(depsgraph)) for own in subjects])
    points += (ROOM - 1) * (points - (points.min(axis=0) + points.max(axis=0)) / 2)
    place, width = camera.evaluated_get(depsgraph).camera_fit_coords(depsgraph, points.ravel().tolist())
    camera.matrix_world = Matrix.LocRotScale(place, camera.matrix_world.to_quaternion(), None)
    distances = np.linalg.norm(points - place[:], axis=1)
    lens.clip_start, lens.clip_end = min(lens.clip_start, distances.min() / 2), max(lens.clip_end, 2 * distances.max())
    if lens.type == "ORTHO":
        lens.ortho_scale = width


def _points(obj: Object) -> np.ndarray:
    """Return its vertices in the world. A box would put a round subject small and off the middle."""
    matrix, local = np.array(obj.matrix_world), arrays.get(obj.data.vertices, "co", width=3)
    return np.asarray((local if len(local) else np.array(obj.bound_box)) @ matrix[:3, :3].T + matrix[:3, 3])


CLASSES = (SWATCHWORK_OT_aim_camera,)
