"""Pieces that several panels draw."""

from typing import Any, cast

import blf
from bpy.types import (
    ID,
    Context,
    Object,
    UILayout,
)

from ...background.current_job import state
from ...layers import record, retouches
from ...settings.shared import SLIDERS
from .. import swatch_info
from ..active_object import obstacle, target

JOB_ICONS: dict[str, Any] = {
    "texture": "TEXTURE",
    "wrap": "MOD_SHRINKWRAP",
    "endless": "MOD_ARRAY",
    "grow": "OUTLINER_OB_POINTCLOUD",
    "retouch": "BRUSH_DATA",
}
THUMBNAIL = 5.0  # In rows of the panel.


def paragraph(layout: UILayout, context: Context, text: str, icon: Any = "NONE") -> None:
    """Draw text wrapped to the sidebar's width, which a label does not do."""
    scale = context.preferences.system.ui_scale or 1
    blf.size(0, context.preferences.ui_styles[0].widget.points * scale)
    room = context.region.width - (68 if icon == "NONE" else 92) * scale
    lines = [""]
    for word in text.split():
        if lines[-1] and blf.dimensions(0, f"{lines[-1]} {word}")[0] > room:
            lines.append("")
        lines[-1] = f"{lines[-1]} {word}".strip()
    column = layout.column(align=True)
    column.scale_y = 0.8
    for index, line in enumerate(lines):
        column.label(text=line, icon="BLANK1" if index and icon != "NONE" else icon)


def source(layout: UILayout, group: Any, kind: str, prefix: str = "") -> None:
    """Draw the field that names a swatch of this `kind`."""
    if kind == "GALLERY":
        layout.template_icon_view(group, f"{prefix}gallery", show_labels=True, scale=THUMBNAIL, scale_popup=5.0)
    elif kind == "IMAGE":
        layout.template_ID(group, f"{prefix}image", open="image.open")
    elif kind != "NONE":
        layout.prop(
            group,
            prefix + {"FILE": "path", "MATERIAL": "material", "OBJECT": "drawing", "COLLECTION": "collection"}[kind],
            text="",
        )


def image_field(layout: UILayout, group: Any, name: str) -> None:
    column = layout.column(align=True)
    column.label(text=group.bl_rna.properties[name].name)
    column.template_ID(group, name, open="image.open")


def swatch(layout: UILayout, context: Context, job: str) -> swatch_info.Findings | None:
    """Draw the swatch, and what Auto found in it."""
    group, found = getattr(record.of(context.scene), job), swatch_info.of(context, job)
    layout.prop(group, "source")
    source(layout, group, group.source)
    if found and found.icon and group.source != "GALLERY":
        layout.template_icon(found.icon, scale=THUMBNAIL)
    if found is None:
        paragraph(layout, context, "Looking at the swatch...")
    elif not found.error:
        paragraph(layout, context, _summary(found.values))
        for note in found.values["notes"]:
            paragraph(layout, context, note, "INFO")
    elif not found.error.startswith("Choose"):
        paragraph(layout, context, found.error, "ERROR")
    elif group.source == "FILE":
        paragraph(layout, context, "Or drop a file on this panel.")
    return found


def run_button(
    layout: UILayout, context: Context, job: str, found: swatch_info.Findings | None, text: str = ""
) -> None:
    """Draw the button or the progress bar, the preview, and the last reports."""
    row = layout.row(align=True)
    row.scale_y = 1.6
    if current := state.current:
        row.progress(factor=current.progress, type="BAR", text=f"{current.label} {current.progress:.0%}")
        row.operator("swatchwork.cancel", text="", icon="X")
        return
    row.operator(f"swatchwork.{job}", text=text or None, icon=JOB_ICONS[job])
    if job != "retouch":
        side = row.row(align=True)
        side.enabled = not (found and found.error)
        side.operator("swatchwork.preview", text="", icon="HIDE_OFF", depress=bool(found and found.preview)).job = job
    if found and found.preview:
        layout.template_icon(found.preview, scale=9.0)
    if reason := obstacle(context, job):
        paragraph(layout, context, reason, "INFO")
    for icon, message in state.messages.get(context.scene.session_uid, ()):
        paragraph(layout, context, message, icon)
    if (offer := state.offer) and offer.obj == getattr(target(context, job), "session_uid", None):
        again = layout.operator(offer.operator, text="Work on an Applied Copy", icon="DUPLICATE")
        for name, value in (offer.options | {"applied_copy": True}).items():
            setattr(again, name, value)


