"""The top of the panel: the layer, the buttons and one message, at a fixed height. Other news goes last."""

from typing import Any

import bpy
from bpy.types import ID, Context, UILayout

from ...background import current_job
from ...background.current_job import state
from ...layers import record, retouches
from .. import icons, shown_layer, swatch_info
from ..active_object import obstacle, selected_meshes, target
from ..overlay import marks, page
from .widgets import JOB_ICONS, layer_button, lines_of, paragraph

STATUS_ROWS = 2
PROGRESS = "swatchwork_progress"


def register() -> None:
    """Blender's own progress bar, if it goes while the pointer is on it, is drawn on in the place of a label."""
    hooks: dict[str, Any] = {
        "get": lambda _: round(100 * getattr(state.current, "progress", 0)),
        "set": lambda _, __: None,
    }
    share = bpy.props.IntProperty(name="Progress", min=0, max=100, subtype="PERCENTAGE", **hooks)  # type: ignore[func-returns-value]
    setattr(bpy.types.WindowManager, PROGRESS, share)


def unregister() -> None:
    delattr(bpy.types.WindowManager, PROGRESS)


class SWATCHWORK_MT_layers(bpy.types.Menu):
    """This object's layers"""

    bl_label = "Layers"

    def draw(self, context: Context) -> None:
        for layer in (layers := shown_layer.layers(context))[::-1]:
            icon = JOB_ICONS.get(record.of(layer).job, "QUESTION")
            layer_button(self.layout, layer, "show_layer", text=layer.name, icon=icon)
        if not layers:
            self.layout.label(text="This object has no layers yet")


def draw(layout: UILayout, context: Context, job: str) -> None:
    layer = shown_layer.of(context, job)
    shown_layer.follow(context, job)
    _layer_row(layout.row(align=True), job, layer)
    column = layout.column(align=True)
    first, second = column.row(align=True), column.row(align=True)
    first.scale_y = 1.6
    if current := state.current:
        first.prop(context.window_manager, PROGRESS, text=current.label, slider=True)
        first.operator("swatchwork.cancel", text="", icon="X")
        second.label()  # Or a second click on one of its buttons would cancel the job.
    elif job == "retouch":
        _retouch_buttons(first, second, context)
    else:
        _job_buttons(first, second, context, job, layer)
    icon, text = _status(context, job, layer)
    paragraph(layout, context, text, icon, STATUS_ROWS)
    if current_job.offered():
        _variations(
            layout.box(),
            job,
            getattr(record.of(layer), job).seed if layer else -1,
            in_viewport=context.area.type == "VIEW_3D",
        )
    if current and current.has_small_draft:
        layout.template_icon(icons.icon("draft"), scale=9.0)


def layer_tools(layout: UILayout, context: Context, job: str) -> None:
    if job == "grow" and shown_layer.is_ink(context.scene) and state.picture in bpy.data.images:
        row = layout.row(align=True)
        text = "Hide Picture" if page.is_shown(context) else "Show Picture"
        row.operator("swatchwork.show_picture", text=text, icon="IMAGE_DATA").here = True
        row.operator("swatchwork.show_picture", text="Open It")
    if (layer := shown_layer.of(context, job)) is None:
        return
    column = layout.column()
    if job == "endless" and not record.is_baked(layer):
        layer_button(column, layer, "review", icon="IMGDISPLAY")
        layer_button(column, layer, "bake_for_export", icon="EXPORT")
    elif layer.id_type != "OBJECT":
        layer_button(column, layer, "export_maps", text="Export Maps...", icon="EXPORT")
    elif "collection" in record.parts(layer):
        column.operator(
            "swatchwork.paint_density", icon="BRUSH_DATA", depress=bool(state.brush_advice)
        ).name = layer.name
    if layer.id_type == "OBJECT" and record.of(layer).grow.output == "INSTANCES":
        layer_button(column, layer, "make_real", icon="OUTLINER_OB_GROUP_INSTANCE")


