"""The buttons of a layer."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import bpy
from bpy.props import BoolProperty, EnumProperty, IntProperty, StringProperty
from bpy.types import (
    ID,
    Context,
    Event,
    Object,
)

from ....engine.errors import SwatchworkError
from ...background import current_job
from ...background.current_job import state
from ...jobs import start
from ...layers import follow_edits, record, removal
from ...layers.names import is_named_after_swatch
from ...settings import bpy_properties
from .. import ink_tab, reveal, shown_layer
from ..active_object import target
from . import Outcome
from .quick import Quick
from .run_job import JobOperator

if TYPE_CHECKING:
    from ...jobs.base import Job


class OnLayer:
    kind: EnumProperty(
        items=[(name, name, "") for name in ("objects", "materials", "images")], options={"HIDDEN", "SKIP_SAVE"}
    )
    name: StringProperty(
        description="The layer's name. If empty, the active object's last layer", options={"HIDDEN", "SKIP_SAVE"}
    )

    def layer(self, context: Context) -> ID:
        obj = target(context, "")
        found = (
            getattr(bpy.data, self.kind).get(self.name)
            if self.name
            else next(reversed(record.layers_of(obj) if obj else []), None)
        )
        if found is None:
            raise SwatchworkError(
                f'There is no layer named "{self.name}".' if self.name else "The active object has no Swatchwork layer."
            )
        return found

    def owner(self, context: Context, layer: ID) -> Object | None:
        """Return the active object if it carries the layer: a button acts on that object alone."""
        obj = target(context, "")
        return obj if obj is not None and layer in record.layers_of(obj) else None

    @classmethod
    def poll(cls, _context: Context) -> bool:
        if state.current is not None:
            cls.poll_message_set(f"{state.current.label} is still running")  # type: ignore[attr-defined]
        return state.current is None


class SWATCHWORK_OT_regenerate(OnLayer, JobOperator, bpy.types.Operator):
    bl_idname, bl_label = "swatchwork.regenerate", "Regenerate"
    new_seed: BoolProperty(options={"HIDDEN", "SKIP_SAVE"})
    from_panel: BoolProperty(options={"HIDDEN", "SKIP_SAVE"})
    to_selection: BoolProperty(options={"HIDDEN", "SKIP_SAVE"})
    drop_retouches: BoolProperty(description="Go on even if the layer is retouched", options={"HIDDEN", "SKIP_SAVE"})

    @classmethod
    def description(cls, _context: Context, given: Any) -> str:
        if given.to_selection:
            return "Make this layer again on the faces that are selected now. Regenerate keeps to those that it has"
        if given.from_panel and not given.new_seed:
            return "Make this layer again, with the settings that are shown and the scene as it is now"
        return (
            "Make another variation of this layer"
            if given.new_seed
            else "Make this layer again, after the mesh, the light or the swatch has changed"
        )

    def start(self, context: Context) -> "Job[Any, Any]":
        follow_edits.settle()
        layer = self.layer(context)
        obj, stored = self.owner(context, layer), record.settings_of(layer)
        settings = bpy_properties.read(record.of(context.scene), stored.job) if self.from_panel else stored
        settings.seed += self.new_seed
        # A script may know a layer by its name, so only a button changes that.
        self._renames = self.from_panel and self.options.is_invoke and is_named_after_swatch(layer)
        refaces = self.to_selection or any(
            getattr(settings, name, None) != getattr(stored, name, None) for name in ("selected_only", "slot")
        )
        return start.again(layer, settings, obj, self.applied_copy, self.drop_retouches, refaces)

    def conclude(self, context: Context, job: "Job[Any, Any]", output: Any) -> Outcome:
        outcome = super().conclude(context, job, output)
        layer = shown_layer.of(context, job.settings.job)
        if self._renames and layer is not None and not is_named_after_swatch(layer):
            layer.name = job.first_name
        return outcome


class SWATCHWORK_OT_regenerate_retouched(OnLayer, bpy.types.Operator):
    """Make this layer again. Its retouches are lost"""

    bl_idname, bl_label, bl_options = "swatchwork.regenerate_retouched", "Drop the Retouches?", {"INTERNAL"}
    new_seed: BoolProperty(options={"HIDDEN", "SKIP_SAVE"})
    from_panel: BoolProperty(options={"HIDDEN", "SKIP_SAVE"})
    to_selection: BoolProperty(options={"HIDDEN", "SKIP_SAVE"})

    def invoke(self, context: Context, event: Event) -> Any:
        words = f'"{self.name}" has been retouched. Making it again loses that.'
        return context.window_manager.invoke_confirm(self, event, message=words, confirm_text="Drop", icon="WARNING")

    def execute(self, context: Context) -> Outcome:
        given = {name: getattr(self, name) for name in ("kind", "name", "new_seed", "from_panel", "to_selection")}
        cast(Any, bpy.ops).swatchwork.regenerate("INVOKE_DEFAULT", True, drop_retouches=True, **given)
        return {"FINISHED"}


class SWATCHWORK_OT_clear_retouches(OnLayer, Quick, bpy.types.Operator):
    """Undo every retouch of this material, on all objects that were wrapped as one. Ctrl+Z undoes only the last"""

    bl_idname, bl_label = "swatchwork.clear_retouches", "Clear Retouches"

    def act(self, context: Context) -> None:
        layer = self.layer(context)
        words = f'All retouches of "{layer.name}" are undone.'
        removal.clear_retouches(layer, self.owner(context, layer))
        current_job.tell(context.scene, [("CHECKMARK", words)])


class SWATCHWORK_OT_remove(OnLayer, Quick, bpy.types.Operator):
    """Take this layer off the active object"""

    bl_idname, bl_label = "swatchwork.remove", "Remove"

    def act(self, context: Context) -> None:
        follow_edits.settle()
        layer = self.layer(context)
        record.settings_of(layer)  # Refuses a layer of a newer version.
        owner = self.owner(context, layer)
        if context.area is not None:
            reveal.release_uvs(layer, owner)
        removal.remove(layer, owner)


class SWATCHWORK_OT_make_real(OnLayer, Quick, bpy.types.Operator):
    """Hide this layer, and put ordinary objects in its place, for editing one by one or for any exporter"""

    bl_idname, bl_label = "swatchwork.make_real", "Make Real"

    def act(self, context: Context) -> None:
        from ...bridge.scatter.real_objects import make_real  # This brings SciPy.

        real = make_real(cast(Object, self.layer(context)))
        self.report({"INFO"}, f'Made {len(real.objects):,} objects in "{real.name}".')


class SWATCHWORK_OT_show_layer(OnLayer, Quick, bpy.types.Operator):
    """Show this layer's settings"""

    bl_idname, bl_label, bl_options = "swatchwork.show_layer", "Show Layer", {"INTERNAL"}

    def act(self, context: Context) -> None:
        layer = self.layer(context)
        record.of(context.scene).job = job = record.of(layer).job
        if job == "grow":
            ink_tab.show(context, ink=False)
        shown_layer.choose(context, job, layer)


