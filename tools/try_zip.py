"""Run by `matrix`, in a bpy: install a zip, press each job's button, save, reopen, and disable it."""

import importlib.util
import sys
import sysconfig
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from mathutils import Color

MODULE = "bl_ext.user_default.swatchwork"


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise SystemExit(f"bpy {bpy.app.version_string}: {otherwise}")


def install(archive: str) -> Any:
    # Blender has NumPy and nothing else of ours, whatever else this environment holds.
    sys.path[:] = [path for path in sys.path if Path(path) != Path(sysconfig.get_path("platlib"))]
    require(not any(map(importlib.util.find_spec, ("scipy", "svgelements"))), "SciPy or svgelements is there already.")
    bpy.ops.extensions.package_install_files(filepath=archive, repo="user_default", enable_on_install=True)
    require(MODULE in bpy.context.preferences.addons, "the add-on was not enabled.")
    require("scipy" not in sys.modules, "enabling the add-on imported SciPy.")
    api = importlib.import_module(f"{MODULE}.addon.api")
    require(sys.modules.get("swatchwork_api") is (None if "no-alias" in archive else api), "the alias is wrong.")
    return api


def rendered() -> np.ndarray:
    scene = bpy.context.scene
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 4, False
    scene.render.resolution_x = scene.render.resolution_y = 96
    scene.render.filepath = str(Path("render.png").resolve())
    bpy.ops.render.render(write_still=True)
    image = bpy.data.images.load(scene.render.filepath)
    pixels = np.array(image.pixels)
    bpy.data.images.remove(image)
    return pixels


def run_job(api: Any, job: str, plain: np.ndarray, **settings: Any) -> None:
    """Press a job's button, see that the render changes, then try New Seed and Remove."""
    cube, group = bpy.data.objects["Cube"], getattr(bpy.context.scene.swatchwork, job)
    for name, value in settings.items():
        setattr(group, name, value)
    require(getattr(bpy.ops.swatchwork, job)() == {"FINISHED"}, f"{job} {settings} did not finish.")
    if settings.get("output") == "GREASE_PENCIL":  # Drawing it needs a graphics card.
        strokes = api.layers_of(cube)[0].data.layers[0].frames[0].drawing.strokes
        require(len(strokes) > 100, "Grease Pencil has too few strokes.")
    else:
        require((np.abs(rendered() - plain) > 0.04).mean() > 0.01, f"{job} {settings} does not show in a render.")
    if job == "grow":
        bpy.ops.wm.save_as_mainfile(filepath=str(Path("saved.blend").resolve()))
        bpy.ops.wm.open_mainfile(filepath=bpy.data.filepath)
        require(bpy.ops.swatchwork.regenerate(new_seed=True) == {"FINISHED"}, f"{settings} did not regenerate.")
    bpy.ops.swatchwork.remove()
    require(not api.layers_of(bpy.data.objects["Cube"]), f"{job} was not removed.")


def check_working_space(api: Any) -> None:
    """Ink keeps its colour in a file whose working space is ACEScg."""
    layer = api.grow("leaves", bpy.data.objects["Cube"], count=300, shading="EVEN").layer
    name, before = layer.name, layer.data.attributes["ink"].data[-1].color[:3]
    bpy.ops.wm.set_working_color_space(working_space="ACEScg")
    after = Color(api.regenerate(bpy.data.objects[name]).layer.data.attributes["ink"].data[-1].color[:3])
    require(not np.allclose(after[:], before, atol=2e-3), "the ink was not converted to ACEScg.")
    require(np.allclose(after.from_scene_linear_to_rec709_linear()[:], before, atol=2e-3), "the ink changed in ACEScg.")


def run_command() -> None:
    """Grow as `blender --command swatchwork grow` does."""
    command = importlib.import_module(f"{MODULE}.cli.blender_command")
    drawing = Path(sys.modules[MODULE].__file__ or "").parent / "addon" / "gallery" / "drawings" / "leaves.svg"
    status = command.execute(["grow", str(drawing), "saved.blend", "-o", "grown.svg", "--count", "600"])
    require(status == 0 and Path("grown.svg").stat().st_size > 1000, "the grow command failed.")


def main(archive: str, *jobs: str) -> None:
    api, plain = install(archive), rendered()
    cases: list[tuple[str, dict[str, Any]]] = [
        *((job, {}) for job in ("texture", "wrap", "endless", "grow")),
        ("grow", {"gallery": "leaves", "count": 600, "shading": "OCCLUSION", "invert": True}),
        ("grow", {"shading": "LIVE", "invert": False}),
        ("grow", {"shading": "EVEN", "output": "CURVES"}),
        ("grow", {"output": "IMAGE", "size": (256, 256)}),
        *([("grow", {"output": "GREASE_PENCIL"})] if bpy.app.version >= (4, 3) else []),
        ("grow", {"output": "INSTANCES", "gallery": "boulders", "count": 200, "cull": True, "proxies": True}),
    ]
    for job, settings in cases:
        if not jobs or job in jobs:
            run_job(api, job, plain, **settings)
    if not jobs:
        run_command()
    if not jobs and bpy.app.version >= (5, 0):
        check_working_space(api)
    scipy = importlib.import_module("scipy")
    require(Path(scipy.__file__ or "").resolve().is_relative_to(Path.cwd().resolve()), "SciPy was not the zip's.")
    bpy.ops.preferences.addon_disable(module=MODULE)
    left = [name for name in dir(bpy.types) if name.startswith("SWATCHWORK")]
    require(not left and not hasattr(bpy.types.Scene, "swatchwork"), f"disabling left something behind: {left}")
    print(f"PASSED: bpy {bpy.app.version_string}, NumPy {np.__version__}, SciPy {scipy.__version__}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
