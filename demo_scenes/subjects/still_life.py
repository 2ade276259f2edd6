"""A jug, a bottle and fruit on an old table."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import bpy
import numpy as np
from mathutils import Vector, noise
from scipy.interpolate import PchipInterpolator, make_interp_spline

from ...cli import staging
from .. import shapes

# Each profile is a radius and a height, in turn.
JUG = (
    "0 0 .55 0 .6 .06 .57 .13 .8 .5 .94 1 .86 1.4 .6 1.75 .46 2 .47 2.25 .58 2.5 .57 2.56 .51 2.53 .4 2.2 .36 1.9 0 1.8"
)
BOTTLE = "0 0 .4 0 .46 .08 .46 1 .46 1.7 .42 1.93 .26 2.2 .16 2.45 .14 2.95 .18 2.98 .18 3.1 .15 3.13 .14 3.2 0 3.2"
CORK = "0 3.1 .1 3.12 .12 3.42 .1 3.45 0 3.45"
BOWL = "0 0 .5 0 .52 .07 .42 .14 .7 .26 1 .52 1.12 .7 1.2 .74 1.18 .79 1.08 .77 .7 .42 0 .3"
PEAR = "0 .05 .14 0 .32 .1 .39 .33 .32 .57 .2 .76 .15 .95 .07 1.05 0 1.02"
APPLE = "0 .07 .13 0 .3 .12 .4 .4 .33 .62 .19 .68 .07 .62 0 .53"
LEMON = "0 0 .05 .02 .09 .09 .24 .2 .3 .42 .24 .66 .1 .77 .05 .86 0 .87"
GRAPE = "0 0 .08 .025 .125 .15 .085 .27 0 .3"


def _lathed(name: str, profile: str, at: Sequence[float], lean: Sequence[float] = (0, 0, 0), lumps: float = 0.0) -> Any:
    points = np.array(profile.split(), float).reshape(-1, 2)
    along = np.append(0, np.cumsum(np.hypot(*np.diff(points, axis=0).T) ** 0.5))
    curve, width = make_interp_spline(along / along[-1], points, 2), float(points[:, 0].max())

    def place(u: np.ndarray, v: np.ndarray) -> np.ndarray:
        radii, heights = curve(v).T
        return np.column_stack([radii * np.cos(2 * np.pi * u), radii * np.sin(2 * np.pi * u), heights])

    obj = shapes.sheet(name, place, 24 + int(50 * width), 7 * len(points) if width > 0.2 else 16)
    for vertex in obj.data.vertices:
        vertex.co += lumps * width * noise.noise_vector(vertex.co * 0.8 / width + Vector(at))
    obj.location, obj.rotation_euler = at, lean
    return obj


def _coloured(obj: Any, tone: float, roughness: float = 0.8) -> Any:
    obj.data.materials.append(shapes.plain((tone,) * 3, roughness))
    return obj


def _tube(path: Sequence[Sequence[float]], parent: Any, flat: float = 1.0) -> Any:
    """The path lies in its parent's XZ plane, and has a radius at each point."""
    curve = make_interp_spline(np.linspace(0, 1, len(path)), path, 2)

    def place(u: np.ndarray, v: np.ndarray) -> np.ndarray:
        (x, z, radius), steps = curve(v).T, curve(v, 1)[:, :2]
        (across, up), out = (steps / np.hypot(*steps.T)[:, None]).T, radius * np.cos(2 * np.pi * u)
        return np.column_stack([x + up * out, flat * radius * np.sin(2 * np.pi * u), z - across * out])

    obj = shapes.sheet("Tube", place, 16, 40)
    obj.parent = parent
    return obj


def _leaf(at: Sequence[float], turn: Sequence[float], length: float, lobes: float = 0.0) -> None:
    def place(u: np.ndarray, v: np.ndarray) -> np.ndarray:
        side = 2 * u - 1
        x = side * np.sin(np.pi * v**0.75) * (0.25 + lobes * (1 + v * 4 % 1) + 0.02 * (v * 13 % 1))
        veins = 0.012 * np.abs(np.sin(16 * (v - 0.9 * np.abs(x))))
        return length * np.column_stack(
            [x, v + 0.4 * lobes * np.abs(side), 0.45 * np.abs(x) - 0.5 * (v - 0.4) ** 2 + veins]
        )

    leaf = _coloured(shapes.sheet("Leaf", place, 24, 78), 0.6)
    leaf.location, leaf.rotation_euler = at, turn


def _fruit(profile: str, at: Sequence[float], lean: Sequence[float], tone: float) -> None:
    fruit, top = _coloured(_lathed("Fruit", profile, at, lean, 0.16), tone, 0.3), float(profile.split()[-1])
    _coloured(_tube([(0, top - 0.08, 0.014), (0.02, top + 0.12, 0.012), (0.11, top + 0.27, 0.024)], fruit), 0.05)


