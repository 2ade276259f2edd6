"""The one place where the add-on is added to Blender and taken out again."""

import sys

import bpy

from . import exiting, findings, previews, properties, running, upkeep
from .operators import edit, presets, run
from .panels import sidebars

CLASSES = (*run.CLASSES, *edit.CLASSES, *presets.CLASSES, *sidebars.CLASSES)
HANDLERS = (*running.HANDLERS, *upkeep.HANDLERS)
ALIAS = "swatchwork_api"
"""Scripts import this name, since an extension's own depends on the repository that it is installed in."""


def register() -> None:
    if ALIAS in sys.modules:
        return
    from . import api

    previews.load()
    properties.register()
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
    findings.forget()
    running.stop()
    running.state.messages.clear()
    for event, handler in HANDLERS:
        getattr(bpy.app.handlers, event).remove(handler)
    properties.unregister()
    previews.unload()
