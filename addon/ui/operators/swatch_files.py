"""Open, drop and save swatches, and choose where a drawing goes."""

from pathlib import Path
from typing import Any, cast

import bpy
from bpy.props import BoolProperty, EnumProperty, StringProperty
from bpy.types import Context, Event

from ....engine.formats.map_names import IMAGE_SUFFIXES
from ...background import current_job
from ...gallery.own_swatches import DRAWING_SUFFIXES
from ...layers import record
from ...settings import bpy_properties
from ...settings.table import JOBS
from .. import sheet, shown_layer
from ..picker import forget_corrections
from . import Outcome
from .quick import Quick

RASTER_SUFFIXES = (*IMAGE_SUFFIXES, ".zip")
HIDDEN: Any = {"HIDDEN", "SKIP_SAVE"}


class Browsing(Quick):
    """The file browser reads these properties by their names."""

    filepath: StringProperty(subtype="FILE_PATH", options=HIDDEN)
    filter_glob: StringProperty(default="*.svg;*.svgz", options=HIDDEN)
    filter_folder: BoolProperty(default=True, options=HIDDEN)

    def browse(self, context: Context) -> Outcome:
        context.window_manager.fileselect_add(cast(Any, self))
        return {"RUNNING_MODAL"}


class SWATCHWORK_OT_open(Browsing, bpy.types.Operator):
    """Use a photograph, any map of a set, a vendor's zip or folder, or for Grow an SVG drawing"""

    bl_idname, bl_label = "swatchwork.open", "Open Swatch"

    job: StringProperty(default="texture", options=HIDDEN)
    prefix: StringProperty(options=HIDDEN)
    display_type: EnumProperty(items=[("THUMBNAIL", "Thumbnails", "", 3)], options=HIDDEN)

    def invoke(self, context: Context, _event: Event) -> Outcome:
        self.filter_glob = ";".join(f"*{own}" for own in (DRAWING_SUFFIXES if self.job == "grow" else RASTER_SUFFIXES))
        self.filepath, self.display_type = (
            getattr(getattr(record.of(context.scene), self.job), f"{self.prefix}path"),
            "THUMBNAIL",
        )
        return self.browse(context)

    def act(self, context: Context) -> None:
        group = getattr(record.of(context.scene), self.job)
        if self.prefix:
            group.mix, group.second_path = "FILE", self.filepath
        else:
            group.source, group.path = "FILE", self.filepath
            forget_corrections(group)


class SWATCHWORK_OT_save_drawing(Browsing, bpy.types.Operator):
    """Draw into an SVG file, on a sheet of your choice. The same settings give the same drawing"""

    bl_idname, bl_label = "swatchwork.save_drawing", "Save Drawing"

    check_existing: BoolProperty(default=True, options=HIDDEN)

    def invoke(self, context: Context, _event: Event) -> Outcome:
        group = record.of(context.scene).grow
        if not group.is_property_set("paper"):
            group.paper = "A4"
        self.filepath = bpy.path.abspath(group.svg_path) or "drawing.svg"
        return self.browse(context)

    def draw(self, context: Context) -> None:
        self.layout.use_property_split, self.layout.use_property_decorate = True, False
        sheet.draw(self.layout, record.of(context.scene).grow)

    def act(self, context: Context) -> None:
        is_folder = Path(self.filepath).is_dir()
        path = str(Path(self.filepath, "drawing.svg")) if is_folder else bpy.path.ensure_ext(self.filepath, ".svg")
        record.of(context.scene).grow.svg_path = path
        cast(Any, bpy.ops).swatchwork.grow("INVOKE_DEFAULT", True, to_file=True)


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
        shown_layer.catch_up(context, own.job)
        for job in ["grow"] if own.job == "grow" else JOBS.keys() - {"grow"}:
            getattr(own, job).source, getattr(own, job).path = "FILE", self.filepath
            if job != "grow":  # What was painted out belonged to another photograph.
                getattr(own, job).leave_out = ""


class SWATCHWORK_OT_keep_swatch(Quick, bpy.types.Operator):
    """Add this swatch, with these settings, to your own in the gallery"""

    bl_idname, bl_label, bl_options, bl_property = "swatchwork.keep_swatch", "Add to Gallery", {"INTERNAL"}, "name"

    job: StringProperty(default="texture", options=HIDDEN)
    name: StringProperty(name="Name", default="My Swatch")

    def invoke(self, context: Context, _event: Event) -> Any:
        return context.window_manager.invoke_props_dialog(self, confirm_text="Add")

    def act(self, context: Context) -> None:
        from ...jobs.saving.keep_swatch import keep  # This brings SciPy.

        folder = keep(bpy_properties.read(record.of(context.scene), self.job), self.name)
        current_job.tell(context.scene, [("CHECKMARK", "Added to the gallery."), ("INFO", f"It is in {folder}")])


class SWATCHWORK_FH_swatch(bpy.types.FileHandler):
    bl_label, bl_import_operator = "Swatchwork Swatch", SWATCHWORK_OT_drop.bl_idname
    bl_file_extensions = ";".join(RASTER_SUFFIXES + DRAWING_SUFFIXES)

    @classmethod
    def poll_drop(cls, context: Context) -> bool:
        return bool(
            context.region and context.region.type == "UI" and context.region.active_panel_category == "Swatchwork"
        )


CLASSES = (
    SWATCHWORK_OT_open,
    SWATCHWORK_OT_save_drawing,
    SWATCHWORK_OT_drop,
    SWATCHWORK_OT_keep_swatch,
    SWATCHWORK_FH_swatch,
)
