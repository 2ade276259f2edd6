"""Wrap's own settings."""

from dataclasses import dataclass

from bpy.types import Image, Material

from ...engine.limits import MADE_TILES
from ..gallery.catalog import IMAGES
from .declare import picture, setting
from .shared import PatchSettings, SurfaceSettings, gallery_choices


@dataclass
class WrapSettings(SurfaceSettings, PatchSettings):
    job = "wrap"
    selected_only: bool = setting(False, "Selected Faces", "Wrap only the faces selected in Edit Mode")
    output: str = setting(
        "BAKED",
        "Output",
        "What is made",
        choices={
            "BAKED": ("Baked", "Images in the object's UVs, with no seams and no repeat"),
            "ALIGNED": ("Aligned", "A tileable texture on new UVs in world scale. Sharp at any size; for buildings"),
        },
    )
    tiles: int = setting(1, "UDIM Tiles", "Spread new UVs over so many images", min=1, max=MADE_TILES)
    together: bool = setting(False, "All Selected", "Wrap all selected objects as one surface, with one material")
    slot: str = setting("", "Slot", "Wrap only the faces in this material slot, given by its material or its number")
    mix: str = setting(
        "NONE",
        "Second",
        "Another swatch, shown in the dark areas",
        choices={
            "NONE": ("None", "Use one swatch"),
            "GALLERY": ("Gallery", "Use a swatch that comes with Swatchwork"),
            "FILE": ("File", "Use an image file"),
            "IMAGE": ("Image", "Use an image of this .blend file"),
            "MATERIAL": ("Material", "Use all the image maps of a material"),
        },
    )
    second_gallery: str = setting("moss", "Swatch", "Click to choose another swatch", choices=gallery_choices(IMAGES))
    second_path: str = setting("", "File", "The swatch for the dark areas", subtype="FILE_PATH")
    second_image: Image | None = picture("Image", "The swatch for the dark areas")
    second_material: Material | None = setting(
        None, "Material", "The material for the dark areas", points_to="Material"
    )
