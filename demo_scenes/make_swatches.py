"""Write the gallery's swatches and thumbnails into addon/swatches."""

from pathlib import Path

import numpy as np

from .. import engine
from ..cli.files.images import write_images
from ..engine import files, pixels
from ..engine.formats.svg.write import drawing_svg
from .swatch_drawings import DRAWERS, as_tile
from .swatch_images import PAINTERS

FOLDER = Path(__file__).resolve().parent.parent / "addon" / "gallery"
THUMBNAIL = 160


def save(path: Path, image: np.ndarray) -> None:
    write_images([path], [(pixels.to_depth(np.atleast_3d(image), np.uint8), "data")])


def main() -> None:
    for name, painter in PAINTERS.items():
        colour, height, roughness = painter(np.random.default_rng(1))
        down, across = np.gradient(height)
        normals = np.dstack([-across, down, np.ones_like(height)])
        normals /= np.linalg.norm(normals, axis=2, keepdims=True)
        maps = {"Color": colour, "NormalGL": normals / 2 + 0.5}
        maps |= {
            "Roughness": pixels.shrink(roughness, 256),
            "Displacement": pixels.shrink((height - height.min()) / np.ptp(height), 256),
        }
        for label, image in maps.items():
            save(FOLDER / "images" / f"{name}_{label}.jpg", image)
        lit = colour * (0.55 + 0.6 * np.maximum(normals @ (-0.45, 0.45, 0.77), 0))[..., None]
        save(FOLDER / "thumbnails" / f"{name}.jpg", pixels.shrink(lit, THUMBNAIL))
    for name, drawer in DRAWERS.items():
        path = FOLDER / "drawings" / f"{name}.svg"
        files.write_text(path, drawing_svg(as_tile(drawer(np.random.default_rng(1)))))
        save(
            FOLDER / "thumbnails" / f"{name}.jpg", engine.read_pattern(path).preview(THUMBNAIL, by_class=False)[..., :3]
        )


if __name__ == "__main__":
    main()
