"""Start a job by its settings."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from bpy.types import ID, Object

from ..layers import record, retouches
from ..settings.shared import Settings

if TYPE_CHECKING:
    from .base import Job


def start(
    settings: Settings,
    obj: Object | None = None,
    earlier: ID | None = None,
    *,
    alone: bool = False,
    applied_copy: bool = False,
    others: Sequence[Object] = (),
    refaces: bool = False,
) -> "Job[Any, Any]":
    """Gather a job's input, changing nothing.

    `earlier` is the layer that it will replace: on every object that shares it, or on `obj` `alone`.
    With `applied_copy`, the job works on a copy of `obj` that has its modifiers applied.
    `others` are wrapped with it as one surface. With `refaces`, a Wrap layer's faces are chosen anew.
    """
    # Imported now and not before, because the engine brings SciPy with it.
    from .endless import EndlessJob
    from .grow import GrowJob
    from .retouch import RetouchJob
    from .texture import TextureJob
    from .wrap import WrapJob

    kinds: dict[str, Callable[..., Job[Any, Any]]] = {
        "texture": TextureJob,
        "wrap": partial(WrapJob, refaces=refaces),
        "endless": EndlessJob,
        "grow": GrowJob,
        "retouch": RetouchJob,
    }
    job = kinds[settings.job](settings, obj, earlier, alone, applied_copy, others)
    job.gather()
    return job


def again(
    layer: ID, settings: Settings, obj: Object | None, applied_copy: bool, drop_retouches: bool, refaces: bool = False
) -> "Job[Any, Any]":
    """Start to make a layer again: on `obj` alone, or without one on all that carry it."""
    retouches.check_droppable(layer, drop_retouches)
    carrier, alone = obj or record.carrier(layer), obj is not None
    return start(settings, carrier, layer, alone=alone, applied_copy=applied_copy, refaces=refaces and alone)
