"""Set the direction: by an axis, by drawing guides or from annotations; and show it as arrows."""

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np
from bpy.props import EnumProperty, StringProperty
from bpy.types import Context, Event, Object
from mathutils import Vector

from ....engine.errors import SwatchworkError
from ...layers import parenting, record
from ...settings import bpy_properties
from ...toolkit import annotations
from ..active_object import target
from . import Outcome
from .quick import Quick
from .strokes import Brush, draw

AXES = {"X": (1.0, 0.0, 0.0), "Y": (0.0, 1.0, 0.0), "Z": (0.0, 0.0, 1.0)}
GUIDE = (0.1, 0.6, 1.0, 1.0)


class OnSurface:
    job: StringProperty(default="grow", description="Whose direction it is", options={"HIDDEN", "SKIP_SAVE"})

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select a mesh object first")  # type: ignore[attr-defined]
        return getattr(target(context, "grow"), "type", "") == "MESH"

    def show_arrows(self, context: Context) -> None:
        from ...bridge.steering import direction_arrows  # This brings SciPy.

        direction_arrows.show(target(context, "grow"), bpy_properties.read(record.of(context.scene), self.job))

    def use_guides(self, context: Context, lines: Sequence[Sequence[Vector]]) -> None:
        """Make lines in the world the job's guides, as a new curve. A layer may still need the last one."""
        obj, curve = target(context, "grow"), bpy.data.curves.new("Guides", "CURVE")
        curve.dimensions = "3D"
        for line in lines:
            (spline := curve.splines.new("POLY")).points.add(len(line) - 1)
            spline.points.foreach_set("co", [part for point in line for part in (*point[:], 1)])
        guides, group = bpy.data.objects.new(f"{obj.name} Guides", curve), getattr(record.of(context.scene), self.job)
        guides.parent, guides.matrix_parent_inverse, guides.hide_render = obj, obj.matrix_world.inverted_safe(), True
        parenting.homes(obj)[0].objects.link(guides)
        group.direction, group.guides = "GUIDES", guides
        context.view_layer.update()
        self.show_arrows(context)


class SWATCHWORK_OT_field(OnSurface, Quick, bpy.types.Operator):
    """Show arrows on the object where the swatch's up will point. They do not render"""

    bl_idname, bl_label = "swatchwork.field", "Show Direction"

    def act(self, context: Context) -> None:
        from ...bridge.steering import direction_arrows  # This brings SciPy.

        if self.job:
            self.show_arrows(context)
        else:
            direction_arrows.hide(target(context, "grow"))


class SWATCHWORK_OT_axis(OnSurface, Quick, bpy.types.Operator):
    """Let the swatch's up point along this axis of the world, or up in this view"""

    bl_idname, bl_label = "swatchwork.axis", "Axis"

    axis: EnumProperty(items=[(name.upper(), name, "") for name in (*AXES, "View")], options={"HIDDEN"})

    def act(self, context: Context) -> None:
        axis = AXES.get(self.axis) or _view(context).view_rotation @ Vector((0, 1, 0))
        getattr(record.of(context.scene), self.job).axis = axis
        if record.field_of(target(context, "grow")):
            self.show_arrows(context)


class SWATCHWORK_OT_draw_guides(OnSurface, Brush, bpy.types.Operator):
    """Draw a few strokes on the model, the way that the swatch's up should run"""

    bl_idname, bl_label, bl_options = "swatchwork.draw_guides", "Draw Guides", {"INTERNAL", "UNDO"}
    radius = 16.0

    def invoke(self, context: Context, event: Event) -> Outcome:
        self._lines: list[list[Vector]] = []
        return self.begin(context, target(context, "grow"), "Drag to draw  |  X clears  |  Enter keeps  |  Esc cancels")

    def dab(self, at: complex, event: Event) -> None:
        touched = self.touched(at)
        if event.type == "LEFTMOUSE" or not touched:
            self._lines.append([])
        if touched:
            self._lines[-1].append(touched[0])

    def clear(self) -> None:
        self._lines = [[]]

    def end(self, context: Context, confirmed: bool) -> Outcome:
        if not confirmed or not (lines := [line for line in self._lines if len(line) > 1]):
            return {"CANCELLED"}
        try:
            self.use_guides(context, lines)
        except SwatchworkError as error:
            self.report({"WARNING"}, str(error))
        return {"FINISHED"}

    def draw_marks(self) -> None:
        for line in filter(None, self._lines):
            draw("LINE_STRIP", np.array(line), GUIDE, "NONE")


class SWATCHWORK_OT_use_annotations(OnSurface, Quick, bpy.types.Operator):
    """Follow the Annotate tool's strokes, where they lie on the model in this view"""

    bl_idname, bl_label = "swatchwork.use_annotations", "Use Annotations"

    def act(self, context: Context) -> None:
        obj, view = target(context, "grow"), _view(context)
        lines = [[_onto(obj, Vector(point), view) for point in line] for line in annotations.strokes(context.scene)]
        if not (found := [kept for line in lines if len(kept := [point for point in line if point is not None]) > 1]):
            raise SwatchworkError("No annotation lies on the model. Hold D and drag over it, or press Draw.")
        self.use_guides(context, found)


def _view(context: Context) -> Any:
    if (view := getattr(context.space_data, "region_3d", None)) is None:
        raise SwatchworkError("Press this in the 3D Viewport.")
    return view


def _onto(obj: Object, point: Vector, view: Any) -> Vector | None:
    """Return a point that is on the surface as it is, and for any other, the one that it hides or lies behind."""
    inverse, size, eye = obj.matrix_world.inverted_safe(), obj.dimensions.length, view.view_matrix.inverted()
    if (obj.matrix_world @ obj.closest_point_on_mesh(inverse @ point)[1] - point).length < 0.005 * size:
        return point
    way = point - eye.translation if view.is_perspective else -eye.col[2].xyz
    start = eye.translation if view.is_perspective else point - way * 2 * (size + (point - obj.location).length)
    is_hit, place, *_ = obj.ray_cast(inverse @ start, inverse.to_3x3() @ way)
    return obj.matrix_world @ place if is_hit else None


CLASSES = (SWATCHWORK_OT_field, SWATCHWORK_OT_axis, SWATCHWORK_OT_draw_guides, SWATCHWORK_OT_use_annotations)
