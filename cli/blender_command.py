"""`blender --command swatchwork`: the same command line, inside an installed Blender."""

import atexit
from typing import Any

import bpy

_handles: list[Any] = []


def register() -> None:
    if not _handles:
        _handles.append(bpy.utils.register_cli_command("swatchwork", execute))
        if not __package__.startswith("bl_ext."):
            atexit.register(unregister)  # The bpy module crashes on exit if a command is still registered.


def unregister() -> None:
    while _handles:
        bpy.utils.unregister_cli_command(_handles.pop())


def execute(arguments: list[str]) -> int:
    from .main import main

    try:
        return main(arguments)
    except SystemExit as stop:  # From --help, or an argument that was not understood.
        return stop.code if isinstance(stop.code, int) else 1
