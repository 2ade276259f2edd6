"""Each job's settings, declared once.

They are the keyword arguments of `api`, and `properties` turns them into the panels' properties.
Files store a choice by its position, so new choices go at the end of a list.
"""

from dataclasses import dataclass, fields
from math import pi
from typing import Any, ClassVar

from ..engine.errors import SwatchworkError
from .fields import checked, picture, setting
from .gallery import DRAWINGS, IMAGES, label

FORMAT_VERSION = 2  # Of layers.
PRESET_VERSION = 1
TURNS = {"NONE": 1, "HALF": 2, "QUARTER": 4, "EIGHTH": 8}
Choices = dict[str, tuple[str, str]]


def _scale() -> Any:
    return setting(
        0.0,
        "Scale",
        "The length that the swatch's width covers. Zero suits it to the object",
        min=0.0,
        subtype="DISTANCE",
    )


def _gallery(names: tuple[str, ...]) -> Choices:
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
    gallery: str = setting("pebbles", "Swatch", "Click to choose another swatch", choices=_gallery(IMAGES))
    path: str = setting("", "File", "A small photograph of a surface, or any map of a PBR set", subtype="FILE_PATH")
    image: Any = picture("Image", "A small photograph or painting of a surface")
    material: Any = setting(None, "Material", "A material whose Principled BSDF has image maps", points_to="Material")
    find_maps: bool = setting(
        True, "Find Other Maps", "Also use the roughness, normal and other maps that are named like this file"
    )
    relief: bool = setting(True, "Match Relief", "Make patches agree in height or normals as well as in colour")
    mask: Any = picture("Avoid", "An image of the swatch that is white where it must not be used")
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
    size: tuple[int, ...] = setting(
        (2048, 2048), "Size", "The width and height of the result", min=1, soft_max=8192, subtype="XYZ"
    )
    patch_size: int = setting(
        0, "Patch Size", "How large a piece of the swatch stays together. Zero chooses for you", min=0, subtype="PIXEL"
    )
    effort: float = setting(1.0, "Effort", "How long to spend hiding seams", min=0.05, soft_max=4.0)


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
    hole: Any = picture("Hole", "An image that is white where the swatch should be painted over")
    guide: Any = picture("Guide", "An image whose light and dark areas steer the result")
    others: tuple[Any, ...] = setting((), "Also Use", "Further swatches to take patches from", several="Image")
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


@dataclass
class EndlessSettings(RasterSettings):
    job = "endless"
    scale: float = _scale()
    mapping: str = setting(
        "AUTO",
        "Mapping",
        "How the texture is laid on the object",
        choices={
            "AUTO": ("Auto", "Flat for a floor or wall, otherwise by UVs if there are any"),
            "FLAT": ("Flat", "Projected straight at the object's broadest side"),
            "UV": ("UV", "By the object's UVs"),
            "BOX": ("Box", "Projected from the nearest of three sides"),
        },
    )
    rejected: str = setting("", "Reject", "Numbers of patches on the review sheet to leave out, such as 3 17 40")


@dataclass
class SurfaceSettings(Settings):
    scale: float = _scale()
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
    guides: Any = setting(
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
        choices={
            "LIGHTS": ("Scene Lights", "The scene's real lighting, with shadows"),
            "DIRECTION": ("One Direction", "A quick light with no shadows"),
            "OCCLUSION": ("Occlusion", "Creases and hollows"),
            "VERTEX_GROUP": ("Vertex Group", "Painted weights; full weight counts as dark"),
            "ATTRIBUTE": ("Color Attribute", "Painted colours"),
            "IMAGE": ("Image", "An image in the object's UVs"),
            "EVEN": ("Even", "The same everywhere"),
            "LIVE": ("Live Light", "Follow one light as it moves, with no regrowing. For instances only"),
        },
    )
    light_direction: tuple[float, ...] = setting((-0.5, -0.6, 0.62), "Light", "Toward the light", subtype="XYZ")
    vertex_group: str = setting("", "Group", "The vertex group to read")
    attribute: str = setting("", "Attribute", "The color attribute to read")
    shading_image: Any = picture("Image", "An image in the object's UVs")
    invert: bool = setting(False, "Invert", "Swap light and dark")
    contrast: float = setting(
        1.5, "Contrast", "Higher values make the change from light to dark sharper", min=0.1, soft_max=5.0
    )
    balance: float = setting(
        0.5, "Midtones", "How dark the half-lit areas count as", min=0.02, max=0.98, subtype="FACTOR"
    )


