"""Presets, through Blender's own mechanism: one folder of them for each job. Grow also has its finished looks."""

from typing import Any

import bpy
from bl_operators.presets import AddPresetBase
from bl_ui.utils import PresetPanel

from ...gallery import looks
from ...settings.table import JOBS, portable
from .. import ink_tab
from .quick import Quick


class SWATCHWORK_OT_look(Quick, bpy.types.Operator):
    """Draw the whole scene from its camera in this finished look"""

    bl_idname, bl_label, bl_property = "swatchwork.look", "Ink Drawing", "look"
    look: bpy.props.EnumProperty(name="Look", items=[(name, looks.label(name), "") for name in looks.LOOKS])

    def act(self, context: bpy.types.Context) -> None:
        ink_tab.take_look(context, self.look)


class SWATCHWORK_OT_grow_tab(Quick, bpy.types.Operator):
    bl_idname, bl_label = "swatchwork.grow_tab", "Show Tab"
    ink: bpy.props.BoolProperty(options={"HIDDEN", "SKIP_SAVE"})

    @classmethod
    def description(cls, context: bpy.types.Context, properties: Any) -> str:
        if properties.ink:
            return "Draw what the camera sees, as a picture or an SVG file"
        return "Arrange a drawing's marks, or objects such as trees, on the surface"

    def act(self, context: bpy.types.Context) -> None:
        ink_tab.show(context, ink=self.ink)


def _draw_with_looks(panel: Any, context: bpy.types.Context) -> None:
    column = panel.layout.column(align=True)
    column.emboss = "PULLDOWN_MENU"
    column.operator_enum(SWATCHWORK_OT_look.bl_idname, "look")
    PresetPanel.draw(panel, context)


def _classes(job: str) -> list[type]:
    panel = {
        "bl_label": f"{job.title()} Presets",
        "preset_subdir": f"swatchwork/{job}",
        "preset_operator": "script.execute_preset",
        "preset_add_operator": f"swatchwork.{job}_preset",
    }
    operator = {
        "__doc__": "Save these settings as a preset, or remove one",
        "bl_idname": panel["preset_add_operator"],
        "bl_label": f"Add {job.title()} Preset",
        "preset_menu": f"SWATCHWORK_PT_{job}_presets",
        "preset_subdir": panel["preset_subdir"],
        "preset_defines": [f"settings = bpy.context.scene.swatchwork.{job}"],
        "preset_values": [f"settings.{name}" for name in ("format_version", *portable(job))],
    }
    own = {"draw": _draw_with_looks} if job == "grow" else {}
    return [
        type(f"SWATCHWORK_PT_{job}_presets", (PresetPanel, bpy.types.Panel), panel | own),
        type(f"SWATCHWORK_OT_{job}_preset", (AddPresetBase, bpy.types.Operator), operator),
    ]


CLASSES = (SWATCHWORK_OT_look, SWATCHWORK_OT_grow_tab, *(kind for job in JOBS for kind in _classes(job)))
