"""Read curves, Grease Pencil and laid-out objects as patterns."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import bpy
import numpy as np
from bpy.types import (
    Material,
    Object,
)

from ....engine import pixels
from ....engine.elements.pattern.from_drawing import pattern_of
from ....engine.elements.pattern.model import Pattern
from ....engine.errors import SwatchworkError
from ....engine.vector.shapes import BLACK, Colour, Drawing, Path, Shape
from ...toolkit import arrays, working_space
from .. import meshes

DRAWN = ("CURVE", "CURVES", "GREASEPENCIL")
HAIRLINE = 0.004  # Of the drawing's size, for curves with no bevel.


@dataclass(frozen=True)
class Stroke:
    points: np.ndarray
    """(n, 3) in the world."""
    closed: bool
    width: float
    colour: Colour | None
    fill: Colour | None = None


def strokes(obj: Object) -> list[Stroke]:
    if obj.type not in DRAWN:
        raise SwatchworkError(f'"{obj.name}" is not a curve, or Grease Pencil from Blender 4.3 or later.')
    with meshes.evaluated(obj) as result:
        matrix = np.array(result.matrix_world, float)
        found = list({"CURVE": _splines, "CURVES": _hair, "GREASEPENCIL": _pencil}[obj.type](obj, result))
    scale = float(np.median(np.linalg.norm(matrix[:3, :3], axis=0)))
    return [
        replace(stroke, points=stroke.points @ matrix[:3, :3].T + matrix[:3, 3], width=stroke.width * scale)
        for stroke in found
        if len(stroke.points)
    ]


def drawn_pattern(objects: list[Object], name: str) -> Pattern:
    """Return the pattern of curves and strokes, seen from the axis along which they are flattest."""
    drawn = [strokes(obj) for obj in objects]
    if not any(drawn):
        raise SwatchworkError(f'"{name}" has no strokes to grow.')
    everything = np.concatenate([stroke.points for own in drawn for stroke in own])
    extent = np.ptp(everything, axis=0)
    across, up = [axis for axis in range(3) if axis != 2 - extent[::-1].argmin()]
    size = max(float(extent.max()), max(stroke.width for own in drawn for stroke in own), 1e-9)
    corner = complex(everything[:, across].min(), -everything[:, up].max()) - size * (1 + 1j) / 4

    def shape(group: list[Stroke]) -> Shape:
        paths = tuple(
            Path.through(one.points[:, across] - 1j * one.points[:, up] - corner, one.closed) for one in group
        )
        return Shape(
            paths, group[0].fill, group[0].colour, group[0].width or HAIRLINE * size, "round", "round", even_odd=True
        )

    shapes = []
    for obj, own in zip(objects, drawn, strict=True):
        # A filled curve object is one shape, so that its inner splines are holes.
        together = [stroke for stroke in own if stroke.fill and obj.type == "CURVE"]
        shapes += [shape([stroke]) for stroke in own if not (stroke.fill and obj.type == "CURVE")]
        shapes += [
            shape([stroke for stroke in together if stroke.fill == fill])
            for fill in dict.fromkeys(stroke.fill for stroke in together)
        ]
    return pattern_of(Drawing((1.5 * size, 1.5 * size), shapes), f'"{name}"', tile=False)


def _encoded(linear: Any, opacity: float = 1.0) -> Colour:
    red, green, blue = (
        pixels.encode_srgb(working_space.to_rec709(linear[:3]).clip(0, 1).astype(float)).round(4).tolist()
    )
    return red, green, blue, opacity


def colour_of(material: Material) -> Colour:
    return _encoded(meshes.base_colour(material)) if material else BLACK


def colour_from_afar(obj: Object) -> Colour:
    """Return the mean of an object's colour attribute, or else its material's plain colour."""
    painted = getattr(getattr(obj.data, "color_attributes", None), "active_color", None)
    if painted is not None and len(painted.data):
        return _encoded(arrays.get(painted.data, "color", width=4).mean(axis=0))
    return colour_of(obj.active_material) if obj.active_material else _encoded(obj.color)


def _splines(obj: Object, _: Any) -> Iterator[Stroke]:
    curve = obj.data
    for spline in curve.splines:
        if spline.type == "BEZIER":
            knots, left, right = (
                arrays.get(spline.bezier_points, name, width=3) for name in ("co", "handle_left", "handle_right")
            )
            a, b, c, d = (
                part[: None if spline.use_cyclic_u else -1, None]
                for part in (knots, right, np.roll(left, -1, axis=0), np.roll(knots, -1, axis=0))
            )
            t = np.arange(8)[:, None] / 8
            points = ((1 - t) ** 3 * a + 3 * (1 - t) * t * ((1 - t) * b + t * c) + t**3 * d).reshape(-1, 3)
            points = points if spline.use_cyclic_u else np.vstack([points, knots[-1:]])
        else:
            points = arrays.get(spline.points, "co", width=4)[:, :3]
            for _ in range(
                3 if spline.type == "NURBS" and len(points) > 2 else 0
            ):  # Corner cutting tends to a B-spline.
                after = np.roll(points, -1, axis=0)
                cut = np.stack([0.75 * points + 0.25 * after, 0.25 * points + 0.75 * after], axis=1).reshape(-1, 3)
                points = cut if spline.use_cyclic_u else np.vstack([points[:1], cut[:-2], points[-1:]])
        colour = colour_of(
            obj.material_slots[spline.material_index].material
            if spline.material_index < len(obj.material_slots)
            else None
        )
        filled = spline.use_cyclic_u and curve.dimensions == "2D" and curve.fill_mode != "NONE"
        yield Stroke(
            points,
            spline.use_cyclic_u,
            2 * curve.bevel_depth,
            None if filled and not curve.bevel_depth else colour,
            colour if filled else None,
        )


def _values(
    owner: Any, name: str, count: int, default: Any, key: str = "value", dtype: type = np.float32, width: int = 1
) -> np.ndarray:
    attribute = owner.attributes.get(name)
    return (
        arrays.get(attribute.data, key, dtype, width)
        if attribute
        else np.full((count, width) if width > 1 else count, default, dtype)
    )


def _runs(owner: Any, offsets: Any) -> Iterator[tuple[int, slice, np.ndarray, bool, float]]:
    """Yield each curve's number, its range of points, the points, whether it is closed, and its width."""
    ends = arrays.get(offsets, "value", np.int32)
    if len(ends) > 1:
        points, radii = (
            _values(owner, "position", ends[-1], 0, "vector", width=3),
            _values(owner, "radius", ends[-1], 0.01),
        )
        closed = _values(owner, "cyclic", len(ends) - 1, False, dtype=bool)
        for index, run in enumerate(map(slice, ends[:-1], ends[1:])):
            yield index, run, points[run], bool(closed[index]), 2 * float(radii[run].mean())


