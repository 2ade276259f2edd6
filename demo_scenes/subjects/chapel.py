"""A stone chapel among trees."""

from collections.abc import Sequence
from itertools import pairwise, product

import bpy
import numpy as np
from mathutils import noise

from ...cli import staging
from .. import shapes
from . import plants


def _roof(x: tuple[float, float], half: float, eaves: float, ridge: float, rng: np.random.Generator) -> None:
    """A gable that sags a little, with slates on the slope that shows."""
    shapes.block((x[0], -half, eaves), (x[1], half, ridge), 0.002)
    rise, rows, slates = ridge - eaves, round(3.2 * (ridge - eaves)), shapes.plain((0.5,) * 3)
    for row in range(rows):
        share, joints = (row + 0.1) / (rows - 0.35), np.cumsum(rng.uniform(0.35, 0.8, 40)) + x[0]
        for left, right in pairwise([x[0] - 0.2, *joints[joints < x[1]], x[1] + 0.2]):
            sag = 0.08 * share * np.sin(np.pi * (left - x[0]) / (x[1] - x[0]))
            at = ((left + right) / 2, half * (share - 1), eaves + rise * share + 0.2 - sag + rng.normal(0, 0.015))
            slate = shapes.primitive("plane", location=at)
            slate.scale = ((right - left) / 2, 0.64 * np.hypot(half, rise) / rows, 1)
            slate.rotation_euler = (np.arctan2(rise, half) - 0.2, rng.normal(0, 0.02), 0)
            slate.data.materials.append(slates)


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
        return np.column_stack([x, np.full_like(u, -0.05), v * (height + radius * np.sin(np.pi * u))])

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
        ends = sorted((side * radius, side * (radius + 0.14 + 0.07 * (row * 1.7 % 2))))
        parts.append(shapes.block((ends[0], -0.08, low), (ends[1], 0, courses[row + 1] - 0.01)))
    if glazed:
        parts += [
            shapes.block((-0.03, -0.08, 0), (0.03, 0, height + radius)),
            shapes.block((-radius, -0.08, height * 0.7), (radius, 0, height * 0.7 + 0.05)),
        ]
    else:  # Louvres.
        parts += [
            shapes.block((-radius, -0.1, z), (radius, 0, z + 0.04)) for z in np.arange(0.2, height * (width < 1), 0.24)
        ]
    for part in parts:
        part.parent = holder


def _stones(corner: Sequence[float], along: Sequence[float], height: float, rng: np.random.Generator) -> None:
    """Patches of rubble show on a wall: the foot and one side of each stone."""
    length, marks, turns = float(np.linalg.norm(along)), [], np.linspace(0, 1, 12)
    for level in np.arange(0.15, height - 0.1, 0.21):
        for left, right in pairwise(np.cumsum(rng.uniform(0.2, 0.55, 50)) - 0.15):
            shares, start = np.array([left, right]) / length, rng.uniform(0.8, 3)
            if right < length and noise.noise((0.8 * left + corner[0], 0.8 * level, corner[1])) > 0.06 * level - 0.15:
                angles = start + turns * rng.uniform(3, 6.2)
                x, z = (np.sign(wave) * np.abs(wave) ** 0.4 for wave in (np.cos(angles), np.sin(angles)))
                heights = level + z * rng.uniform(0.06, 0.1) + rng.normal(0, 0.012) * (1 + x)
                marks.append(
                    corner + np.outer(shares.mean() + 0.45 * x * np.diff(shares), along) + np.outer(heights, (0, 0, 1))
                )
    shapes.slivers(marks, (0.4, 0.4, 0.8))


def _spire(rng: np.random.Generator) -> None:
    """Courses of slates, each a little awry."""
    for row in range(13):
        radius, height = 2.65 * (1 - row / 13) ** 1.25, 8.08 + 0.27 * row
        course = shapes.primitive("cone", vertices=4, radius1=radius, radius2=max(radius - 0.33, 0.02), depth=0.36)
        course.location, course.rotation_euler = (-3.5, 0, height), (*rng.normal(0, 0.008, 2), np.pi / 4)
        course.data.materials.append(shapes.plain((0.55,) * 3))


