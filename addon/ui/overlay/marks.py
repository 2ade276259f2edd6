"""Outline the spot that the brush has marked, since a good retouch cannot be found by eye."""

from typing import Any

import numpy as np
from bpy.types import Context, Object
from mathutils import Matrix, Vector

from ....engine.errors import SwatchworkError
from ...background.current_job import state
from ...layers import record, retouches
from ...settings import dabs
from ..active_object import target

COLOUR, WIDTH = (0.1, 0.9, 1.0, 1.0), 2.0  # Unlike the outline of a selected object.
CIRCLE = np.exp(2j * np.pi * np.arange(73) / 72)
INSIDE = 0.997  # Of a dab's radius: a rim that is this far within another dab is no part of the outline.

_known: list[Any] = []
"""What was last outlined, and its outline."""


def draw(context: Context, projection: Matrix) -> None:
    group, obj = record.of(context.scene).retouch, target(context, "retouch")
    if group.region != "BRUSH" or group.action == "SEAMS" or state.brush_advice:
        return
    if getattr(obj, "type", "") != "MESH" or obj.mode != "OBJECT" or not obj.visible_get():
        return
    if not state.current and is_taken_back(obj):
        return
    if _known[:1] != [key := (group.strokes, obj.session_uid, obj.matrix_world.copy())]:
        _known[:] = key, outline(obj, group.strokes)
    if len(_known[1]):
        from .painting import draw_lines  # The gpu module is of no use without a window.

        draw_lines(_known[1], projection, COLOUR, WIDTH)


def note_retouch(obj: Object) -> None:
    state.retouched = obj.session_uid, _retouches(obj)


def is_taken_back(obj: Object | None) -> bool:
    """Whether the last retouch was of this object, and has been undone or cleared."""
    return obj is not None and obj.session_uid == state.retouched[0] and _retouches(obj) < state.retouched[1]


def _retouches(obj: Object) -> int:
    return sum(retouches.count(slot.material) for slot in obj.material_slots)


def outline(obj: Object, strokes: str) -> np.ndarray:
    """Return (n, 2, 3) segments in the world, around the dabs that touch an object."""
    try:
        balls = dabs.read_balls(strokes)
    except SwatchworkError:  # A press reports it.
        balls = np.zeros((0, 4))
    inverse = obj.matrix_world.inverted_safe()

    def nearest(point: np.ndarray) -> list[float]:
        is_hit, place, normal, _ = obj.closest_point_on_mesh(inverse @ Vector(point.tolist()))
        return (
            [*(obj.matrix_world @ place)[:], *(normal @ inverse.to_3x3()).normalized()[:]] if is_hit else [np.nan] * 6
        )

    world = np.array(obj.matrix_world)
    centres, radii = balls[:, :3] @ world[:3, :3].T + world[:3, 3], balls[:, 3]
    found = np.array([nearest(centre) for centre in centres]).reshape(-1, 6)
    touching = np.linalg.norm(found[:, :3] - centres, axis=1) < radii
    centres, radii = centres[touching], radii[touching]
    points = rims(centres, radii, found[touching, 3:])
    segments = np.stack([points[:, :-1], points[:, 1:]], axis=2).reshape(-1, 2, 3)
    for centre, radius in zip(centres, radii, strict=True):
        segments = segments[np.linalg.norm(segments.mean(axis=1) - centre, axis=1) > INSIDE * radius]
    return np.array([nearest(point)[:3] for point in segments.reshape(-1, 3)]).reshape(-1, 2, 3)


def rims(centres: np.ndarray, radii: np.ndarray, normals: np.ndarray) -> np.ndarray:
    """Return (discs, points, 3), each closed."""
    across = np.cross(normals, np.eye(3)[np.abs(normals).argmin(axis=1)])
    across *= radii[:, None] / np.linalg.norm(across, axis=1, keepdims=True)
    spokes = across[:, None] * CIRCLE.real[:, None] + np.cross(normals, across)[:, None] * CIRCLE.imag[:, None]
    return np.asarray(centres[:, None] + spokes)


def forget() -> None:
    _known.clear()
