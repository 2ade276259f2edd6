"""A jug, a bottle and fruit on a table."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

from ...cli import staging
from .. import shapes

JUG = [(0, 0), (0.5, 0), (0.58, 0.08), (0.86, 0.6), (0.92, 1.1), (0.7, 1.65), (0.44, 2.0), (0.45, 2.25), (0.6, 2.55)]
JUG += [(0.56, 2.57), (0.4, 2.25), (0.36, 1.9), (0, 1.8)]
BOTTLE = [
    (0, 0),
    (0.4, 0),
    (0.46, 0.08),
    (0.46, 0.9),
    (0.46, 1.7),
    (0.36, 2.05),
    (0.17, 2.4),
    (0.14, 2.8),
    (0.14, 3.05),
]
BOTTLE += [(0.18, 3.1), (0.17, 3.2), (0.11, 3.22), (0.1, 3.4), (0, 3.41)]
BOWL = [
    (0, 0),
    (0.42, 0),
    (0.44, 0.08),
    (0.36, 0.16),
    (0.7, 0.3),
    (1.05, 0.62),
    (1.16, 0.82),
    (1.1, 0.82),
    (0.7, 0.42),
    (0, 0.3),
]
PEAR = [(0, 0.04), (0.14, 0), (0.33, 0.14), (0.36, 0.38), (0.24, 0.62), (0.16, 0.85), (0.08, 0.97), (0, 0.96)]
APPLE = [(0, 0.07), (0.12, 0), (0.3, 0.13), (0.38, 0.4), (0.28, 0.63), (0.12, 0.65), (0, 0.54)]


def _lathed(
    name: str, profile: Sequence[tuple[float, float]], at: Sequence[float], lean: Sequence[float] = (0, 0, 0)
) -> Any:
    points = np.array(profile, float)
    along = np.append(0, np.cumsum(np.hypot(*np.diff(points, axis=0).T) ** 0.5))
    curve = CubicSpline(along / along[-1], points)

    def place(u: np.ndarray, v: np.ndarray) -> np.ndarray:
        radii, heights = curve(v).T
        return np.column_stack([radii * np.cos(2 * np.pi * u), radii * np.sin(2 * np.pi * u), heights])

    obj = shapes.sheet(name, place, 64, 16 * len(points))
    obj.location, obj.rotation_euler = at, lean
    return obj


def _tube(name: str, path: Sequence[Sequence[float]], radius: float, parent: Any) -> Any:
    """The path lies in its parent's XZ plane."""
    curve = CubicSpline(np.linspace(0, 1, len(path)), path)

    def place(u: np.ndarray, v: np.ndarray) -> np.ndarray:
        (x, z), (across, up), around = curve(v).T, (curve(v, 1) / np.hypot(*curve(v, 1).T)[:, None]).T, 2 * np.pi * u
        return np.column_stack(
            [x + radius * up * np.cos(around), radius * np.sin(around), z - radius * across * np.cos(around)]
        )

    obj = shapes.sheet(name, place, 20, 48)
    obj.parent = parent
    return obj


def _fruit(profile: Sequence[tuple[float, float]], at: Sequence[float], lean: Sequence[float], tone: float) -> None:
    fruit, top = _lathed("Fruit", profile, at, lean), profile[-1][1]
    for vertex in fruit.data.vertices:
        x, y, z = vertex.co
        swell = 1 + 0.03 * np.sin(3 * np.arctan2(y, x) + 4 * z + at[0])
        vertex.co = (x * swell + 0.08 * z * z, y * swell, z)
    fruit.data.materials.append(shapes.plain((tone,) * 3))
    stalk = [(0.08 * top**2 + aside, top + up) for aside, up in ((0, -0.05), (0.02, 0.12), (0.1, 0.26))]
    _tube("Stalk", stalk, 0.022, fruit).data.materials.append(shapes.plain((0.05,) * 3))


