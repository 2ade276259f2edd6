"""Demo scenes of Grow."""

import tempfile
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ..addon import api
from ..cli import staging
from . import shapes
from .gallery.drawings import even_points
from .subjects import chapel, still_life
from .subjects import valley as bare_valley

PAPER = (0.96, 0.92, 0.82)
BRICKS = '<svg viewBox="0 0 40 40"><path d="M0 10h40M0 30h40M10 10v20M30 0v10m0 20v10" stroke="#421"/></svg>'


def ink() -> None:
    """A still life in pen and ink, drawn in one press."""
    staging.use_cycles((1800, 1350), 10)
    still_life.build()
    api.draw("pen_and_ink", backdrop=0.9)


def churchyard() -> None:
    """A chapel in each of the other looks."""
    staging.use_cycles((1400, 1050), 10)
    chapel.build()
    for look in list(api.LOOKS)[1:]:
        api.draw(look)


def homestead() -> None:
    """Plain blocks, wrapped in the gallery's materials and then drawn."""
    staging.use_cycles((1600, 1000), 10)
    staging.add_camera((7, -14, 3.4), (-0.7, 0, 2.3), lens=38)
    staging.set_world((1, 1, 1), 0.2)
    staging.add_sun((-0.45, -0.7, 0.55)).data.angle = 0.06
    walls, gable, chimney, porch, fence, tower, spire = shapes.house()
    yard, door = shapes.block((-30, -20, -0.1), (30, 2.5, 0)), shapes.block((-0.8, -2.35, 0), (0, -2.3, 1.7))
    for swatch, parts, scale in (
        ("bricks", [walls, chimney, porch, tower], 2.2),
        ("roof_tiles", [gable, spire], 2.4),
        ("planks", [fence, door], 1.6),
        ("cobbles", [yard], 4.0),
    ):
        api.wrap(swatch, parts, output="ALIGNED", scale=scale)
    api.draw("pen_and_ink", looseness=0.7, textures=1.0, by_hand=True, focus=0)


def valley() -> None:
    """Woods, boulders and a meadow from the gallery, kept off a road and a hut."""
    staging.use_cycles((1500, 850), 12, denoise=True)
    land, built = bare_valley.build()
    rules: dict[str, Any] = {"shading": "EVEN", "suit_land": True, "obstacles": built}
    blend: dict[str, Any] = {"second": api.lay_out("spruce_wood"), "blend_group": "High"}
    woods = api.grow("mixed_wood", land, mask_group="Woods", height=(-10, 80), clearance=1.0, **blend, **rules)
    api.grow("meadow", land, mask_group="Near", scale=10, cull=True, **rules)
    built.objects.link(woods.layer)
    api.grow("boulders", land, amount=0.14, scale=24, slope=(0, 0.6), height=(-10, 60), **rules)


def network() -> None:
    """A tile of brick outlines, with its lines joined all over a vase."""
    staging.use_cycles((800, 800), 8)
    staging.add_camera((0, -6, 2.4), (0, 0, 1.1))
    staging.set_world((0.62, 0.66, 0.68), 0.6)
    staging.add_sun((-0.6, -0.55, 0.65))
    vase = shapes.turned("Vase", lambda v: 0.62 + 0.28 * np.sin(5.6 * v - 0.4), lambda v: 2.2 * v)
    vase.data.materials.append(staging.paper(PAPER, lit=0.5))
    with tempfile.TemporaryDirectory() as folder:
        (tile := Path(folder, "bricks.svg")).write_text(BRICKS)
        api.grow(tile, vase, shading="EVEN", scale=0.3, pen_weight=1.8)


def hatching() -> None:
    """Hatching that follows curvature, around a knot."""
    staging.use_cycles((1100, 960), 8)
    staging.add_camera((0.6, -5.8, 0.5), (0, 0, -0.14))
    staging.set_world((0.62, 0.66, 0.68), 0.2)
    staging.add_sun((-0.6, -0.55, 0.65))
    knot = shapes.knot()
    knot.data.materials.append(staging.paper(PAPER))
    api.grow("hatching", knot, direction="CURVATURE", output="CURVES", outline=True, outline_weight=2.5, balance=0.4)


