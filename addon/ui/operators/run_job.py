"""Operators that run a job: at once from scripts, and in a worker process from a button."""

import time
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any, cast

import bpy
from bpy.props import BoolProperty
from bpy.types import (
    Context,
    Event,
)

from ....engine import remembering
from ....engine.errors import SwatchworkError
from ...background import current_job, warm_worker
from ...background.current_job import Offer, Running, state
from ...errors import ModifierError
from ...jobs import start
from ...layers import record
from ...settings import bpy_properties
from .. import icons, reveal, shown_layer, swatch_info
from ..active_object import obstacle, selected_meshes, target
from ..overlay import marks
from . import Outcome

if TYPE_CHECKING:
    from ...jobs.base import Job, Result

POLL_EVERY = 0.1  # Seconds; a result then seems to come at once.
LABELS = {"PICTURE": "Drawing", "SVG": "Drawing to File"}  # By output; otherwise the job is named.
VISIBLE_PROGRESS = 0.02  # Redrawing takes time from the worker, so it waits for this much.


class JobOperator:
    bl_options: Any = {"REGISTER", "UNDO"}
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
    def poll(cls, context: Context) -> bool:
        # A script is better served by a report from execute than by a failed poll.
        reason = "" if bpy.app.background else obstacle(context, cls.job)
        if reason:
            cls.poll_message_set(reason)  # type: ignore[attr-defined]
        return not reason

    def _begin(self, context: Context) -> "Job[Any, Any]":
        self._began, state.offer = time.monotonic(), None
        job = self.start(context)
        self._job = job.settings.job
        self._label = LABELS.get(getattr(job.settings, "output", ""), self._job.title())
        self._used = shown_layer.values(context.scene, self._job)
        return job

    def task_of(self, job: "Job[Any, Any]") -> Any:
        return job.task

    def conclude(self, context: Context, job: "Job[Any, Any]", output: Any) -> Outcome:
        return self._finished(context, job.finish(output), is_new=job.earlier is None)

    def show_drafts(self, context: Context, current: Running, drafts: list[Any]) -> None:
        current.drafts = list(map(current.job.stage.placed, drafts))
        if current.has_small_draft:
            icons.show("draft", current.drafts[0].picture / 255)
        current_job.redraw(viewport=True)

    def stopped(self, context: Context, reason: str) -> Outcome:
        return self._failed(context, reason, "WARNING")

    def settings(self, context: Context) -> Any:
        return bpy_properties.read(record.of(context.scene), self.job)

    def start(self, context: Context) -> "Job[Any, Any]":
        settings = self.settings(context)
        several = getattr(settings, "together", False) or getattr(settings, "scope", "") == "SELECTED"
        others = selected_meshes(context) if several else []
        return start.start(settings, target(context, self.job), applied_copy=self.applied_copy, others=others)

    def execute(self, context: Context) -> Outcome:
        try:
            job = self._begin(context)
            return self.conclude(context, job, self.task_of(job)(None))
        except SwatchworkError as error:
            return self._refused(context, error)

    def invoke(self, context: Context, event: Event) -> Outcome:
        if bpy.app.background:
            return self.execute(context)
        context.window.cursor_set("WAIT")
        try:
            with ExitStack() as unless_begun:
                unless_begun.callback(warm_worker.keep, worker := warm_worker.take())
                with remembering.turned_on():
                    job = self._begin(context)
                worker.begin(self.task_of(job), drafts=job.stage is not None)
                unless_begun.pop_all()
            self._running = Running(self._label, job, worker, context.scene.session_uid)
        except (SwatchworkError, OSError) as error:
            return self._refused(context, error)
        finally:
            context.window.cursor_set("DEFAULT")
        current_job.tell(context.scene, [])
        if self._used | {"seed": 0} != state.varied_with:
            state.variations = {}
        state.current = self._running
        if "shortfall" in swatch_info.last(self._job):  # The panel has already offered its choices.
            job.warnings.clear()
        for warning in job.warnings:
            self.report({"INFO"}, warning)
        self._timer = context.window_manager.event_timer_add(POLL_EVERY, window=context.window)
        context.window_manager.modal_handler_add(cast(bpy.types.Operator, self))
        _show_progress(context, self._running)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> Outcome:
        current = self._running
        if event.type == "ESC" and event.value == "PRESS":
            current_job.stop()
        elif event.type != "TIMER":
            return {"PASS_THROUGH"}
        if current.stopped:
            self.cancel(context)
            return self.stopped(context, current.stopped)
        try:
            current.job.check_alive()
            if current.worker.running or _busy(context):
                if (progress := current.worker.progress) >= current.progress + VISIBLE_PROGRESS:
                    current.progress = progress
                    _show_progress(context, current)
                if drafts := current.worker.new_drafts():
                    self.show_drafts(context, current, drafts)
                return {"PASS_THROUGH"}
            state.current = None
            self.cancel(context)
            try:
                output = current.worker.result()
            finally:
                warm_worker.keep(current.worker)
            return self.conclude(context, current.job, output)
        except SwatchworkError as error:
            self.cancel(context)
            return self._failed(context, str(error))
        except BaseException:
            self.cancel(context)
            raise

    def cancel(self, context: Context) -> None:
        if state.current is self._running:
            current_job.stop()
        if self._timer is not None:
            context.window_manager.event_timer_remove(self._timer)
            self._timer = None
        if context.workspace:
            context.workspace.status_text_set(None)

    def _refused(self, context: Context, error: Exception) -> Outcome:
        outcome = self._failed(context, str(error))
        if isinstance(error, ModifierError):
            given = self.as_keywords()
            state.offer = Offer(self.properties.bl_rna.identifier, given, target(context, self.job).session_uid)
        return outcome

    def _failed(self, context: Context, message: str, level: str = "ERROR") -> Outcome:
        self.report({level}, message)
        current_job.tell(context.scene, [("ERROR" if level == "ERROR" else "CANCEL", message)])
        return {"CANCELLED"}

    def _finished(self, context: Context, result: "Result", *, is_new: bool) -> Outcome:
        seconds = time.monotonic() - self._began
        summary = f"{f'{result.count:,} elements' if result.count else f'{self._label} made'} in {seconds:.1f} s."
        summary = f"Wrote {result.file.name}: {summary}" if result.file else summary
        for note in result.notes:
            self.report({"WARNING" if bpy.app.background else "INFO"}, note)
        self.report({"INFO"}, summary)
        current_job.tell(context.scene, [("CHECKMARK", summary), *(("INFO", note) for note in result.notes)])
        reveal.result(context.area, result, is_new=is_new)
        if result.layer is None:
            state.drawn_with = self._used
        elif not bpy.app.background:
            shown_layer.made(context, result.layer, self._job, self._used)
        return {"FINISHED"}


