"""The panel's Scale, which reads as the length that Auto has chosen while the setting is zero."""

from typing import Any

import bpy
from bpy.types import Scene

from ..layers import record
from . import swatch_info

NAME = "swatchwork_scale"


def register() -> None:
    hooks: dict[str, Any] = {"get": _shown, "set": _take, "options": {"SKIP_SAVE"}}
    about = "The length that the swatch's width covers"
    field = bpy.props.FloatProperty(name="Scale", description=about, min=0, subtype="DISTANCE", **hooks)  # type: ignore[func-returns-value]
    setattr(Scene, NAME, field)


def unregister() -> None:
    delattr(Scene, NAME)


def _shown(scene: Scene) -> float:
    job = record.of(scene).job
    return float(getattr(getattr(record.of(scene), job), "scale", 0) or swatch_info.last(job).get("scale", 0))


def _take(scene: Scene, length: float) -> None:
    if hasattr(group := getattr(record.of(scene), record.of(scene).job), "scale"):
        group.scale = length
