"""The models that the demo scenes are built from."""

from collections.abc import Callable
from typing import Any

import bpy
import numpy as np

from ..addon.bridge.results import materials
from ..cli.staging import add_object


def primitive(kind: str, **options: Any) -> Any:
    getattr(bpy.ops.mesh, f"primitive_{kind}_add")(**options)
    return bpy.context.object


def smoothed(obj: Any, levels: int) -> Any:
    modifier = obj.modifiers.new("Subdivision", "SUBSURF")
    modifier.levels = modifier.render_levels = levels
    obj.data.shade_smooth()
    return obj


def suzanne(x: float = 0.0, turn: float = 0.0, levels: int = 3) -> Any:
    """Return Suzanne with her chin on the floor."""
    return smoothed(primitive("monkey", location=(x, 0, 0.86), rotation=(-0.25, 0, turn)), levels)


def sheet(name: str, place: Callable[[np.ndarray, np.ndarray], np.ndarray], columns: int, rows: int) -> Any:
    """Return a grid of quads shaped by `place(u, v)`, which gives (n, 3) points for u and v from 0 to 1."""
    v, u = np.indices((rows + 1, columns + 1)).reshape(2, -1) / np.array([[rows], [columns]])
    first = (np.arange(rows)[:, None] * (columns + 1) + np.arange(columns)).reshape(-1, 1)
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(place(u, v).tolist(), [], (first + np.array([0, 1, columns + 2, columns + 1])).tolist())
    mesh.shade_smooth()
    return add_object(name, mesh)


def slivers(lines: list[np.ndarray], across: tuple[float, float, float]) -> Any:
    """Return strips along (n, 3) lines, so narrow that each is drawn as one stroke."""
    points, mesh = np.vstack(lines), bpy.data.meshes.new("Slivers")
    starts = np.delete(np.arange(len(points)), np.cumsum([len(line) for line in lines]) - 1)
    quads = starts[:, None] + (0, 1, len(points) + 1, len(points))
    mesh.from_pydata(np.vstack([points, points + np.multiply(across, 0.002)]).tolist(), [], quads.tolist())
    return add_object("Slivers", mesh)


def knot() -> Any:
    """Return a trefoil knot, standing upright."""

    def centre(t: np.ndarray) -> np.ndarray:
        return np.column_stack([np.sin(t) + 2 * np.sin(2 * t), -1.2 * np.sin(3 * t), np.cos(t) - 2 * np.cos(2 * t)]) / 3

    def place(u: np.ndarray, v: np.ndarray) -> np.ndarray:
        t, around = 2 * np.pi * v, 2 * np.pi * u[:, None]
        along = centre(t + 1e-4) - centre(t - 1e-4)
        side = np.cross(along, (0, 1, 0))
        side, up = (axis / np.linalg.norm(axis, axis=1, keepdims=True) for axis in (side, np.cross(along, side)))
        return centre(t) + 0.24 * (np.cos(around) * side + np.sin(around) * up)

    return sheet("Knot", place, 40, 300)


def turned(name: str, radius: Callable[[np.ndarray], np.ndarray], height: Callable[[np.ndarray], np.ndarray]) -> Any:
    """Return a surface of revolution."""

    def place(u: np.ndarray, v: np.ndarray) -> np.ndarray:
        return np.column_stack([radius(v) * np.cos(2 * np.pi * u), radius(v) * np.sin(2 * np.pi * u), height(v)])

    return sheet(name, place, 64, 48)


def block(low: tuple[float, float, float], high: tuple[float, float, float], ridge: float = 1.0) -> Any:
    """Return a box between two corners. Its top is `ridge` times as deep as its foot: zero makes a roof."""
    box, centre, half = primitive("cube"), np.add(low, high) / 2, np.subtract(high, low) / 2
    for vertex in box.data.vertices:
        vertex.co = centre + half * np.multiply(vertex.co[:], (1, ridge if vertex.co.z > 0 else 1, 1))
    return box


def house() -> list[Any]:
    """Return the parts of a gabled house with a round tower and a garden wall."""
    return [
        block((-3, -1.5, 0), (2, 1.5, 2.6)),
        block((-3.2, -1.8, 2.6), (2, 1.8, 4.3), 0.01),
        block((-2.2, -0.9, 3), (-1.5, -0.3, 4.9)),
        block((-1.2, -2.3, 0), (0.4, -1.5, 2.0)),
        block((-6.5, -1.2, 0), (-3, -0.8, 1.1)),
        primitive("cylinder", vertices=48, radius=1.3, depth=4, location=(2.4, -0.9, 2)),
        primitive("cone", vertices=8, radius1=1.65, depth=1.7, location=(2.4, -0.9, 4.85)),
    ]


def plain(colour: tuple[float, float, float], roughness: float = 0.8, metallic: float = 0.0) -> Any:
    material = bpy.data.materials.new("Plain")
    graph, material.diffuse_color = materials.graph_of(material), (*colour, 1)
    inputs = {"Base Color": (*colour, 1), "Roughness": roughness, "Metallic": metallic}
    graph.node("ShaderNodeOutputMaterial", {"Surface": graph.node("ShaderNodeBsdfPrincipled", inputs)[0]})
    graph.arrange()
    return material


def studio_floor() -> Any:
    floor = primitive("plane", size=200)
    floor.data.materials.append(plain((0.42, 0.41, 0.4)))
    return floor
