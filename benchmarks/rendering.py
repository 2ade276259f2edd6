"""What Endless costs at render time, beside a plainly tiled material with the same maps."""

from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ..addon import api
from ..cli import staging
from ..cli.files import images
from ..demo_scenes import shapes
from ..engine import pixels
from .measuring import timed

FRAME, SAMPLES, FRAMES = (640, 360), 16, 4
GROUND, SCALE, EYE = 2000.0, 1.4, 1.7
STRIDE = 0.06  # Metres that a walker goes in one frame.
FAR_ROWS = slice(4, 40)  # Under the horizon. The ground there moves by far less than a pixel.


def _ground(swatch: str, endless: bool, engine: str) -> Any:
    """Return a camera at eye level over ground that reaches the top of its picture."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    api.ensure_registered()
    staging.use_cycles(FRAME, SAMPLES)
    staging.set_world((0.62, 0.76, 1.0), 0.5)
    staging.add_sun((-0.6, -0.45, 0.6))
    scene: Any = bpy.context.scene
    scene.cycles.use_adaptive_sampling, scene.cycles.use_animated_seed = False, True
    scene.render.use_persistent_data = True
    if engine == "EEVEE":
        scene.render.engine = "BLENDER_EEVEE_NEXT" if bpy.app.version < (5, 0) else "BLENDER_EEVEE"
        scene.eevee.taa_render_samples = SAMPLES
        # Only its flicker is measured, and with no graphics card a whole frame takes minutes.
        scene.render.use_border, scene.render.border_min_y = True, 1 - (FAR_ROWS.stop + 4) / FRAME[1]
    plane = shapes.primitive("plane", size=GROUND)
    if endless:
        api.endless(swatch, plane, scale=SCALE)
    else:
        tiled = api.texture(swatch, plane, size=(512, 512)).layer
        tiled.node_tree.nodes["Mapping"].inputs["Scale"].default_value = (GROUND / SCALE,) * 3
    lens = 35
    return staging.add_camera((0, 0, EYE), (0, EYE * lens / (18 * FRAME[1] / FRAME[0]), 0), lens)


def walk(swatch: str, endless: bool, engine: str) -> list[float]:
    """Return the median time of a frame, and the RMS change of the far ground from one to the next."""
    camera, times, frames = _ground(swatch, endless, engine), [], []
    for frame in range(FRAMES):
        bpy.context.scene.frame_set(frame)
        camera.location.y = frame * STRIDE
        times.append(timed(lambda: staging.render(Path("frame.png"))))
        frames.append(pixels.to_rgb(images.read_image(Path("frame.png")))[FAR_ROWS])
    return [float(np.median(times[1:])), float(np.sqrt(np.mean(np.diff(frames, axis=0) ** 2)))]
