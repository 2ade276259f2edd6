"""Write a job's packed images to files."""

import tempfile
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy.types import Image

from ...engine import files
from ...engine.formats.map_names import ROLES
from .. import console
from . import images, swatches


def write(made: dict[str, Image], output: Path, inputs: list[Path], profile: bytes = b"") -> None:
    """Write every packed tile of every map, in the output's format."""
    tiles = []
    for index, (role, image) in enumerate(made.items()):
        kind = ROLES[role].kind if role in ROLES else "data" if image.colorspace_settings.is_data else "color"
        for packed in image.packed_files:
            number = f".{packed.tile_number}" if image.source == "TILED" else ""
            tiles.append((swatches.outputs(output, list(made), number)[index], packed, image, kind))
    paths = [path for path, *_ in tiles]
    files.protect(inputs, paths)

    def decoded(packed: Any, image: Image, kind: str) -> tuple[np.ndarray, str]:
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "tile" + Path(bpy.path.basename(image.filepath_raw)).suffix)
            file.write_bytes(packed.packed_file.data)
            return images.read_image(file, kind), kind

    images.write_images(paths, (decoded(packed, image, kind) for _, packed, image, kind in tiles), profile=profile)
    for path in paths:
        console.wrote(path)
