"""The one place where the add-on is added to Blender and taken out again."""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

import bpy

from . import exiting
from .background import current_job, warm_worker
from .bridge.scene import lighting
from .layers import follow_edits
from .settings import bpy_properties
from .ui import icons, ink_tab, picker, scale_field, shown_layer, swatch_info
from .ui.operators import (
    brush,
    camera,
    correct,
    direction,
    layer_buttons,
    presets,
    quick,
    run_job,
    swatch_files,
    variations,
)
from .ui.overlay import viewport
from .ui.panels import controls, sharpness, sidebars

CLASSES = (
    *run_job.CLASSES,
    *layer_buttons.CLASSES,
    *quick.CLASSES,
    *correct.CLASSES,
    *brush.CLASSES,
    *camera.CLASSES,
    *presets.CLASSES,
    *direction.CLASSES,
    *swatch_files.CLASSES,
    *variations.CLASSES,
    *picker.CLASSES,
    *controls.CLASSES,
    *sharpness.CLASSES,
    *sidebars.CLASSES,
)
HANDLERS = (*current_job.HANDLERS, *follow_edits.HANDLERS, *lighting.HANDLERS)
_alias = import_module(".alias", __package__) if find_spec(".alias", __package__) else None


def register(api: ModuleType) -> None:
    icons.load()
    bpy_properties.register(icons.icon)
    bpy_properties.listeners.append(shown_layer.on_change)
    picker.register()
    scale_field.register()
    controls.register()
    viewport.register()
    for event, handler in HANDLERS:
        getattr(bpy.app.handlers, event).append(handler)
    for kind in CLASSES:
        bpy.utils.register_class(kind)
    if _alias:
        _alias.add(api)
    exiting.guard(unregister)


def unregister() -> None:
    if not CLASSES[0].is_registered:  # type: ignore[attr-defined]
        return
    if _alias:
        _alias.remove()
    for kind in reversed(CLASSES):
        bpy.utils.unregister_class(kind)
    swatch_info.forget()
    shown_layer.forget()
    ink_tab.forget()
    current_job.stop()
    warm_worker.dismiss()
    viewport.unregister()
    picker.unregister()
    scale_field.unregister()
    controls.unregister()
    bpy_properties.listeners.clear()
    current_job.state.messages.clear()
    for event, handler in HANDLERS:
        getattr(bpy.app.handlers, event).remove(handler)
    bpy_properties.unregister()
    icons.unload()
