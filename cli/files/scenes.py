"""Open a mesh file in Blender, and write the scene back out."""

import argparse
import io
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from math import radians
from pathlib import Path
from typing import Any

import bpy
from bpy.types import (
    Image,
    Object,
)

from ...addon import api
from ...addon.errors import ModifierError
from ...engine import files
from ...engine.errors import SwatchworkError
from ...engine.formats import image_header
from .. import console

SCENE_SUFFIXES = (".blend", ".glb", ".gltf")
SHARP_ANGLE = radians(40)  # For files with no normals: a sharper edge is meant to be one.


def open_mesh(path: Path, name: str | None, *, quietly: bool = False) -> Object:
    """Replace the open file by the scene or model at `path`, and return the mesh object to work on."""
    suffix, ops = files.existing(path).suffix.lower(), bpy.ops
    readers = {
        ".blend": lambda filepath: ops.wm.open_mainfile(filepath=filepath, load_ui=False, use_scripts=False),
        ".obj": lambda filepath: ops.wm.obj_import(filepath=filepath, use_split_objects=name is not None),
        ".glb": ops.import_scene.gltf,
        ".gltf": ops.import_scene.gltf,
        ".ply": ops.wm.ply_import,
        ".stl": ops.wm.stl_import,
        ".fbx": ops.import_scene.fbx,
    }
    if suffix not in readers:
        raise SwatchworkError(f"Cannot read {path.name} as a mesh: use one of {', '.join(readers)}.")
    with blender_errors(f"Cannot read {path.name}"):
        ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        readers[suffix](filepath=str(path.resolve()))
    api.ensure_registered()
    obj = _chosen(path, name)
    if name is None and len(meshes()) > 1 and not quietly:
        console.note(f'Using "{obj.name}", one of {len(meshes())} meshes. Choose another with --object.')
    if suffix in (".obj", ".ply", ".stl") and not obj.data.has_custom_normals:
        obj.data.shade_smooth()
        obj.data.set_sharp_from_angle(angle=SHARP_ANGLE)
    return obj


def load_image(path: Path | None) -> Image | None:
    """Return a file as a packed Blender image, or None for no file."""
    if path is None:
        return None
    image_header.inspect(path)
    with blender_errors(f"Cannot read {path.name}"):
        image = bpy.data.images.load(str(path.resolve()))
        image.pack()
    return image


def surface_options(options: argparse.Namespace) -> dict[str, Any]:
    """Return the settings that Wrap and Grow share."""
    if options.scale is not None and options.scale <= 0:
        raise SwatchworkError(f"The scale must be a number above zero, not {options.scale}.")
    named = {name: getattr(options, name) for name in ("seed", "direction", "axis", "symmetry", "invert", "contrast")}
    return named | {
        "scale": options.scale or 0.0,
        "angle": radians(options.angle),
        "shading": "IMAGE" if options.shading_image else options.shading,
        "shading_image": load_image(options.shading_image),
        "light_direction": options.light,
        "applied_copy": options.applied_copy,
        "progress": console.progress,
    }


def plotter_options(options: argparse.Namespace) -> dict[str, Any]:
    if options.paper and options.output.suffix.lower() != ".svg":
        raise SwatchworkError(f"--paper is for a plotter: name the output {options.output.stem}.svg.")
    return {name: getattr(options, name) for name in ("margin", "pen_width", "hatch_fills", "plotter")} | {
        "paper": options.paper or "NONE"
    }


def save(path: Path, inputs: list[Path]) -> None:
    """Write the scene as a .blend or as glTF, whole or not at all."""
    if path.suffix.lower() == ".blend":
        with files.replacing(path.resolve()) as scratch, blender_errors(f"Cannot write {path}"):
            bpy.ops.wm.save_as_mainfile(filepath=str(scratch), copy=True, compress=True, check_existing=False)
        return
    with tempfile.TemporaryDirectory() as folder:
        main = Path(folder, path.stem + path.suffix.lower())
        with blender_errors(f"Cannot write {path}"):
            bpy.ops.export_scene.gltf(
                filepath=str(main),
                export_format="GLB" if main.suffix == ".glb" else "GLTF_SEPARATE",
                export_texture_dir=f"{path.stem}_textures",
                export_apply=True,
                use_renderable=True,
                use_active_scene=True,
            )
        made = sorted(file for file in Path(folder).rglob("*") if file.is_file())
        targets = [path if file == main else path.parent / file.relative_to(folder) for file in made]
        files.protect(inputs, targets)
        with files.replacing_all(targets) as scratches:
            for file, scratch in zip(made, scratches, strict=True):
                shutil.copyfile(file, scratch)


@contextmanager
def blender_errors(what: str) -> Iterator[None]:
    """Keep Blender's chatter off standard output, and turn an operator's failure into a clear error."""
    try:
        with _silenced():
            yield
    except ModifierError as error:
        raise ModifierError(f"{error} --applied-copy does that.") from error
    except RuntimeError as error:
        reason = [line for line in str(error).splitlines() if line.strip() and not line.startswith("Location:")]
        raise SwatchworkError(f"{what}: {reason[-1].removeprefix('Error: ') if reason else 'unknown error'}") from error


@contextmanager
def _silenced() -> Iterator[None]:
    if sys.platform == "win32":  # Python writes to the console by its handle, and fails once that is replaced.
        with redirect_stdout(io.StringIO()):
            yield
        return
    sys.stdout.flush()
    kept = os.dup(1)
    try:
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        sys.stdout.flush()
        os.dup2(kept, 1)
        os.close(kept)


def meshes() -> list[Object]:
    return [obj for obj in bpy.context.scene.objects if obj.type == "MESH" and len(obj.data.polygons)]


def _chosen(path: Path, name: str | None) -> Object:
    if not (found := meshes()):
        raise SwatchworkError(f"{path.name} has no mesh with faces.")
    names = [obj.name for obj in found]
    if name is not None:
        if name not in names:
            raise SwatchworkError(f'{path.name} has no mesh named "{name}". It has: {", ".join(names[:20])}.')
        return found[names.index(name)]
    active = bpy.context.view_layer.objects.active
    kept_choice = path.suffix.lower() == ".blend" and active in found
    return active if kept_choice else max(found, key=lambda obj: obj.dimensions.length)
