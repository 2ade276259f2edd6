"""The folded section with Grow's rules for props."""

from typing import Any

import numpy as np
from bpy.types import Context, UILayout

from ...settings.scatter import PLACING, STEEPEST, KindRules
from .. import swatch_info
from ..active_object import target
from . import widgets


def draw(layout: UILayout, context: Context, job: str, group: Any) -> None:
    obj, found = target(context, job), swatch_info.of(context, job)
    layout.prop(group, "suit_land")
    if group.suit_land:
        widgets.paragraph(
            layout,
            context,
            f"Dim values are chosen for you: trees stand upright, on slopes of up to {STEEPEST:.0f}\u00b0.",
        )
    for name in PLACING:
        column = layout.column()
        column.active = not group.suit_land or name == "height" or _is_changed(group, name)
        _rule(column, group, name)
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


def _is_changed(group: Any, name: str) -> bool:
    return not np.allclose(getattr(group, name), getattr(KindRules, name))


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
