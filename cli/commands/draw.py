"""`swatchwork draw`."""

import argparse

from ...addon import api
from ...addon.bridge import images as blender_images
from ...engine import files, validate
from .. import console, staging
from ..files import images, scenes


def run(options: argparse.Namespace) -> None:
    settings = scenes.plotter_options(options) | {"seed": options.seed}
    if is_svg := options.output.suffix.lower() == ".svg":
        settings |= {"output": "SVG", "svg_path": str(options.output.resolve())}
    else:
        images.check_output(options.output)
    files.protect([options.mesh], [options.output])
    size = options.size and validate.size(options.size.pixels(staging.PICTURE_SIZE))
    scenes.open_mesh(options.mesh, None, quietly=True)
    staging.complete(scenes.meshes(), options.mesh, options.light, size)
    with scenes.blender_errors("Cannot draw"):
        result = api.draw(options.look, progress=console.progress, **settings)
    console.notes(result.notes)
    if not is_svg:
        images.write_images(
            [options.output], [(blender_images.read_image(result.images["color"], "color").pixels[..., :3], "color")]
        )
    console.wrote(f"{options.output} ({result.count:,} elements)")
