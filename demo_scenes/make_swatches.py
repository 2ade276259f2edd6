"""Write the gallery's swatches and thumbnails into addon/gallery."""

import tempfile
from pathlib import Path

import bpy
import numpy as np

from .. import engine
from ..addon import api
from ..addon.gallery import catalog, props
from ..cli import staging
from ..cli.files.images import read_image, write_images
from ..engine import files, pixels
from ..engine.formats.svg.write import drawing_svg
from ..engine.relief.derive import normals_of
from . import shapes
from .gallery.drawings import DRAWERS, as_tile
from .gallery.materials import PAINTERS

FOLDER = Path(__file__).resolve().parent.parent / "addon" / "gallery"
THUMBNAIL = 160


def save(path: Path, image: np.ndarray) -> None:
    write_images([path], [(pixels.to_depth(np.atleast_3d(image), np.uint8), "data")])


def arrangement(name: str) -> None:
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.context.scene.collection.children.link(api.lay_out(name))
    side = props.ARRANGEMENTS[name][0]
    staging.use_cycles((THUMBNAIL, THUMBNAIL), 48)
    staging.add_camera((0.7 * side, -1.5 * side, side), (0, 0, 0.05 * side), lens=80)
    staging.set_world((0.8, 0.87, 1), 0.9)
    staging.add_sun((-0.6, -0.5, 0.7), 4.5)
    shapes.primitive("plane", size=9 * side).data.materials.append(staging.paper((0.16, 0.17, 0.06), lit=1))
    with tempfile.TemporaryDirectory() as folder:
        staging.render(file := Path(folder, "thumbnail.png"))
        save(catalog.thumbnail(name), pixels.to_rgb(read_image(file)))


def material(name: str) -> None:
    surface = PAINTERS[name](np.random.default_rng(1))
    height, normals = surface.height, normals_of(surface.height)
    maps = {"Color": surface.colour, "NormalGL": normals, "Roughness": pixels.shrink(surface.roughness, 256)}
    maps["Displacement"] = pixels.shrink((height - height.min()) / np.ptp(height), 256)
    for label, image in maps.items():
        save(FOLDER / "images" / f"{name}_{label}.jpg", image)
    lit = surface.colour * (0.5 + 0.7 * np.maximum((2 * normals - 1) @ (-0.45, 0.45, 0.77), 0))[..., None]
    save(catalog.thumbnail(name), pixels.shrink(lit[:360, :360], THUMBNAIL))


def main() -> None:
    for name in catalog.ARRANGEMENTS:
        arrangement(name)
    for name in PAINTERS:
        material(name)
    for name, drawer in DRAWERS.items():
        path = FOLDER / "drawings" / f"{name}.svg"
        files.write_text(path, drawing_svg(as_tile(drawer(np.random.default_rng(1)))))
        save(
            FOLDER / "thumbnails" / f"{name}.jpg", engine.read_pattern(path).preview(THUMBNAIL, by_class=False)[..., :3]
        )


if __name__ == "__main__":
    main()
