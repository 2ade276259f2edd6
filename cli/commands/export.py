"""`swatchwork export`."""

import argparse

from ...engine import files
from ...engine.formats.libraries.engines import for_engine
from ...engine.formats.map_names import readings
from ...engine.preparing import Preparation, prepare
from .. import console
from ..files import images, swatches


def run(options: argparse.Namespace) -> None:
    paths = swatches.map_files(options.swatch, True)
    own = prepare(swatches.read_set(paths), Preparation(profile=swatches.profile_of(paths)), None, True)
    name = options.name or "_".join(readings(next(iter(paths.values())).stem)[0].rest.split()) or "material"
    made = {options.output / f"{stem}.png": image for stem, image in for_engine(own.maps, options.preset, name)}
    files.protect(paths.values(), made)
    images.write_images(list(made), ((image, "data") for image in made.values()))
    console.notes(own.notes)
    for path in made:
        console.wrote(path)
