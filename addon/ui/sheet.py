"""The paper that a drawing is written for, in the panel and in the file browser."""

from typing import Any

from bpy.types import UILayout


def draw(layout: UILayout, group: Any) -> None:
    layout.prop(group, "paper")
    if group.paper != "NONE":
        layout.label(text="Portrait or landscape, as suits.")
        for name in ("fill_sheet", "margin", "plotter", *("pen_width", "hatch_fills") * group.plotter):
            layout.prop(group, name)
