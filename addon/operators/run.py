"""Operators that run a job: at once from scripts, and in a worker process from a button."""

import time
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, StringProperty

from ...engine.errors import SwatchworkError
from .. import jobs, layers, properties, running, upkeep
from ..errors import ModifierError
from ..running import Offer, Running, state
from ..worker import Worker

POLL_EVERY = 0.1  # Seconds; a result then seems to come at once.
_EMPTY = {
    "FILE": ("path", "a swatch file"),
    "IMAGE": ("image", "an image"),
    "MATERIAL": ("material", "a material"),
    "OBJECT": ("drawing", "a drawing"),
    "COLLECTION": ("collection", "a collection"),
}
VISIBLE_PROGRESS = 0.02  # Redrawing takes time from the worker, so it waits for this much.


def target(context: Any, job: str) -> Any:
    """Return the object to work on. In the Image Editor there is none; a grown layer stands for its surface."""
    if job == "texture" and context.area and context.area.type == "IMAGE_EDITOR":
        return None
    obj = context.view_layer.objects.active
    while obj and obj.parent and (layers.is_layer(obj) or layers.is_part(obj)):
        obj = obj.parent
    return obj


def obstacle(context: Any, job: str) -> str:
    """Say why a job cannot start, or return an empty string."""
    if state.current is not None:
        return f"{state.current.label} is still running."
    group, obj = getattr(context.scene.swatchwork, job), target(context, job)
    if group.source in _EMPTY and not getattr(group, _EMPTY[group.source][0]):
        return f"Choose {_EMPTY[group.source][1]} first."
    if obj is None:
        return "" if job in ("texture", "endless") else "Select a mesh object first."
    return "" if obj.type == "MESH" else f'"{obj.name}" is not a mesh.'


class JobOperator:
    bl_options = {"REGISTER", "UNDO"}
    job = ""
    report: Any
    properties: Any
    as_keywords: Any
    applied_copy: BoolProperty(
        name="Applied Copy",
        description="Work on a copy of the object that has its modifiers applied, and hide the original",
        options={"HIDDEN", "SKIP_SAVE"},
    )

    @classmethod
    def poll(cls, context: Any) -> bool:
        # A script is better served by a report from execute than by a failed poll.
        reason = "" if bpy.app.background else obstacle(context, cls.job)
        if reason:
            cls.poll_message_set(reason)  # type: ignore[attr-defined]
        return not reason

    def _begin(self, context: Any) -> Any:
        self._began, state.offer = time.monotonic(), None
        job = self.start(context)
        self._label = job.settings.job.title()
        return job

    def start(self, context: Any) -> Any:
        return jobs.start(
            properties.read(context.scene.swatchwork, self.job),
            target(context, self.job),
            applied_copy=self.applied_copy,
        )

    def execute(self, context: Any) -> set[str]:
        try:
            return self._finished(context, self._begin(context).run())
        except SwatchworkError as error:
            return self._refused(context, error)

    def invoke(self, context: Any, _event: Any) -> set[str]:
        if bpy.app.background:
            return self.execute(context)
        context.window.cursor_set("WAIT")
        try:
            job = self._begin(context)
            self._running = Running(self._label, job, Worker(job.task), context.scene.session_uid)
        except (SwatchworkError, OSError) as error:
            return self._refused(context, error)
        finally:
            context.window.cursor_set("DEFAULT")
        state.current, state.messages[context.scene.session_uid] = self._running, []
        self._timer = context.window_manager.event_timer_add(POLL_EVERY, window=context.window)
        context.window_manager.modal_handler_add(self)
        _show_progress(context, self._running)
        return {"RUNNING_MODAL"}

    def modal(self, context: Any, event: Any) -> set[str]:
        current = self._running
        if event.type == "ESC" and event.value == "PRESS":
            running.stop()
        elif event.type != "TIMER":
            return {"PASS_THROUGH"}
        if current.stopped:
            self.cancel(context)
            return self._failed(context, current.stopped, "WARNING")
        try:
            current.job.check_alive()
            if current.worker.running or _busy(context):
                if (progress := current.worker.progress) >= current.progress + VISIBLE_PROGRESS:
                    current.progress = progress
                    _show_progress(context, current)
                return {"PASS_THROUGH"}
            output = current.worker.result()
            self.cancel(context)
            return self._finished(context, current.job.finish(output))
        except SwatchworkError as error:
            self.cancel(context)
            return self._failed(context, str(error))
        except BaseException:
            self.cancel(context)
            raise

    def cancel(self, context: Any) -> None:
        if state.current is self._running:
            running.stop()
        if self._timer is not None:
            context.window_manager.event_timer_remove(self._timer)
            self._timer = None
        if context.workspace:
            context.workspace.status_text_set(None)

    def _refused(self, context: Any, error: Exception) -> set[str]:
        outcome = self._failed(context, str(error))
        if isinstance(error, ModifierError):
            given = self.as_keywords()
            state.offer = Offer(self.properties.bl_rna.identifier, given, target(context, self.job).session_uid)
        return outcome

    def _failed(self, context: Any, message: str, level: str = "ERROR") -> set[str]:
        self.report({level}, message)
        state.messages[context.scene.session_uid] = [("ERROR" if level == "ERROR" else "CANCEL", message)]
        running.redraw()
        return {"CANCELLED"}

    def _finished(self, context: Any, result: Any) -> set[str]:
        seconds = time.monotonic() - self._began
        summary = f"{f'{result.count:,} elements' if result.count else f'{self._label} made'} in {seconds:.1f} s."
        for note in result.notes:
            self.report({"WARNING"}, note)
        if not result.notes:
            self.report({"INFO"}, summary)
        state.messages[context.scene.session_uid] = [("CHECKMARK", summary), *(("INFO", note) for note in result.notes)]
        _reveal(context.area, result)
        running.redraw()
        return {"FINISHED"}


