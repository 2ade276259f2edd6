"""Grow's own settings."""

from dataclasses import dataclass

from bpy.types import Collection, Object

from ...engine.formats.papers import PAPERS
from ..gallery.catalog import FOR_GROW
from .declare import setting
from .scatter import ScatterSettings
from .shared import SHADINGS, gallery_choices


@dataclass
class GrowSettings(ScatterSettings):
    job = "grow"
    source: str = setting(
        "GALLERY",
        "Source",
        "Where the swatch comes from",
        choices={
            "GALLERY": ("Gallery", "Use a drawing, or props, that come with Swatchwork"),
            "FILE": ("SVG File", "Use an SVG drawing, or drop one on this panel"),
            "OBJECT": ("Drawing", "Use a curve or Grease Pencil object"),
            "COLLECTION": ("Collection", "Use objects or curves laid out on the floor"),
        },
    )
    gallery: str = setting("hatching", "Swatch", "Click to choose another swatch", choices=gallery_choices(FOR_GROW))
    path: str = setting("", "File", "A small SVG drawing of separate marks", subtype="FILE_PATH")
    drawing: Object | None = setting(
        None,
        "Drawing",
        "A flat curve or Grease Pencil object",
        points_to="Object",
        types=("CURVE", "CURVES", "GREASEPENCIL"),
    )
    collection: Collection | None = setting(
        None, "Collection", "Objects arranged on the floor as they should be on the surface", points_to="Collection"
    )
    shading: str = setting(
        "LIGHTS",
        "From",
        "What counts as dark",
        in_panel="AUTO",
        choices=SHADINGS | {"AUTO": ("Auto", "Even for objects on land, and otherwise the scene's lights")},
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
    tones: str = setting(
        "AUTO",
        "Deep Tones",
        "How shadows get darker than the swatch",
        formerly="SWATCH",
        choices={
            "AUTO": ("Auto", "Cross hatching, and leave other swatches as they are"),
            "SWATCH": ("As Swatch", "The darkest areas look like the swatch"),
            "CROSS": ("Cross", "Add passes in other directions, up to near black"),
            "SWELL": ("Swell", "Let the marks grow until they run together"),
        },
    )
    taper: float = setting(
        0.75,
        "Taper",
        "How much of their width hatching and outlines lose in the light. Zero leaves out whole strokes instead",
        formerly=0.0,
        min=0.0,
        max=1.0,
        subtype="FACTOR",
    )
    looseness: float = setting(
        0.0,
        "Looseness",
        "Hatch in quick patches, and break and overshoot the outline",
        min=0.0,
        max=1.0,
        subtype="FACTOR",
    )
    freehand: float = setting(
        0.0,
        "Freehand",
        "In a picture or SVG file: let strokes miss a little, restate contours, and rule no line straight",
        min=0.0,
        max=1.0,
        subtype="FACTOR",
    )
    by_hand: bool = setting(
        False,
        "By Hand",
        "In a picture or SVG file, with Size on Page: draw contours in a few sweeps, and cross hatching in bundles",
    )
    backdrop: float = setting(
        0.0,
        "Backdrop",
        "In a picture or SVG file, with Size on Page: hatch the empty paper behind the subject's lit side",
        min=0.0,
        max=1.0,
        subtype="FACTOR",
    )
    accents: float = setting(
        0.0,
        "Accents",
        "With Size on Page: keep flat shade open, and deepen hollows",
        min=0.0,
        max=1.0,
        subtype="FACTOR",
    )
    focus: float = setting(
        0.0,
        "Focus",
        "With Size on Page: finish the part with the most detail, and only sketch the rest",
        min=0.0,
        max=1.0,
        subtype="FACTOR",
    )
    vignette: float = setting(
        0.0,
        "Vignette",
        "With Size on Page: the share of the picture over which what runs off it fades out",
        min=0.0,
        max=0.5,
        subtype="FACTOR",
    )
    bare: float = setting(
        0.0,
        "Bare Paper",
        "Leave tones up to this one clean, and with them the lit parts of floors and tables",
        min=0.0,
        max=0.9,
        subtype="FACTOR",
    )
    local_color: float = setting(
        0.0, "Material Tone", "How much a dark material counts as shade", min=0.0, max=1.0, subtype="FACTOR"
    )
    textures: float = setting(
        0.0,
        "Textures",
        "With Size on Page: how much of the joints and grain in Base Color images is drawn. Their tone counts too",
        min=0.0,
        max=1.0,
        subtype="FACTOR",
    )
    outline: bool = setting(
        False, "Outline", "Draw creases, borders and the camera's silhouettes in the swatch's pen", in_panel=True
    )
    outline_weight: float = setting(2.0, "Weight", "The outline's width, against the swatch's lines", min=0.1, max=20.0)
    scope: str = setting(
        "ACTIVE",
        "On",
        "What is drawn",
        choices={
            "ACTIVE": ("Active Object", "One mesh"),
            "SELECTED": ("Selected Objects", "All selected meshes, as one drawing"),
            "SCENE": ("Whole Scene", "All that a render shows, as one drawing"),
        },
    )
    skip_hidden: bool = setting(
        False, "Skip Hidden", "Of the whole scene, leave out what the viewport hides. A render shows it", in_panel=True
    )
    on_page: bool = setting(
        False, "Size on Page", "Give marks one size in the camera's picture, near or far. Only what it sees is drawn"
    )
    page_scale: float = setting(
        0.0,
        "Mark Size",
        "Larger is bolder: the share of the picture's diagonal that the swatch's width covers. Zero chooses for you",
        min=0.0,
        soft_max=0.5,
        precision=3,
        step=1,
    )
    paper_color: tuple[float, ...] = setting(
        (1.0, 1.0, 1.0), "Paper", "The picture's paper", min=0.0, max=1.0, subtype="COLOR_GAMMA"
    )
    paper_grain: float = setting(
        0.0, "Grain", "How rough the picture's paper is, and how ragged its ink", min=0.0, max=1.0, subtype="FACTOR"
    )
    paper: str = setting(
        "NONE",
        "Sheet",
        "The paper that the camera's view is fitted to",
        choices={"NONE": ("None", "The render's size, in pixels")}
        | {name: (name.title(), "{:g} by {:g} mm".format(*size)) for name, size in PAPERS.items()},
    )
    fill_sheet: bool = setting(
        False, "Fill the Sheet", "Enlarge what is drawn to fill the paper, and turn that to suit", in_panel=True
    )
    plotter: bool = setting(
        True, "Pen Plotter", "Draw the sheet in one pen width, with a layer for each colour", in_panel=False
    )
    margin: float = setting(10.0, "Margin (mm)", "The least blank edge of the paper", min=0.0)
    pen_width: float = setting(0.3, "Pen (mm)", "The width of the plotter's line", min=0.02, max=20.0)
    hatch_fills: bool = setting(False, "Hatch Fills", "Fill filled shapes with lines, instead of only outlining them")
    spread: bool = setting(False, "Spread Apart", "In light areas, move elements apart instead of leaving some out")
    light: Object | None = setting(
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
            "IMAGE": ("UV Image", "A texture in the object's UVs"),
            "SVG": ("SVG File", "A drawing from the camera with hidden marks removed, for plotters and print"),
            "PICTURE": ("Camera Picture", "The same drawing as an image on paper, with no render"),
        },
    )
    size: tuple[int, int] = setting(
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
