"""`swatchwork wrap`."""

import argparse
from typing import Any

import numpy as np

from ...addon import api
from ...addon.settings.shared import TURNS
from ...engine import files, validate
from ...engine.errors import SwatchworkError
from .. import console
from ..files import images, packed, scenes, swatches


def run(options: argparse.Namespace) -> None:
    as_scene = options.output.suffix.lower() in scenes.SCENE_SUFFIXES
    if not as_scene:
        images.check_output(options.output)
    named = [path for path in (options.swatch, options.second) if path]
    inputs = [file for path in named for file in swatches.map_files(path, options.maps, quietly=True).values()]
    inputs += [path for path in (options.mesh, options.mask, options.shading_image) if path]
    files.protect(inputs, [options.output])
    swatch_size = images.size_of(inputs[0])
    size = validate.size(options.size.pixels(swatch_size))
    obj = scenes.open_mesh(options.mesh, options.object, quietly=options.all_objects)
    uv_maps = len(obj.data.uv_layers)
    settings = scenes.surface_options(options) | _sourcing(options, swatch_size)
    settings |= {"output": "ALIGNED" if options.aligned else "BAKED", "tiles": options.udims, "slot": options.slot}
    others = [other for other in scenes.meshes() if options.all_objects and other != obj]
    with scenes.blender_errors("Cannot wrap"):
        result = api.wrap(options.swatch, [obj, *others], size=size, second=options.second, **settings)
    console.notes(result.notes)
    if as_scene:
        scenes.save(options.output, inputs)
        console.wrote(options.output)
        return
    packed.write(result.images, options.output, inputs)
    # The images are of no use without the UVs that they were made in.
    if result.obj != obj or len(obj.data.uv_layers) > uv_maps:
        unwrapped = options.output.with_name(f"{options.output.stem}_mesh.glb")
        scenes.save(unwrapped, inputs)
        console.wrote(f"{unwrapped} (the mesh with its new UV map)")


def _sourcing(options: argparse.Namespace, swatch_size: tuple[int, int]) -> dict[str, Any]:
    angles = {angle % 360 for angle in (0, *options.rotations)}
    turns = [name for name, count in TURNS.items() if angles == {360 * turn / count for turn in range(count)}]
    if not turns:
        raise SwatchworkError("On a mesh, --rotations takes 180; or 90,180,270; or every multiple of 45.")
    settings = {"find_maps": options.maps, "turns": turns[0], "mask": scenes.load_image(options.mask)}
    settings |= {name: getattr(options, name) for name in ("relief", "mirror", "flatten", "derive_maps")}
    steps = options.clean_up
    settings["clean_up"] = steps[0] if steps[0] in ("auto", "off") else "CUSTOM"
    if settings["clean_up"] == "CUSTOM":
        settings |= {
            "even_light": "light" in steps,
            "straighten": "straighten" in steps,
            "remove_litter": "litter" in steps,
        }
    if options.corners is not None:
        if len(options.corners) != 8:
            raise SwatchworkError("Rectifying needs four corners, each an x and a y.")
        shares = np.reshape(options.corners, (4, 2)) / swatch_size * (1, -1) + (0, 1)
        settings |= {"rectify": True, "corners": shares.ravel().tolist()}
    if isinstance(options.lattice, list):
        vectors = {"lattice_a": options.lattice[:2], "lattice_b": options.lattice[2:] or (0, 0)}
        return settings | {"lattice": "CUSTOM"} | vectors
    return settings | {"lattice": options.lattice or "NONE"}
