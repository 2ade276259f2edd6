"""What the panels show about a swatch. It is worked out between redraws, never during one."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import bpy
from bpy.types import (
    Context,
    Object,
    Scene,
)

from ...engine.errors import SwatchworkError
from ..background import current_job, warm_worker
from ..layers import ownership, record
from ..settings import bpy_properties
from . import icons, shown_layer
from .active_object import selected_meshes, target

DELAY = 0.3  # Long enough for a dragged slider to come to rest.
_RELEVANT = (
    *bpy_properties.SWATCH,
    "find_maps",
    "mode",
    "mask",
    "clean_up",
    "even_light",
    "straighten",
    "remove_litter",
    "leave_out",
    "flatten",
    "rectify",
    "corners",
    "scale",
    "count",
    "amount",
    "suit_land",
)
_RELEVANT_TO_WRAP = ("size", "tiles", "output", "selected_only", "slot")
LARGEST_MESH = 400_000  # Faces: reading a larger one would make the panel stutter.


@dataclass
class Findings:
    key: tuple[Any, ...]
    values: dict[str, Any] = field(default_factory=dict)
    error: str = ""
    icon: int = 0
    marked: int = 0
    preview: int = 0
    picture: Any = None


_known: dict[str, Findings] = {}
_timers: dict[str, Any] = {}


def of(context: Context, job: str) -> Findings | None:
    """Return the findings for the panel's settings, or the last ones while those are being worked out."""
    key = _key(context.scene, job, target(context, ""))
    if job in _known and _known[job].key == key:
        return _known[job]
    if job not in _timers:
        _timers[job] = partial(_when_still, job, key)
        bpy.app.timers.register(_timers[job], first_interval=DELAY, persistent=True)
    return _known.get(job)


def last(job: str) -> dict[str, Any]:
    return _known[job].values if job in _known else {}


def is_current(context: Context, job: str) -> bool:
    return job in _known and _known[job].key == _key(context.scene, job, target(context, ""))


def is_outdated(context: Context, job: str) -> bool:
    """Whether the findings are still those of another swatch."""
    own = slice(1 + len(bpy_properties.SWATCH))
    return job in _known and _known[job].key[own] != _key(context.scene, job, target(context, ""))[own]


def update(scene: Scene, job: str, obj: Object) -> Findings:
    from ...engine import remembering
    from ..jobs.previews import describe  # This brings SciPy, so not before a panel is really on screen.

    found = _known[job] = Findings(_key(scene, job, obj))
    try:
        others = _others(scene, job, obj)
        parts: list[Any] = [obj, *others] if getattr(obj, "type", "") == "MESH" else []
        small = 0 < sum(len(own.data.polygons) for own in parts) < LARGEST_MESH
        settings = bpy_properties.read(record.of(scene), job)
        with remembering.turned_on():
            layer = shown_layer.of(bpy.context, job)
            seen = describe.description(settings, obj, others, layer) if small else describe.description(settings, None)
        found.values, found.icon = seen.findings, icons.show(f"{job} swatch", seen.picture)
        found.picture = seen.picture
        if seen.ahead:
            warm_worker.look_ahead(seen.ahead)
        found.marked = icons.show(f"{job} marked", seen.marked)
    except SwatchworkError as error:
        found.error = str(error)
    return found


def forget() -> None:
    for timer in _timers.values():
        if bpy.app.timers.is_registered(timer):
            bpy.app.timers.unregister(timer)
    _timers.clear()
    _known.clear()


def _when_still(job: str, key: tuple[Any, ...]) -> None:
    del _timers[job]
    scene, obj = bpy.context.scene, target(bpy.context, "")
    if current_job.state.current is None:
        warm_worker.keep(warm_worker.take())
    if key == _key(scene, job, obj):
        update(scene, job, obj)
    current_job.redraw(viewport=True)


def _others(scene: Scene, job: str, obj: Object | None) -> list[Object]:
    """Return the objects that a press would wrap as one surface with this one."""
    if job != "wrap" or obj is None or not record.of(scene).wrap.together:
        return []
    layer = shown_layer.of(bpy.context, job)
    found = ownership.carriers(layer) if isinstance(layer, bpy.types.Material) else selected_meshes(bpy.context)
    return [own for own in found if own != obj and own.type == "MESH" and len(own.data.polygons)]


def _selection(obj: Object | None) -> tuple[Any, ...]:
    """Return what changes when the faces to be wrapped do, and takes no time to read. Only a job moves a layer."""
    layer = shown_layer.of(bpy.context, "wrap")
    moved = (layer.session_uid, current_job.state.tellings) if layer else ()
    if not isinstance(mesh := getattr(obj, "data", None), bpy.types.Mesh) or not mesh.is_editmode:
        return moved
    import bmesh  # The bpy module has it only once it is loaded itself.

    return *moved, mesh.total_face_sel, mesh.total_vert_sel, hash(bmesh.from_edit_mesh(mesh).faces.active)


def _key(scene: Scene, job: str, obj: Object) -> tuple[Any, ...]:
    group = getattr(record.of(scene), job)
    values: list[Any] = [getattr(group, name, None) for name in _RELEVANT + _RELEVANT_TO_WRAP * (job == "wrap")]
    plain = [
        getattr(value, "session_uid", None) or (tuple(value) if hasattr(value, "foreach_get") else value)
        for value in values
    ]
    sized = obj is not None and job != "texture"
    return (
        scene.session_uid,
        *plain,
        *(_selection(obj) if job == "wrap" and group.selected_only else ()),
        *(own.session_uid for own in _others(scene, job, obj)),
        *((obj.session_uid, *(f"{length:.2g}" for length in obj.dimensions[:])) if sized else ()),
    )
