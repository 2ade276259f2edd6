"""The four jobs. Each gathers arrays from the scene, computes without Blender, and writes the result."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ..settings import Settings

if TYPE_CHECKING:
    from .base import Job


def start(
    settings: Settings, obj: Any = None, earlier: Any = None, *, alone: bool = False, applied_copy: bool = False
) -> "Job":
    """Gather a job's input, changing nothing.

    `earlier` is the layer that it will replace: on every object that shares it, or on `obj` `alone`.
    With `applied_copy`, the job works on a copy of `obj` that has its modifiers applied.
    """
    # Imported now and not before, because the engine brings SciPy with it.
    job: Job = import_module(f".{settings.job}", __package__).JOB(settings, obj, earlier, alone, applied_copy)
    job.gather()
    return job
