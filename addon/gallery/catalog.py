"""The bundled swatches. Files store them by position, so new ones go at the end of a list."""

from pathlib import Path

FOLDER = Path(__file__).parent
IMAGES = ("cobbles", "bricks", "bark", "pebbles", "moss", "terrazzo", "weave", "dry_earth")
WIDTHS = dict(zip(IMAGES, (1.2, 0.9, 0.5, 0.7, 0.4, 0.5, 0.2, 1.0), strict=True))
"""In metres, as the real material would be."""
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
