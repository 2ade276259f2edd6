"""Pieces that several panels draw."""

import re
from pathlib import PureWindowsPath
from typing import Any

import blf
from bpy.types import (
    ID,
    Context,
    UILayout,
)

from ...gallery import catalog
from ...layers import record
from ...settings.shared import SLIDERS
from .. import swatch_info

JOB_ICONS: dict[str, Any] = {
    "texture": "TEXTURE",
    "wrap": "MOD_SHRINKWRAP",
    "endless": "MOD_ARRAY",
    "grow": "OUTLINER_OB_POINTCLOUD",
    "retouch": "BRUSH_DATA",
}


def lines_of(context: Context, text: str, has_icon: bool) -> list[str]:
    """Wrap text to the sidebar's width, which a label does not do."""
    scale = context.preferences.system.ui_scale or 1
    blf.size(0, context.preferences.ui_styles[0].widget.points * scale)
    room, lines = context.region.width - (92 if has_icon else 68) * scale, [""]
    for space, word in re.findall(r"(\s*)([^\s/\\]*[/\\]|[^\s/\\]+)", text):
        if lines[-1] and blf.dimensions(0, lines[-1] + space + word)[0] > room:
            lines.append("")
        lines[-1] = (lines[-1] + space + word).strip()
    return lines


def paragraph(layout: UILayout, context: Context, text: str, icon: Any = "NONE", rows: int = 0) -> bool:
    """Draw wrapped text, in so many `rows` if the buttons below must not move. Return whether it fitted."""
    lines, column = lines_of(context, text, icon != "NONE"), layout.column(align=True)
    shown = [*lines, *[""] * rows][: rows or None]
    if len(shown) < len(lines):
        shown[-1] += "\u2026"
    column.scale_y = 0.8
    for index, line in enumerate(shown):
        column.label(text=line, icon="BLANK1" if index and icon != "NONE" else icon)
    return len(shown) >= len(lines)


def source(layout: UILayout, job: str, group: Any, kind: str, prefix: str = "") -> None:
    """Draw the field that names a swatch of this `kind`."""
    if kind in ("GALLERY", "FILE"):
        name = PureWindowsPath(getattr(group, f"{prefix}path")).name if kind == "FILE" else ""
        button = layout.operator("swatchwork.open", text=name or "Open File...", icon="FILEBROWSER")
        button.job, button.prefix = job, prefix
    elif kind == "IMAGE":
        layout.template_ID(group, f"{prefix}image", open="image.open")
    else:
        layout.prop(
            group, prefix + {"MATERIAL": "material", "OBJECT": "drawing", "COLLECTION": "collection"}[kind], text=""
        )


def image_field(layout: UILayout, group: Any, name: str) -> None:
    column = layout.column(align=True)
    column.label(text=group.bl_rna.properties[name].name)
    column.template_ID(group, name, open="image.open")


def swatch(layout: UILayout, context: Context, job: str) -> swatch_info.Findings | None:
    """Draw the swatch, and what Auto found in it."""
    group, found = getattr(record.of(context.scene), job), swatch_info.of(context, job)
    halves = layout.split(factor=0.42)
    halves.use_property_split = False
    halves.template_icon_view(context.window_manager, f"swatchwork_{job}", show_labels=True, scale=4.3, scale_popup=5.0)
    column = halves.column()
    column.prop(group, "source", text="")
    source(column, job, group, group.source)
    column.operator("swatchwork.keep_swatch", icon="SOLO_OFF").job = job
    column.operator(
        "swatchwork.preview", text="Preview", icon="HIDE_OFF", depress=bool(found and found.preview)
    ).job = job
    if not swatch_info.is_current(context, job):
        paragraph(layout, context, "Looking at the swatch...", rows=1)
    else:
        name = f"{catalog.label(group.gallery)}, " * (group.source == "GALLERY")
        paragraph(layout, context, "" if found.error else (name + _summary(found.values)).capitalize(), rows=1)
    if found and found.preview:
        layout.template_icon(found.preview, scale=9.0)
    return found


def layer_button(layout: UILayout, layer: ID, name: str, **words: Any) -> Any:
    operator = layout.operator(f"swatchwork.{name}", **words)
    operator.kind, operator.name = f"{layer.id_type.lower()}s", layer.name
    return operator


def sliders(layout: UILayout, layer: ID | None) -> None:
    """Draw the live sliders of a material whose maps were derived."""
    nodes = getattr(getattr(layer, "node_tree", None), "nodes", {})
    for name in SLIDERS:
        if getattr(nodes.get(name), "type", "") == "VALUE":
            layout.prop(nodes[name].outputs[0], "default_value", text=name)


def _summary(values: dict[str, Any]) -> str:
    if "elements" in values:
        return f"{values['elements']} elements"
    maps = f", {len(values['maps'])} maps" if len(values["maps"]) > 1 else ""
    return f"{values['size'][0]} \u00d7 {values['size'][1]}{maps}"
