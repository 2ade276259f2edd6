"""The folded section with Grow's rules for props."""

from typing import Any

import numpy as np
from bpy.types import Context, UILayout

from ...settings.scatter import PLACING, TALL_ON_LAND, is_set
from .. import swatch_info
from ..active_object import target
from . import widgets

SUITED = {
    "upright": "Auto: if tall",
    "slope": f"Auto: trees to {np.degrees(TALL_ON_LAND['slope'][1]):.0f}\u00b0",
    "turn": "Auto: any way",
    "sizes": "Auto: varied",
}


def draw(layout: UILayout, context: Context, job: str, group: Any) -> None:
    obj, found = target(context, job), swatch_info.of(context, job)
    layout.prop(group, "suit_land")
    for name in PLACING:
        if group.suit_land and name in SUITED and not is_set(group, name):
            halves = layout.split(factor=0.4)
            (left := halves.row()).alignment = "RIGHT"
            left.label(text=PLACING[name]["name"])
            halves.operator("swatchwork.layer_rule", text=SUITED[name]).rule = name
            continue
        _rule(row := layout.row(align=True), group, name)
        if group.suit_land and name in SUITED:
            button = row.operator("swatchwork.layer_rule", text="", icon="X", emboss=False)
            button.rule, button.remove = name, True
    layout.prop(group, "softness")
    for kind in found.values.get("kinds", ()) if found else ():
        _kind(layout, kind, group.kinds.get(kind))
    layout.separator()
    _mask(layout, obj, group, "mask")
    layout.prop(group, "obstacles")
    if group.obstacles:
        layout.prop(group, "clearance")
    layout.prop(group, "second")
    if group.second:
        _mask(layout, obj, group, "blend")
    layout.separator()
    for name in ("viewport", "proxies", "cull", *["cull_margin"] * group.cull, "thin_from"):
        layout.prop(group, name)


def _rule(layout: UILayout, holder: Any, name: str) -> None:
    column, about = layout.column(align=True), holder.bl_rna.properties[name]
    if about.array_length:
        column.prop(holder, name, index=0, text=f"{about.name.removeprefix('Random ')} Min")
        column.prop(holder, name, index=1, text="Max")
    else:
        column.prop(holder, name)


def _kind(layout: UILayout, kind: str, rules: Any) -> None:
    column = layout.box().column()
    row = column.row()
    row.label(text=kind, icon="OBJECT_DATA")
    row.operator_menu_enum("swatchwork.kind_rule", "rule", text="Add a Rule").kind = kind
    for name in PLACING:
        if rules and rules.is_property_set(name):
            row = column.row(align=True)
            _rule(row, rules, name)
            button = row.operator("swatchwork.kind_rule", text="", icon="X", emboss=False)
            button.kind, button.rule, button.remove = kind, name, True


def _mask(layout: UILayout, obj: Any, group: Any, use: str) -> None:
    if obj and obj.type == "MESH":
        layout.prop_search(group, f"{use}_group", obj, "vertex_groups")
    widgets.image_field(layout, group, f"{use}_image")
