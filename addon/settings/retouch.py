"""Retouch's own settings."""

from dataclasses import dataclass

from bpy.types import Image

from .declare import picture, setting
from .shared import RasterSettings, scale_setting


@dataclass
class RetouchSettings(RasterSettings):
    job = "retouch"
    action: str = setting(
        "REDO",
        "Action",
        "What is done",
        choices={
            "REDO": ("Redo Here", "Make the region anew from its surroundings. Press again for another variation"),
            "PAINT": ("Paint", "Cover the region with a swatch"),
            "SEAMS": ("Heal Seams", "Remove the texture's visible UV seams"),
        },
    )
    region: str = setting(
        "BRUSH",
        "Region",
        "How the region is marked",
        choices={
            "BRUSH": ("Brush", "By painting on the model"),
            "SELECTED": ("Selected Faces", "By the faces selected in Edit Mode"),
            "GROUP": ("Vertex Group", "Where a vertex group's weight is over a half"),
            "MASK": ("Mask Image", "Where an image in the material's UVs is white"),
        },
    )
    strokes: str = setting("", "Strokes", "Balls painted on the object: x, y and z in its own space, and a radius")
    vertex_group: str = setting("", "Group", "The vertex group that marks the region")
    region_image: Image | None = picture("Mask", "An image in the material's UVs that is white on the region")
    scale: float = scale_setting()
    every_repeat: bool = setting(
        False,
        "Mend Every Copy",
        "Where one image repeats over the model, change that image, so that the spot is mended wherever it recurs",
    )
