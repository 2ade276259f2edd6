"""Presets, through Blender's own mechanism: one folder of them for each job."""

from dataclasses import fields

import bpy
from bl_operators.presets import AddPresetBase
from bl_ui.utils import PresetPanel

from ...settings.table import JOBS


def _classes(job: str) -> list[type]:
    # Datablocks are left out, since a preset must work in any file.
    names = [item.name for item in fields(JOBS[job]) if not {"points_to", "several"} & set(item.metadata)]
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
        "preset_values": [f"settings.{name}" for name in ("format_version", *names)],
    }
    return [
        type(f"SWATCHWORK_PT_{job}_presets", (PresetPanel, bpy.types.Panel), panel),
        type(f"SWATCHWORK_OT_{job}_preset", (AddPresetBase, bpy.types.Operator), operator),
    ]


CLASSES = tuple(kind for job in JOBS for kind in _classes(job))
