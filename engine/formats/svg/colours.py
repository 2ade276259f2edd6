"""CSS colours, up to level 4, as sRGB."""

import colorsys
import re

import numpy as np
import svgelements

from ... import pixels
from ...vector.shapes import Colour
from .geometry import NUMBER

TURNS = {"": 360.0, "deg": 360.0, "grad": 400.0, "rad": 2 * np.pi, "turn": 1.0}
# Each takes a space's linear values to linear sRGB.
FROM_P3 = np.array([[1.22494, -0.22494, 0], [-0.04206, 1.04206, 0], [-0.01964, -0.07864, 1.09827]])
FROM_D50 = np.array([[3.13414, -1.61739, -0.49066], [-0.97880, 1.91625, 0.03344], [0.07196, -0.22898, 1.40539]])
FROM_CONES = np.array([[4.07674, -3.30771, 0.23097], [-1.26844, 2.60976, -0.34132], [-0.00420, -0.70342, 1.70761]])
OKLAB_TO_CONES = np.array([[1, 0.39634, 0.21580], [1, -0.10556, -0.06385], [1, -0.08948, -1.29149]])
WHITE_D50 = np.array([0.96430, 1, 0.82510])
# What 100% is for each of a function's three numbers. Zero marks a hue.
WHOLES = {
    "rgb": (255, 255, 255),
    "hsl": (0, 100, 100),
    "hwb": (0, 100, 100),
    "lab": (100, 125, 125),
    "lch": (100, 150, 0),
    "oklab": (1, 0.4, 0.4),
    "oklch": (1, 0.4, 0),
    "srgb": (1, 1, 1),
    "srgb-linear": (1, 1, 1),
    "display-p3": (1, 1, 1),
}


def parse(text: str) -> Colour | None:
    """Return None for what is not understood."""
    text = re.sub(r"\s+(icc-color|device-cmyk)\(.*", "", text.lower().strip())
    if text in ("none", "transparent"):
        return (0, 0, 0, 0)
    if call := re.fullmatch(r"(\w+)\(([^()]*)\)", text):
        name, words = re.sub(r"^(rgb|hsl)a$", r"\1", call[1]), re.findall(r"[^\s,/]+", call[2])
        return _function(words[0], words[1:]) if name == "color" and words else _function(name, words)
    if not re.fullmatch(r"[a-z]+|#([0-9a-f]{3,4}|[0-9a-f]{6}|[0-9a-f]{8})", text):
        return None
    colour = svgelements.Color(text)
    known = colour.rgb or text == "black" or text[0] == "#"  # The library answers black for whatever it does not know.
    return (colour.red / 255, colour.green / 255, colour.blue / 255, colour.alpha / 255) if known else None


def _function(name: str, words: list[str]) -> Colour | None:
    if name not in WHOLES or len(words) not in (3, 4):
        return None
    values = np.array([_number(word, whole) for word, whole in zip([*words, "1"], (*WHOLES[name], 1), strict=False)])
    if not (np.abs(values) < 1e6).all():
        return None
    red, green, blue, alpha = np.append(_srgb(name, values[:3]), values[3]).clip(0, 1).tolist()
    return red, green, blue, alpha


def _number(word: str, whole: float) -> float:
    """Return a hue in turns, and NaN for what is no number."""
    found = re.fullmatch(rf"({NUMBER})(\D*)", "0" if word == "none" else word)
    units = {"": 1, "%": 100 / whole} if whole else TURNS
    return float(found[1]) / units.get(found[2], np.nan) if found else np.nan


def _srgb(name: str, values: np.ndarray) -> np.ndarray:
    first, second, third = values
    if name in ("rgb", "srgb"):
        return values / WHOLES[name]
    if name == "hsl":
        return np.array(colorsys.hls_to_rgb(first % 1, *(values[:0:-1] / 100).clip(0, 1)))
    if name == "hwb":
        white, black = values[1:] / max(100, second + third)
        return np.asarray(np.multiply(colorsys.hls_to_rgb(first % 1, 0.5, 1), 1 - white - black) + white)
    if name.endswith("lch"):
        second, third = second * np.cos(2 * np.pi * third), second * np.sin(2 * np.pi * third)
    if name.startswith("ok"):
        values = FROM_CONES @ (OKLAB_TO_CONES @ (first, second, third)) ** 3
    elif name.startswith("l"):
        roots = (first + 16) / 116 + np.array([second / 500, 0, -third / 200])
        values = FROM_D50 @ (WHITE_D50 * np.where(roots > 6 / 29, roots**3, (roots - 4 / 29) * 108 / 841))
    elif name == "display-p3":
        values = FROM_P3 @ pixels.decode_srgb(values.clip(0, 1))
    return pixels.encode_srgb(values.clip(0, 1))
