"""Operators that finish at once: the preview, cancelling, and small changes of settings."""

from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, IntVectorProperty, StringProperty
from bpy.types import (
    Context,
)

from ....engine.errors import SwatchworkError
from ...background import current_job
from ...layers import record
from ...settings import bpy_properties
from ...settings.scatter import LOOSE_ON_LAND, PLACING, TALL_ON_LAND
from .. import icons, reveal, swatch_info
from ..active_object import target
from ..overlay import page
from . import Outcome


class Quick:
    bl_options: Any = {"UNDO", "INTERNAL"}
    report: Any

    def act(self, context: Context) -> None:
        raise NotImplementedError

    def execute(self, context: Context) -> Outcome:
        try:
            self.act(context)
        except SwatchworkError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        current_job.redraw(viewport=True)
        return {"FINISHED"}


class SWATCHWORK_OT_preview(Quick, bpy.types.Operator):
    """Try the swatch on a small flat sheet"""

    bl_idname, bl_label, bl_options = "swatchwork.preview", "Quick Preview", {"INTERNAL"}
    job: StringProperty(default="texture", options={"HIDDEN"})

    def act(self, context: Context) -> None:
        from ...jobs.previews import quick_preview

        is_known = swatch_info.is_current(context, self.job)
        found = (
            swatch_info.of(context, self.job)
            if is_known
            else swatch_info.update(context.scene, self.job, target(context, ""))
        )
        if found.preview:
            found.preview = 0
            return
        settings = bpy_properties.read(record.of(context.scene), self.job)
        found.preview = icons.show(f"{self.job} preview", quick_preview.picture(settings))


class SWATCHWORK_OT_other_swatch(Quick, bpy.types.Operator):
    """Add or remove a further swatch to take patches from"""

    bl_idname, bl_label = "swatchwork.other_swatch", "Add Another Swatch"
    remove: IntProperty(default=-1, options={"HIDDEN", "SKIP_SAVE"})

    def act(self, context: Context) -> None:
        others = record.of(context.scene).texture.others
        if self.remove < 0:
            others.add()
        else:
            others.remove(self.remove)


class SWATCHWORK_OT_kind_rule(Quick, bpy.types.Operator):
    """Give one kind of object a rule of its own, or take it away"""

    bl_idname, bl_label = "swatchwork.kind_rule", "Add a Rule"

    kind: StringProperty(options={"HIDDEN"})
    rule: EnumProperty(items=[(key, about["name"], about["description"]) for key, about in PLACING.items()])
    remove: BoolProperty(options={"HIDDEN", "SKIP_SAVE"})

    def act(self, context: Context) -> None:
        group = record.of(context.scene).grow
        rules = group.kinds.get(self.kind) or group.kinds.add()
        rules.name = self.kind
        if self.remove:
            rules.property_unset(self.rule)
        elif not rules.is_property_set(self.rule):
            setattr(rules, self.rule, getattr(group, self.rule))


class SWATCHWORK_OT_layer_rule(Quick, bpy.types.Operator):
    """Set this rule yourself, for every kind of object, or leave it to Suit Landscapes again"""

    bl_idname, bl_label = "swatchwork.layer_rule", "Set a Rule"

    rule: StringProperty(options={"HIDDEN"})
    remove: BoolProperty(options={"HIDDEN", "SKIP_SAVE"})

    def act(self, context: Context) -> None:
        if self.remove:
            record.of(context.scene).grow.property_unset(self.rule)
        else:
            setattr(record.of(context.scene).grow, self.rule, (TALL_ON_LAND | LOOSE_ON_LAND)[self.rule])


class SWATCHWORK_OT_keep_detail(Quick, bpy.types.Operator):
    """Change this setting, so that the result holds more of the swatch's detail. A larger image takes longer"""

    bl_idname, bl_label = "swatchwork.keep_detail", "Keep the Detail"
    size: IntVectorProperty(size=2, options={"HIDDEN", "SKIP_SAVE"})
    tiles: IntProperty(options={"HIDDEN", "SKIP_SAVE"})
    output: StringProperty(options={"HIDDEN", "SKIP_SAVE"})

    def act(self, context: Context) -> None:
        for name in ("size", "tiles", "output"):
            if self.properties.is_property_set(name):
                setattr(record.of(context.scene).wrap, name, getattr(self, name))


class SWATCHWORK_OT_take_scale(Quick, bpy.types.Operator):
    """Suit the scale to the object. Typing a length turns this off"""

    bl_idname, bl_label = "swatchwork.take_scale", "Auto Scale"
    job: StringProperty(options={"HIDDEN"})
    scale: FloatProperty(options={"HIDDEN"})

    def act(self, context: Context) -> None:
        getattr(record.of(context.scene), self.job).scale = self.scale


class SWATCHWORK_OT_show_picture(Quick, bpy.types.Operator):
    bl_idname, bl_label, bl_options = "swatchwork.show_picture", "Show Picture", {"INTERNAL"}
    here: BoolProperty(options={"HIDDEN", "SKIP_SAVE"})

    @classmethod
    def description(cls, _context: Context, given: Any) -> str:
        if given.here:
            return "Show the last drawing over the viewport, until the view is moved"
        return "Open the last drawing in an Image Editor. Save it there with Image > Save As"

    def act(self, context: Context) -> None:
        if current_job.state.picture not in bpy.data.images:
            raise SwatchworkError("There is no drawing to show. Press Draw.")
        image = bpy.data.images[current_job.state.picture]
        if not self.here:
            reveal.picture(image)
        elif page.is_shown(context):
            page.hide()
        else:
            page.show(context, image)
        current_job.redraw(viewport=True)


class SWATCHWORK_OT_cancel(Quick, bpy.types.Operator):
    """Stop the job. Nothing is changed"""

    bl_idname, bl_label, bl_options = "swatchwork.cancel", "Cancel", {"INTERNAL"}

    def act(self, context: Context) -> None:
        current_job.stop()


CLASSES = (
    SWATCHWORK_OT_preview,
    SWATCHWORK_OT_other_swatch,
    SWATCHWORK_OT_kind_rule,
    SWATCHWORK_OT_layer_rule,
    SWATCHWORK_OT_keep_detail,
    SWATCHWORK_OT_take_scale,
    SWATCHWORK_OT_show_picture,
    SWATCHWORK_OT_cancel,
)
