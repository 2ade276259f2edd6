"""Compare a few seeds as small drafts, and pick one."""

from typing import TYPE_CHECKING, Any, cast

import bpy
from bpy.props import IntProperty, StringProperty
from bpy.types import Context

from ...background import current_job
from ...background.current_job import state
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
        return Variations(job.task, tuple(range(first, first + COUNT)))

    def conclude(self, context: Context, job: "Job[Any, Any]", output: Any) -> Outcome:
        from ..overlay.painting import thumbnail

        if job.stage is None:
            current_job.tell(context.scene, [("ERROR", "The mesh is too dense for drafts. Press New Seed instead.")])
            return {"CANCELLED"}
        placed = {seed: list(map(job.stage.placed, drafts)) for seed, drafts in output.items()}
        for place, drafts in enumerate(placed.values()):
            icons.show(f"variation {place}", thumbnail(drafts, getattr(context.space_data, "region_3d", None), SIDE))
        current_job.tell(context.scene, [("CHECKMARK", "Pick one below.")])
        state.variations, state.tries_pages = placed, job.stage.is_sheet
        return {"FINISHED"}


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
        current_job.tell(context.scene, [])
        if self.seed < 0:
            return
        getattr(record.of(context.scene), self.job).seed, buttons = self.seed, cast(Any, bpy.ops).swatchwork
        if shown_layer.can_be_made_again(context, layer := shown_layer.of(context, self.job)):
            again = getattr(buttons, shown_layer.remaker(layer))
            again("INVOKE_DEFAULT", True, kind=f"{layer.id_type.lower()}s", name=layer.name, from_panel=True)
        else:
            getattr(buttons, self.job)("INVOKE_DEFAULT", True)


CLASSES = (SWATCHWORK_OT_variations, SWATCHWORK_OT_try_on, SWATCHWORK_OT_pick)
