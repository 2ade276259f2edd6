"""Finished looks for Grow. Each draws the whole scene from its camera, as a picture."""

from math import radians
from typing import Any

_DRAWING: dict[str, Any] = {
    "source": "GALLERY",
    "output": "PICTURE",
    "scope": "SCENE",
    "on_page": True,
    "shading": "LIGHTS",
    "direction": "AXIS",
    "axis": (0.0, 0.0, 1.0),
    "repeat": "AUTO",
    "outline": True,
    "invert": False,
    "pen_weight": 1.0,
    "amount": 1.0,
    "accents": 1.0,
    "vignette": 0.07,
    "paper_grain": 1.0,
    "by_hand": False,
    "backdrop": 0.0,
    "bare": 0.08,
    "local_color": 1.0,
    "textures": 0.8,
}
_NAMES = (
    "gallery",
    "page_scale",
    "tones",
    "taper",
    "looseness",
    "freehand",
    "focus",
    "contrast",
    "balance",
    "angle",
    "outline_weight",
    "paper_color",
)
LOOKS = {
    name: _DRAWING | dict(zip(_NAMES, values, strict=True))
    for name, values in {
        "pen_and_ink": ("pen", 0.08, "CROSS", 0.55, 0.9, 0.9, 0.7, 1.05, 0.33, radians(30), 1.8, (0.98, 0.965, 0.92)),
        "engraving": ("burin", 0.07, "CROSS", 0.9, 0.0, 0.15, 0.0, 1.1, 0.45, radians(20), 1.0, (0.96, 0.94, 0.87)),
        "stipple": ("stipple", 0.027, "SWELL", 0.75, 0.3, 0.4, 0.0, 1.3, 0.38, 0.0, 1.3, (0.99, 0.98, 0.96)),
        "pencil": ("pencil", 0.09, "CROSS", 0.5, 1.0, 1.0, 0.7, 1.15, 0.4, radians(45), 1.8, (0.97, 0.96, 0.94)),
        "woodcut": ("gouge", 0.065, "SWELL", 0.85, 0.0, 0.35, 0.0, 1.4, 0.5, 0.0, 1.5, (0.95, 0.91, 0.81)),
    }.items()
}
LOOKS["pencil"]["paper_grain"] = 0.5  # Its lines already have the paper's tooth.


def label(name: str) -> str:
    return name.replace("_", " ").title().replace(" And ", " and ")
