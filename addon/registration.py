"""The one place where the add-on is added to Blender and taken out again."""

import sys
from typing import Any

import bpy

from . import findings, previews, properties, running
from .operators import edit, presets, run
from .panels import sidebars

CLASSES = (*run.CLASSES, *edit.CLASSES, *presets.CLASSES, *sidebars.CLASSES)
ALIAS = "swatchwork_api"
"""Scripts import this name, since an extension's own depends on the repository that it is installed in."""
_commands: list[Any] = []


def register() -> None:
    if _commands:
        return
    from . import api

    previews.load()
    properties.register()
    running.register()
    for kind in CLASSES:
        bpy.utils.register_class(kind)
    _commands.append(bpy.utils.register_cli_command("swatchwork", _command))
    sys.modules[ALIAS] = api


def unregister() -> None:
    if not _commands:
        return
    sys.modules.pop(ALIAS, None)
    bpy.utils.unregister_cli_command(_commands.pop())
    for kind in reversed(CLASSES):
        bpy.utils.unregister_class(kind)
    findings.forget()
    running.unregister()
    properties.unregister()
    previews.unload()


def _command(arguments: list[str]) -> int:
    from ..cli.main import main

    try:
        return main(arguments)
    except SystemExit as stop:  # From --help, or an argument that was not understood.
        return stop.code if isinstance(stop.code, int) else 1
