"""What the brushes in the 3D Viewport share: the ring, its size, and turning a drag into dabs on a surface."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Context, Event, Object
from bpy_extras import view3d_utils
from mathutils import Vector

from ...background.current_job import redraw, state
from ..overlay.marks import CIRCLE
from . import Outcome
from .correct import BRUSH_KEYS, NAVIGATION

RADII, RESIZE = (4.0, 400.0), 1.2  # Screen pixels, and the factor of one key press.
SPACING = 0.3  # Of the radius, from dab to dab.
RING = (1.0, 1.0, 1.0, 0.9)


class Brush:
    radius = 40.0
    """In screen pixels. It is kept from one use to the next."""
    advice = "Drag on the model, then press Enter. Esc cancels."

    def begin(self, context: Context, obj: Object, hint: str) -> Outcome:
        self.area, self.obj, state.brush_advice = context.area, obj, self.advice
        redraw()
        self._region = next(region for region in self.area.regions if region.type == "WINDOW")
        self._pointer = complex(-1e4, -1e4)
        self._last: complex | None = None
        self._handlers = [
            bpy.types.SpaceView3D.draw_handler_add(draw, (), "WINDOW", space)
            for draw, space in ((self.draw_marks, "POST_VIEW"), (self._draw_ring, "POST_PIXEL"))
        ]
        self.area.header_text_set(hint)
        context.window.cursor_modal_set("CROSSHAIR")
        with context.temp_override(region=self._region):
            context.window_manager.modal_handler_add(self)  # type: ignore[arg-type]
        return {"RUNNING_MODAL"}

    def dab(self, at: complex, event: Event) -> None:
        raise NotImplementedError

    def clear(self) -> None:
        raise NotImplementedError

    def end(self, context: Context, confirmed: bool) -> Outcome:
        raise NotImplementedError

    def draw_marks(self) -> None:
        """Draw in the world, if there is anything to show."""

    def modal(self, context: Context, event: Event) -> Outcome:
        try:
            return self._handle(context, event)
        except BaseException:
            self.cancel(context)
            raise

    def cancel(self, context: Context) -> None:
        state.brush_advice = ""
        while self._handlers:
            bpy.types.SpaceView3D.draw_handler_remove(self._handlers.pop(), "WINDOW")
        if context.window:
            context.window.cursor_modal_restore()
        if context.screen and self.area in context.screen.areas[:]:
            self.area.header_text_set(None)
            self.area.tag_redraw()

    def ray(self, at: complex) -> tuple[Vector, Vector]:
        view = (self._region, self._region.data, (at.real, at.imag))
        return view3d_utils.region_2d_to_origin_3d(*view), view3d_utils.region_2d_to_vector_3d(*view)

    def touched(self, at: complex) -> tuple[Vector, float, Vector] | None:
        """Return the point of the object under a place, the brush's radius there and the normal, all in the world."""
        (origin, way), inverse = self.ray(at), self.obj.matrix_world.inverted_safe()
        is_hit, place, normal, _ = self.obj.ray_cast(inverse @ origin, inverse.to_3x3() @ way)
        if not is_hit:
            return None
        centre = self.obj.matrix_world @ place
        rim = view3d_utils.region_2d_to_location_3d(
            self._region, self._region.data, (at.real + self.radius, at.imag), centre
        )
        return centre, (rim - centre).length, (normal @ inverse.to_3x3()).normalized()

    def _handle(self, context: Context, event: Event) -> Outcome:
        key, kind = event.type if event.value == "PRESS" else "", type(self)
        if key in ("ESC", "RIGHTMOUSE", "RET", "NUMPAD_ENTER", "SPACE"):
            self.cancel(context)
            return self.end(context, key not in ("ESC", "RIGHTMOUSE"))
        if event.type.startswith(NAVIGATION) or (event.type == "LEFTMOUSE" and event.alt):
            return {"PASS_THROUGH"}
        self._pointer = complex(event.mouse_x - self._region.x, event.mouse_y - self._region.y)
        kind.radius = float(np.clip(kind.radius * RESIZE ** BRUSH_KEYS.get(key, 0), *RADII))
        if key in ("X", "DEL"):
            self.clear()
        if event.type == "LEFTMOUSE":
            self._last = self._pointer if key else None
        if key == "LEFTMOUSE":
            self.dab(self._pointer, event)
        while self._last is not None and abs(way := self._pointer - self._last) >= SPACING * self.radius:
            self._last += way / abs(way) * SPACING * self.radius
            self.dab(self._last, event)
        self.area.tag_redraw()
        return {"RUNNING_MODAL"}

    def _draw_ring(self) -> None:
        if bpy.context.area == self.area:
            ring = self._pointer + self.radius * CIRCLE
            draw("LINE_STRIP", np.column_stack([ring.real, ring.imag]), RING, "NONE")


def draw(kind: Any, points: np.ndarray, colour: tuple[float, ...], culling: Any) -> None:
    import gpu  # It is of no use without a window.
    from gpu_extras.batch import batch_for_shader

    shader = gpu.shader.from_builtin("UNIFORM_COLOR")
    gpu.state.blend_set("ALPHA")
    gpu.state.face_culling_set(culling)
    shader.uniform_float("color", colour)
    batch_for_shader(shader, kind, {"pos": points.astype(np.float32).tolist()}).draw(shader)
    gpu.state.face_culling_set("NONE")
    gpu.state.blend_set("NONE")
