"""Read the Annotate tool's strokes."""

import numpy as np
from bpy.types import Scene

from . import arrays


def strokes(scene: Scene) -> list[np.ndarray]:
    """Return the (n, 3) points of each that shows in the viewport."""
    data = getattr(scene, "annotation", None) or getattr(scene, "grease_pencil", None)
    frames = [
        layer.active_frame or next(iter(layer.frames), None)
        for layer in getattr(data, "layers", ())
        if not layer.annotation_hide
    ]
    found = (stroke for frame in frames if frame for stroke in frame.strokes)
    return [arrays.get(stroke.points, "co", width=3).astype(float) for stroke in found if len(stroke.points) > 1]
