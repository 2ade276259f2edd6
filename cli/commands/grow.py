"""`swatchwork grow`."""

import argparse
from typing import Any

import bpy

from ...addon import api
from ...engine import files, validate
from ...engine.errors import SwatchworkError
from .. import console, staging
from ..files import scenes


def run(options: argparse.Namespace) -> None:
    suffix, form = options.output.suffix.lower(), options.form.upper().replace("-", "_")
    if suffix not in (*scenes.SCENE_SUFFIXES, ".svg", ".png"):
        raise SwatchworkError(f"Cannot write {options.output.name}: use .blend, .glb, .gltf, .svg or .png.")
    if form == "GREASE_PENCIL" and suffix != ".blend":
        raise SwatchworkError("Grease Pencil can only be written to a .blend file.")
    inputs = [path for path in (options.swatch, options.mesh, options.shading_image) if path]
    files.protect(inputs, [options.output])
    size = options.size and validate.size(options.size.pixels(staging.PICTURE_SIZE))
    obj = scenes.open_mesh(options.mesh, options.object, quietly=options.all_objects)
    shown = scenes.meshes() if options.all_objects else [obj]
    staging.complete(shown, options.mesh, options.light, size if suffix in (".svg", ".png") else None)
    if options.mesh.suffix.lower() != ".blend" and suffix in (".png", ".blend"):
        for own in shown:
            if not own.data.materials:
                own.data.materials.append(staging.paper(lit=0.15))
    settings: dict[str, Any] = (
        scenes.surface_options(options)
        | {
            "output": "SVG" if suffix == ".svg" else form,
            "svg_path": str(options.output.resolve()) if suffix == ".svg" else "",
            "count": options.count or 0,
            "amount": options.amount,
            "pen_weight": options.pen_weight,
            "spread": options.spread,
            "shrink": options.shrink,
            "repeat": {None: "AUTO", True: "KEEP", False: "VARY"}[options.regular],
            "patch_radius": options.patch_size or 0.0,
            "outline": options.outline,
            "tones": options.tones,
            "on_page": options.on_page,
            "scope": "SCENE" if options.all_objects else "ACTIVE",
        }
        | scenes.plotter_options(options)
    )
    settings |= {name: value for name, value in (("size", size), ("visibility", options.visibility)) if value}
    with scenes.blender_errors("Cannot grow"):
        result = api.grow(options.swatch, obj, **settings)
    console.notes(result.notes)
    if suffix == ".png":
        if options.mesh.suffix.lower() != ".blend":
            staging.set_world(staging.BACKDROP, 1.5)  # Coloured ink must show in the shade too.
        staging.render(options.output)
    elif suffix != ".svg":
        if suffix != ".blend" and isinstance(result.layer, bpy.types.Object):
            api.make_real(result.layer)
        scenes.save(options.output, inputs)
    console.wrote(f"{options.output} ({result.count:,} elements)")
