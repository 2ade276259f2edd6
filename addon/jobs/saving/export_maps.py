"""Export Maps: a layer's images as files for a game engine."""

from pathlib import Path

import bpy
import numpy as np
from bpy.types import ID, Image, Material

from ....engine import files, pixels
from ....engine.errors import SwatchworkError
from ....engine.formats.libraries.engines import for_engine
from ....engine.formats.map_names import ROLES
from ....engine.formats.png import encode_png
from ....engine.surface.uv_atlas import FIRST_UDIM
from ...bridge import images
from ...bridge.swatches.laid_images import laid_images
from ...layers import record
from ...settings.shared import SLIDERS


def export(layer: ID, folder: Path, preset: str, name: str) -> list[Path]:
    """Write all the files, or none."""
    tiles = {role: images.read_tiles(image, ROLES[role].kind) for role, image in _images(layer).items()}
    numbers, contents = list(next(iter(tiles.values()))), {}
    for number in numbers:
        maps = {role: own[number].pixels for role, own in tiles.items() if number in own}
        ending = ".png" if numbers == [FIRST_UDIM] else f".{number}.png"
        for stem, image in for_engine(_with_sliders(maps, layer), preset, bpy.path.clean_name(name or layer.name)):
            contents[folder / (stem + ending)] = encode_png(image)
    files.protect([images.resolve(image.filepath, image.library) for image in bpy.data.images], contents)
    with files.replacing_all(contents) as scratches:
        for scratch, content in zip(scratches, contents.values(), strict=True):
            scratch.write_bytes(content)
    return list(contents)


def _images(layer: ID) -> dict[str, Image]:
    job, parts = record.settings_of(layer).job, record.parts(layer)
    if job == "endless" and not record.is_baked(layer):
        raise SwatchworkError("An Endless material has no plain images. Bake it for export first.")
    found = {role: image for role, image in parts.items() if role in ROLES and isinstance(image, Image)}
    if isinstance(layer, Material) and (job == "retouch" or "paper" in parts):
        found = {role: image for image, role in laid_images(layer, "", [])[0].items() if role}
    if not found:
        raise SwatchworkError(f'"{layer.name}" has no images to export.')
    return found


def _with_sliders(maps: dict[str, np.ndarray], layer: ID) -> dict[str, np.ndarray]:
    nodes = getattr(getattr(layer, "node_tree", None), "nodes", {})
    if not all(getattr(nodes.get(name), "type", "") == "VALUE" for name in SLIDERS) or not {
        "normal",
        "roughness",
    } <= set(maps):
        return maps
    relief, roughness = (nodes[name].outputs[0].default_value for name in SLIDERS)
    tilts, rough = (
        (2 * pixels.to_rgb(maps["normal"]) - 1) * np.array([relief, relief, 1], np.float32),
        pixels.to_float(maps["roughness"]),
    )
    tilts /= np.maximum(np.linalg.norm(tilts, axis=2, keepdims=True), 1e-6)
    return maps | {"normal": tilts / 2 + 0.5, "roughness": rough - rough.mean() + roughness}
