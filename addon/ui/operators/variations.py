"""Compare a few seeds as small drafts, and pick one."""

from typing import TYPE_CHECKING, Any, cast

import bpy
from bpy.props import IntProperty, StringProperty
from bpy.types import Context

from ...background import current_job
from ...background.current_job import Running, state
from ...jobs import start
from ...layers import record
from ...settings import bpy_properties
from .. import icons, shown_layer
from ..active_object import target
from . import Outcome
from .quick import Quick
from .run_job import JobOperator

if TYPE_CHECKING:
    from ...jobs.base import Job

COUNT, SIDE = 4, 192


class SWATCHWORK_OT_variations(JobOperator, bpy.types.Operator):
    """Draft four other seeds, to pick one from. Nothing is changed"""

    bl_idname, bl_label, bl_options = "swatchwork.variations", "Variations", {"INTERNAL"}

    job: StringProperty(default="texture", options={"HIDDEN"})

    @classmethod
    def poll(cls, context: Context) -> bool:
        return state.current is None and not bpy.app.background

    def start(self, context: Context) -> "Job[Any, Any]":
        settings, layer = bpy_properties.read(record.of(context.scene), self.job), shown_layer.of(context, self.job)
        if shown_layer.can_be_made_again(context, layer):
            return start.again(layer, settings, target(context, self.job), self.applied_copy, drop_retouches=True)
        return super().start(context)

    def task_of(self, job: "Job[Any, Any]") -> Any:
        from ...tasks.variations import Variations  # This brings SciPy.

        self._label = self.bl_label
        first = max([job.settings.seed, *state.variations]) + 1
        state.variations, state.varied_with = {}, self._used | {"seed": 0}
        return Variations(job.task, tuple(range(first, first + COUNT)))

    def show_drafts(self, context: Context, current: Running, drafts: list[Any]) -> None:
        _offer(context, current.job.stage, {own.seed: own.drafts for own in drafts})

    def stopped(self, context: Context, reason: str) -> Outcome:
        """Those that are ready stay on offer, and one may already have been picked."""
        return {"CANCELLED"} if state.variations or state.current else super().stopped(context, reason)

    def conclude(self, context: Context, job: "Job[Any, Any]", output: Any) -> Outcome:
        if job.stage is None:
            current_job.tell(context.scene, [("ERROR", "The mesh is too dense for drafts. Press New Seed instead.")])
            return {"CANCELLED"}
        _offer(context, job.stage, output)
        return {"FINISHED"}


def _offer(context: Context, stage: Any, made: dict[int, list[Any]]) -> None:
    from ..overlay.painting import thumbnail

    for seed in [seed for seed in made if seed not in state.variations]:
        drafts, view = list(map(stage.placed, made[seed])), getattr(context.space_data, "region_3d", None)
        icons.show(f"variation {len(state.variations)}", thumbnail(drafts, view, SIDE))
        state.variations[seed] = drafts
        if len(state.variations) == 1 and view is not None:
            state.tried_on = seed
    state.tries_pages, state.messages[context.scene.session_uid] = stage.is_sheet, [("INFO", "Try shows one large.")]
    current_job.redraw(viewport=True)


class SWATCHWORK_OT_try_on(Quick, bpy.types.Operator):
    """Show this variation's draft in the viewport, or hide it again. Nothing is changed"""

    bl_idname, bl_label, bl_options = "swatchwork.try_on", "Try Variation", {"INTERNAL"}

    seed: IntProperty(options={"HIDDEN"})

    def act(self, context: Context) -> None:
        state.tried_on = -1 if state.tried_on == self.seed else self.seed


class SWATCHWORK_OT_pick(Quick, bpy.types.Operator):
    """Make this variation in full"""

    bl_idname, bl_label, bl_options = "swatchwork.pick", "Pick Variation", {"INTERNAL"}

    job: StringProperty(default="texture", options={"HIDDEN"})
    seed: IntProperty(default=-1, description="With none, the variations are put away", options={"HIDDEN", "SKIP_SAVE"})

    def act(self, context: Context) -> None:
        current_job.stop()
        current_job.tell(context.scene, [])
        if self.seed < 0:
            state.variations = {}
            return
        getattr(record.of(context.scene), self.job).seed, buttons = self.seed, cast(Any, bpy.ops).swatchwork
        if shown_layer.can_be_made_again(context, layer := shown_layer.of(context, self.job)):
            again = getattr(buttons, shown_layer.remaker(layer))
            again("INVOKE_DEFAULT", True, kind=f"{layer.id_type.lower()}s", name=layer.name, from_panel=True)
        else:
            getattr(buttons, self.job)("INVOKE_DEFAULT", True)


CLASSES = (SWATCHWORK_OT_variations, SWATCHWORK_OT_try_on, SWATCHWORK_OT_pick)
