"""Correct a photograph by hand, on the picture: a crop or four corners, and what to leave out."""

from contextlib import suppress
from dataclasses import replace
from typing import Any, cast

import bpy
import numpy as np
from bpy.props import EnumProperty, StringProperty
from bpy.types import Context, Event

from ....engine.errors import SwatchworkError
from ...background import current_job
from ...layers import record
from ...settings import bpy_properties
from ..picker import forget_corrections
from . import Outcome
from .quick import Quick

TOOLS = [
    ("CORNERS", "Crop", "Drag a crop on the photograph, or its four corners onto a rectangle of the surface"),
    ("PAINT", "Paint Out", "Paint over what is to be left out of the photograph"),
]
HINTS = {
    "CORNERS": "Drag a corner, or a new crop  |  X clears  |  Tab paints  |  Enter keeps  |  Esc cancels",
    "PAINT": "Drag to paint, Ctrl erases  |  [ ] size  |  X clears  |  Tab crops  |  Enter keeps  |  Esc cancels",
}
BRUSH_KEYS = {"LEFT_BRACKET": -1, "RIGHT_BRACKET": 1, "MINUS": -1, "EQUAL": 1, "PLUS": 1}
NAVIGATION = ("MIDDLEMOUSE", "WHEEL", "TRACKPAD", "NUMPAD_", "HOME", "NDOF", "TIMER")


class SWATCHWORK_OT_correct(bpy.types.Operator):
    """Correct the photograph by hand, with the cleaned swatch beside it"""

    bl_idname, bl_label, bl_options = "swatchwork.correct", "Correct by Hand", {"UNDO", "INTERNAL"}
    job: StringProperty(default="texture", options={"HIDDEN"})
    tool: EnumProperty(items=TOOLS, options={"HIDDEN"})

    @classmethod
    def description(cls, context: Context, properties: Any) -> str:
        return next(words for name, _, words in TOOLS if name == properties.tool)

    @classmethod
    def poll(cls, context: Context) -> bool:
        return context.area is not None

    def invoke(self, context: Context, event: Event) -> Outcome:
        from ...jobs.previews.before_and_after import BeforeAndAfter  # This brings SciPy.
        from ..photo_marks import Marks

        context.window.cursor_set("WAIT")
        try:
            self._settings = bpy_properties.read(record.of(context.scene), self.job)
            self._view = BeforeAndAfter(self._settings)
            self._marks = Marks(self._settings, self._view.size[1] / (self._view.size[0] * self._view.share))
        except SwatchworkError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        finally:
            context.window.cursor_set("DEFAULT")
        self._area, self._editor = context.area, context.area.ui_type
        self._area.ui_type = "IMAGE_EDITOR"
        space, self._fitted = cast(Any, self._area.spaces.active), False
        self._shown, self._image = (
            (space.image, space.show_region_ui),
            bpy.data.images.new("Photograph", *self._view.size),
        )
        space.image, space.show_region_ui = self._image, False
        self._handler = bpy.types.SpaceImageEditor.draw_handler_add(self._draw, (), "WINDOW", "POST_PIXEL")
        self._timer = context.window_manager.event_timer_add(0.1, window=context.window)
        self._update(context)
        with context.temp_override(area=self._area, region=self._region):
            context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> Outcome:
        try:
            return self._handle(context, event)
        except BaseException:
            self.cancel(context)
            raise

    def cancel(self, context: Context) -> None:
        bpy.types.SpaceImageEditor.draw_handler_remove(self._handler, "WINDOW")
        context.window_manager.event_timer_remove(self._timer)
        if context.window:
            context.window.cursor_modal_restore()
            context.workspace.status_text_set(None)
        if context.screen and self._area in context.screen.areas[:] and self._area.type == "IMAGE_EDITOR":
            space = cast(Any, self._area.spaces.active)
            space.image, space.show_region_ui = self._shown
            self._area.header_text_set(None)
            self._area.ui_type = self._editor
        with suppress(ReferenceError):
            bpy.data.images.remove(self._image)
        current_job.redraw()

    @property
    def _region(self) -> Any:
        return next(region for region in self._area.regions if region.type == "WINDOW")

    def _handle(self, context: Context, event: Event) -> Outcome:
        marks, key = self._marks, event.type if event.value == "PRESS" else ""
        x, y = event.mouse_x - self._region.x, event.mouse_y - self._region.y
        outside = not (0 <= x < self._region.width and 0 <= y < self._region.height)
        if key in ("ESC", "RIGHTMOUSE"):
            self.cancel(context)
            return {"CANCELLED"}
        if key in ("RET", "NUMPAD_ENTER", "SPACE") or (key == "LEFTMOUSE" and outside):
            for name, value in marks.settings().items():
                setattr(getattr(record.of(context.scene), self.job), name, value)
            self.cancel(context)
            return {"FINISHED"}
        if event.type == "TIMER" and not self._fitted:  # The editor knows its size only once it has been drawn.
            with context.temp_override(area=self._area, region=self._region):
                self._fitted = bool(bpy.ops.image.view_all(fit_view=True))
        if event.type.startswith(NAVIGATION):
            return {"PASS_THROUGH"}
        across, up = self._region.view2d.region_to_view(x, y)
        marks.pointer, painting = complex(across / self._view.share, up), self.tool == "PAINT"
        if key == "LEFTMOUSE":
            marks.press(self._to_screen)
        if marks.dragging and painting:
            marks.drag_brush(erasing=event.ctrl)
        elif marks.dragging:
            marks.drag_corners()
        marks.resize_brush(BRUSH_KEYS.get(key, 0))
        if key == "TAB":
            self.tool = "CORNERS" if painting else "PAINT"
        if key in ("X", "DEL"):
            marks.clear(painting)
        if key in ("TAB", "X", "DEL") or (marks.dragging and event.type == "LEFTMOUSE" and event.value == "RELEASE"):
            marks.release()
            self._update(context)
        self._area.tag_redraw()
        return {"RUNNING_MODAL"}

    def _update(self, context: Context) -> None:
        picture, words = self._view.picture(replace(self._settings, **self._marks.settings()))
        cast(Any, self._image.pixels).foreach_set(picture[::-1].ravel())
        self._image.update()
        self._area.header_text_set(HINTS[self.tool])
        context.workspace.status_text_set(words or "The swatch is used as it is.")
        context.window.cursor_modal_set("CROSSHAIR")

    def _to_screen(self, places: np.ndarray) -> np.ndarray:
        first, last = (complex(*self._region.view2d.view_to_region(at, at, clip=False)) for at in (0, 1))
        return first + places.real * self._view.share * (last - first).real + 1j * places.imag * (last - first).imag

    def _draw(self) -> None:
        if bpy.context.area == self._area:
            self._marks.draw(self._to_screen, self.tool == "PAINT")


class SWATCHWORK_OT_clear_corrections(Quick, bpy.types.Operator):
    """Forget the corners and what was painted out"""

    bl_idname, bl_label = "swatchwork.clear_corrections", "Clear Corrections"
    job: StringProperty(default="texture", options={"HIDDEN"})

    def act(self, context: Context) -> None:
        forget_corrections(getattr(record.of(context.scene), self.job))


CLASSES = (SWATCHWORK_OT_correct, SWATCHWORK_OT_clear_corrections)
