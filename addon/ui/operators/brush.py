"""Paint on the model: a region to retouch, or the density of a layer of props."""

from typing import Any, cast

import bpy
import numpy as np
from bpy.props import StringProperty
from bpy.types import Context, Event
from mathutils import Vector

from ....engine.errors import SwatchworkError
from ...background import current_job
from ...layers import record
from ...settings import dabs
from ..active_object import is_surface, obstacle, target
from ..overlay.marks import COLOUR, rims
from . import Outcome
from .strokes import Brush, draw

MARK = (*COLOUR[:3], 0.12)
FLOW = 0.5  # Of full density, that one dab takes or gives.


class SWATCHWORK_OT_brush(Brush, bpy.types.Operator):
    """Paint on the model to mark a region. Enter then retouches it"""

    bl_idname, bl_label, bl_options = "swatchwork.brush", "Mark with Brush", {"INTERNAL"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        reason = obstacle(context, "retouch") or ("" if context.mode == "OBJECT" else "Go to Object Mode first.")
        cls.poll_message_set(reason or "Use the brush in the 3D Viewport.")
        return not reason and getattr(context.area, "type", "") == "VIEW_3D"

    def invoke(self, context: Context, event: Event) -> Outcome:
        self._dabs = np.zeros((0, 7))
        """In the world: a centre, a radius and a normal."""
        hint = "Drag to mark, Ctrl erases  |  [ ] size  |  X clears  |  Enter retouches  |  Esc cancels"
        return self.begin(context, target(context, "retouch"), hint)

    def dab(self, at: complex, event: Event) -> None:
        if not len(self._dabs):
            self._take_up(at)
        if touched := self.touched(at):
            centre, radius, normal = touched
            if event.ctrl:
                self._dabs = self._dabs[np.linalg.norm(self._dabs[:, :3] - centre[:], axis=1) > radius]
            else:
                self._dabs = np.vstack([self._dabs, [*centre[:], radius, *normal[:]]])

    def _take_up(self, at: complex) -> None:
        """The first mark chooses the object, since the parts of a building all look alike."""
        hit: Any = bpy.context.scene.ray_cast(bpy.context.evaluated_depsgraph_get(), *self.ray(at))
        if (
            hit[0]
            and (obj := hit[4].original) != self.obj
            and obj in bpy.context.selectable_objects
            and is_surface(obj)
        ):
            self.obj = bpy.context.view_layer.objects.active = obj
            obj.select_set(True)

    def clear(self) -> None:
        self._dabs = self._dabs[:0]

    def end(self, context: Context, confirmed: bool) -> Outcome:
        if confirmed and not len(self._dabs):
            current_job.tell(context.scene, [("CANCEL", "Nothing was marked. Drag over a mesh first.")])
        if not confirmed or not len(self._dabs):
            return {"CANCELLED"}
        inverse, settings = self.obj.matrix_world.inverted_safe(), record.of(context.scene).retouch
        balls = np.array([[*(inverse @ Vector(dab[:3]))[:], dab[3]] for dab in self._dabs])
        settings.strokes, settings.region = dabs.written(balls, ".7g"), "BRUSH"
        bpy.ops.ed.undo_push(message="Mark a Region")  # So that undoing the retouch keeps its marks.
        cast(Any, bpy.ops).swatchwork.retouch("INVOKE_DEFAULT", True)
        return {"FINISHED"}

    def draw_marks(self) -> None:
        if bpy.context.area != self.area or not len(self._dabs):
            return
        centres = self._dabs[:, :3]
        points = rims(centres, self._dabs[:, 3], self._dabs[:, 4:])
        fans = np.stack(np.broadcast_arrays(centres[:, None], points[:, :-1], points[:, 1:]), axis=2)
        draw("TRIS", fans.reshape(-1, 3), MARK, "BACK")


class SWATCHWORK_OT_paint_density(Brush, bpy.types.Operator):
    """Thin this layer with a brush, or erase single elements. The rest stay where they are"""

    bl_idname, bl_label, bl_options = "swatchwork.paint_density", "Paint Density", {"INTERNAL", "UNDO"}
    radius = 75.0  # The crowns around a small clearing hide it.
    name: StringProperty(options={"HIDDEN", "SKIP_SAVE"})

    @classmethod
    def poll(cls, context: Context) -> bool:
        return context.mode == "OBJECT" and getattr(context.area, "type", "") == "VIEW_3D"

    def invoke(self, context: Context, event: Event) -> Outcome:
        from ...bridge.scatter.painting import Canvas  # This brings SciPy.

        try:
            self._canvas = Canvas(bpy.data.objects.get(self.name))
        except SwatchworkError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        hint = (
            "Drag clears, Ctrl restores, Shift-click takes one away  |  "
            "[ ] size  |  X resets  |  Enter keeps  |  Esc cancels"
        )
        return self.begin(context, record.carrier(self._canvas.layer), hint)

    def dab(self, at: complex, event: Event) -> None:
        way = 1 if event.ctrl else -1
        if event.shift and event.type == "LEFTMOUSE":
            origin, heading = self.ray(at)
            self._canvas.pick(np.array(origin), np.array(heading), way)
        elif not event.shift and (touched := self.touched(at)):
            self._canvas.dab(np.array(touched[0]), touched[1], way * FLOW)
        self._canvas.show()

    def clear(self) -> None:
        self._canvas.clear()
        self._canvas.show()

    def end(self, context: Context, confirmed: bool) -> Outcome:
        from ...bridge.scatter.painting import footprints

        (self._canvas.keep if confirmed else self._canvas.discard)()
        current_job.tell(context.scene, [("CHECKMARK", f"{len(footprints(self._canvas.layer)):,} elements.")])
        return {"FINISHED"} if confirmed else {"CANCELLED"}


CLASSES = (SWATCHWORK_OT_brush, SWATCHWORK_OT_paint_density)
