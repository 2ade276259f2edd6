"""Operators that finish at once: previews, the direction field, dropped files."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, IntProperty, IntVectorProperty, StringProperty
from bpy.types import (
    Context,
)

from ....engine.errors import SwatchworkError
from ....engine.formats.map_names import IMAGE_SUFFIXES
from ...background import current_job
from ...layers import record
from ...settings import bpy_properties
from ...settings.scatter import PLACING
from ...settings.table import JOBS
from .. import icons, swatch_info
from ..active_object import target
from . import Outcome

DRAWING_SUFFIXES = (".svg", ".svgz")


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
        current_job.redraw()
        return {"FINISHED"}


class SWATCHWORK_OT_preview(Quick, bpy.types.Operator):
    """Try the swatch on a small flat sheet"""

    bl_idname, bl_label, bl_options = "swatchwork.preview", "Quick Preview", {"INTERNAL"}
    job: StringProperty(default="texture", options={"HIDDEN"})

    def act(self, context: Context) -> None:
        from ...jobs.previews import quick_preview

        found = swatch_info.of(context, self.job) or swatch_info.update(
            context.scene, self.job, context.view_layer.objects.active
        )
        if found.preview:
            found.preview = 0
            return
        settings = bpy_properties.read(record.of(context.scene), self.job)
        found.preview = icons.show(f"{self.job} preview", quick_preview.picture(settings))


class SWATCHWORK_OT_field(Quick, bpy.types.Operator):
    """Show arrows on the object where the swatch's up will point. They do not render"""

    bl_idname, bl_label = "swatchwork.field", "Show Direction"
    job: StringProperty(
        default="grow",
        description="Whose direction to show. If empty, hide the arrows",
        options={"HIDDEN", "SKIP_SAVE"},
    )

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select a mesh object first")
        return getattr(target(context, "grow"), "type", "") == "MESH"

    def act(self, context: Context) -> None:
        from ...bridge.steering import direction_arrows  # This brings SciPy.

        if self.job:
            direction_arrows.show(target(context, "grow"), bpy_properties.read(record.of(context.scene), self.job))
        else:
            direction_arrows.hide(target(context, "grow"))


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

    bl_idname, bl_label = "swatchwork.kind_rule", "Own Rule"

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


class SWATCHWORK_OT_keep_detail(Quick, bpy.types.Operator):
    """Change this setting, so that the result holds the swatch's detail"""

    bl_idname, bl_label = "swatchwork.keep_detail", "Keep the Detail"
    size: IntVectorProperty(size=2, options={"HIDDEN", "SKIP_SAVE"})
    tiles: IntProperty(options={"HIDDEN", "SKIP_SAVE"})
    output: StringProperty(options={"HIDDEN", "SKIP_SAVE"})

    def act(self, context: Context) -> None:
        for name in ("size", "tiles", "output"):
            if self.properties.is_property_set(name):
                setattr(record.of(context.scene).wrap, name, getattr(self, name))


class SWATCHWORK_OT_drop(Quick, bpy.types.Operator):
    """Use a file as the swatch"""

    bl_idname, bl_label = "swatchwork.drop", "Use as Swatchwork Swatch"
    filepath: StringProperty(subtype="FILE_PATH", options={"SKIP_SAVE"})

    def act(self, context: Context) -> None:
        own = record.of(context.scene)
        if Path(self.filepath).suffix.lower() in DRAWING_SUFFIXES:
            own.job = "grow"
        elif own.job == "grow":
            own.job = "texture"
        for job in ["grow"] if own.job == "grow" else JOBS.keys() - {"grow"}:
            getattr(own, job).source, getattr(own, job).path = "FILE", self.filepath
            if job != "grow":  # What was painted out belonged to another photograph.
                getattr(own, job).leave_out = ""


class SWATCHWORK_OT_cancel(Quick, bpy.types.Operator):
    """Stop the job. Nothing is changed"""

    bl_idname, bl_label, bl_options = "swatchwork.cancel", "Cancel", {"INTERNAL"}

    def act(self, context: Context) -> None:
        current_job.stop()


class SWATCHWORK_FH_swatch(bpy.types.FileHandler):
    bl_label, bl_import_operator = "Swatchwork Swatch", SWATCHWORK_OT_drop.bl_idname
    bl_file_extensions = ";".join((*IMAGE_SUFFIXES, *DRAWING_SUFFIXES, ".zip"))

    @classmethod
    def poll_drop(cls, context: Context) -> bool:
        return bool(
            context.region and context.region.type == "UI" and context.region.active_panel_category == "Swatchwork"
        )


CLASSES = (
    SWATCHWORK_OT_preview,
    SWATCHWORK_OT_field,
    SWATCHWORK_OT_other_swatch,
    SWATCHWORK_OT_kind_rule,
    SWATCHWORK_OT_keep_detail,
    SWATCHWORK_OT_drop,
    SWATCHWORK_OT_cancel,
    SWATCHWORK_FH_swatch,
)