@dataclass
class WrapSettings(SurfaceSettings, PatchSettings):
    job = "wrap"
    selected_only: bool = setting(False, "Selected Faces", "Wrap only the faces selected in Edit Mode")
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
    second_gallery: str = setting("moss", "Swatch", "Click to choose another swatch", choices=_gallery(IMAGES))
    second_path: str = setting("", "File", "The swatch for the dark areas", subtype="FILE_PATH")
    second_image: Any = picture("Image", "The swatch for the dark areas")
    second_material: Any = setting(None, "Material", "The material for the dark areas", points_to="Material")


@dataclass
class GrowSettings(SurfaceSettings):
    job = "grow"
    source: str = setting(
        "GALLERY",
        "Source",
        "Where the swatch comes from",
        choices={
            "GALLERY": ("Gallery", "Use a drawing that comes with Swatchwork"),
            "FILE": ("SVG File", "Use an SVG drawing, or drop one on this panel"),
            "OBJECT": ("Drawing", "Use a curve or Grease Pencil object"),
            "COLLECTION": ("Collection", "Use objects or curves laid out on the floor"),
        },
    )
    gallery: str = setting("hatching", "Swatch", "Click to choose another swatch", choices=_gallery(DRAWINGS))
    path: str = setting("", "File", "A small SVG drawing of separate marks", subtype="FILE_PATH")
    drawing: Any = setting(
        None,
        "Drawing",
        "A flat curve or Grease Pencil object",
        points_to="Object",
        types=("CURVE", "CURVES", "GREASEPENCIL"),
    )
    collection: Any = setting(
        None, "Collection", "Objects arranged on the floor as they should be on the surface", points_to="Collection"
    )
    count: int = setting(
        0, "Count", "With a scale of zero, aim for this many elements at full density. Zero chooses for you", min=0
    )
    amount: float = setting(
        1.0, "Amount", "The density in the darkest areas. One is the swatch's own", min=0.01, soft_max=2.0
    )
    pen_weight: float = setting(
        1.0, "Pen Weight", "Draw the swatch's lines and dots this many times as thick", min=0.1, max=10.0
    )
    spread: bool = setting(False, "Spread Apart", "In light areas, move elements apart instead of leaving some out")
    light: Any = setting(
        None, "Light", "The light to follow. If empty, the scene's first", points_to="Object", types=("LIGHT",)
    )
    output: str = setting(
        "INSTANCES",
        "Output",
        "What the elements become",
        choices={
            "INSTANCES": ("Instances", "Light copies that follow armatures and shape keys"),
            "CURVES": ("Curves", "Lines draped over the surface"),
            "GREASE_PENCIL": ("Grease Pencil", "Strokes that you can go on drawing with. Needs Blender 4.3"),
            "IMAGE": ("Image", "A texture in the object's UVs"),
            "SVG": ("SVG", "A drawing from the camera with hidden marks removed, for plotters and print"),
        },
    )
    size: tuple[int, ...] = setting(
        (2048, 2048), "Size", "The width and height of the baked image", min=1, soft_max=8192, subtype="XYZ"
    )
    svg_path: str = setting("//drawing.svg", "SVG", "The file to write", subtype="FILE_PATH")
    shrink: bool = setting(
        True, "Shrink to Fit", "Where a bend leaves an element no room, make it smaller instead of leaving a gap"
    )
    repeat: str = setting(
        "AUTO",
        "Repeat",
        "Whether to hold the swatch's repeat exactly",
        choices={
            "AUTO": ("Auto", "Keep it if the swatch is regular"),
            "KEEP": ("Keep", "Repeat the swatch like a tile"),
            "VARY": ("Vary", "Keep rearranging it"),
        },
    )
    patch_radius: float = setting(
        0.0, "Patch Size", "How many elements' widths are copied together. Zero chooses for you", min=0.0, max=8.0
    )
    visibility: float = setting(
        2.0,
        "Visibility",
        "How many elements' widths around are compared when choosing what comes next",
        min=0.5,
        max=8.0,
    )


JOBS: dict[str, type[Settings]] = {
    kind.job: kind for kind in (TextureSettings, WrapSettings, EndlessSettings, GrowSettings)
}


def make(job: str, options: dict[str, Any]) -> Any:
    """Return a job's settings, refusing names and values that it does not have."""
    known = [item.name for item in fields(JOBS[job])]
    if unknown := [name for name in options if name not in known]:
        raise SwatchworkError(f"{job} has no setting {unknown[0]!r}. It has: {', '.join(sorted(known))}.")
    return JOBS[job](**options)