def layer_button(layout: UILayout, layer: ID, name: str, **words: Any) -> Any:
    operator = layout.operator(f"swatchwork.{name}", **words)
    operator.kind, operator.name = f"{layer.id_type.lower()}s", layer.name
    return operator


def layer_box(layout: UILayout, context: Context, layer: ID, job: str) -> None:
    """Draw one result with its buttons. `job` is the one whose settings the panel shows."""
    own = record.of(layer)

    def button(row: UILayout, name: str, **words: Any) -> Any:
        return layer_button(row, layer, name, **words)

    column = layout.box().column(align=True)
    column.use_property_split = False
    row = column.row(align=True)
    row.prop(layer, "name", text="", icon=JOB_ICONS.get(own.job, "QUESTION"), emboss=False)
    if layer.id_type == "OBJECT":
        row.prop(layer, "hide_viewport", text="", emboss=False)
    button(row, "remove", text="", icon="X", emboss=False)
    if own.job == "retouch":
        paragraph(column, context, "A retouched copy. Remove it to show the original material again.", "INFO")
        return
    if count := retouches.count(layer):
        button(column, "clear_retouches", text=f"Clear {count} Retouches" if count > 1 else "Clear Retouch")
    if record.is_baked(layer):
        paragraph(column, context, "Plain images. Remove them to show the Endless material again.", "INFO")
        return
    row, regenerate = column.row(align=True), "regenerate_retouched" if count else "regenerate"
    button(row, regenerate, text="Regenerate")
    button(row, regenerate, text="New Seed").new_seed = True
    row = column.row(align=True)
    button(row, "load_settings", text="Load Settings")
    applying = row.row(align=True)
    applying.enabled = own.job == job
    button(applying, regenerate, text="Apply Settings").from_panel = True
    sliders(column, layer)
    if _lacks_uv_map(context, layer):
        lost = f'Its UV map "{own.uv_map}" is gone, or a modifier drops it. Press Regenerate.'
        paragraph(column, context, lost, "ERROR")
    if own.job == "endless":
        button(column, "review", icon="IMGDISPLAY")
        column.prop(own.endless, "rejected")
        button(column, "bake_for_export", icon="EXPORT")


def sliders(layout: UILayout, layer: ID | None) -> None:
    """Draw the live sliders of a material whose maps were derived."""
    nodes = getattr(getattr(layer, "node_tree", None), "nodes", {})
    for name in SLIDERS:
        if getattr(nodes.get(name), "type", "") == "VALUE":
            layout.prop(nodes[name].outputs[0], "default_value", text=name)


def shown_layers(context: Context, obj: Object) -> list[ID]:
    if context.area.type == "IMAGE_EDITOR":
        return [image for image in (cast(Any, context.space_data).image,) if record.is_layer(image)]
    return record.layers_of(obj) if obj else []


def _lacks_uv_map(context: Context, layer: ID) -> bool:
    obj = target(context, "")
    if not record.of(layer).uv_map or obj is None or obj.type != "MESH" or obj.mode != "OBJECT":
        return False
    return record.of(layer).uv_map not in obj.evaluated_get(context.view_layer.depsgraph).data.uv_layers


def _summary(values: dict[str, Any]) -> str:
    kind = values["kind"].capitalize()
    if "elements" in values:
        return (
            f"{kind}: {values['elements']} elements, {values['classes']} {'kinds' if values['classes'] > 1 else 'kind'}"
        )
    maps = f", {len(values['maps'])} maps" if len(values["maps"]) > 1 else ""
    return f"{kind}, {values['size'][0]} \u00d7 {values['size'][1]}{maps}"
