"""`blender --command swatchwork`: the same command line, inside an installed Blender."""

from typing import Any

import bpy

from ..addon import exiting

_handles: list[Any] = []


def register() -> None:
    if not _handles:
        add: Any = bpy.utils.register_cli_command  # The stubs say that it returns nothing.
        _handles.append(add("swatchwork", execute))
        exiting.guard(unregister)


def unregister() -> None:
    while _handles:
        bpy.utils.unregister_cli_command(_handles.pop())


def execute(arguments: list[str]) -> int:
    from .main import main

    try:
        return main(arguments)
    except SystemExit as stop:  # From --help, or an argument that was not understood.
        return stop.code if isinstance(stop.code, int) else 1
