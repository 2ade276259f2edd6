"""The "Swatchwork" tab of the 3D Viewport, the Image Editor and the Shader Editor."""

from typing import Any

import bpy
from bpy.types import (
    Context,
    UILayout,
)

from ...layers import record
from .. import shown_layer
from . import controls, sections

EDITORS = {
    "view3d": ("VIEW_3D", ("texture", "wrap", "endless", "grow", "retouch")),
    "image": ("IMAGE_EDITOR", ("texture",)),
    "shader": ("NODE_EDITOR", ("texture", "endless")),
}


class Sidebar:
    bl_region_type, bl_category = "UI", "Swatchwork"
    jobs: tuple[str, ...]
    layout: UILayout

    @classmethod
    def job(cls, context: Context) -> str:
        chosen = record.of(context.scene).job
        return chosen if chosen in cls.jobs else cls.jobs[0]

    @classmethod
    def poll(cls, context: Context) -> bool:
        return getattr(context.space_data, "tree_type", "ShaderNodeTree") == "ShaderNodeTree"

    def split(self) -> UILayout:
        self.layout.use_property_split, self.layout.use_property_decorate = True, False
        return self.layout


class Main(Sidebar):
    bl_label = "Swatchwork"

    def draw_header_preset(self, context: Context) -> None:
        getattr(bpy.types, f"SWATCHWORK_PT_{self.job(context)}_presets").draw_panel_header(self.layout)

    def draw(self, context: Context) -> None:
        own, job = record.of(context.scene), self.job(context)
        if len(self.jobs) > 1:
            tabs = self.layout.column(align=True)
            tabs.scale_y = 1.2
            for names in filter(None, (self.jobs[:3], self.jobs[3:])):
                row = tabs.row(align=True)
                for name in names:
                    _tab(row, context, name)
        controls.draw(self.layout.column(), context, job)
        sections.main(self.split(), context, job, getattr(own, job))
        controls.layer_tools(self.layout, context, job)


def _tab(row: UILayout, context: Context, job: str) -> None:
    own = record.of(context.scene)
    if job != "grow":
        row.prop_enum(own, "job", job)
        return
    for ink, text in ((False, "Grow"), (True, "Ink")):
        is_shown = own.job == job and shown_layer.is_ink(context.scene) == ink
        row.operator("swatchwork.grow_tab", text=text, depress=is_shown).ink = ink


class Folded(Sidebar):
    bl_options = {"DEFAULT_CLOSED"}
    section: sections.Section

    @classmethod
    def poll(cls, context: Context) -> bool:
        return cls.job(context) in cls.section.jobs

    def draw(self, context: Context) -> None:
        job = self.job(context)
        self.section.draw(self.split(), context, job, getattr(record.of(context.scene), job))


class Notes(Sidebar):
    bl_label, bl_options = "Notes", {"HIDE_HEADER"}

    def draw(self, context: Context) -> None:
        controls.news(self.layout, context, self.job(context))


def _panels(editor: str) -> list[type]:
    space, jobs = EDITORS[editor]
    main = f"SWATCHWORK_PT_{editor}"

    def panel(name: str, base: type, **members: Any) -> type:
        return type(name, (base, bpy.types.Panel), {"bl_space_type": space, "jobs": jobs, **members})

    folded = [
        panel(f"{main}_{name}", Folded, bl_label=section.label, bl_parent_id=main, section=section)
        for name, section in sections.SECTIONS.items()
        if set(section.jobs) & set(jobs)
    ]
    return [panel(main, Main), *folded, panel(f"{main}_notes", Notes, bl_parent_id=main)]


CLASSES = tuple(kind for editor in EDITORS for kind in _panels(editor))