def live() -> None:
    """Stipple that follows a moving light, with no regrowing. Play the animation."""
    staging.use_cycles((760, 620), 8)
    staging.add_camera((0, -6.2, 1.5), (0, 0, 0.85))
    staging.set_world((0.62, 0.66, 0.68), 0.2)
    head, scene = shapes.suzanne(levels=2), bpy.context.scene
    head.data.materials.append(staging.paper(PAPER))
    sun, scene.frame_end = staging.add_sun((0, -1, 1)), 49
    for frame, turn in ((1, -1.2), (49, 1.2)):
        sun.rotation_euler = (1.0, 0, turn)
        sun.keyframe_insert("rotation_euler", frame=frame)
    api.grow("stipple", head, shading="LIVE", count=40_000, contrast=1.8, balance=0.45, pen_weight=1.2)


def objects() -> None:
    """Scales and pebbles, laid out on the floor by example and grown on an egg and a ring."""
    staging.use_cycles((1300, 860), 10, denoise=True)
    staging.add_camera((0, -9.8, 4.1), (0, -0.3, 0.8))
    staging.set_world((0.8, 0.86, 1.0), 0.7)
    staging.add_sun((-0.6, -0.5, 0.75))
    shapes.studio_floor()
    egg = shapes.turned(
        "Egg", lambda v: 0.8 * np.sin(np.pi * v) * (1.1 - 0.25 * v), lambda v: 1.05 - 1.05 * np.cos(np.pi * v)
    )
    ring = shapes.smoothed(shapes.primitive("torus", major_radius=0.7, minor_radius=0.3, rotation=(1.57, 0, -0.45)), 1)
    egg.location, ring.location = (-1.15, 0.3, 0), (1.15, 0.3, 1.03)
    for obj, swatch, count in ((egg, _scales(), 620), (ring, _pebbles(), 1100)):
        obj.data.materials.append(shapes.plain((0.03, 0.035, 0.035)))
        api.grow(swatch, obj, shading="EVEN", count=count)


def _scales() -> bpy.types.Collection:
    collection, rng = bpy.data.collections.new("Scales"), np.random.default_rng(0)
    colours = [shapes.plain(colour, 0.3, 0.6) for colour in ((0.02, 0.3, 0.26), (0.03, 0.2, 0.3), (0.1, 0.38, 0.2))]
    for row, column in np.ndindex(6, 5):
        place = (-1.45 + 0.14 * (column + row % 2 / 2), -1.9 + 0.095 * row, 0.022)
        scale = shapes.primitive("uv_sphere", segments=12, ring_count=8, location=place, rotation=(-0.3, 0, 0))
        scale.scale = (0.075, 0.105, 0.014)
        _file(scale, collection, colours[rng.integers(3)])
    return collection


def _pebbles() -> bpy.types.Collection:
    collection, rng = bpy.data.collections.new("Pebbles"), np.random.default_rng(0)
    tones = ((0.55, 0.5, 0.43), (0.2, 0.21, 0.23), (0.75, 0.72, 0.66), (0.45, 0.24, 0.14))
    colours = [shapes.plain(tone, 0.5) for tone in tones]
    for point in even_points(rng, 40) * 0.007:
        place, turn = (0.75 + point.real, -2 + point.imag, 0.015), (0, 0, rng.uniform(0, np.pi))
        pebble = shapes.primitive("ico_sphere", subdivisions=3, location=place, rotation=turn)
        pebble.scale = rng.uniform((0.056, 0.043, 0.024), (0.07, 0.054, 0.038))
        _file(pebble, collection, colours[rng.integers(4)])
    return collection


def _file(obj: bpy.types.Object, collection: bpy.types.Collection, material: bpy.types.Material) -> None:
    if not collection.users:
        bpy.context.scene.collection.children.link(collection)
    obj.users_collection[0].objects.unlink(obj)
    collection.objects.link(obj)
    obj.data.materials.append(material)
    obj.data.shade_smooth()
