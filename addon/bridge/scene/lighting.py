"""Tell whether the scene is still lit as it was when its light was last measured."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from typing import Any

import bpy
from bpy.app.handlers import persistent

from ....engine import remembering

_numbers = count()
_edition: list[int] = []
"""Empty, unless the light has been measured since the last edit."""
_ignoring: list[None] = []


def is_watched() -> bool:
    return bool(_ignoring)


def edition(lit_by: list[bpy.types.Object]) -> tuple[Any, ...]:
    """Return facts that differ after any edit that could change the light. They hold only if it `is_watched`."""
    scene = bpy.context.scene
    number = _edition[0] if _edition else next(_numbers)
    if all(obj.visible_get() for obj in lit_by):
        _edition[:] = [number]
    else:  # Edits to what the viewport hides are not reported.
        number = next(_numbers)
    blocks = [getattr(block, "session_uid", 0) for block in (scene, scene.world, *lit_by)]
    simplify = scene.render.use_simplify, scene.render.simplify_subdivision_render
    return number, blocks, scene.frame_current_final, simplify


@contextmanager
def unaffected() -> Iterator[None]:
    """For work that leaves the light as it was, though Blender reports it as edits."""
    if not _edition and not remembering.is_on():
        yield
        return
    bpy.context.evaluated_depsgraph_get()  # This reports the edits that are still pending.
    _ignoring.append(None)
    try:
        yield
        bpy.context.evaluated_depsgraph_get()
    finally:
        _ignoring.pop()


@persistent
def _on_any(*_: object) -> None:
    _edition.clear()


@persistent
def _on_edit(_scene: bpy.types.Scene, graph: bpy.types.Depsgraph) -> None:
    if _edition and not _ignoring and any(not isinstance(own.id, bpy.types.Scene) for own in graph.updates):
        _edition.clear()


HANDLERS = (("depsgraph_update_post", _on_edit), ("undo_post", _on_any), ("redo_post", _on_any), ("load_post", _on_any))
