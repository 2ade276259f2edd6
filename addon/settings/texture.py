"""Texture's own settings."""

from dataclasses import dataclass

from bpy.types import Image

from .declare import picture, setting
from .shared import PatchSettings


@dataclass
class TextureSettings(PatchSettings):
    job = "texture"
    mode: str = setting(
        "EXTEND",
        "Make",
        "What to make of the swatch",
        choices={
            "EXTEND": ("Larger Image", "A new image of any size"),
            "TILEABLE": ("Seamless Copy", "The swatch at its own size, changed only at its border so that it tiles"),
            "FILL": ("Filled Hole", "The swatch at its own size, with a masked area painted over"),
        },
    )
    tileable: bool = setting(True, "Tileable", "Make opposite borders meet")
    border: float = setting(0.2, "Border", "How much of each side may change", min=0.02, max=0.5, subtype="FACTOR")
    hole: Image | None = picture("Hole", "An image that is white where the swatch should be painted over")
    guide: Image | None = picture("Guide", "An image whose light and dark areas steer the result")
    others: tuple[Image, ...] = setting((), "Also Use", "Further swatches to take patches from", several="Image")
    vary_scale: float = setting(
        0.0, "Vary Scale", "Also lay patches this much larger and smaller", min=0.0, max=0.5, subtype="FACTOR"
    )
    method: str = setting(
        "auto",
        "Method",
        "How the image is put together",
        choices={
            "auto": ("Auto", "Measure the swatch and choose"),
            "collage": ("Collage", "Large patches cut along outlines. Best for most swatches"),
            "hybrid": ("Hybrid", "Square patches, with clashing pixels painted anew"),
            "quilt": ("Quilt", "Square patches joined by simple cuts. Quick"),
            "lattice": ("Lattice", "Square patches in step with the swatch's repeat"),
            "tile": ("Tile", "The swatch's best single repeat, again and again"),
            "fourier": ("Fourier", "Follow the waves of a weave or knit"),
        },
    )
    measure: str = setting(
        "ssd",
        "Match By",
        "What patches must agree in",
        choices={"ssd": ("Colour", "Keeps the tone even"), "ncc": ("Shape", "Lines up edges, whatever their tone")},
    )
    seam: str = setting(
        "cut", "Seams", "How patches are joined", choices={"cut": ("Cut", "Crisp"), "blend": ("Blend", "Soft")}
    )
    guidance: str = setting(
        "patch",
        "Build From",
        "What is fitted to the waves",
        choices={
            "patch": ("Patches", "Keeps detail"),
            "pixel": ("Pixels", "For very fine weaves. Slow"),
            "cluster": ("Pixel Groups", "Follows the waves most strictly. Slow"),
        },
    )
