"""Show a running job's drafts on the model, and before that, the swatch at its scale or the marked spot."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Context, Object
from mathutils import Matrix, Vector

from ...background.current_job import offered, state
from ...layers import record
from ...settings.bpy_properties import SWATCH
from .. import shown_layer, swatch_info
from ..active_object import selected_meshes, target
from . import marks, page

NEARER = 0.01  # Of its distance: a draft lies so far before a surface that may be coarser in the viewport,
JUST_NEARER = 0.002  # and so far before one that is the same there. Panes and trims then stay in front of it.
FRAME = (255, 160, 30, 255)
VEILING, OPACITY = (0.2, 0.6), (210, 70)  # The more of the model's width the swatch covers, the more shows through.
SIZING = {"scale", "count", *SWATCH}

_handlers: list[Any] = []
_painted: dict[str, tuple[Any, list[Any]]] = {}
"""By use: what was last drawn, and its batches."""


def register() -> None:
    if not bpy.app.background:
        _handlers.append(bpy.types.SpaceView3D.draw_handler_add(_draw, (), "WINDOW", "POST_VIEW"))


def unregister() -> None:
    _painted.clear()
    marks.forget()
    page.hide()
    while _handlers:
        from . import painting

        bpy.types.SpaceView3D.draw_handler_remove(_handlers.pop(), "WINDOW")
        painting.forget()


def _draw() -> None:
    context = bpy.context
    if state.current and state.current.drafts and state.current.scene == context.scene.session_uid:
        _draw_drafts(context, state.current.drafts, state.current.job.settings.job, is_page=state.current.is_drawing)
        return
    sidebar = next(part for part in context.area.regions if part.type == "UI")
    is_open = sidebar.width > 1 and sidebar.active_panel_category == "Swatchwork"
    if is_open and not state.brush_advice and (drafts := offered().get(state.tried_on)):
        if any(draft.in_front for draft in drafts):  # Or the layer's own props would show past its skyline.
            from .painting import cover_view

            cover_view()
        _draw_drafts(context, drafts, state.about[0], is_page=state.tries_pages)
        return
    _painted.pop("drafts", None)
    if is_open:
        own = record.of(context.scene)
        page.draw_finished(context)
        if own.show_scale and not (state.current or offered()) and not swatch_info.is_outdated(context, own.job):
            _draw_scale(context, own.job)
        if own.show_marks and own.job == "retouch":
            marks.draw(context, lifted(context.region_data))


def _draw_drafts(context: Context, drafts: list[Any], job: str, *, is_page: bool) -> None:
    from .painting import Painted, clear_depth  # The gpu module is of no use without a window.

    if is_page:
        page.draw(context, drafts[-1].picture)
        return
    if _painted.get("drafts", (None,))[0] is not drafts:
        placed = [
            Painted(own.picture if job == "grow" else _primed(own), own.corners, own.uvs)
            for own in drafts
            if own.corners is not None
        ]
        _painted["drafts"] = drafts, placed
    if any(own.in_front for own in drafts):
        clear_depth()
    surfaces = filter(None, (target(context, job), *selected_meshes(context)))
    share = NEARER if job == "grow" or any(obj.modifiers for obj in surfaces) else JUST_NEARER
    for own in _painted["drafts"][1]:
        own.draw(lifted(context.region_data, share))


def _primed(draft: Any) -> np.ndarray:
    """Give what is not yet laid the colour of the rest, so that the first patches do not look like stray scraps."""
    picture, is_laid = draft.picture, draft.picture[..., 3:] > 127
    if draft.is_whole or not is_laid.any():
        return np.asarray(picture)
    return np.where(is_laid, picture, np.append(picture[is_laid[..., 0]][::7, :3].mean(axis=0), 255).astype(np.uint8))


def lifted(view: Any, share: float = NEARER) -> Matrix:
    """Return the view's projection, with everything a little nearer than it is."""
    nearer = (
        Matrix.Scale(1 - share, 4) if view.is_perspective else Matrix.Translation((0, 0, share * view.view_distance))
    )
    return view.window_matrix @ nearer @ view.view_matrix


def _draw_scale(context: Context, job: str) -> None:
    from .painting import Painted

    group, obj, layer = getattr(record.of(context.scene), job), target(context, job), shown_layer.of(context, job)
    if not hasattr(group, "scale") or getattr(group, "on_page", False) or getattr(group, "action", "PAINT") != "PAINT":
        return
    if getattr(obj, "type", "") != "MESH" or obj.mode != "OBJECT" or not obj.visible_get():
        return
    if layer is not None and not SIZING & shown_layer.differences(context, layer):
        return
    found = swatch_info.of(context, job)
    if not found or found.picture is None or not (scale := group.scale or found.values.get("scale")):
        return
    if _painted.get("scale", (None,))[0] is not found:
        opacity = np.interp(scale / max(obj.dimensions.length / 3**0.5, 1e-9), VEILING, OPACITY)
        framed = np.tile(np.array(FRAME, np.uint8), (*np.add(found.picture.shape[:2], 10), 1))
        framed[5:-5, 5:-5] = found.picture.clip(0, 1) * (255, 255, 255, opacity)
        _painted["scale"] = found, [Painted.flat(framed)]
    placed = _facing(obj, context.region_data) @ Matrix.Scale(scale, 4)
    _painted["scale"][1][0].draw(context.region_data.perspective_matrix @ placed, on_top=True)


def _facing(obj: Object, view: Any) -> Matrix:
    """Return an upright frame on the object's side toward the viewer."""
    inverse, toward = obj.matrix_world.inverted_safe(), view.view_rotation @ Vector((0, 0, 1))
    middle = obj.matrix_world @ (sum(map(Vector, obj.bound_box), Vector()) / 8)
    place, out = middle, toward
    for _ in range(2):  # The second ray, along the first one's normal, finds the middle of a wall.
        start = middle + out * 2 * obj.dimensions.length
        is_hit, hit, normal, _ = obj.ray_cast(inverse @ start, inverse.to_3x3() @ -out)
        if is_hit:
            place, out = obj.matrix_world @ hit, (normal @ inverse.to_3x3()).normalized()
            out *= 1 if out.dot(toward) > 0 else -1
    return Matrix.LocRotScale(place, out.to_track_quat("Z", "Y"), None)
