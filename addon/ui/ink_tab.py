"""Grow and Ink are two tabs of one job. Each keeps its settings while the other is shown."""

from typing import Any

from bpy.types import Context, Object, Scene
from mathutils import Vector

from ..gallery import looks
from ..layers import record
from ..settings.scatter import RULES
from ..settings.table import portable
from . import shown_layer

FOR_LAND, SMALLEST_LAND = "mixed_wood", 20  # What Grow opens on, for ground that is so many units wide.

_left: dict[tuple[int, bool], dict[str, Any]] = {}
"""By scene and by whether it is Ink: what was set in the tab that is not shown."""


def show(context: Context, *, ink: bool) -> None:
    scene, group = context.scene, record.of(context.scene).grow
    record.of(scene).job = "grow"
    if shown_layer.is_ink(scene) != ink:
        _swap(scene, ink)
    if not ink and not any(map(group.is_property_set, ("gallery", "source"))) and _is_land(context.active_object):
        group.gallery = FOR_LAND


def _is_land(obj: Object | None) -> bool:
    """A quick guess, which reads no mesh."""
    if obj is None or obj.type != "MESH":
        return False
    corners = [obj.matrix_world @ Vector(corner) for corner in obj.bound_box]  # An imported one lies on its back.
    across, along, high = (max(axis) - min(axis) for axis in zip(*(corner[:] for corner in corners), strict=True))
    return min(across, along) > max(SMALLEST_LAND, 1.5 * high)


def _swap(scene: Scene, ink: bool) -> None:
    group = record.of(scene).grow
    values = shown_layer.values(scene, "grow")
    _left[scene.session_uid, not ink] = {name: values[name] for name in portable("grow") if group.is_property_set(name)}
    shown_layer.let_go(scene, "grow")
    for name in portable("grow"):
        group.property_unset(name)
    wanted = _left.get((scene.session_uid, ink), looks.LOOKS["pen_and_ink"] if ink else {})
    for name in sorted(wanted, key=lambda name: name != "gallery"):  # A change of swatch may reset the others.
        setattr(group, name, wanted[name])


def take_look(context: Context, look: str) -> None:
    show(context, ink=True)
    group = record.of(context.scene).grow
    for name in RULES:
        group.property_unset(name)
    for name, value in (looks.LOOKS[look] | ({"output": "SVG"} if group.output == "SVG" else {})).items():
        setattr(group, name, value)


def forget() -> None:
    _left.clear()