def news(layout: UILayout, context: Context, job: str) -> None:
    """Draw the notes, and the message if it was too long for its place."""
    icon, text = _status(context, job, shown_layer.of(context, job))
    found, messages = swatch_info.of(context, job), _messages(context)
    notes = [
        *(text for _, text in messages[1:]),
        *(found.values.get("notes", ()) if found and job != "retouch" else ()),
    ]
    if len(lines_of(context, text, True)) > STATUS_ROWS:
        paragraph(layout, context, text, icon)
    for note in dict.fromkeys(notes):
        paragraph(layout, context, note, "INFO")


def _layer_row(row: UILayout, job: str, layer: ID | None) -> None:
    row.menu("SWATCHWORK_MT_layers", text="", icon=JOB_ICONS[job])
    if layer is None:
        is_ink = job == "grow" and shown_layer.is_ink(bpy.context.scene)
        material = getattr(getattr(target(bpy.context, job), "active_material", None), "name", "No material")
        row.label(text="  " + (material if job == "retouch" else "A drawing" if is_ink else "New layer"))
        return
    row.prop(layer, "name", text="")
    if layer.id_type == "OBJECT":
        row.prop(layer, "hide_viewport", text="")
    if job != "retouch":
        row.operator("swatchwork.new_layer", text="", icon="ADD").job = job
    layer_button(row, layer, "remove", text="", icon="X")


def _job_buttons(first: UILayout, second: UILayout, context: Context, job: str, layer: ID | None) -> None:
    group, offer = getattr(record.of(context.scene), job), state.offer
    is_again, again = shown_layer.can_be_made_again(context, layer), shown_layer.remaker(layer)
    output = group.output if job == "grow" else ""
    if offer and offer.obj == getattr(target(context, job), "session_uid", None) and _messages(context):
        button = first.operator(offer.operator, text="Work on an Applied Copy", icon="DUPLICATE")
        for name, value in (offer.options | {"applied_copy": True}).items():
            setattr(button, name, value)
    elif is_again:
        layer_button(first, layer, again, text="Regenerate", icon="FILE_REFRESH").from_panel = True
    elif output == "SVG":
        first.enabled = not obstacle(context, job)
        first.operator("swatchwork.save_drawing", text="Draw to File...", icon="EXPORT")
    elif job == "wrap" and not group.together and (count := len(selected_meshes(context))) > 1:
        first.operator("swatchwork.wrap", text=f"Wrap All {count}", icon=JOB_ICONS[job]).all_selected = True
        first.operator("swatchwork.wrap", text="Active Only")
    else:
        count = len(selected_meshes(context)) if getattr(group, "together", False) else 1
        text = "Draw" if output == "PICTURE" else f"Wrap {count} Objects" if count > 1 else None
        first.operator(f"swatchwork.{job}", text=text, icon=JOB_ICONS[job])
    second.enabled = not obstacle(context, job)
    if is_again:
        button = layer_button(second, layer, again, text="New Seed")
        button.from_panel = button.new_seed = True
    if output == "PICTURE":
        second.operator("swatchwork.save_drawing", text="Save SVG...")
    second.operator("swatchwork.variations").job = job


def _retouch_buttons(first: UILayout, second: UILayout, context: Context) -> None:
    group, obj = record.of(context.scene).retouch, target(context, "retouch")
    action = group.bl_rna.properties["action"].enum_items[group.action].name
    if by_brush := group.region == "BRUSH" and group.action != "SEAMS":
        first.operator("swatchwork.brush", icon="GREASEPENCIL", depress=bool(state.brush_advice))
    else:
        first.operator("swatchwork.retouch", text=action, icon=JOB_ICONS["retouch"])
    part = second.row(align=True)
    part.enabled = by_brush and bool(group.strokes)
    part.operator("swatchwork.retouch", text="Redo Again")
    if retouches.count(layer := getattr(obj, "active_material", None)):
        layer_button(second, layer, "clear_retouches", text="Undo All")


