"""Let a script that uses the bpy module end.

That module shuts Blender down only when Python frees it, and otherwise waits for ever on one of
Blender's threads. So at exit nothing may still lead to it: no registered class, handler or command,
and none of `typing`'s caches. The glTF exporter fills those, and `scipy.optimize` keeps them alive.
"""

import atexit
import typing
from collections.abc import Callable


def guard(unregister: Callable[[], None]) -> None:
    """Call `unregister` at exit, and empty the caches. Blender itself disables an installed extension."""
    atexit.unregister(_empty_typing_caches)
    atexit.register(_empty_typing_caches)
    if not __name__.startswith("bl_ext."):
        atexit.unregister(unregister)
        atexit.register(unregister)


def _empty_typing_caches() -> None:
    for empty in getattr(typing, "_cleanups", ()):
        empty()