def _hair(obj: Object, result: Any) -> Iterator[Stroke]:
    for _, _, points, closed, width in _runs(result.data, result.data.curve_offset_data):
        yield Stroke(points, closed, width, colour_of(obj.active_material))


def _pencil(obj: Object, result: Any) -> Iterator[Stroke]:
    for layer in result.data.layers:
        if layer.hide or (frame := layer.current_frame()) is None or not len(frame.drawing.strokes):
            continue
        drawing, count = frame.drawing, len(frame.drawing.strokes)
        slots = _values(drawing, "material_index", count, 0, dtype=np.int32)
        tints = _values(drawing, "vertex_color", len(drawing.attributes["position"].data), 0, "color", width=4)
        fill_ids, outlined = (
            _values(drawing, "fill_id", count, 0, dtype=np.int32),
            ~_values(drawing, "hide_stroke", count, False, dtype=bool),
        )
        for index, run, points, closed, width in _runs(drawing, drawing.curve_offsets):
            material = obj.material_slots[slots[index]].material if slots[index] < len(obj.material_slots) else None
            style, tint = material and material.grease_pencil, tints[run].mean(axis=0)
            colour = np.array(style.color if style else BLACK)
            line = _encoded(colour + tint[3] * (tint - colour), float(colour[3]))
            filled, lined = _pencil_parts(style, bool(fill_ids[index]), bool(outlined[index]))
            if filled or lined:
                yield Stroke(
                    points,
                    closed,
                    width,
                    line if lined else None,
                    _encoded(style.fill_color, style.fill_color[3]) if style and filled else None,
                )


def _pencil_parts(style: Any, has_fill_id: bool, outlined: bool) -> tuple[bool, bool]:
    """Return whether a stroke shows its fill and its line. Blender 5.1 moved both from materials to strokes."""
    if not style:
        return False, True
    return (has_fill_id, outlined) if bpy.app.version >= (5, 1) else (style.show_fill, style.show_stroke)
