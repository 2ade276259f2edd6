"""Give a bare model what a picture of it needs: a camera, a sun, paper, and a render."""

from collections.abc import Sequence
from contextlib import suppress
from math import sin
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy.types import (
    Material,
    Object,
)

from ..addon.bridge import meshes
from ..addon.bridge.results import materials
from ..addon.bridge.scene import as_rendered
from ..engine import files
from .files.scenes import blender_errors

VIEW = (0.25, -1.0, 0.3)
PAPER, BACKDROP = (0.93, 0.9, 0.83), (0.5, 0.52, 0.55)
PICTURE_SIZE, PICTURE_SAMPLES = (1400, 1400), 16
SUN_STRENGTH = 3.0
FLAT = 0.05  # A model this thin against its size is seen face on.


def add_object(name: str, data: Any) -> Object:
    obj = bpy.data.objects.new(name, data)
    bpy.context.scene.collection.objects.link(obj)
    return obj


def point(obj: Object, away: Sequence[float] | np.ndarray) -> None:
    """Turn a camera or a light, upright, so that its back is toward `away`."""
    heading = obj.location.copy()
    heading[:] = away
    obj.rotation_euler = heading.to_track_quat("Z", "Y").to_euler()


def add_sun(toward: Sequence[float], strength: float = SUN_STRENGTH) -> Object:
    sun = add_object("Sun", bpy.data.lights.new("Sun", "SUN"))
    sun.data.energy, sun.data.angle = strength, 0.15
    point(sun, toward)
    return sun


def add_camera(
    position: Sequence[float] | np.ndarray, target: Sequence[float] | np.ndarray, lens: float = 70
) -> Object:
    camera = bpy.context.scene.camera = add_object("Camera", bpy.data.cameras.new("Camera"))
    away = np.subtract(position, target)
    distance = float(np.linalg.norm(away))
    camera.location, camera.data.lens = tuple(position), lens
    camera.data.clip_start, camera.data.clip_end = distance / 100, distance * 1000
    point(camera, away)
    return camera


def complete(objects: list[Object], source: Path, light: Sequence[float], size: tuple[int, int] | None) -> None:
    """Set a model up for a picture. A .blend gets only the light and camera that it lacks."""
    scene = bpy.context.scene
    if source.suffix.lower() != ".blend":
        use_cycles(PICTURE_SIZE, PICTURE_SAMPLES)
        set_world(BACKDROP, 0.3)
    if size:
        scene.render.resolution_x, scene.render.resolution_y, scene.render.resolution_percentage = *size, 100
    if len(light) == 3 and not any(other.type == "LIGHT" for other in as_rendered.seen_objects()):
        add_sun(light)
    if scene.camera is None:
        frame(objects)


def frame(objects: list[Object], view: Sequence[float] = VIEW) -> Object:
    """Add a camera that sees all of some objects from the side `view`, or squarely if they are flat."""
    render, away = bpy.context.scene.render, np.divide(view, np.linalg.norm(view))
    points = np.vstack([shape.vertices + shape.origin for shape in map(meshes.snapshot, objects)])
    extent, centre = np.ptp(points, axis=0), (points.min(axis=0) + points.max(axis=0)) / 2
    if extent.min() < FLAT * extent.max():
        away = np.copysign(np.eye(3)[extent.argmin()], away)
    radius = float(np.linalg.norm(points - centre, axis=1).max())
    camera = add_camera(centre + away * radius, centre)
    narrowest = min(render.resolution_x, render.resolution_y) / max(render.resolution_x, render.resolution_y)
    camera.location = centre + away * radius / sin(camera.data.angle / 2 * narrowest)
    bpy.context.view_layer.update()
    return camera


def set_world(colour: Sequence[float], light: float) -> None:
    """Show `colour` behind everything, while lighting the scene only by `light` times it."""
    world = bpy.context.scene.world = bpy.data.worlds.new("World")
    graph = materials.graph_of(world)
    seen = graph.node("ShaderNodeLightPath")["Is Camera Ray"]
    sky = graph.node("ShaderNodeBackground", {"Color": (*colour, 1), "Strength": seen * (1 - light) + light})
    graph.node("ShaderNodeOutputWorld", {"Surface": sky[0]})
    graph.arrange()


def paper(colour: Sequence[float] = PAPER, lit: float = 0.0) -> Material:
    """Return a material that is its own colour in any light, so that only the marks on it shade it.

    `lit` is the share of it that does respond to light.
    """
    material = bpy.data.materials.new("Paper")
    graph, material.diffuse_color = materials.graph_of(material), (*colour, 1)
    inputs = {"Base Color": (*np.multiply(colour, lit), 1), "Roughness": 1.0, "Specular IOR Level": 0.0}
    seen = graph.node("ShaderNodeLightPath")["Is Camera Ray"]
    glow = {"Emission Color": (*colour, 1), "Emission Strength": seen * (1 - lit)}
    graph.node("ShaderNodeOutputMaterial", {"Surface": graph.node("ShaderNodeBsdfPrincipled", inputs | glow)[0]})
    graph.arrange()
    return material


def use_cycles(size: tuple[int, int], samples: int, *, denoise: bool = False) -> None:
    """Set up a render that needs no graphics card and shows colours as they are."""
    scene = bpy.context.scene
    scene.render.engine, scene.render.resolution_percentage = "CYCLES", 100  # type: ignore[assignment]
    scene.render.resolution_x, scene.render.resolution_y = size
    scene.cycles.samples, scene.cycles.use_denoising, scene.cycles.max_bounces = samples, denoise, 3
    scene.cycles.filter_width = 1.2
    with suppress(TypeError):  # Another OCIO configuration has other names; its default view will do.
        scene.view_settings.view_transform = "Standard"  # type: ignore[assignment]


def render(path: Path) -> None:
    """Render the scene to a PNG file, whole or not at all."""
    settings = bpy.context.scene.render.image_settings
    if hasattr(settings, "media_type"):
        settings.media_type = "IMAGE"
    settings.file_format = "PNG"
    with files.replacing(path.resolve()) as scratch, blender_errors(f"Cannot render {path}"):
        bpy.ops.render.render()
        bpy.data.images["Render Result"].save_render(str(scratch))
