"""`swatchwork heal`."""

import argparse
from pathlib import Path

import bpy
from bpy.types import Object

from ...addon import api
from ...addon.bridge import images as blender_images
from ...addon.bridge.results import materials
from ...addon.tasks.records import Maps
from ...engine import files
from ...engine.errors import SwatchworkError
from ...engine.formats.map_names import ROLES
from .. import console
from ..files import images, packed, scenes, swatches


def run(options: argparse.Namespace) -> None:
    as_scene = options.output.suffix.lower() in scenes.SCENE_SUFFIXES
    if not as_scene:
        images.check_output(options.output)
    if options.paint and not options.region:
        raise SwatchworkError("--paint needs a --region.")
    maps = swatches.map_files(options.image, options.maps) if options.image else {}
    inputs = [*maps.values(), *filter(None, (options.mesh, options.region))]
    inputs += swatches.map_files(options.paint, True, quietly=True).values() if options.paint else ()
    files.protect(inputs, [options.output])
    obj = scenes.open_mesh(options.mesh, options.object)
    inputs += [blender_images.resolve(image.filepath, image.library) for image in bpy.data.images if image.filepath]
    files.protect(inputs, [options.output])
    if maps:
        _dress(obj, maps)
    region = scenes.load_image(options.region)
    with scenes.blender_errors("Cannot heal"):
        settings = {"seed": options.seed, "scale": options.scale}
        result = api.retouch(obj, region, swatch=options.paint, progress=console.progress, **settings)
    console.notes(result.notes)
    if as_scene:
        scenes.save(options.output, inputs)
        console.wrote(options.output)
    else:
        profile = swatches.profile_of(maps)
        packed.write(result.images, options.output, inputs, profile.content if profile else b"")


def _dress(obj: Object, maps: dict[str, Path]) -> None:
    """Give an object a material of these maps in place of its own."""
    material = bpy.data.materials.new(next(iter(maps.values())).stem)
    loaded = {
        role: blender_images.keep(blender_images.read_file(files.existing(path), ROLES[role].kind))
        for role, path in maps.items()
    }
    for role, image in loaded.items():
        image.name = f"{material.name}_{ROLES[role].label}"
    materials.from_images(material, loaded, "", 1.0, Maps({}, []), repeats=False)
    obj.data.materials.clear()
    obj.data.materials.append(material)
