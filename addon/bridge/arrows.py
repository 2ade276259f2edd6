"""Show a direction field as arrows on the surface."""

from typing import Any

import bpy
import numpy as np

from ...engine.elements.order import nested_order
from ...engine.surface.fields import direction_field
from ...engine.surface.mesh import Mesh
from .. import ownership
from ..layers import FIELD_MARK, field_of
from ..settings import SurfaceSettings
from . import bindings, meshes, surfaces
from .scratch import new_data, object_mode

COUNT = 1200  # Enough to read the flow, and few enough to tell apart.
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


def show(obj: Any, settings: SurfaceSettings) -> Any:
    meshes.check_mesh(obj)
    with object_mode():
        shape = meshes.snapshot(obj)
    ups = direction_field(shape.vertices, shape.faces, **surfaces.field_options(shape, settings))
    mesh, rng = Mesh(shape.vertices, shape.faces), np.random.default_rng(0)
    faces, spots = mesh.scatter(5 * COUNT, rng)
    points = mesh.lift(faces, spots)
    even = nested_order(points, mesh.normals[faces], rng) < 1 / 5
    points, up, out, length = (
        points[even],
        ups[faces[even]],
        mesh.normals[faces[even]],
        0.8 * np.sqrt(mesh.area / COUNT),
    )
    corners = points[:, None] + length * (
        OUTLINE[:, :1] * np.cross(up, out)[:, None] + OUTLINE[:, 1:] * up[:, None] + 0.08 * out[:, None]
    )
    hide(obj)
    with new_data(keep=True):
        name = f"{obj.name} Direction"
        arrows = bpy.data.objects.new(
            name, meshes.make_mesh(name, corners.reshape(-1, 3), np.arange(corners.size // 3).reshape(-1, 3))
        )
        arrows.data.materials.append(bpy.data.materials.new(name))
        arrows.data.materials[0].diffuse_color = arrows.color = COLOUR
        arrows[FIELD_MARK], arrows.hide_render, arrows.hide_select = True, True, True
        bindings.attach(arrows, obj)
        bpy.context.scene.collection.objects.link(arrows)
    return arrows


def hide(obj: Any) -> None:
    if arrows := field_of(obj):
        ownership.discard([arrows.data, *filter(None, arrows.data.materials)], doomed=[arrows])
