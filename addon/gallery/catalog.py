"""The bundled swatches. Files store them by position, so new ones go at the end of a list."""

from pathlib import Path

FOLDER = Path(__file__).parent
WIDTHS = {
    "cobbles": 1.2,
    "bricks": 0.9,
    "bark": 0.5,
    "pebbles": 0.7,
    "moss": 0.4,
    "terrazzo": 0.5,
    "weave": 0.2,
    "dry_earth": 1.0,
    "grass": 1.2,
    "cliff": 4.0,
    "roof_tiles": 1.4,
    "planks": 1.3,
}
"""In metres, as the real material would be."""
IMAGES = tuple(WIDTHS)
DRAWINGS = (
    "hatching",
    "stipple",
    "cross_hatching",
    "fur",
    "curls",
    "scales",
    "bubbles",
    "leaves",
    "sprinkles",
    "pen",
    "burin",
    "pencil",
    "gouge",
)
ARRANGEMENTS = ("spruce_wood", "mixed_wood", "boulders", "meadow")
FOR_GROW = DRAWINGS + ARRANGEMENTS
"""A new swatch of either kind must be added at the end of this."""


def path(name: str) -> Path:
    return FOLDER / "drawings" / f"{name}.svg" if name in DRAWINGS else FOLDER / "images" / f"{name}_Color.jpg"


def thumbnail(name: str) -> Path:
    return FOLDER / "thumbnails" / f"{name}.jpg"


def label(name: str) -> str:
    return name.replace("_", " ").title()
