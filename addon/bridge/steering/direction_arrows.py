"""Show a direction field as arrows on the surface."""

import bpy
import numpy as np
from bpy.types import (
    Object,
)

from ....engine.elements.growth.thinning_order import nested_order
from ....engine.surface.mesh import Mesh
from ...layers import ownership, parenting
from ...layers.record import FIELD_MARK, field_of
from ...settings.shared import SurfaceSettings
from ...toolkit.scratch import new_data, object_mode
from .. import meshes
from .direction import direction_of

COUNT = 1200  # Enough to read the flow, and few enough to tell apart.
LENGTH = 0.8  # Of the distance between arrows.
LIFT = 0.08  # Of an arrow's length, so that a bend does not hide it.
COLOUR = (1.0, 0.25, 0.02, 1.0)  # Orange, which stands out on the viewport's grey.
# An arrow along y: a shaft of two triangles and a head.
OUTLINE = np.array(
    [
        [-0.04, -0.5],
        [0.04, -0.5],
        [0.04, 0.1],
        [-0.04, -0.5],
        [0.04, 0.1],
        [-0.04, 0.1],
        [-0.17, 0.1],
        [0.17, 0.1],
        [0, 0.5],
    ]
)


def show(obj: Object, settings: SurfaceSettings) -> Object:
    meshes.check_mesh(obj)
    with object_mode():
        shape = meshes.snapshot(obj)
    mesh, rng = Mesh(shape.vertices, shape.faces), np.random.default_rng(0)
    ups = direction_of(shape, settings).on(mesh)
    faces, spots = mesh.scatter(5 * COUNT, rng)
    points = mesh.lift(faces, spots)
    even = nested_order(points, mesh.normals[faces], rng) < 1 / 5
    points, up, out = points[even], ups[faces[even]], mesh.normals[faces[even]]
    arrow = OUTLINE[:, :1] * np.cross(up, out)[:, None] + OUTLINE[:, 1:] * up[:, None] + LIFT * out[:, None]
    corners = points[:, None] + LENGTH * np.sqrt(mesh.area / COUNT) * arrow
    hide(obj)
    with new_data(keep=True):
        name = f"{obj.name} Direction"
        arrows = bpy.data.objects.new(
            name, meshes.make_mesh(name, corners.reshape(-1, 3), np.arange(corners.size // 3).reshape(-1, 3))
        )
        arrows.data.materials.append(bpy.data.materials.new(name))
        arrows.data.materials[0].diffuse_color = arrows.color = COLOUR
        arrows[FIELD_MARK], arrows.hide_render, arrows.hide_select = True, True, True
        parenting.attach(arrows, obj)
        bpy.context.scene.collection.objects.link(arrows)
    return arrows


def hide(obj: Object) -> None:
    if arrows := field_of(obj):
        ownership.discard([arrows.data, *filter(None, arrows.data.materials)], doomed=[arrows])