def _headstone(x: float, y: float, height: float, rng: np.random.Generator) -> None:
    stone = shapes.primitive("cylinder", vertices=20, radius=0.3, depth=0.13)
    for vertex in stone.data.vertices:
        across, up, deep = vertex.co
        vertex.co = (across, -deep, height - 0.25 + 0.8 * up if up > -0.01 else -0.2)
    rows = [
        [(-half, -0.07, height * share), (half, -0.07, height * share)]
        for half, share in ((0.1, 0.75), (0.18, 0.6), (0.14, 0.48))
    ]
    shapes.slivers(list(np.array(rows)), (0, 0, 1)).parent = stone
    stone.location, stone.rotation_euler = (x, y, 0), rng.normal(0, 0.13, 3)


def _settle() -> None:
    """Nothing in an old building is straight."""
    bpy.context.view_layer.update()
    for obj in bpy.data.objects:
        if obj.type == "MESH" and obj.name != "Ground":
            for vertex in obj.data.vertices:
                place = obj.matrix_world @ vertex.co
                shift = 0.1 * noise.noise_vector(place * 0.25) + 0.03 * noise.noise_vector(place * 2.3) * (
                    len(obj.data.vertices) == 8
                )
                vertex.co += obj.matrix_world.inverted().to_3x3() @ shift * min(place.z, 0.4)


def build() -> None:
    rng = np.random.default_rng(2)
    staging.add_camera((-19, -26, 3.2), (1.2, 0, 5.1), lens=50)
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
    _spire(rng)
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
        reach = np.roll((0.55, 0.3), row) * rng.uniform(0.7, 1.3, 2) * -np.sign((x + 3.5, y))
        low, high = np.sort([(x, y) - 0.03 * np.sign(reach), np.add((x, y), reach)], axis=0)
        shapes.block((low[0], low[1], 0.35 * row), (high[0], high[1], 0.35 * row + 0.33))
    _stones((-4.4, -1.68, 0.5), (1.8, 0, 0), 7, rng)
    _stones((-5.08, -1.0, 3.2), (0, 2, 0), 2, rng)
    for x, width in ((-2, 0.55), (-0.1, 0.45), (0.85, 0.45), (2.7, 0.4), (3.6, 0.4), (6.3, 0.8)):
        _stones((x, -2.48 if x < 6 else -1.88, 0.4), (width, 0, 0), 2.6, rng)
    _settle()
    graves = ((-1.5, -7.5, 1.0), (0.2, -9.5, 0.8), (2.6, -7.2, 1.1), (-7.2, 2.2, 1.0), (-3.3, -11, 0.9))
    for x, y, height in graves:
        _headstone(x, y, height, rng)
    plants.tree((11.5, 2, 0), 10.5, 3.4, rng)
    plants.foliage((-3.4, 7, 0.9), (2.2, 2.2, 1.5), 22, rng)
    plants.foliage((7.2, -3.4, 0.4), (1.5, 0.8, 0.5), 9, rng)
    along = np.linspace(0, 1, 60)
    path = np.column_stack(
        [-5.4 - 7 * along + 2.6 * np.sin(3 * along) ** 2 * along, -15 * along**1.6, 0 * along + 0.01]
    )
    verges = [path + side * np.column_stack([1.3 * along**0.3, 0.8 * (1 - along), 0 * along]) for side in (-1, 1)]
    ruts = [verges[0] + rng.random() * (verges[1] - verges[0]) for _ in range(26)]
    shapes.slivers(
        [line[(start := rng.integers(52)) : start + rng.integers(3, 8)] for line in ruts + 9 * verges], (1, 0, 0)
    )
    spots = [
        *(verge[::2, :2] for verge in verges),
        np.array(graves)[:, :2].repeat(4, axis=0),
        rng.uniform((-5, -3.4), (7, -2.6), (26, 2)),
    ]
    feet = np.vstack([*spots, rng.uniform((-9, -12), (6, -4), (26, 2))])
    plants.grass(feet + rng.normal(0, 0.22, feet.shape), rng)
