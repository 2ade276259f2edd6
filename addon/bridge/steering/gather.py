"""From an object and its settings to plain arrays: the surface, its direction, density and sizes."""

import numpy as np
from bpy.types import Object

from ....engine.surface import shading
from ....engine.surface.refine import refine
from ...settings.shared import SurfaceSettings
from ...tasks.records import Surface
from ..meshes import Fields, Snapshot
from ..swatches.image_sets import Reader
from .density_sources import SOURCES, Subject
from .direction import direction_of

DIAGONAL = 1.45  # A square's longest edge, once it is two triangles, with a little to spare.


def wanted_fields(settings: SurfaceSettings, shaded: bool) -> Fields:
    """Return what `meshes.snapshot` must read for these settings."""
    source = settings.shading if shaded else ""
    groups = [settings.size_group] * bool(settings.size_group) + [settings.vertex_group] * (source == "VERTEX_GROUP")
    return Fields(tuple(groups), (settings.attribute,) * (source == "ATTRIBUTE"), shaded)


def steered_surface(
    objects: list[Object], shape: Snapshot, settings: SurfaceSettings, reader: Reader, shaded: bool
) -> Surface:
    """With `shaded`, the surface's density is the darkness that the settings describe, 0 to 1."""
    source, direction = SOURCES[settings.shading if shaded else "EVEN"], direction_of(shape, settings)
    longest_edge = (
        DIAGONAL * np.sqrt(shape.areas.sum() / source.cells) if source.cells and shape.areas.any() else np.inf
    )
    fine = refine(shape.vertices, shape.faces, longest_edge)
    uvs = None if shape.uvs is None else shape.uvs.astype(np.float32)  # As Blender has them, and half as much to send.
    surface = Surface(shape.vertices, shape.faces, uvs, direction, fine)
    if settings.size_group:
        weights = fine.at_vertices(fine.at_corners(shape.fields[f"group {settings.size_group}"]))
        surface.sizes = settings.smallest + (1 - settings.smallest) * weights
    if source.darkness:
        dark = fine.at_vertices(source.darkness(Subject(objects, shape, surface.mesh, fine, settings, reader)))
        surface.density = shading.tone_curve(
            dark, invert=settings.invert, contrast=settings.contrast, balance=settings.balance
        )
    return surface
