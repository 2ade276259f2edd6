"""Show a drawing flat over the viewport: its drafts, and then the picture until the view is moved."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from bpy.types import Context, Image
from bpy_extras.view3d_utils import location_3d_to_region_2d
from mathutils import Matrix

from ...layers import record
from .. import shown_layer

ROOM = 0.86  # Of what the sidebar leaves.


@dataclass(frozen=True)
class _Finished:
    picture: np.ndarray
    scene: int
    """Its `session_uid`."""
    view: int
    """The address of the viewport's 3D view,"""
    matrix: Matrix
    """and how that was turned."""


_finished: list[_Finished] = []
_painted: list[Any] = []
"""The picture that was last drawn, its width on screen, and its batch."""


def show(context: Context, image: Image) -> None:
    values, view = np.empty((*image.size[:][::-1], 4), np.float32), _view(context)
    image.pixels.foreach_get(values.ravel())  # type: ignore[attr-defined]
    picture = np.rint(values[::-1] * 255).astype(np.uint8)
    _finished[:] = [_Finished(picture, context.scene.session_uid, view.as_pointer(), view.view_matrix.copy())]


def is_shown(context: Context) -> bool:
    """In another tab than Ink it is not, though it is kept."""
    if record.of(context.scene).job != "grow" or not shown_layer.is_ink(context.scene):
        return False
    view = _view(context)
    return any((own.scene, own.view) == (context.scene.session_uid, view and view.as_pointer()) for own in _finished)


def hide() -> None:
    _finished.clear()
    _painted.clear()


def draw_finished(context: Context) -> None:
    if is_shown(context) and not np.allclose(_view(context).view_matrix, np.array(_finished[0].matrix), atol=1e-5):
        hide()
        context.area.tag_redraw()
    elif is_shown(context):
        draw(context, _finished[0].picture)


def draw(context: Context, picture: np.ndarray) -> None:
    from ....engine import pixels  # This brings SciPy.
    from .painting import Painted  # The gpu module is of no use without a window.

    region, aspect = context.region, picture.shape[1] / len(picture)
    middle, room = _camera_frame(context) or _free_room(context)
    width = max(1, round(min(room.real, room.imag * aspect)))
    across = min(width, picture.shape[1])
    if not _painted or _painted[0] is not picture or _painted[1] != across:
        # The graphics card would skip pixels, and break fine lines.
        fitted = pixels.to_depth(pixels.resize(picture, (across, max(1, round(across / aspect)))), np.uint8)
        _painted[:] = picture, across, Painted.flat(fitted)
    size = Matrix.Diagonal((2 * width / region.width, 2 * width / region.height, 1, 1))
    place = (2 * middle.real / region.width - 1, 2 * middle.imag / region.height - 1, 0)
    _painted[2].draw(Matrix.Translation(place) @ size, on_top=True)


def _camera_frame(context: Context) -> tuple[complex, complex] | None:
    """Return the middle and size of the camera's frame in the region, if the view is through it."""
    camera, view = context.scene.camera, _view(context)
    if view.view_perspective != "CAMERA" or getattr(camera, "type", "") != "CAMERA":
        return None
    corners = [camera.matrix_world @ corner for corner in camera.data.view_frame(scene=context.scene)]
    if not all(shown := [location_3d_to_region_2d(context.region, view, corner) for corner in corners]):
        return None
    low, high = (complex(*extreme(np.array(shown), axis=0)) for extreme in (np.min, np.max))
    return (low + high) / 2, high - low


def _free_room(context: Context) -> tuple[complex, complex]:
    sidebar = next(own for own in context.area.regions if own.type == "UI")
    free = complex(
        context.region.width - sidebar.width * context.preferences.system.use_region_overlap, context.region.height
    )
    return free / 2, ROOM * free


def _view(context: Context) -> Any:
    return getattr(context.area and context.area.spaces.active, "region_3d", None)
