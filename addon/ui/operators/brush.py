"""Mark a region to retouch by painting on the model."""

from typing import Any, cast

import bpy
import numpy as np
from bpy.types import Context, Event
from bpy_extras import view3d_utils
from mathutils import Vector

from ...layers import record
from ...settings import dabs
from ..active_object import obstacle, target
from . import Outcome
from .correct import BRUSH_KEYS, NAVIGATION

HINT = "Drag to mark, Ctrl erases  |  [ ] size  |  X clears  |  Enter retouches  |  Esc cancels"
RADII, RESIZE = (4.0, 400.0), 1.2  # Screen pixels, and the factor of one key press.
SPACING = 0.3  # Of the radius, from dab to dab.
MARK, RING = (1.0, 0.25, 0.1, 0.12), (1.0, 1.0, 1.0, 0.9)
_CIRCLE = np.exp(2j * np.pi * np.arange(33) / 32)


class SWATCHWORK_OT_brush(bpy.types.Operator):
    """Paint on the model to mark a region. Enter then retouches it"""

    bl_idname, bl_label, bl_options = "swatchwork.brush", "Mark with Brush", {"INTERNAL"}
    radius = 40.0
    """In screen pixels. It is kept from one use to the next."""

    @classmethod
    def poll(cls, context: Context) -> bool:
        reason = obstacle(context, "retouch") or ("" if context.mode == "OBJECT" else "Go to Object Mode first.")
        cls.poll_message_set(reason or "Use the brush in the 3D Viewport.")
        return not reason and getattr(context.area, "type", "") == "VIEW_3D"

    def invoke(self, context: Context, event: Event) -> Outcome:
        self._area, self._obj = context.area, target(context, "retouch")
        self._region = next(region for region in self._area.regions if region.type == "WINDOW")
        self._dabs, self._pointer = np.zeros((0, 7)), complex(-1e4, -1e4)
        """In the world: a centre, a radius and a normal."""
        self._last: complex | None = None
        self._handlers = [
            bpy.types.SpaceView3D.draw_handler_add(draw, (), "WINDOW", space)
            for draw, space in ((self._draw_marks, "POST_VIEW"), (self._draw_ring, "POST_PIXEL"))
        ]
        self._area.header_text_set(HINT)
        context.window.cursor_modal_set("CROSSHAIR")
        with context.temp_override(region=self._region):
            context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> Outcome:
        try:
            return self._handle(context, event)
        except BaseException:
            self.cancel(context)
            raise

    def cancel(self, context: Context) -> None:
        while self._handlers:
            bpy.types.SpaceView3D.draw_handler_remove(self._handlers.pop(), "WINDOW")
        if context.window:
            context.window.cursor_modal_restore()
        if context.screen and self._area in context.screen.areas[:]:
            self._area.header_text_set(None)
            self._area.tag_redraw()

    def _handle(self, context: Context, event: Event) -> Outcome:
        key, kind = event.type if event.value == "PRESS" else "", type(self)
        if key in ("ESC", "RIGHTMOUSE") or (key in ("RET", "NUMPAD_ENTER", "SPACE") and not len(self._dabs)):
            self.cancel(context)
            return {"CANCELLED"}
        if key in ("RET", "NUMPAD_ENTER", "SPACE"):
            self._retouch(context)
            return {"FINISHED"}
        if event.type.startswith(NAVIGATION) or (event.type == "LEFTMOUSE" and event.alt):
            return {"PASS_THROUGH"}
        self._pointer = complex(event.mouse_x - self._region.x, event.mouse_y - self._region.y)
        kind.radius = float(np.clip(kind.radius * RESIZE ** BRUSH_KEYS.get(key, 0), *RADII))
        if key in ("X", "DEL"):
            self._dabs = self._dabs[:0]
        if event.type == "LEFTMOUSE":
            self._last = self._pointer if key else None
        if key == "LEFTMOUSE":
            self._dab(self._pointer, event.ctrl)
        while self._last is not None and abs(way := self._pointer - self._last) >= SPACING * self.radius:
            self._last += way / abs(way) * SPACING * self.radius
            self._dab(self._last, event.ctrl)
        self._area.tag_redraw()
        return {"RUNNING_MODAL"}

    def _dab(self, at: complex, erasing: bool) -> None:
        view, spot, matrix = (self._region, self._region.data), (at.real, at.imag), self._obj.matrix_world
        origin, way = view3d_utils.region_2d_to_origin_3d(*view, spot), view3d_utils.region_2d_to_vector_3d(*view, spot)
        inverse = matrix.inverted_safe()
        is_hit, place, normal, _ = self._obj.ray_cast(inverse @ origin, inverse.to_3x3() @ way)
        if not is_hit:
            return
        centre = matrix @ place
        radius = (
            view3d_utils.region_2d_to_location_3d(*view, (at.real + self.radius, at.imag), centre) - centre
        ).length
        if erasing:
            self._dabs = self._dabs[np.linalg.norm(self._dabs[:, :3] - centre[:], axis=1) > radius]
        else:
            self._dabs = np.vstack([self._dabs, [*centre[:], radius, *(normal @ inverse.to_3x3()).normalized()[:]]])

    def _retouch(self, context: Context) -> None:
        inverse, settings = self._obj.matrix_world.inverted_safe(), record.of(context.scene).retouch
        balls = np.array([[*(inverse @ Vector(dab[:3]))[:], dab[3]] for dab in self._dabs])
        settings.strokes, settings.region = dabs.written(balls, ".7g"), "BRUSH"
        self.cancel(context)
        bpy.ops.ed.undo_push(message="Mark a Region")  # So that undoing the retouch keeps its marks.
        cast(Any, bpy.ops).swatchwork.retouch("INVOKE_DEFAULT", True)

    def _draw_marks(self) -> None:
        if bpy.context.area != self._area or not len(self._dabs):
            return
        centres, radii, normals = self._dabs[:, :3], self._dabs[:, 3:4], self._dabs[:, 4:]
        across = np.cross(normals, np.eye(3)[np.abs(normals).argmin(axis=1)])
        across *= radii / np.linalg.norm(across, axis=1, keepdims=True)
        rims = across[:, None] * _CIRCLE.real[:, None] + np.cross(normals, across)[:, None] * _CIRCLE.imag[:, None]
        fans = np.stack([0 * rims[:, 1:], rims[:, :-1], rims[:, 1:]], axis=2) + centres[:, None, None]
        _draw("TRIS", fans.reshape(-1, 3), MARK, "BACK")

    def _draw_ring(self) -> None:
        if bpy.context.area == self._area:
            ring = self._pointer + self.radius * _CIRCLE
            _draw("LINE_STRIP", np.column_stack([ring.real, ring.imag]), RING, "NONE")


def _draw(kind: Any, points: np.ndarray, colour: tuple[float, ...], culling: Any) -> None:
    import gpu  # It is of no use without a window.
    from gpu_extras.batch import batch_for_shader

    shader = gpu.shader.from_builtin("UNIFORM_COLOR")
    gpu.state.blend_set("ALPHA")
    gpu.state.face_culling_set(culling)
    shader.uniform_float("color", colour)
    batch_for_shader(shader, kind, {"pos": points.astype(np.float32).tolist()}).draw(shader)
    gpu.state.face_culling_set("NONE")
    gpu.state.blend_set("NONE")


CLASSES = (SWATCHWORK_OT_brush,)
