"""A stone chapel among trees."""

from collections.abc import Sequence
from itertools import pairwise, product

import numpy as np
from mathutils import noise

from ...cli import staging
from .. import shapes


def _roof(x: tuple[float, float], half: float, eaves: float, ridge: float, rng: np.random.Generator) -> None:
    """A gable that sags a little, with slates on the slope that shows."""
    shapes.block((x[0], -half, eaves), (x[1], half, ridge), 0.002)
    rise, rows, slates = ridge - eaves, round(3.2 * (ridge - eaves)), shapes.plain((0.62,) * 3)
    for row in range(rows):
        share, joints = (row + 0.1) / (rows - 0.35), np.cumsum(rng.uniform(0.35, 0.8, 40)) + x[0]
        for left, right in pairwise([x[0] - 0.2, *joints[joints < x[1]], x[1] + 0.2]):
            sag = 0.08 * share * np.sin(np.pi * (left - x[0]) / (x[1] - x[0]))
            at = ((left + right) / 2, half * (share - 1), eaves + rise * share + 0.2 - sag + rng.normal(0, 0.015))
            slate = shapes.primitive("plane", location=at)
            slate.scale = ((right - left) / 2, 0.64 * np.hypot(half, rise) / rows, 1)
            slate.rotation_euler = (np.arctan2(rise, half) - 0.2, rng.normal(0, 0.02), 0)
            slate.data.materials.append(slates)


def _foliage(at: Sequence[float], size: Sequence[float], clumps: int, tone: float, rng: np.random.Generator) -> None:
    leaves = shapes.plain((tone,) * 3)
    for way in rng.normal(size=(clumps, 3)):
        centre = at + way / np.linalg.norm(way) * size * rng.uniform(0.45, 0.85)
        clump = shapes.primitive("ico_sphere", subdivisions=5, radius=size[0] * rng.uniform(0.3, 0.45), location=centre)
        for vertex in clump.data.vertices:
            place = vertex.co + clump.location
            gaps = np.array([noise.voronoi(place * scale)[0][0] for scale in (1.5, 3.3)])
            vertex.co += vertex.co.normalized() * (0.3 - 0.75 * gaps[0] ** 2 - 0.34 * gaps[1] ** 2)
            vertex.co.z *= 0.78
        clump.data.shade_smooth()
        clump.data.materials.append(leaves)


def _grass(x: float, y: float, rng: np.random.Generator) -> None:
    for lean in np.linspace(-0.7, 0.8, rng.integers(2, 7)) * rng.uniform(0.3, 0.9) + rng.normal(0.15, 0.2):
        foot, height = np.array([x + 0.12 * lean, y - 0.09 * lean, 0]) + rng.normal(0, 0.02, 3), rng.uniform(0.1, 0.32)

        def blade(u: np.ndarray, v: np.ndarray, lean: float = lean) -> np.ndarray:
            return np.outer(0.01 * u * (1.02 - v) + lean * v**2, (0.8, -0.6, 0)) + np.outer(v, (0, 0, 1))

        obj = shapes.sheet("Blade", blade, 1, 5)
        obj.location, obj.scale = foot, (height,) * 3


