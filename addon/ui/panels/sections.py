"""What each panel and sub-panel holds. Every function draws the settings `group` of one job."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from bpy.types import (
    Context,
    UILayout,
)

from ....engine import limits
from ...gallery import looks
from ...layers import record
from ...toolkit import annotations
from .. import scale_field, sheet, shown_layer, swatch_info
from ..active_object import target
from ..operators import correct
from ..operators.direction import AXES
from . import scatter, sharpness, widgets

CORNERS = ("Top Left", "Top Right", "Low Right", "Low Left")


def main(layout: UILayout, context: Context, job: str, group: Any) -> None:
    if job == "retouch":
        _retouch(layout, context, group)
        return
    if job == "grow" and shown_layer.is_ink(context.scene):
        layout.operator_menu_enum("swatchwork.look", "look", text=_look_of(group), icon="OUTLINER_DATA_GP_LAYER")
        row = layout.row(align=True)
        row.operator("swatchwork.aim_camera", text="Frame Selected").fit = True
        row.operator("swatchwork.aim_camera", text="Camera to View")
    found = widgets.swatch(layout, context, job)
    if job != "grow" and found and len(found.values.get("maps", ())) == 1:
        _photograph(layout, job, group)
    if job == "texture":
        layout.prop(group, "mode")
        if group.mode == "TILEABLE":
            layout.prop(group, "border")
        elif group.mode == "FILL":
            widgets.image_field(layout, group, "hole")
    if job == "wrap":
        layout.prop(group, "output")
    if job == "wrap" or (job == "texture" and group.mode == "EXTEND"):
        layout.prop(group, "size")
    if job == "grow" and group.on_page:
        layout.prop(group, "page_scale")
    elif job != "texture":
        _scale(layout, context, job, group, found)
    if _has_props(context, job) and group.output == "INSTANCES":
        layout.prop(group, "amount")
    elif job == "grow":
        _drawing(layout, group)
    elif job != "texture" or group.mode == "EXTEND":
        layout.prop(group, {"texture": "tileable", "wrap": "selected_only", "endless": "mapping"}[job])
    if job == "wrap":
        _wrap_scope(layout, context, group, found)
    if job == "endless":
        layout.prop(group, "displace")
    layout.prop(group, "seed")
    widgets.sliders(layout.column(align=True), shown_layer.of(context, job))  # Last, so that no row moves for them.
    if job == "endless" and shown_layer.of(context, job):
        layout.prop(group, "rejected", placeholder="Patch numbers")


def _look_of(group: Any) -> str:
    chosen = (name for name, look in looks.LOOKS.items() if look["gallery"] == group.gallery)
    name = next(chosen, "") if group.source == "GALLERY" and group.on_page else ""
    return f"Look: {looks.label(name)}" if name else "Choose a Look..."


def _has_props(context: Context, job: str) -> bool:
    return "kinds" in getattr(swatch_info.of(context, job), "values", ())


def _drawing(layout: UILayout, group: Any) -> None:
    names = [
        "on_page",
        "scope",
        *["skip_hidden"] * (group.scope == "SCENE"),
        "outline",
        *["outline_weight"] * group.outline,
        "output",
    ]
    for name in names + {"IMAGE": ["size"], "PICTURE": ["paper_color", "paper_grain"]}.get(group.output, []):
        layout.prop(group, name)
    if group.output == "SVG":
        sheet.draw(layout, group)


def _wrap_scope(layout: UILayout, context: Context, group: Any, found: swatch_info.Findings | None) -> None:
    obj, layer = target(context, "wrap"), shown_layer.of(context, "wrap")
    if group.selected_only and shown_layer.can_be_made_again(context, layer):
        again = shown_layer.remaker(layer)
        button = widgets.layer_button(layout, layer, again, text="Use Faces Selected Now", icon="FACESEL")
        button.from_panel = button.to_selection = True
    if group.together:
        layout.prop(group, "together")
    if obj and (group.slot or sum(not record.is_layer(slot.material) for slot in obj.material_slots) > 1):
        layout.prop_search(group, "slot", obj, "material_slots", icon="MATERIAL")
    if group.output == "BAKED" and group.tiles > 1:
        layout.prop(group, "tiles")
    if found:
        sharpness.draw(layout, context, found.values)


def _retouch(layout: UILayout, context: Context, group: Any) -> None:
    layout.column().prop(group, "action", expand=True)
    found, obj = None, target(context, "retouch")
    if group.action == "PAINT":
        found = widgets.swatch(layout, context, "retouch")
        _scale(layout, context, "retouch", group, found)
    if group.action != "SEAMS":
        layout.prop(group, "region")
        if group.region == "GROUP" and obj and obj.type == "MESH":
            layout.prop_search(group, "vertex_group", obj, "vertex_groups")
        elif group.region == "MASK":
            widgets.image_field(layout, group, "region_image")
        if group.region == "BRUSH":
            layout.prop(record.of(context.scene), "show_marks")
        if group.region != "MASK" and _may_repeat(getattr(obj, "active_material", None)):
            layout.prop(group, "every_repeat")
    layout.prop(group, "seed")


def _may_repeat(material: Any) -> bool:
    if material is None or not record.is_layer(material) or record.of(material).job != "wrap":
        return True
    return bool(record.of(material).wrap.output == "ALIGNED")


def _photograph(layout: UILayout, job: str, group: Any) -> None:
    column = layout.column()
    column.active = getattr(group, "mode", "EXTEND") == "EXTEND"
    column.prop(group, "clean_up")
    for name in ("even_light", "straighten", "remove_litter") if group.clean_up == "CUSTOM" else ():
        column.prop(group, name)
    _hand_tools(layout, job, group)
    layout.prop(group, "derive_maps")
    layout.separator()


def _hand_tools(layout: UILayout, job: str, group: Any) -> None:
    row, used = layout.row(align=True), {"CORNERS": group.rectify, "PAINT": bool(group.leave_out)}
    for tool, label, _ in correct.TOOLS:
        button = row.operator("swatchwork.correct", text=label, depress=used[tool])
        button.job, button.tool = job, tool
    if any(used.values()):
        row.operator("swatchwork.clear_corrections", text="", icon="X").job = job


def _scale(layout: UILayout, context: Context, job: str, group: Any, found: swatch_info.Findings | None) -> None:
    column, values = layout.column(), found.values if found else {}
    row = column.row(align=True)
    if group.scale or values.get("scale") or swatch_info.is_current(context, job):
        row.prop(context.scene, scale_field.NAME)
    else:
        row.label(text="Choosing a scale...")
    row.prop(record.of(context.scene), "show_scale", text="", icon="OVERLAY")
    words = "{} strokes a pass" if values.get("hatching") else "up to {} elements"
    count = words.format(limits.about(values["count"])) if "count" in values else ""
    icon: Any = "CHECKBOX_DEHLT" if group.scale else "CHECKBOX_HLT"
    button = column.operator("swatchwork.take_scale", text="Auto Scale", icon=icon)
    button.job, button.scale = job, 0 if group.scale else values.get("scale", 0)
    if count:
        column.label(text=count.capitalize())
    if share := values.get("life_size"):
        column.label(text="Props are life size" if round(share, 2) == 1 else f"Props are {share:.0%} of life size")


def direction(layout: UILayout, context: Context, job: str, group: Any) -> None:
    layout.prop(group, "direction")
    if group.direction == "AXIS":
        _axis(layout, job, group)
    row = layout.row(align=True)
    row.operator("swatchwork.draw_guides", icon="GREASEPENCIL").job = job
    if annotations.strokes(context.scene):
        row.operator("swatchwork.use_annotations", text="Annotations").job = job
    if group.direction == "GUIDES":
        layout.prop(group, "guides")
    if group.direction in ("SMOOTH", "GUIDES"):
        layout.prop(group, "symmetry")
    layout.prop(group, "angle")
    obj, row = target(context, job), layout.row(align=True)
    showing = obj is not None and record.field_of(obj)
    row.operator("swatchwork.field", text="Update Arrows" if showing else "Show Arrows", icon="FORCE_WIND").job = job
    if showing:
        row.operator("swatchwork.field", text="", icon="X").job = ""


def _axis(layout: UILayout, job: str, group: Any) -> None:
    row, chosen = layout.row(align=True), next((name for name, own in AXES.items() if own == group.axis[:]), "View")
    for name in (*AXES, "View"):
        button = row.operator("swatchwork.axis", text=name, depress=name == chosen)
        button.job, button.axis = job, name.upper()
    if chosen == "View":
        layout.prop(group, "axis")


def shading(layout: UILayout, context: Context, job: str, group: Any) -> None:
    layout.prop(group, "shading")
    obj = target(context, job)
    if group.shading == "DIRECTION":
        layout.prop(group, "light_direction")
    elif group.shading == "LIVE" and job == "grow":
        layout.prop(group, "light")
    elif group.shading == "IMAGE":
        widgets.image_field(layout, group, "shading_image")
    elif group.shading == "VERTEX_GROUP" and obj and obj.type == "MESH":
        layout.prop_search(group, "vertex_group", obj, "vertex_groups")
    elif group.shading == "ATTRIBUTE" and obj and obj.type == "MESH":
        layout.prop_search(group, "attribute", obj.data, "color_attributes")
    is_ink = job == "grow" and not _has_props(context, job)
    for name in (
        ("amount", "pen_weight", "taper", "looseness", *("accents", "focus", "vignette") * group.on_page)
        if is_ink
        else ()
    ):
        layout.prop(group, name)
    if is_ink and group.output in ("PICTURE", "SVG"):
        for name in ("freehand", *("by_hand", "backdrop") * group.on_page):
            layout.prop(group, name)
    column = layout.column()
    column.active = group.shading != "EVEN" or job == "wrap"
    for name in (
        "contrast",
        "balance",
        "invert",
        *("tones", "bare", "local_color", "textures") * is_ink,
        *["spread"] * (job == "grow"),
    ):
        column.prop(group, name)


def mix(layout: UILayout, context: Context, job: str, group: Any) -> None:
    layout.prop(group, "mix")
    if group.mix == "GALLERY":
        layout.template_icon_view(group, "second_gallery", show_labels=True, scale=4.3, scale_popup=5.0)
    if group.mix != "NONE":
        widgets.source(layout, job, group, group.mix, "second_")
        shading(layout, context, job, group)


def prepare(layout: UILayout, context: Context, job: str, group: Any) -> None:
    if (found := swatch_info.of(context, job)) and len(found.values.get("maps", ())) != 1:
        _hand_tools(layout, job, group)
    for name in ("find_maps", "relief", "flatten", "rectify"):
        layout.prop(group, name)
    for index, label in enumerate(CORNERS if group.rectify else ()):
        column = layout.column(align=True)
        column.prop(group, "corners", index=2 * index, text=f"{label} X")
        column.prop(group, "corners", index=2 * index + 1, text="Y")
    widgets.image_field(layout, group, "mask")


def variety(layout: UILayout, _context: Context, job: str, group: Any) -> None:
    layout.prop(group, "turns")
    layout.prop(group, "mirror")
    if job == "texture":
        layout.prop(group, "vary_scale")
        widgets.image_field(layout, group, "guide")
        for index, other in enumerate(group.others):
            row = layout.row(align=True)
            row.template_ID(other, "image", open="image.open")
            row.operator("swatchwork.other_swatch", text="", icon="REMOVE").remove = index
        layout.operator("swatchwork.other_swatch", icon="ADD")


def advanced(layout: UILayout, context: Context, job: str, group: Any) -> None:
    names = {"texture": ["method"], "grow": ["count", "shrink", "repeat", "patch_radius", "visibility"]}.get(job, [])
    if job == "texture":
        names += {"lattice": ["measure", "seam"], "fourier": ["guidance"]}.get(group.method, [])
    if job != "grow":
        names += ["lattice", *(("lattice_a", "lattice_b") if group.lattice == "CUSTOM" else ())]
    for name in names + (["patch_size", "effort"] if job in ("texture", "wrap") else []):
        layout.prop(group, name)
    if job == "wrap" and group.output == "BAKED":
        layout.prop(group, "tiles")
    if job in ("wrap", "grow") and (obj := target(context, job)) and obj.type == "MESH":
        layout.prop_search(group, "size_group", obj, "vertex_groups")
        if group.size_group:
            layout.prop(group, "smallest")
    if (found := swatch_info.of(context, job)) and found.icon:
        values = found.values
        layout.template_icon(found.marked, scale=8.0)
        told = (
            "Each kind of element has a color."
            if job == "grow"
            else f"Auto uses {values['method'].title()}, with patches of {values['patch_size']} px."
        )
        told = f"{values['kind'].capitalize()}. {told}"
        widgets.paragraph(layout, context, told + (" Lines show the repeat." if values.get("lattice") else ""))


@dataclass(frozen=True)
class Section:
    label: str
    jobs: tuple[str, ...]
    draw: Callable[[UILayout, Context, str, Any], None]


SECTIONS = {
    "scatter": Section("Scatter", ("grow",), scatter.draw),
    "shading": Section("Density", ("grow",), shading),
    "direction": Section("Direction", ("wrap", "grow"), direction),
    "mix": Section("Mix", ("wrap",), mix),
    "prepare": Section("Swatch", ("texture", "wrap", "endless"), prepare),
    "variety": Section("Variety", ("texture", "wrap", "endless"), variety),
    "advanced": Section("Advanced", ("texture", "wrap", "endless", "grow"), advanced),
}
