"""Quick operators: layers, previews, the direction field, dropped files."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import IntProperty, StringProperty

from ...engine.errors import SwatchworkError
from ...engine.formats.map_names import IMAGE_SUFFIXES
from .. import api, findings, layers, previews, properties, running
from ..settings import JOBS
from .run import OnLayer, target

DRAWING_SUFFIXES = (".svg", ".svgz")


class Quick:
    bl_options = {"UNDO", "INTERNAL"}
    report: Any

    def act(self, context: Any) -> None:
        raise NotImplementedError

    def execute(self, context: Any) -> set[str]:
        try:
            self.act(context)
        except SwatchworkError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        running.redraw()
        return {"FINISHED"}


class SWATCHWORK_OT_remove(OnLayer, Quick, bpy.types.Operator):
    """Take this layer off the active object"""

    bl_idname, bl_label = "swatchwork.remove", "Remove"

    def act(self, context: Any) -> None:
        layer = self.layer(context)
        api.remove(layer, self.owner(context, layer))


class SWATCHWORK_OT_load_settings(OnLayer, Quick, bpy.types.Operator):
    """Copy this layer's settings into the panel, to change them or use them elsewhere"""

    bl_idname, bl_label = "swatchwork.load_settings", "Settings to Panel"

    def act(self, context: Any) -> None:
        settings = layers.settings_of(self.layer(context))
        properties.write(context.scene.swatchwork, settings)
        context.scene.swatchwork.job = settings.job


class SWATCHWORK_OT_review(OnLayer, Quick, bpy.types.Operator):
    """Show this material's patches, numbered. Enter any that you dislike under Reject, and regenerate"""

    bl_idname, bl_label = "swatchwork.review", "Review Patches"

    def act(self, context: Any) -> None:
        sheet = api.review_sheet(self.layer(context))
        if bpy.app.background:
            return
        editors = [
            area
            for window in context.window_manager.windows
            for area in window.screen.areas
            if area.type == "IMAGE_EDITOR"
        ]
        if not editors:
            bpy.ops.wm.window_new()
            editors = [context.window_manager.windows[-1].screen.areas[0]]
            editors[0].ui_type = "IMAGE_EDITOR"
        editors[0].spaces.active.image = sheet


class SWATCHWORK_OT_preview(Quick, bpy.types.Operator):
    """Try the swatch on a small flat sheet"""

    bl_idname, bl_label, bl_options = "swatchwork.preview", "Quick Preview", {"INTERNAL"}
    job: StringProperty(default="texture", options={"HIDDEN"})

    def act(self, context: Any) -> None:
        from .. import insight

        found = findings.of(context, self.job) or findings.update(
            context.scene, self.job, context.view_layer.objects.active
        )
        found.preview = (
            0
            if found.preview
            else previews.show(
                f"{self.job} preview", insight.preview(properties.read(context.scene.swatchwork, self.job))
            )
        )


class SWATCHWORK_OT_field(Quick, bpy.types.Operator):
    """Show arrows on the object where the swatch's up will point. They do not render"""

    bl_idname, bl_label = "swatchwork.field", "Show Direction"
    job: StringProperty(
        default="grow",
        description="Whose direction to show. If empty, hide the arrows",
        options={"HIDDEN", "SKIP_SAVE"},
    )

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Select a mesh object first")
        return getattr(target(context, "grow"), "type", "") == "MESH"

    def act(self, context: Any) -> None:
        if not self.job:
            api.hide_field(target(context, "grow"))
            return
        settings = properties.read(context.scene.swatchwork, self.job)
        api.show_field(
            target(context, "grow"),
            **{name: getattr(settings, name) for name in ("direction", "axis", "symmetry", "guides", "angle")},
        )


class SWATCHWORK_OT_other_swatch(Quick, bpy.types.Operator):
    """Add or remove a further swatch to take patches from"""

    bl_idname, bl_label = "swatchwork.other_swatch", "Add Another Swatch"
    remove: IntProperty(default=-1, options={"HIDDEN", "SKIP_SAVE"})

    def act(self, context: Any) -> None:
        others = context.scene.swatchwork.texture.others
        if self.remove < 0:
            others.add()
        else:
            others.remove(self.remove)


class SWATCHWORK_OT_drop(Quick, bpy.types.Operator):
    """Use a file as the swatch"""

    bl_idname, bl_label = "swatchwork.drop", "Use as Swatchwork Swatch"
    filepath: StringProperty(subtype="FILE_PATH", options={"SKIP_SAVE"})

    def act(self, context: Any) -> None:
        own = context.scene.swatchwork
        if Path(self.filepath).suffix.lower() in DRAWING_SUFFIXES:
            own.job = "grow"
        elif own.job == "grow":
            own.job = "texture"
        for job in ["grow"] if own.job == "grow" else JOBS.keys() - {"grow"}:
            getattr(own, job).source, getattr(own, job).path = "FILE", self.filepath


class SWATCHWORK_OT_cancel(Quick, bpy.types.Operator):
    """Stop the job. Nothing is changed"""

    bl_idname, bl_label, bl_options = "swatchwork.cancel", "Cancel", {"INTERNAL"}

    def act(self, context: Any) -> None:
        running.stop()


class SWATCHWORK_FH_swatch(bpy.types.FileHandler):
    bl_label, bl_import_operator = "Swatchwork Swatch", SWATCHWORK_OT_drop.bl_idname
    bl_file_extensions = ";".join(IMAGE_SUFFIXES + DRAWING_SUFFIXES)

    @classmethod
    def poll_drop(cls, context: Any) -> bool:
        return bool(
            context.region and context.region.type == "UI" and context.region.active_panel_category == "Swatchwork"
        )


CLASSES = (
    SWATCHWORK_OT_remove,
    SWATCHWORK_OT_load_settings,
    SWATCHWORK_OT_review,
    SWATCHWORK_OT_preview,
    SWATCHWORK_OT_field,
    SWATCHWORK_OT_other_swatch,
    SWATCHWORK_OT_drop,
    SWATCHWORK_OT_cancel,
    SWATCHWORK_FH_swatch,
)