def _variations(box: UILayout, job: str, used: int, *, in_viewport: bool) -> None:
    grid = box.grid_flow(row_major=True, columns=2, even_columns=True)
    for place, (seed, drafts) in enumerate(state.variations.items()):
        cell = grid.column(align=True)
        cell.template_icon(icons.icon(f"variation {place}"), scale=5.0)
        row = cell.row(align=True)
        if in_viewport and drafts and (state.tries_pages or drafts[0].corners is not None):
            row.operator("swatchwork.try_on", text="Try", depress=seed == state.tried_on).seed = seed
        button = row.operator("swatchwork.pick", text=f"Use {seed}", depress=seed == used)
        button.job, button.seed = job, seed
    box.operator("swatchwork.pick", text="Close")


def _messages(context: Context) -> list[tuple[str, str]]:
    return state.messages.get(context.scene.session_uid, []) if state.about == current_job.subject() else []


def _status(context: Context, job: str, layer: ID | None) -> tuple[Any, str]:
    """Return the one thing that most needs saying."""
    messages, group = _messages(context), getattr(record.of(context.scene), job)
    if state.tried_on in current_job.offered() and not state.brush_advice:
        how = "as blocks" if any(own.in_front for own in current_job.offered()[state.tried_on]) else "roughly"
        return "HIDE_OFF", f"Seed {state.tried_on}, shown {how}. Press Use for the result."
    if current := state.current:
        if current.label == "Variations":
            return "TIME", "Each shows below when it is ready. Esc stops."
        if len(current.drafts) < (2 if job == "grow" and not current.is_drawing else 1):  # Grow's first is bare paper.
            is_working = current.progress or job in ("grow", "retouch")
            return "TIME", f"{'Working' if is_working else 'Preparing the swatch'}. Esc cancels."
        is_last = current.drafts[-1].is_whole
        return "TIME", "This is a draft. " + (
            "The full result follows." if is_last else "It spreads as the work goes on."
        )
    if state.brush_advice:
        return "BRUSH_DATA", state.brush_advice
    if messages and messages[0][0] != "CHECKMARK":
        return messages[0]
    if reason := obstacle(context, job):
        return "INFO", reason
    if job == "retouch" and marks.is_taken_back(target(context, job)):
        return "LOOP_BACK", "The last retouch is taken back."
    if job == "retouch" and group.action != "PAINT":
        return messages[0] if messages else ("INFO", "Mark a spot, and it is made anew." * (group.action == "REDO"))
    if (found := swatch_info.of(context, job)) and found.error and swatch_info.is_current(context, job):
        return "ERROR", found.error
    if layer is not None and record.is_baked(layer):
        return "INFO", "Plain images. Remove them to see the Endless material."
    if layer is not None and _lacks_uv_map(context, layer):
        return "ERROR", f'Its UV map "{record.of(layer).uv_map}" is gone. Press Regenerate.'
    if shown_layer.can_be_made_again(context, layer) and shown_layer.differences(context, layer):
        return "INFO", "Press Regenerate to apply your changes."
    if page.is_shown(context):
        if shown_layer.values(context.scene, job) != state.drawn_with:
            return "INFO", "Press Draw to apply your changes."
        text = " ".join([*(text for _, text in messages[:1]), "Orbit to see the scene again."])
        if len(lines_of(context, text, True)) <= STATUS_ROWS:
            return "CHECKMARK", text
    advice = "" if layer is not None else _advice(job, group)
    return messages[0] if messages else ("INFO" if advice else "NONE", advice)


def _advice(job: str, group: Any) -> str:
    """Return what a new user would most want to know before the first press."""
    is_masonry = group.source == "GALLERY" and group.gallery == "bricks"
    if job == "wrap" and group.output == "BAKED" and is_masonry:
        return "For a whole building, set Output to Aligned."
    if group.source != "GALLERY" or getattr(group, "on_page", False):
        return ""
    return {
        "texture": "Makes a flat image. To cover a model, use Wrap.",
        "grow": "Click the picture for woods, rocks and other marks.",
    }.get(job, "Click the picture for other swatches.")


def _lacks_uv_map(context: Context, layer: ID) -> bool:
    obj = target(context, "")
    if not record.of(layer).uv_map or obj is None or obj.type != "MESH" or obj.mode != "OBJECT":
        return False
    return record.of(layer).uv_map not in obj.evaluated_get(context.view_layer.depsgraph).data.uv_layers


CLASSES = (SWATCHWORK_MT_layers,)