def _show_progress(context: Context, current: Running) -> None:
    context.workspace.status_text_set(f"Swatchwork {current.label}: {current.progress:.0%}    Esc cancels")
    current_job.redraw()


def _busy(context: Context) -> bool:
    """Whether the user is in the middle of a move or a stroke, which a result must not interrupt."""
    return any(
        op.bl_idname.startswith(("TRANSFORM_OT", "SCULPT_OT", "PAINT_OT", "MESH_OT"))
        for op in getattr(context.window, "modal_operators", ())
    )


class SWATCHWORK_OT_texture(JobOperator, bpy.types.Operator):
    """Make a larger image from the swatch, and a material for the active object"""

    bl_idname, bl_label, job = "swatchwork.texture", "Make Texture", "texture"


class SWATCHWORK_OT_wrap(JobOperator, bpy.types.Operator):
    """Cover the active mesh with the swatch, with no seams or stretch, as images in its UVs"""

    bl_idname, bl_label, job = "swatchwork.wrap", "Wrap Object", "wrap"
    all_selected: BoolProperty(description="Tick All Selected first", options={"HIDDEN", "SKIP_SAVE"})

    def settings(self, context: Context) -> Any:
        record.of(context.scene).wrap.together |= self.all_selected
        return super().settings(context)


class SWATCHWORK_OT_endless(JobOperator, bpy.types.Operator):
    """Make a material from the swatch that never repeats, however large the surface"""

    bl_idname, bl_label, job = "swatchwork.endless", "Make Endless", "endless"


class SWATCHWORK_OT_grow(JobOperator, bpy.types.Operator):
    """Arrange the swatch's elements on the active mesh, denser where it is dark"""

    bl_idname, bl_label, job = "swatchwork.grow", "Grow", "grow"
    to_file: BoolProperty(description="Write the SVG file, whatever the Output is", options={"HIDDEN", "SKIP_SAVE"})

    @classmethod
    def description(cls, context: Context, _given: Any) -> str:
        if shown_layer.is_ink(context.scene):
            return "Draw what the camera sees, in marks that follow its form and light"
        return str(cls.__doc__)

    def settings(self, context: Context) -> Any:
        settings = super().settings(context)
        if not bpy.app.background:  # What was painted belongs to the layer that was shown.
            settings.painted = ""
        if self.to_file:
            settings.output = "SVG"
        return settings


class SWATCHWORK_OT_retouch(JobOperator, bpy.types.Operator):
    bl_idname, bl_label, job = "swatchwork.retouch", "Retouch", "retouch"

    def conclude(self, context: Context, job: "Job[Any, Any]", output: Any) -> Outcome:
        outcome = super().conclude(context, job, output)
        marks.note_retouch(job.obj)
        return outcome

    @classmethod
    def description(cls, context: Context, _given: Any) -> str:
        group = record.of(context.scene).retouch
        return str(group.bl_rna.properties["action"].enum_items[group.action].description)


CLASSES = (
    SWATCHWORK_OT_texture,
    SWATCHWORK_OT_wrap,
    SWATCHWORK_OT_endless,
    SWATCHWORK_OT_grow,
    SWATCHWORK_OT_retouch,
)
