"""Build a demo scene by name, and save and render it."""

import tempfile
from collections.abc import Callable
from pathlib import Path

import bpy
import numpy as np

from ..addon.bridge import images as blender_images
from ..cli import staging
from ..cli.files import images, scenes
from . import grown, textured

SCENES: dict[str, Callable[[], None]] = {
    build.__name__: build
    for build in (
        grown.ink,
        grown.churchyard,
        grown.homestead,
        grown.valley,
        grown.network,
        grown.hatching,
        grown.live,
        grown.objects,
        textured.wrap,
        textured.courses,
        textured.seams,
        textured.building,
        textured.retouch,
        textured.endless,
        textured.beach,
        textured.wall,
    )
}


def make(name: str, folder: Path) -> Path:
    """Write a scene's .blend and its picture, and return the picture. An animation's frames stand side by side."""
    with scenes.blender_errors(f"Cannot build {name}"):
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        bpy.context.scene.frame_end = 1
        SCENES[name]()
    scenes.save(folder / f"{name}.blend", [])
    drawn = [
        blender_images.read_image(image, "color").pixels[..., :3]
        for image in bpy.data.images
        if image.name.endswith(" Drawing")
    ]
    picture = np.vstack([np.hstack(drawn[at : at + 2]) for at in range(0, len(drawn), 2)] or [np.hstack(_rendered())])
    images.write_images([folder / f"{name}.png"], [(picture, "color")])
    return folder / f"{name}.png"


def _rendered() -> list[np.ndarray]:
    scene, frames = bpy.context.scene, []
    with tempfile.TemporaryDirectory() as scratch:
        for frame in np.unique(np.linspace(scene.frame_start, scene.frame_end, 3).astype(int)):
            scene.frame_set(frame)
            staging.render(Path(scratch, "frame.png"))
            frames.append(images.read_image(Path(scratch, "frame.png"))[..., :3])
    return frames
