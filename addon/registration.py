"""The one place where the add-on is added to Blender and taken out again."""

import sys
from types import ModuleType

import bpy

from . import exiting
from .background import current_job
from .layers import follow_edits
from .settings import bpy_properties
from .ui import icons, swatch_info
from .ui.operators import brush, correct, layer_buttons, presets, quick, run_job
from .ui.panels import sidebars

CLASSES = (
    *run_job.CLASSES,
    *layer_buttons.CLASSES,
    *quick.CLASSES,
    *correct.CLASSES,
    *brush.CLASSES,
    *presets.CLASSES,
    *sidebars.CLASSES,
)
HANDLERS = (*current_job.HANDLERS, *follow_edits.HANDLERS)
ALIAS = "swatchwork_api"
"""Scripts import this name, since an extension's own depends on the repository that it is installed in."""


def register(api: ModuleType) -> None:
    icons.load()
    bpy_properties.register(icons.icon)
    for event, handler in HANDLERS:
        getattr(bpy.app.handlers, event).append(handler)
    for kind in CLASSES:
        bpy.utils.register_class(kind)
    sys.modules[ALIAS] = api
    exiting.guard(unregister)


def unregister() -> None:
    if sys.modules.pop(ALIAS, None) is None:
        return
    for kind in reversed(CLASSES):
        bpy.utils.unregister_class(kind)
    swatch_info.forget()
    current_job.stop()
    current_job.state.messages.clear()
    for event, handler in HANDLERS:
        getattr(bpy.app.handlers, event).remove(handler)
    bpy_properties.unregister()
    icons.unload()
