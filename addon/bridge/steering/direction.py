"""Which way the swatch's up points: the settings, as the engine takes them."""

import bpy

from ....engine.errors import SwatchworkError
from ....engine.surface.direction_fields import Direction
from ...settings.shared import SurfaceSettings
from ...toolkit import annotations
from ..meshes import Snapshot
from ..swatches import drawings


def direction_of(shape: Snapshot, settings: SurfaceSettings) -> Direction:
    if settings.direction == "UV" and shape.uvs is None:
        raise SwatchworkError("The object has no UVs to follow. Unwrap it, or choose another direction.")
    guides = []
    if settings.direction == "GUIDES":
        drawn = (
            [own.points for own in drawings.strokes(settings.guides)]
            if settings.guides
            else annotations.strokes(bpy.context.scene)
        )
        if not drawn and settings.guides is None:
            raise SwatchworkError(
                "Draw or annotate some guides, or choose a curve or Grease Pencil object as the guides first."
            )
        guides = [points - shape.origin for points in drawn]
    uvs = shape.uvs if settings.direction == "UV" else None
    return Direction(settings.direction.lower(), settings.axis, int(settings.symmetry), uvs, guides, settings.angle)
