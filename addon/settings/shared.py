"""The settings that several jobs share.

They are the keyword arguments of `api`, and `bpy_properties` turns them into the panels' properties.
Files store a choice by its position, so new choices go at the end of a list.
"""

from dataclasses import dataclass, fields
from math import pi
from typing import Any, ClassVar

from bpy.types import Image, Material, Object

from ..gallery.catalog import IMAGES, label
from .declare import checked, picture, setting

TURNS = {"NONE": 1, "HALF": 2, "QUARTER": 4, "EIGHTH": 8}
SLIDERS = ("Relief", "Roughness")  # The Value nodes by which derived maps are adjusted in their material.
Choices = dict[str, tuple[str, str]]
SHADINGS = {
    "LIGHTS": ("Scene Lights", "The scene's real lighting, with shadows"),
    "DIRECTION": ("One Direction", "A quick light with no shadows"),
    "OCCLUSION": ("Occlusion", "Creases and hollows"),
    "VERTEX_GROUP": ("Vertex Group", "Painted weights; full weight counts as dark"),
    "ATTRIBUTE": ("Color Attribute", "Painted colours"),
    "IMAGE": ("Image", "An image in the object's UVs"),
    "EVEN": ("Even", "The same everywhere"),
    "LIVE": ("Live Light", "Follow one light as it moves, with no regrowing. For instances only"),
}


def scale_setting() -> Any:
    return setting(
        0.0,
        "Scale",
        "The length that the swatch's width covers. Zero suits it to the object",
        min=0.0,
        subtype="DISTANCE",
    )


def gallery_choices(names: tuple[str, ...]) -> Choices:
    return {name: (label(name), "A swatch that comes with Swatchwork") for name in names}


@dataclass
class Settings:
    job: ClassVar[str]
    seed: int = setting(0, "Seed", "Another number gives another result", min=0)

    def __post_init__(self) -> None:
        for item in fields(self):
            setattr(self, item.name, checked(item.name, getattr(self, item.name), item.default, item.metadata))


@dataclass
class RasterSettings(Settings):
    source: str = setting(
        "GALLERY",
        "Source",
        "Where the swatch comes from",
        choices={
            "GALLERY": ("Gallery", "Use a swatch that comes with Swatchwork"),
            "FILE": ("File", "Use an image file, or drop one on this panel"),
            "IMAGE": ("Image", "Use an image of this .blend file"),
            "MATERIAL": ("Material", "Use all the image maps of a material"),
        },
    )
    gallery: str = setting("pebbles", "Swatch", "Click to choose another swatch", choices=gallery_choices(IMAGES))
    path: str = setting("", "File", "A small photograph of a surface, or any map of a PBR set", subtype="FILE_PATH")
    image: Image | None = picture("Image", "A small photograph or painting of a surface")
    material: Material | None = setting(
        None, "Material", "A material whose Principled BSDF has image maps", points_to="Material"
    )
    find_maps: bool = setting(
        True, "Find Other Maps", "Also use the roughness, normal and other maps that are named like this file"
    )
    relief: bool = setting(True, "Match Relief", "Make patches agree in height or normals as well as in colour")
    mask: Image | None = picture("Avoid", "An image of the swatch that is white where it must not be used")
    turns: str = setting(
        "NONE",
        "Turn",
        "Also lay patches turned, for more variety. Avoid it if the swatch has shadows",
        choices={
            "NONE": ("Never", "Keep every patch upright"),
            "HALF": ("Half Turns", "Also upside down, which keeps a grain's direction"),
            "QUARTER": ("Quarter Turns", "In four directions"),
            "EIGHTH": ("Eighth Turns", "In eight directions"),
        },
    )
    mirror: bool = setting(False, "Mirror", "Also lay patches mirrored")
    clean_up: str = setting(
        "AUTO",
        "Clean Up",
        "Make a clean swatch of a snapshot. A map set is left alone",
        formerly="OFF",
        choices={
            "AUTO": ("Auto", "Do what the picture needs, and nothing if it is already even"),
            "OFF": ("Off", "Use the picture as it is"),
            "CUSTOM": ("Custom", "Choose the steps yourself"),
        },
    )
    even_light: bool = setting(True, "Light", "Even out light, colour and contrast, and leave out glare and blur")
    straighten: bool = setting(True, "Straighten", "Undo tilt and perspective, and straighten crooked rows")
    remove_litter: bool = setting(True, "Litter", "Leave out things that do not belong, such as a leaf")
    leave_out: str = setting(
        "", "Leave Out", "Discs painted on the photograph: across, up and radius, in shares of its width and height"
    )
    derive_maps: bool = setting(
        False, "Derive Maps", "Give a lone photograph height, normals, roughness and occlusion", in_panel=True
    )
    flatten: bool = setting(False, "Flatten Light", "Even out a photograph's shading and colour casts first")
    rectify: bool = setting(
        False, "Rectify", "Undo a photograph's perspective, from the four corners of a rectangle in it"
    )
    corners: tuple[float, ...] = setting(
        (0.0, 1.0, 1.0, 1.0, 1.0, 0.0, 0.0, 0.0),
        "Corners",
        "Across and up the image, from 0 to 1",
        min=0.0,
        max=1.0,
        precision=3,
        step=1,
    )
    lattice: str = setting(
        "AUTO",
        "Repeat",
        "Keep bricks, weaves and stripes in line",
        choices={
            "AUTO": ("Auto", "Find the swatch's repeat, if it has one"),
            "NONE": ("Ignore", "Treat the swatch as irregular"),
            "CUSTOM": ("Custom", "Give the steps of the repeat yourself"),
        },
    )
    lattice_a: tuple[float, ...] = setting(
        (32.0, 0.0), "First Step", "Pixels across and down from one brick to the next", subtype="XYZ"
    )
    lattice_b: tuple[float, ...] = setting(
        (0.0, 32.0), "Second Step", "Pixels across and down to the next row. Zero for stripes", subtype="XYZ"
    )


