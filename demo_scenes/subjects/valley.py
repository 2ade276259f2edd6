"""A valley with a road and a hut, bare of all that grows."""

from typing import Any

import bpy
import numpy as np
from mathutils import noise
from scipy.interpolate import CubicSpline
from scipy.spatial import cKDTree

from ...addon.bridge.results import materials
from ...addon.toolkit import arrays
from ...cli import staging
from .. import shapes

ROAD = CubicSpline(
    np.linspace(0, 1, 8), [(-9, -135), (2, -92), (-13, -62), (-8, -30), (18, 10), (-6, 70), (22, 150), (0, 330)]
)
HUT = np.array([9.0, -58.0])
CELLS = 330


def _rough(x: np.ndarray, y: np.ndarray, size: float) -> np.ndarray:
    return np.array([noise.fractal((a / size, b / size, size), 1.0, 2.1, 5) for a, b in zip(x, y, strict=True)])


def _land(u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """Its cells are finer near the camera."""
    y = -150 + 260 * v + 640 * v**3
    x = (u - 0.5) * (170 + 0.95 * (y + 150))
    aside = cKDTree(ROAD(np.linspace(0, 1, 900))).query(np.column_stack([x, y]))[0]
    rise, rough = 1 - np.exp(-((aside / 135) ** 2)), _rough(x, y, 130)
    crags = np.clip((y - 250) / 350, 0, 1) ** 1.5 * 95 * (1.2 - 1.6 * np.abs(_rough(x, y, 210)))
    level = np.clip((np.minimum(aside, np.hypot(x - HUT[0], y - HUT[1]) - 6) - 3) / 14, 0, 1)
    return np.column_stack(
        [x, y, rise * (62 + 42 * rough) + crags * np.minimum(aside / 90, 1) + level * 1.6 * _rough(x, y, 22)]
    )


def _paint(land: Any) -> None:
    """Give it its colours, and the vertex groups "Woods", "High" and "Near"."""
    (x, y, z), normals = (
        arrays.get(land.data.vertices, "co", width=3).T,
        arrays.get(land.data.vertices, "normal", width=3),
    )
    woods = np.clip((z - 3 + 17 * _rough(x, y, 45)) / 5 + np.clip(y / 150, -0.3, 1), 0, 1)
    near = np.clip((10 - y) / 50, 0, 1) * (1 - 0.8 * woods)
    for name, weights in (("Woods", woods), ("High", np.clip((z - 8) / 14, 0, 1)), ("Near", near)):
        group = land.vertex_groups.new(name=name)
        for level in range(1, 11):
            group.add(np.flatnonzero(np.round(10 * weights) == level).tolist(), level / 10, "REPLACE")
    colours = np.array((0.15, 0.19, 0.045)) + np.outer(_rough(x, y, 14), (0.07, 0.05, 0.01))
    stony = np.clip((0.8 - normals[:, 2]) * 9, 0, 1) + np.clip((z - 85) / 20, 0, 1)
    snowy = np.clip((z - 128 + 25 * _rough(x, y, 30)) / 6, 0, 1)
    for share, colour in (
        (0.7 * woods, (0.05, 0.075, 0.02)),
        (stony.clip(0, 1), (0.12, 0.11, 0.1)),
        (snowy, (0.55, 0.57, 0.6)),
    ):
        colours += share[:, None] * (colour - colours)
    arrays.set_attribute(land.data, "Color", np.pad(colours.clip(0), ((0, 0), (0, 1)), constant_values=1))
    land.data.materials.append(_grainy(None, 0.9))


def _grainy(colour: tuple[float, ...] | None, scale: float) -> Any:
    material = bpy.data.materials.new("Ground")
    graph = materials.graph_of(material)
    grain = graph.node(
        "ShaderNodeTexNoise",
        {"Vector": graph.node("ShaderNodeNewGeometry")[0], "Scale": scale, "Detail": 6, "Roughness": 0.7},
    )[0]
    own = colour or graph.node("ShaderNodeVertexColor", layer_name="Color")[0]
    inputs = {"Base Color": graph.vector("SCALE", own, grain * 1.5 + 0.25), "Roughness": 1.0, "Specular IOR Level": 0.0}
    haze = graph.math("MAXIMUM", graph.node("ShaderNodeCameraData")["View Distance"] / 1900 - 0.14, 0)
    shaders = (
        graph.node("ShaderNodeBsdfPrincipled", inputs)[0],
        graph.node("ShaderNodeEmission", {0: (0.5, 0.62, 0.85, 1)})[0],
    )
    graph.node(
        "ShaderNodeOutputMaterial", {"Surface": graph.node("ShaderNodeMixShader", dict(enumerate((haze, *shaders))))[0]}
    )
    material.cycles.emission_sampling = "NONE"
    return material


def _road() -> Any:
    data = bpy.data.curves.new("Road", "CURVE")
    data.dimensions, data.extrude, data.twist_mode = "3D", 1.6, "Z_UP"
    (spline := data.splines.new("POLY")).points.add(399)
    for point, (x, y) in zip(spline.points, ROAD(np.linspace(0, 1, 400)), strict=True):
        point.co, point.tilt, point.radius = (x, y, 0.1, 1), np.pi / 2, 1 + 0.25 * noise.noise((x, y, 0))
    data.materials.append(_grainy((0.36, 0.27, 0.17), 1.3))
    return staging.add_object("Road", data)


def _hut() -> list[Any]:
    wood, slate, stone, dark = (
        _grainy(own, 3) for own in ((0.17, 0.08, 0.035), (0.2, 0.07, 0.04), (0.3, 0.28, 0.25), (0.015,) * 3)
    )
    parts = [
        (shapes.block((-4, -2.8, -1), (4, 2.8, 0.8)), stone),
        (shapes.block((1.6, 0.4, 3), (2.4, 1.2, 6.3)), stone),
    ]
    for log in range(15):
        low, half = 0.8 + 0.31 * log, min(2.7, 0.37 * (15 - log))
        parts.append(
            (shapes.block((-3.9 - 0.05 * (log % 2), -half - 0.05 * (log % 2), low), (3.9, half, low + 0.28)), wood)
        )
    for side, row in np.ndindex(2, 7):
        way = 2 * side - 1
        slab = shapes.primitive(
            "cube", location=(0, way * (0.25 + 0.48 * row), 5.65 - 0.41 * row), rotation=(-way * 0.6, 0, 0)
        )
        slab.scale = (4.5, 0.38, 0.04)
        parts.append((slab, slate))
    openings = (
        ((-2.8, -2.8, 1.5), (-1.7, -2.7, 2.4)),
        ((1.7, -2.8, 1.5), (2.8, -2.7, 2.4)),
        ((-0.55, -2.85, 0.3), (0.55, -2.7, 2.4)),
        ((-4, -0.6, 2), (-3.9, 0.6, 3)),
    )
    parts += [(shapes.block(*corners), dark) for corners in openings]
    holder = staging.add_object("Hut", None)
    holder.location, holder.rotation_euler.z = (*HUT, 0.5), 0.55
    for part, material in parts:
        part.parent = holder
        part.data.materials.append(material)
    return [part for part, _ in parts]


def _sky() -> None:
    world = bpy.context.scene.world = bpy.data.worlds.new("Sky")
    graph = materials.graph_of(world)
    height = graph.separate(graph.node("ShaderNodeTexCoord")["Generated"])[2]
    sky = graph.mix(graph.math("MINIMUM", height * 3.5, 1), (0.8, 0.85, 0.9, 1), (0.3, 0.5, 0.9, 1))
    graph.node("ShaderNodeOutputWorld", {"Surface": graph.node("ShaderNodeBackground", {0: sky})[0]})


def build() -> tuple[Any, bpy.types.Collection]:
    """Return the land, and the road and the hut."""
    staging.add_camera((-6, -128, 15), (2, 0, 17), lens=32)
    staging.add_sun((-0.7, -0.35, 0.55), 4.5).data.color = (1.0, 0.9, 0.74)
    _sky()
    _paint(land := shapes.sheet("Land", _land, CELLS, CELLS))
    built = bpy.data.collections.new("Built")
    for obj in (_road(), *_hut()):
        built.objects.link(obj)
    return land, built