def _show_progress(context: Any, current: Running) -> None:
    context.workspace.status_text_set(f"Swatchwork {current.label}: {current.progress:.0%}    Esc cancels")
    running.redraw()


def _busy(context: Any) -> bool:
    """Whether the user is in the middle of a move or a stroke, which a result must not interrupt."""
    return any(
        op.bl_idname.startswith(("TRANSFORM_OT", "SCULPT_OT", "PAINT_OT", "MESH_OT"))
        for op in getattr(context.window, "modal_operators", ())
    )


def _reveal(area: Any, result: Any) -> None:
    """Show the result, in its colours, in the editor whose button was pressed."""
    if area is None or result.layer is None or result.one_colour:
        return
    if area.type == "IMAGE_EDITOR" and result.images:
        area.spaces.active.image = next(iter(result.images.values()))
    elif area.type == "VIEW_3D" and area.spaces.active.shading.type == "SOLID":
        area.spaces.active.shading.type = "MATERIAL"


class SWATCHWORK_OT_texture(JobOperator, bpy.types.Operator):
    """Make a larger image from the swatch, and a material for the active object"""

    bl_idname, bl_label, job = "swatchwork.texture", "Make Texture", "texture"


class SWATCHWORK_OT_wrap(JobOperator, bpy.types.Operator):
    """Cover the active mesh with the swatch, with no seams or stretch, as images in its UVs"""

    bl_idname, bl_label, job = "swatchwork.wrap", "Wrap Object", "wrap"


class SWATCHWORK_OT_endless(JobOperator, bpy.types.Operator):
    """Make a material from the swatch that never repeats, however large the surface"""

    bl_idname, bl_label, job = "swatchwork.endless", "Make Endless", "endless"


class SWATCHWORK_OT_grow(JobOperator, bpy.types.Operator):
    """Arrange the swatch's elements on the active mesh, denser where it is dark"""

    bl_idname, bl_label, job = "swatchwork.grow", "Grow", "grow"


class OnLayer:
    kind: EnumProperty(
        items=[(name, name, "") for name in ("objects", "materials", "images")], options={"HIDDEN", "SKIP_SAVE"}
    )
    name: StringProperty(
        description="The layer's name. If empty, the active object's last layer", options={"HIDDEN", "SKIP_SAVE"}
    )

    def layer(self, context: Any) -> Any:
        obj = target(context, "")
        found = (
            getattr(bpy.data, self.kind).get(self.name)
            if self.name
            else next(reversed(layers.layers_of(obj) if obj else []), None)
        )
        if found is None:
            raise SwatchworkError(
                f'There is no layer named "{self.name}".' if self.name else "The active object has no Swatchwork layer."
            )
        return found

    def owner(self, context: Any, layer: Any) -> Any:
        """Return the active object if it carries the layer: a button acts on that object alone."""
        obj = target(context, "")
        return obj if obj is not None and layer in layers.layers_of(obj) else None

    @classmethod
    def poll(cls, _context: Any) -> bool:
        if state.current is not None:
            cls.poll_message_set(f"{state.current.label} is still running")  # type: ignore[attr-defined]
        return state.current is None


class SWATCHWORK_OT_regenerate(OnLayer, JobOperator, bpy.types.Operator):
    bl_idname, bl_label = "swatchwork.regenerate", "Regenerate"
    new_seed: BoolProperty(options={"HIDDEN", "SKIP_SAVE"})
    from_panel: BoolProperty(options={"HIDDEN", "SKIP_SAVE"})

    @classmethod
    def description(cls, _context: Any, given: Any) -> str:
        if given.from_panel:
            return "Make this layer again with the settings that the panel has now"
        return (
            "Make another variation of this layer"
            if given.new_seed
            else "Make this layer again, after the mesh, the light or the swatch has changed"
        )

    def start(self, context: Any) -> Any:
        upkeep.settle()
        layer = self.layer(context)
        obj, settings = self.owner(context, layer), layers.settings_of(layer)
        if self.from_panel:
            settings = properties.read(context.scene.swatchwork, settings.job)
        settings.seed += self.new_seed
        return jobs.start(
            settings, obj or layers.carrier(layer), layer, alone=obj is not None, applied_copy=self.applied_copy
        )


CLASSES = (
    SWATCHWORK_OT_texture,
    SWATCHWORK_OT_wrap,
    SWATCHWORK_OT_endless,
    SWATCHWORK_OT_grow,
    SWATCHWORK_OT_regenerate,
)
