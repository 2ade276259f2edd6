"""Name, pack and convert a set's maps as a game engine wants them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ... import pixels
from ...errors import SwatchworkError
from .reading import channels_of, green_flipped

ORM = ("occlusion", "roughness", "metallic")
LACKING = {"occlusion": 1.0, "roughness": 0.7, "gloss": 0.3, "metallic": 0.0, "": 0.0}  # As the materials have them.


@dataclass(frozen=True)
class Preset:
    pattern: str
    words: tuple[str, str, str, str, str]
    """For colour, normals, the packed map, height and emission."""
    channels: tuple[str, ...] = ORM
    green_down: bool = False


PRESETS = {
    "gltf": Preset("{}_{}", ("baseColor", "normal", "occlusionRoughnessMetallic", "height", "emissive")),
    "unreal": Preset("T_{}_{}", ("BC", "N", "ORM", "H", "E"), green_down=True),
    "unity": Preset(
        "{}_{}", ("BaseMap", "Normal", "MaskMap", "Height", "Emission"), ("metallic", "occlusion", "", "gloss")
    ),
    "godot": Preset("{}_{}", ("albedo", "normal", "orm", "height", "emission")),
}


def for_engine(maps: Mapping[str, np.ndarray], preset: str, name: str) -> Iterator[tuple[str, np.ndarray]]:
    """Yield each file's name, less its ending, and its pixels: 16 bits for height, and 8 for the rest."""
    if (own := PRESETS.get(str(preset).lower())) is None:
        raise SwatchworkError(f"Unknown preset {preset!r}. Choose one of: {', '.join(PRESETS)}.")
    given = (channels_of("arm", maps["arm"]) if "arm" in maps else {}) | dict(maps)
    if "normal_directx" in given:
        given.setdefault("normal", green_flipped(given["normal_directx"]))
    makers = (_colour, _normal, _packed, _height, _emission)
    for word, make in zip(own.words, makers, strict=True):
        if (image := make(given, own)) is not None:
            depth = np.uint16 if make is _height else np.uint8
            yield own.pattern.format(name, word), pixels.to_depth(np.nan_to_num(image), depth)


def _colour(maps: Mapping[str, np.ndarray], _: Preset) -> np.ndarray | None:
    if (colour := maps.get("color")) is None:
        return None
    if "opacity" in maps:
        return np.dstack([pixels.to_rgb(colour), _plane(maps["opacity"], pixels.size_of(colour))])
    return np.dstack([pixels.to_rgb(colour), *[pixels.to_float(colour[..., -1:])] * pixels.has_alpha(colour)])


def _normal(maps: Mapping[str, np.ndarray], preset: Preset) -> np.ndarray | None:
    if "normal" not in maps:
        return None
    return pixels.to_rgb(green_flipped(maps["normal"]) if preset.green_down else maps["normal"])


def _packed(maps: Mapping[str, np.ndarray], preset: Preset) -> np.ndarray | None:
    if not (present := [role for role in LACKING if role in maps]):
        return None
    size = max(pixels.size_of(maps[role]) for role in present)
    planes = {role: _plane(maps[role], size) for role in present}
    for role, opposite in (("roughness", "gloss"), ("gloss", "roughness")):
        if role in planes and (role == "roughness" or opposite not in planes):
            planes[opposite] = 1 - planes[role]
    return np.dstack([planes.get(role, np.broadcast_to(LACKING[role], size[::-1])) for role in preset.channels])


def _height(maps: Mapping[str, np.ndarray], _: Preset) -> np.ndarray | None:
    if "height" not in maps:
        return None
    height = np.nan_to_num(pixels.to_float(maps["height"][..., :1]))
    low, high = min(height.min(), 0), max(height.max(), 1)
    return np.asarray((height - low) / (high - low))


def _emission(maps: Mapping[str, np.ndarray], _: Preset) -> np.ndarray | None:
    return pixels.to_rgb(maps["emission"]) if "emission" in maps else None


def _plane(image: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    return pixels.resize(pixels.to_float(image[..., 0]), size)
