"""Which way the swatch's up points: the settings, as the engine takes them."""

from ....engine.errors import SwatchworkError
from ....engine.surface.direction_fields import Direction
from ...settings.shared import SurfaceSettings
from ..meshes import Snapshot
from ..swatches import drawings


def direction_of(shape: Snapshot, settings: SurfaceSettings) -> Direction:
    if settings.direction == "UV" and shape.uvs is None:
        raise SwatchworkError("The object has no UVs to follow. Unwrap it, or choose another direction.")
    guides = []
    if settings.direction == "GUIDES":
        if settings.guides is None:
            raise SwatchworkError("Choose a curve or Grease Pencil object as the guides first.")
        guides = [stroke.points - shape.origin for stroke in drawings.strokes(settings.guides)]
    uvs = shape.uvs if settings.direction == "UV" else None
    return Direction(settings.direction.lower(), settings.axis, int(settings.symmetry), uvs, guides, settings.angle)
