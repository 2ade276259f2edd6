"""Demo scenes of Wrap and Endless."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..addon import api
from ..cli import staging
from . import shapes

SKY, WARM = (0.62, 0.76, 1.0), (1.0, 0.93, 0.82)


def wrap() -> None:
    """Bark with moss in its hollows, bricks that close around a tower, and pebbles on Smart UVs."""
    staging.use_cycles((1600, 620), 8, denoise=True)
    staging.add_camera((0, -15.5, 4.2), (0, 0, 0.95))
    staging.set_world((0.85, 0.9, 1.0), 0.6)
    staging.add_sun((-0.6, -0.6, 0.6), 3.5)
    shapes.studio_floor()
    knot = shapes.knot()
    knot.location, knot.scale = (-2.5, 0, 1.235), (1.0,) * 3
    api.wrap(
        "bark",
        knot,
        direction="CURVATURE",
        scale=1.1,
        second="moss",
        shading="OCCLUSION",
        balance=0.6,
        size=(1536, 1536),
    )
    tower = shapes.primitive(
        "cylinder", vertices=64, radius=0.8, depth=2.1, location=(-0.15, 0, 1.05), end_fill_type="NOTHING"
    )
    tower.data.shade_smooth()
    api.wrap("bricks", tower, scale=1.3, size=(1536, 1536))
    head = shapes.suzanne(2.35, -0.3, 2)
    head.data.uv_layers.remove(head.data.uv_layers[0])  # Wrap gives it a Smart UV projection.
    api.wrap("pebbles", head, scale=1.0, size=(1536, 1536))


def courses() -> None:
    """Roof tiles on an onion dome, a weave on a vase, and bricks on a head."""
    staging.use_cycles((1600, 620), 8, denoise=True)
    staging.add_camera((0, -15.5, 4.2), (0, 0, 1.05))
    _daylight()
    dome = shapes.turned("Dome", lambda v: (0.8 + 0.75 * np.sin(3.6 * v)) * (1 - v) ** 0.8, lambda v: 2.3 * v**1.3)
    vase = shapes.turned("Vase", lambda v: 0.55 + 0.27 * np.sin(5.6 * v - 0.2), lambda v: 2.2 * v)
    dome.location.x, vase.location.x = -2.5, -0.15
    api.wrap("roof_tiles", dome, scale=1.0, size=(1536, 1536))
    api.wrap("weave", vase, scale=1.2, size=(1536, 1536))
    api.wrap("bricks", shapes.suzanne(2.35, -0.3, 2), scale=0.7, size=(2048, 2048))


def seams() -> None:
    """The same bark laid by UVs on the left, where it breaks and stretches, and wrapped on the right."""
    staging.use_cycles((1400, 640), 8, denoise=True)
    staging.add_camera((0, -11, 4.2), (0, 0, 0.92))
    staging.set_world((0.85, 0.9, 1.0), 0.8)
    staging.add_sun((-0.5, -0.6, 0.6), 3.5)
    shapes.studio_floor()
    api.texture("bark", shapes.suzanne(-1.35, 0.5, 2), size=(1536, 1536))
    api.wrap("bark", shapes.suzanne(1.35, 0.26, 2), size=(2048, 2048), direction="SMOOTH", symmetry="2")


def building() -> None:
    """A house, its tower and a garden wall, in bricks that are aligned as one surface, on a cobbled yard."""
    staging.use_cycles((1400, 760), 8, denoise=True)
    staging.add_camera((8, -14, 2.6), (-0.6, 0, 2.5), lens=40)
    staging.set_world(SKY, 0.6)
    staging.add_sun((-0.35, -0.8, 0.5), 4.0).data.color = WARM
    api.wrap("bricks", shapes.house(), output="ALIGNED", scale=1.5)
    api.endless("cobbles", shapes.primitive("plane", size=2000), scale=2.2)


def retouch() -> None:
    """Two wrapped well heads, of which one has moss painted up its side."""
    staging.use_cycles((1400, 560), 8, denoise=True)
    staging.add_camera((0, -11, 3.4), (0, 0, 0.7))
    _daylight()
    for x in (-1.35, 1.35):
        well = shapes.turned("Well", lambda v: 0.9 + 0.2 * np.tanh(3 - 6 * v), lambda v: 1.5 * np.sin(np.pi * v) ** 0.7)
        well.location.x = x
        api.wrap("cobbles", well, scale=1.3, size=(1536, 1536))
    around = np.linspace(3.3, 6.2, 40)
    heights = 0.25 + 0.5 * np.sin(3 * around) ** 2 * np.arange(40) / 40
    dabs = [
        (1.1 * np.cos(a), 1.1 * np.sin(a), z * share, 0.2)
        for a, z in zip(around, heights, strict=True)
        for share in (0.3, 1)
    ]
    api.retouch(well, dabs, swatch="moss", scale=0.8)


def _daylight() -> None:
    staging.set_world((0.85, 0.9, 1.0), 0.7)
    staging.add_sun((-0.3, -0.7, 0.6), 3.5)
    shapes.studio_floor()


def endless() -> None:
    """Ground to the horizon: the swatch plainly tiled on the left, and Endless on the right."""
    staging.use_cycles((1400, 640), 10)
    staging.add_camera((0, -9, 5), (0, 11, 0), lens=26)
    _side_by_side("pebbles", 1.4, lambda x: shapes.primitive("plane", size=2000, location=(1000.03 * x, 0, 0)))


def beach() -> None:
    """Displaced pebbles on a shore, seen from low down. The mesh is finest near the camera."""

    def place(u: np.ndarray, v: np.ndarray) -> np.ndarray:
        y = 0.9 * 600**v
        x = (2 * u - 1) * 0.75 * y
        inland = 0.6 + 1.1 * np.sin(0.33 * y) * np.exp(-y / 40) + 0.02 * y + (y / 22) ** 2 - x
        return np.column_stack([x, y, 0.3 * np.tanh(inland / 2.5) + 0.04 * np.maximum(inland - 6, 0) ** 0.9])

    staging.use_cycles((1400, 760), 12, denoise=True)
    staging.add_camera((0, 0, 0.75), (0, 3.2, 0), lens=28)
    staging.set_world(SKY, 0.6)
    staging.add_sun((-0.8, 0.1, 0.45), 5.0).data.color = WARM
    api.endless("pebbles", shapes.sheet("Shore", place, 600, 1500), scale=1.0, mapping="FLAT", displace=True)
    shapes.primitive("plane", size=3000).data.materials.append(shapes.plain((0.02, 0.11, 0.14), roughness=0.15))


def wall() -> None:
    """A brick wall: plainly tiled on the left, and Endless on the right."""
    staging.use_cycles((1400, 560), 5)
    staging.add_camera((0, -15, 0), (0, 0, 0), lens=40)
    _side_by_side(
        "bricks", 1.2, lambda x: shapes.primitive("plane", size=10, location=(5.03 * x, 0, 0), rotation=(1.5708, 0, 0))
    )


def _side_by_side(swatch: str, scale: float, make_plane: Callable[[int], Any]) -> None:
    staging.set_world(SKY, 0.5)
    staging.add_sun((-0.6, -0.45, 0.6), 3.2).data.color = WARM
    left, right = make_plane(-1), make_plane(1)
    api.endless(swatch, right, scale=scale)
    # Tiling at its best: a seamless result of about the swatch's own size.
    tiled = api.texture(swatch, left, size=(512, 512)).layer
    tiled.node_tree.nodes["Mapping"].inputs["Scale"].default_value = (left.dimensions.x / scale,) * 3