def _ground(u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """Level around the chapel, with hills far behind it."""
    turn, far = 2 * np.pi * u, 400 * v**3
    hills = np.clip(far / 150 - 0.4, 0, 1) ** 2 * (
        13 + 7 * np.sin(13 * turn + far / 70) + 2 * np.sin(37 * turn + far / 31)
    )
    return np.column_stack([far * np.sin(turn), far * np.cos(turn), hills])


def _opening(at: Sequence[float], turn: float, width: float, height: float, glazed: bool = True) -> None:
    """An arch of stones around a dark pane, on a wall that faces -Y before it is turned."""
    holder, radius = staging.add_object("Opening", None), width / 2
    holder.location, holder.rotation_euler = at, (0, 0, turn)

    def pane(u: np.ndarray, v: np.ndarray) -> np.ndarray:
        x = -radius * np.cos(np.pi * u)
        return np.column_stack([x, np.full_like(u, -0.02), v * (height + radius * np.sin(np.pi * u))])

    parts = [shapes.sheet("Pane", pane, 12, 1), shapes.block((-radius - 0.2, -0.18, -0.12), (radius + 0.2, 0, 0))]
    parts[0].data.materials.append(shapes.plain((0.01,) * 3))
    for angle in np.linspace(0, np.pi, 7):
        parts.append(
            shapes.primitive(
                "cube", location=((radius + 0.1) * np.cos(angle), 0, height + (radius + 0.1) * np.sin(angle))
            )
        )
        parts[-1].scale, parts[-1].rotation_euler = (0.11, 0.09, 0.25 * (radius + 0.05)), (0, -angle, 0)
    courses = np.linspace(0, height - 0.27 * radius, max(2, round(height / 0.3)) + 1)
    for side, (row, low) in product((-1, 1), enumerate(courses[:-1])):
        ends = sorted((side * radius, side * (radius + 0.16 + 0.12 * (row % 2))))
        parts.append(shapes.block((ends[0], -0.08, low), (ends[1], 0, courses[row + 1] - 0.01)))
    if glazed:
        parts += [
            shapes.block((-0.03, -0.05, 0), (0.03, 0, height + radius)),
            shapes.block((-radius, -0.05, height * 0.7), (radius, 0, height * 0.7 + 0.05)),
        ]
    for part in parts:
        part.parent = holder


def _stones(low: Sequence[float], span: Sequence[float], rng: np.random.Generator, count: int) -> None:
    """A few stones stand out of a wall, in twos and threes, as a draughtsman hints at them."""
    along_x = abs(span[0]) > abs(span[1])
    for start in (
        np.array(low)
        + rng.uniform(0.08, 0.85, (count, 1)) * (span[0], span[1], 0)
        + rng.uniform(0.05, 0.9, (count, 1)) * (0, 0, span[2])
    ):
        for aside, up in ((0, 0), (0.2, 0.2), (0.42, 0))[: rng.integers(1, 4)]:
            size = np.roll((rng.uniform(0.26, 0.38), 0.04), not along_x)
            corner = start + np.append(np.roll((aside, -0.02), not along_x), up)
            shapes.block(tuple(corner), tuple(corner + np.append(size, 0.17)))


def build() -> None:
    rng = np.random.default_rng(2)
    staging.add_camera((-19, -26, 3.6), (0.6, 0, 4.7), lens=52)
    staging.set_world((1, 1, 1), 0.16)
    staging.add_sun((0.62, -0.6, 0.62)).data.angle = 0.06
    shapes.sheet("Ground", _ground, 400, 70)
    shapes.block((-2, -2.4, 0), (6, 2.4, 3.6))
    shapes.block((-2.1, -2.5, 0), (6.1, 2.5, 0.4))
    _roof((-2, 6), 2.4, 3.6, 6.3, rng)
    shapes.block((6, -1.8, 0), (9, 1.8, 2.8))
    _roof((6, 9), 1.8, 2.8, 4.7, rng)
    shapes.block((-5, -1.6, 0), (-2, 1.6, 7.9))
    for height, depth in ((0, 0.5), (4.5, 0.14), (7.7, 0.25)):
        shapes.block((-5.13, -1.73, height), (-1.87, 1.73, height + depth))
    spire = shapes.primitive(
        "cone", vertices=4, radius1=2.6, depth=3.4, location=(-3.5, 0, 9.65), rotation=(0, 0, np.pi / 4)
    )
    spire.data.materials.append(shapes.plain((0.42,) * 3))
    shapes.block((-3.53, -0.03, 11.2), (-3.47, 0.03, 12.2))
    shapes.block((-3.8, -0.03, 11.8), (-3.2, 0.03, 11.86))
    for x in (-0.8, 2.0, 4.7):
        _opening((x, -2.4, 1.3), 0, 0.8, 1.3)
    for x in (0.6, 3.35, 5.8):
        for out, height in ((0.75, 1.3), (0.45, 2.7)):
            shapes.block((x - 0.2, -2.4 - out, 0), (x + 0.2, -2.4 + out, height))
            shapes.block((x - 0.2, -2.4 - out, height), (x + 0.2, -2.4 + out, height + 1.1 * out), 0.01)
    _opening((7.6, -1.8, 1.1), 0, 0.6, 0.9)
    for foot, turn in (((-3.5, -1.6), 0), ((-5, 0), -np.pi / 2)):
        _opening((*foot, 5.4), turn, 0.9, 1.1, glazed=False)
    _opening((-5.13, 0, 0.15), -np.pi / 2, 1.3, 1.8, glazed=False)
    _opening((-3.5, -1.6, 2.4), 0, 0.36, 0.8, glazed=False)
    for row, (x, y) in product(range(2, 22), ((-5, -1.6), (-2, -1.6), (-5, 1.6))):
        reach = np.roll((0.55, 0.3), row) * -np.sign((x + 3.5, y))
        low, high = np.sort([(x, y) - 0.03 * np.sign(reach), np.add((x, y), reach)], axis=0)
        shapes.block((low[0], low[1], 0.35 * row), (high[0], high[1], 0.35 * row + 0.33))
    _stones((-4.6, -1.6, 0.6), (1.8, 0, 4), rng, 5)
    for x, y, height in ((-0.5, -6.5, 0.9), (1.6, -7.5, 0.7), (3.6, -6.2, 1.0), (-8.2, -2.5, 0.8)):
        stone = shapes.block((-0.3, -0.07, -0.1), (0.3, 0.07, height))
        stone.location, stone.rotation_euler = (x, y, 0), rng.normal(0, 0.1, 3)
    _foliage((10.5, 5.5, 6.2), (3.6, 3.6, 3.8), 22, 0.55, rng)
    shapes.primitive("cone", radius1=0.55, radius2=0.3, depth=5, location=(11.8, 4.5, 2.5))
    _foliage((-3.6, 7.5, 1.1), (2.4, 2.4, 1.9), 12, 0.55, rng)
    _foliage((8.6, -3.6, 0.5), (1.2, 1.2, 0.6), 6, 0.7, rng)
    for step in range(7):
        at = (-6 - 0.75 * step + 0.03 * step**2, -0.13 * step**2 - 0.45 * step, 0)
        shapes.primitive("cylinder", vertices=7, radius=0.52, depth=0.08, location=at, rotation=(0, 0, step))
    walls = [(x, -3.0) for x in rng.uniform(-1.5, 7, 7)] + [(-5.2, -1.9), (-3.9, -2), (-2.6, -2.1), (-8.4, -2.8)]
    for x, y in [*walls, *rng.uniform((-9, -11), (4, -4), (40, 2))]:
        _grass(x, y, rng)