def _grapes(at: Sequence[float], rng: np.random.Generator) -> None:
    berries = np.zeros((0, 3))
    for share in np.sort(rng.random(1500)):
        width = 0.48 * np.sin(np.pi * (0.25 + 0.72 * share))
        aside = rng.uniform(-1, 1)
        place = np.array([1.5 * share, aside * width - 0.5 * share, rng.uniform(0, 1.2 * width * (1 - aside**2))])
        if np.linalg.norm(berries - place, axis=1).min(initial=1) > 0.205:
            berries = np.vstack([berries, place])
            lean = (rng.normal(0, 0.5), rng.normal(0.9, 0.4), 0)
            berry = _coloured(_lathed("Grape", GRAPE, place + at, lean, 0.1), rng.uniform(0.2, 0.5), 0.2)
            berry.scale = (rng.uniform(0.8, 1.12),) * 3
    stalk = _tube([(0.2, 0.3, 0.02), (-0.1, 0.42, 0.02), (-0.3, 0.36, 0.03), (-0.5, 0.5, 0.045)], None)
    _coloured(stalk, 0.3).location = at
    _leaf((at[0] + 0.1, at[1] + 0.1, 0.5), (0.7, 0.1, 0.9), 0.85, 0.14)


def _table(rng: np.random.Generator) -> Any:
    for near, far in pairwise((-1.7, -0.7, 0.15, 1.1, 2.0)):
        shapes.block((-6, near, -0.3), (6, far - 0.025, 0))
    shapes.block((-6, -1.3, -0.8), (6, 1.7, -0.3))
    for on_top in [True] * 30 + [False] * 26:  # The grain: slivers, of which only the outline shows.
        start, length = rng.uniform(-4.5, 3.5), rng.uniform(0.5, 2.2)
        across = rng.uniform(-1.65, 1.9) if on_top else rng.uniform(-0.27, -0.03)
        sway = PchipInterpolator(np.linspace(0, 1, 5), rng.normal(across, 0.035 if on_top else 0.008, 5))
        x = np.linspace(0, 1, 16)
        y, z = (sway(x), np.full(16, 0.004)) if on_top else (np.full(16, -1.704), sway(x))
        _coloured(
            shapes.slivers([np.column_stack([start + length * x, y, z])], (0, 1, 0) if on_top else (0, 0, 1)), 0.3
        )
    solid = shapes.block((-6, -1.72, -0.3), (6, 2, 0))
    solid.modifiers.new("Collision", "COLLISION")
    solid.collision.cloth_friction, solid.collision.thickness_outer = 60, 0.04
    return solid


def _cloth(table: Any) -> None:
    """It is dropped in pleats over the table's front edge."""

    def place(u: np.ndarray, v: np.ndarray) -> np.ndarray:
        flat = ((u - 0.5) * (1.6 + 0.5 * v) + 2.3j * (v - 0.5)) * np.exp(0.5j) + (1.75 - 1.55j)
        pleats = np.sin(21 * u + 2.5 * np.sin(4 * v + 5 * u)) * (0.15 - 0.06 * v)
        return np.column_stack([flat.real, flat.imag, 0.2 + pleats])

    cloth, scene = shapes.sheet("Cloth", place, 56, 48), bpy.context.scene
    settings = cloth.modifiers.new("Cloth", "CLOTH").settings
    settings.bending_stiffness, settings.mass, settings.air_damping = 2, 0.1, 2
    for frame in range(1, 36):
        scene.frame_set(frame)
    cloth.data = bpy.data.meshes.new_from_object(cloth.evaluated_get(bpy.context.evaluated_depsgraph_get()))
    cloth.modifiers.clear()
    shapes.smoothed(cloth, 1)
    scene.frame_set(1)
    bpy.data.objects.remove(table)


def build() -> None:
    rng = np.random.default_rng(1)
    staging.add_camera((1.5, -13, 5.2), (0.05, 0, 0.68), lens=57)
    staging.set_world((1, 1, 1), 0.16)
    staging.add_sun((-0.75, -0.5, 0.65)).data.angle = 0.08
    _cloth(_table(rng))
    jug = _lathed("Jug", JUG, (-1.35, 0.6, 0), (0, 0, 3.3), 0.035)
    for vertex in jug.data.vertices:
        x, y, z = vertex.co
        spout = np.exp(-((y / 0.2) ** 2)) * max(z - 2.05, 0) ** 2 * (x < 0)
        vertex.co = (x - 0.8 * spout, y, z + 0.2 * spout)
    handle = [
        (0.38, 2.12, 0.16),
        (0.62, 2.2, 0.075),
        (1.1, 2.2, 0.07),
        (1.36, 1.75, 0.06),
        (1.12, 1.15, 0.06),
        (0.82, 0.85, 0.13),
    ]
    _tube(handle, jug, 1.6)
    _coloured(_lathed("Bottle", BOTTLE, (0.5, 1.45, 0), lumps=0.02), 0.09, 0.1)
    _lathed("Cork", CORK, (0.5, 1.45, 0), lumps=0.15)
    _lathed("Bowl", BOWL, (1.95, 0.75, 0), lumps=0.02)
    _fruit(APPLE, (1.62, 0.55, 0.5), (0.4, -0.3, 0), 0.4)
    _fruit(APPLE, (2.25, 0.55, 0.53), (0.55, 0.45, 0), 0.7)
    _fruit(PEAR, (1.98, 1.1, 0.45), (-0.1, 0.25, 0), 0.7)
    _leaf((2.36, 1.1, 1.66), (0.9, 0, -1.3), 0.7)
    _fruit(PEAR, (-0.1, -0.4, 0), (0, -0.1, 0), 0.75)
    _lathed("Lemon", LEMON, (-0.9, -1.25, 0.3), (0, 1.5, -0.25), 0.08)
    _grapes((-2.75, -0.6, 0.03), rng)
