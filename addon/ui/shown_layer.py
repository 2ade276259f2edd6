"""Which layer the panel shows. Its settings are copied into the scene's, which the panel draws and edits."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import bpy
from bpy.types import ID, Context, Scene

from ..background import current_job
from ..gallery import catalog, looks
from ..layers import record, retouches
from ..settings import bpy_properties
from .active_object import target

NEW = 0  # No datablock has this `session_uid`.


@dataclass(frozen=True)
class Copied:
    layer: int
    values: dict[str, Any]


_chosen: dict[tuple[int, str], int] = {}
"""By object and job."""
_copied: dict[tuple[int, str], Copied] = {}
"""By scene and job: the layer, as it was when its settings were last copied."""
_inherited: dict[tuple[int, str], float] = {}
"""Likewise: the scale of the layer that was shown last."""


def layers(context: Context) -> list[ID]:
    if getattr(context.area, "type", "") == "IMAGE_EDITOR":
        return [image for image in (getattr(context.space_data, "image", None),) if record.is_layer(image)]
    return record.layers_of(obj) if (obj := target(context, "")) else []


def of(context: Context, job: str) -> ID | None:
    """Return the job's layer that was chosen, or else its last; or None while a new one is being set up."""
    if job == "grow" and is_ink(context.scene):
        return None
    own = {layer.session_uid: layer for layer in layers(context) if record.of(layer).job == job}
    chosen = _chosen.get(_key(context, job))
    return None if chosen == NEW else own.get(chosen) or next(reversed(own.values()), None)


def is_ink(scene: Scene) -> bool:
    """Whether Grow is set to make a drawing, which is no layer."""
    return record.of(scene).grow.output in ("PICTURE", "SVG")


def let_go(scene: Scene, job: str) -> None:
    """Forget which layer the panel's settings came from."""
    if copied := _copied.pop((scene.session_uid, job), None):
        _inherited[scene.session_uid, job] = copied.values.get("scale", 0)


def _drop_inherited_scale(scene: Scene, job: str) -> None:
    """For a new layer's new swatch: a Scale that another layer left in the panel was the width of that one's."""
    group, left = getattr(record.of(scene), job), _inherited.pop((scene.session_uid, job), 0)
    if left and group.scale == left and of(bpy.context, job) is None:
        group.scale = 0


def choose(context: Context, job: str, layer: ID | None) -> None:
    _chosen[_key(context, job)] = layer.session_uid if layer else NEW


def can_be_made_again(context: Context, layer: ID | None) -> bool:
    """Whether the panel's settings would give a layer of the same kind."""
    if layer is None or not record.is_current(layer) or record.is_baked(layer) or record.of(layer).job == "retouch":
        return False
    kind = "MATERIAL" if record.of(context.scene).grow.output == "IMAGE" else "OBJECT"
    return record.of(layer).job != "grow" or (kind == layer.id_type and not is_ink(context.scene))


def remaker(layer: ID | None) -> str:
    """Return the operator that makes a layer again. It asks first if that would lose retouches."""
    return "regenerate_retouched" if retouches.count(layer) else "regenerate"


def follow(context: Context, job: str) -> None:
    """See that the panel has the shown layer's settings. A panel must change nothing while it draws, so that waits."""
    layer, scene = of(context, job), context.scene
    if layer is None or job == "retouch" or not record.is_current(layer):
        let_go(scene, job)
    elif _copied.get((scene.session_uid, job)) != _now(layer):
        wanted = scene.session_uid, layer.session_uid
        bpy.app.timers.register(lambda: _copy_if_there(*wanted))


def catch_up(context: Context, job: str) -> None:
    """Copy now what `follow` would, before changing a tab that is not yet drawn."""
    if not bpy.app.background and job != "retouch" and (layer := of(context, job)) and record.is_current(layer):
        copy(context.scene, layer)


def copy(scene: Scene, layer: ID) -> None:
    """Of a layer that the panel has already, only what has changed is copied, so that edits in the panel stay."""
    key, now = (scene.session_uid, record.of(layer).job), _now(layer)
    before = _copied.pop(key, None)
    known = before.values if before and before.layer == now.layer else {}
    changed = [name for name, value in now.values.items() if name not in known or known[name] != value]
    bpy_properties.write(record.of(scene), record.settings_of(layer), changed)
    _copied[key] = now


def made(context: Context, layer: ID, job: str, used: Mapping[str, Any]) -> None:
    """Show a layer that `job` has just made with the values `used`, and keep what was typed in the meantime."""
    choose(context, record.of(layer).job, layer)
    if job != "retouch":  # Its values are not those of the layer that it changed.
        _copied[context.scene.session_uid, job] = Copied(layer.session_uid, dict(used))


def differences(context: Context, layer: ID) -> set[str]:
    panel, own = values(context.scene, record.of(layer).job), _now(layer).values
    return {name for name in own if own[name] != panel[name]}


def values(holder: ID, job: str) -> dict[str, Any]:
    """Return a scene's or a layer's settings as plain values, to compare."""
    return _plain(getattr(record.of(holder), job))


def on_change(scene: Scene, job: str, name: str) -> None:
    group = record.of(scene).grow
    if name in bpy_properties.SWATCH:
        _drop_inherited_scale(scene, job)
        are_props = (job, name) == ("grow", "gallery") and group.gallery in catalog.ARRANGEMENTS
        if are_props and group.output != "INSTANCES":  # What a look has set suits no props.
            for left in {"output", *looks.LOOKS["pencil"]} - {"source", "gallery"}:
                group.property_unset(left)
    elif (copied := _copied.get((scene.session_uid, "grow"))) and (layer := _block(copied.layer)):
        setattr(record.of(layer).grow, name, getattr(group, name))


def forget() -> None:
    _chosen.clear()
    _copied.clear()
    _inherited.clear()


def _key(context: Context, job: str) -> tuple[int, str]:
    owner = None if getattr(context.area, "type", "") == "IMAGE_EDITOR" else target(context, "")
    return getattr(owner, "session_uid", 0), job


def _now(layer: ID) -> Copied:
    return Copied(layer.session_uid, values(layer, record.of(layer).job))


def _plain(value: Any) -> Any:
    if isinstance(value, ID):
        return value.session_uid
    if isinstance(value, bpy.types.PropertyGroup):
        return {name: _plain(getattr(value, name)) for name in type(value).__annotations__ if name != "format_version"}
    return value if isinstance(value, str) or not hasattr(value, "__len__") else tuple(map(_plain, value))


def _block(uid: int) -> ID | None:
    blocks = (block for kind in (bpy.data.materials, bpy.data.images, bpy.data.objects) for block in kind)
    return next((block for block in blocks if block.session_uid == uid and record.is_layer(block)), None)


def _copy_if_there(scene: int, layer: int) -> None:
    if bpy.context.scene.session_uid == scene and (block := _block(layer)):
        copy(bpy.context.scene, block)
        current_job.redraw(viewport=True)