class SWATCHWORK_OT_new_layer(Quick, bpy.types.Operator):
    """Set up another layer, and keep this one as it is"""

    bl_idname, bl_label, bl_options = "swatchwork.new_layer", "New Layer", {"INTERNAL"}

    job: StringProperty(options={"HIDDEN"})

    def act(self, context: Context) -> None:
        shown_layer.choose(context, self.job, None)
        current_job.tell(context.scene, [])


class SWATCHWORK_OT_load_settings(OnLayer, Quick, bpy.types.Operator):
    """Show the settings that this layer was made with again"""

    bl_idname, bl_label = "swatchwork.load_settings", "Settings to Panel"

    def act(self, context: Context) -> None:
        settings = record.settings_of(self.layer(context))
        bpy_properties.write(record.of(context.scene), settings)
        record.of(context.scene).job = settings.job


class SWATCHWORK_OT_review(OnLayer, Quick, bpy.types.Operator):
    """Show this material's patches, numbered. Enter any that you dislike under Reject, and regenerate"""

    bl_idname, bl_label = "swatchwork.review", "Review Patches"

    def act(self, context: Context) -> None:
        from ...jobs.endless import sheet_image  # This brings SciPy.

        sheet = sheet_image(self.layer(context))
        if not bpy.app.background:
            reveal.picture(sheet)


class SWATCHWORK_OT_bake_for_export(OnLayer, Quick, bpy.types.Operator):
    """Write this material into the object's UVs as plain images, which glTF, FBX and USD can carry"""

    bl_idname, bl_label = "swatchwork.bake_for_export", "Bake for Export"
    size: IntProperty(
        name="Size",
        description="The images' width and height. Zero keeps the texture's detail, up to 4096 pixels",
        min=0,
        soft_max=8192,
        subtype="PIXEL",
    )

    def invoke(self, context: Context, _event: Event) -> Any:
        return self.execute(context) if bpy.app.background else context.window_manager.invoke_props_dialog(self)

    def act(self, context: Context) -> None:
        from ...jobs.bake_for_export import bake  # This brings SciPy.

        follow_edits.settle()
        layer = self.layer(context)
        result = bake(layer, self.owner(context, layer), self.size)
        summary = f"Baked {len(result.images)} maps of {next(iter(result.images.values())).size[0]} pixels."
        current_job.tell(context.scene, [("CHECKMARK", summary), *(("INFO", note) for note in result.notes)])
        shown_layer.choose(context, "endless", result.layer)
        self.report({"INFO"}, " ".join([summary, *result.notes]))


class SWATCHWORK_OT_export_maps(OnLayer, Quick, bpy.types.Operator):
    """Write this layer's images to a folder, named and packed for a game engine"""

    bl_idname, bl_label, bl_options = "swatchwork.export_maps", "Export Maps", {"INTERNAL"}

    directory: StringProperty(subtype="DIR_PATH")
    preset: EnumProperty(name="For", items=[(name.lower(), name, "") for name in ("glTF", "Unreal", "Unity", "Godot")])

    def invoke(self, context: Context, _event: Event) -> Outcome:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def act(self, context: Context) -> None:
        from ...jobs.saving.export_maps import export  # This brings SciPy.

        if not self.directory:
            raise SwatchworkError("Choose a folder first.")
        written = export(self.layer(context), Path(bpy.path.abspath(self.directory)), self.preset, "")
        current_job.tell(context.scene, [("CHECKMARK", f"Wrote {len(written)} maps to {self.directory}")])


CLASSES = (
    SWATCHWORK_OT_export_maps,
    SWATCHWORK_OT_regenerate,
    SWATCHWORK_OT_regenerate_retouched,
    SWATCHWORK_OT_clear_retouches,
    SWATCHWORK_OT_remove,
    SWATCHWORK_OT_make_real,
    SWATCHWORK_OT_show_layer,
    SWATCHWORK_OT_new_layer,
    SWATCHWORK_OT_load_settings,
    SWATCHWORK_OT_review,
    SWATCHWORK_OT_bake_for_export,
)