def _cloth(u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """It lies on the table, and hangs over its front edge."""
    along, across = v * 2.9 - 1.7, (u - 0.5) * 2.5
    along = along - 0.5 * np.hypot(across - 0.3, 0.15) * v + 0.35 * across * (1 - v)
    turn, hanging = np.clip(along / 0.14, 0, np.pi / 2), np.clip(along - 0.22, 0, None)
    waves = across * (1.15 - 0.22 * along) + 0.25 * np.sin(1.7 * along)
    folds = (0.5 + 0.5 * np.sin(8 * waves + 1.6 * np.sin(3.1 * waves + along))) ** 2
    out = 0.25 + folds * (0.15 + 0.3 * hanging) * np.clip(1.3 + along / 1.5, 0.2, 1)
    y = -1.62 - np.minimum(along, 0) - out * np.sin(turn)
    x = 1.3 + across * (1 - 0.16 * hanging) - 0.1 * np.minimum(along, 0) + 0.1 * folds
    return np.column_stack([x, y, out * np.cos(turn) - 0.22 - hanging])


def _grapes(at: Sequence[float], rng: np.random.Generator) -> None:
    berries, skin = np.zeros((0, 3)), shapes.plain((0.3,) * 3)
    for share in np.sort(rng.random(900)):
        width = 0.42 * np.sin(np.pi * (0.25 + 0.72 * share))
        place = np.array([1.4 * share, rng.uniform(-width, width) - 0.5 * share, 0.13 + rng.uniform(0, width)])
        if np.linalg.norm(berries - place, axis=1).min(initial=1) > 0.22:
            berries = np.vstack([berries, place])
            berry = shapes.primitive("uv_sphere", segments=20, ring_count=12, radius=0.135, location=place + at)
            berry.data.shade_smooth()
            berry.data.materials.append(skin)
    stalk = _tube("Stalk", [(0.1, 0.3), (-0.2, 0.36), (-0.42, 0.3), (-0.55, 0.42)], 0.03, None)
    stalk.location = at


def build() -> None:
    rng = np.random.default_rng(1)
    staging.add_camera((0.9, -13, 5.2), (0.05, 0, 0.75), lens=58)
    staging.set_world((1, 1, 1), 0.16)
    staging.add_sun((-0.75, -0.5, 0.6)).data.angle = 0.08
    for near, far in pairwise((-1.7, -0.75, 0.1, 1.05, 2.0)):
        shapes.block((-3.4 + rng.uniform(0, 0.08), near, -0.24), (3.4 - rng.uniform(0, 0.08), far - 0.03, 0))
    shapes.block((-3.0, -1.45, -0.8), (3.0, 1.7, -0.24))
    for x in (-3.05, 2.65):
        shapes.block((x, -1.5, -4), (x + 0.4, -1.1, -0.24))
    shapes.sheet("Cloth", _cloth, 130, 130)
    jug = _lathed("Jug", JUG, (-1.45, 0.5, 0), (0, 0, 3.3))
    for vertex in jug.data.vertices:
        x, y, z = vertex.co
        spout = np.exp(-((y / 0.2) ** 2)) * max(z - 2.05, 0) ** 2 * (x < 0)
        rib = 1 + 0.035 * sum(np.exp(-(((z - height) / 0.035) ** 2)) for height in (1.5, 1.62, 0.2))
        vertex.co = (x * rib - 0.7 * spout, y * rib, z + 0.2 * spout)
    _tube("Handle", [(0.38, 2.15), (0.9, 2.25), (1.3, 1.85), (1.2, 1.25), (0.8, 0.9)], 0.085, jug)
    _lathed("Bottle", BOTTLE, (0.2, 1.2, 0)).data.materials.append(shapes.plain((0.1,) * 3))
    _lathed("Label", [(0.485, 0.65), (0.485, 1.05), (0.485, 1.45)], (0.2, 1.2, 0))
    _lathed("Bowl", BOWL, (1.85, 0.75, 0))
    _fruit(APPLE, (1.45, 0.45, 0.52), (0.3, -0.35, 0), 0.5)
    _fruit(APPLE, (2.2, 0.45, 0.52), (0.4, 0.4, 0), 0.8)
    _fruit(PEAR, (1.85, 1.05, 0.62), (-0.1, 0.15, 0), 0.8)
    _fruit(PEAR, (-0.3, -0.55, 0), (0, -0.08, 0), 0.8)
    _grapes((-2.5, -0.85, 0), rng)