@dataclass
class PatchSettings(RasterSettings):
    size: tuple[int, int] = setting(
        (2048, 2048), "Size", "The width and height of the result", min=1, soft_max=8192, subtype="XYZ"
    )
    patch_size: int = setting(
        0, "Patch Size", "How large a piece of the swatch stays together. Zero chooses for you", min=0, subtype="PIXEL"
    )
    effort: float = setting(
        1.0, "Effort", "Time spent on seams; a low value drafts the same layout", min=0.05, soft_max=4.0
    )


@dataclass
class SurfaceSettings(Settings):
    scale: float = scale_setting()
    size_group: str = setting("", "Size Group", "A vertex group that makes the pattern smaller where its weight is low")
    smallest: float = setting(
        0.4, "Smallest", "The size where the group's weight is zero", min=0.2, max=1.0, subtype="FACTOR"
    )
    direction: str = setting(
        "AXIS",
        "Follow",
        "Where the swatch's up points",
        choices={
            "AXIS": ("Axis", "One direction in the world"),
            "SMOOTH": ("Smoothest", "The flow with the fewest twists"),
            "CURVATURE": ("Curvature", "Along limbs and ridges, so that rows wrap around them"),
            "UV": ("UVs", "Up in the UV map"),
            "GUIDES": ("Guides", "Strokes or curves drawn on the surface"),
        },
    )
    axis: tuple[float, ...] = setting(
        (0.0, 0.0, 1.0), "Axis", "The direction in the world that counts as up", subtype="XYZ"
    )
    symmetry: str = setting(
        "1",
        "Symmetry",
        "Turns after which the swatch looks the same. More lets the flow be smoother",
        choices={
            "1": ("None", "It has an up, like scales"),
            "2": ("Half Turn", "Like hatching"),
            "4": ("Quarter Turn", "Like a grid"),
        },
    )
    guides: Object | None = setting(
        None,
        "Guides",
        "A curve or Grease Pencil object drawn on the surface",
        points_to="Object",
        types=("CURVE", "CURVES", "GREASEPENCIL"),
    )
    angle: float = setting(
        0.0, "Angle", "Turn the swatch on the surface", subtype="ANGLE", soft_min=-pi, soft_max=pi, step=100
    )
    shading: str = setting(
        "LIGHTS",
        "From",
        "What counts as dark",
        choices=SHADINGS,
    )
    light_direction: tuple[float, ...] = setting((-0.5, -0.6, 0.62), "Light", "Toward the light", subtype="XYZ")
    vertex_group: str = setting("", "Group", "The vertex group to read")
    attribute: str = setting("", "Attribute", "The color attribute to read")
    shading_image: Image | None = picture("Image", "An image in the object's UVs")
    invert: bool = setting(False, "Invert", "Swap light and dark")
    contrast: float = setting(
        1.5, "Contrast", "Higher values make the change from light to dark sharper", min=0.1, soft_max=5.0
    )
    balance: float = setting(
        0.5, "Midtones", "How dark the half-lit areas count as", min=0.02, max=0.98, subtype="FACTOR"
    )
