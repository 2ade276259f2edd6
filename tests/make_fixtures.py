"""Save the current stored formats into tests/fixtures. Run it once for each new format version.

The files of a released version are never made again: they stand for what users have on disk.
"""

import tempfile
from pathlib import Path

import bpy
import numpy as np
import samples

from swatchwork import engine
from swatchwork.addon import api
from swatchwork.addon.layers.record import FORMAT_VERSION
from swatchwork.cli.files.images import write_images
from swatchwork.engine.formats.endless.saving import VERSION

SWATCH = np.uint8(samples.blobs((32, 32), sigma=1.5)[..., :1] * 255)


def save_endless(path):
    planks = np.uint8(samples.paving("planks")[..., :1] * 255)
    texture = engine.build_endless(planks if "planks" in path.name else SWATCH, seed=7)
    engine.save_endless(texture, path)
    reach = np.repeat([10**2, 10**5, 10**9, 10**14], 100)[:, None]
    xy = np.random.default_rng(0).integers(-reach, reach, (400, 2))
    np.savez_compressed(path.with_suffix(".npz"), xy=xy, pixels=texture.sample(xy))


def save_blend(path):
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    with tempfile.TemporaryDirectory() as folder:
        image, drawing = Path(folder, "blobs.png"), Path(folder, "discs.svg")
        write_images([image], [(SWATCH, "color")])
        drawing.write_text(samples.discs_svg())
        jobs = {"texture": {"size": (64, 48)}, "wrap": {"size": (64, 64), "scale": 1.5}, "endless": {"scale": 0.5}}
        for index, (job, options) in enumerate((jobs | {"grow": {"count": 200, "shading": "EVEN"}}).items()):
            bpy.ops.mesh.primitive_plane_add(location=(2 * index - 3, 0, 0))
            bpy.context.object.name = job
            swatch = drawing if job == "grow" else image
            layer = getattr(api, job)(swatch, bpy.context.object, seed=index + 1, **options).layer
            getattr(layer.swatchwork, job).path = f"//moved/{swatch.name}"
    bpy.context.scene.render.filepath = "//"
    bpy.data.libraries.write(str(path), {bpy.context.scene}, compress=True)


if __name__ == "__main__":
    endless = [(f"format-{VERSION}{kind}.endless", save_endless) for kind in ("", "-planks")]
    for name, save in (*endless, (f"format-{FORMAT_VERSION}.blend", save_blend)):
        if not (samples.FIXTURES / name).exists():
            save(samples.FIXTURES / name)
