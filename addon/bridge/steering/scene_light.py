"""Measure the scene's real light on a surface, by baking in a scene of its own."""

import bpy
import numpy as np
from bpy.types import (
    Object,
)
from mathutils import Matrix
from scipy.spatial import cKDTree

from ....engine import pixels
from ....engine.errors import SwatchworkError
from ....engine.surface.mesh import unit
from ...toolkit import arrays
from ...toolkit.scratch import new_data, side_scene
from .. import meshes
from ..meshes import Snapshot
from ..scene import as_rendered
from ..swatches import socket_bake

MOST_PROBES = 45_000  # More would hold the window for seconds.
SAMPLES, FEWEST_SAMPLES = 8, 2  # For each of a probe's three corners.
OCCLUSION_REACH = 0.15  # Of the square root of the area.
LIFT = 2e-4  # Of the object's size: clear of its own faces.


def measure(
    objects: list[Object],
    shape: Snapshot,
    points: np.ndarray,
    normals: np.ndarray,
    probes: np.ndarray,
    size: float,
    occlusion: bool,
    enough: int | None,
) -> np.ndarray:
    """Return the light, or the openness to the sky, at points of some objects' snapshot.

    A tiny triangle is baked just above each point, so detail does not depend on the mesh's own
    vertices. Only the points that `probes` lists are measured, up to `MOST_PROBES`. They stand for their neighbours.
    Beyond `enough` of them, each gets fewer samples, and the noise over an area stays the same.
    """
    if not socket_bake.available():
        raise SwatchworkError("Shading from the scene needs the Cycles add-on. Enable it, or shade from One Direction.")
    # Far from the origin, single precision is coarser than the usual lift.
    lift = max(LIFT * size, 8e-7 * float(np.abs(shape.origin).max()))
    places = np.hstack([points, 0.02 * size * normals])
    if len(probes) > MOST_PROBES:
        probes = np.sort(np.random.default_rng(0).choice(probes, MOST_PROBES, replace=False))
    light = _bake(
        objects,
        shape,
        points[probes] + 2 * lift * normals[probes],
        normals[probes],
        lift,
        size * OCCLUSION_REACH if occlusion else 0,
        int(np.clip(SAMPLES * (enough or len(probes)) / len(probes), FEWEST_SAMPLES, SAMPLES)),
    )
    distances, near = cKDTree(places[probes]).query(places, min(5, len(probes)), workers=-1)
    # Averaging a few neighbours also takes out most of the bake's noise.
    weights = 1 / (distances + 0.7 * distances.mean(axis=1, keepdims=True) + 1e-30) ** 2
    return (light[near] * weights).sum(axis=1) / weights.sum(axis=1)


def _bake(
    objects: list[Object],
    shape: Snapshot,
    points: np.ndarray,
    normals: np.ndarray,
    radius: float,
    occlusion: float,
    samples: int,
) -> np.ndarray:
    home, others = bpy.context.scene, [other for other in as_rendered.seen_objects() if other not in objects]
    across = unit(np.cross(normals, np.eye(3)[np.abs(normals).argmin(axis=1)]))
    angles = 2 * np.pi / 3 * np.arange(3)[:, None]
    corners = points[:, None] + radius * (
        np.cos(angles) * across[:, None] + np.sin(angles) * np.cross(normals, across)[:, None]
    )
    with new_data(keep=False):
        # The snapshot stands in for the object, which may be finer or coarser when rendered.
        surface = bpy.data.objects.new("Surface", meshes.make_mesh("Surface", shape.vertices, shape.faces))
        probes = bpy.data.objects.new(
            "Probes", meshes.make_mesh("Probes", corners.reshape(-1, 3), np.arange(3 * len(points)).reshape(-1, 3))
        )
        surface.matrix_world = probes.matrix_world = Matrix.Translation(shape.origin.tolist())
        probes.visible_shadow = probes.visible_diffuse = probes.visible_glossy = False
        probes.data.uv_layers.new(do_init=False)  # Blender 4.4 refuses any bake without one.
        colours = probes.data.color_attributes
        colours.active_color = colours.new("Light", "FLOAT_COLOR", "POINT")
        with side_scene([*others, surface, probes]) as scene:
            scene.render.engine, scene.render.use_simplify = "CYCLES", home.render.use_simplify  # type: ignore[assignment]
            scene.render.simplify_subdivision_render = home.render.simplify_subdivision_render
            scene.cycles.samples, scene.cycles.max_bounces, scene.cycles.use_denoising = samples, 2, False
            scene.world = bpy.data.worlds.new("Occlusion") if occlusion else home.world
            if occlusion:
                scene.world.light_settings.distance = occlusion
            try:
                bpy.ops.object.bake(
                    type="AO" if occlusion else "DIFFUSE", pass_filter={"DIRECT", "INDIRECT"}, target="VERTEX_COLORS"
                )
            except RuntimeError as error:
                raise SwatchworkError(f"Cycles could not measure the light. {str(error).strip()}") from error
        baked = arrays.get(probes.data.color_attributes["Light"].data, "color", width=4)
    return np.nan_to_num(baked[:, :3] @ pixels.LUMA).reshape(-1, 3).mean(axis=1)
