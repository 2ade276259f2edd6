"""Keep one worker between presses, with the engine loaded and the swatch's analysis in mind."""

from collections.abc import Callable

import bpy

from .worker_process import Worker

IDLE = 900  # Seconds after which it gives its memory back.

_spare: list[Worker] = []


def take() -> Worker:
    if _spare and _spare[0].alive:
        return _spare.pop()
    dismiss()
    return Worker()


def keep(worker: Worker) -> None:
    """Take back one that has no task."""
    dismiss()
    _spare.append(worker)
    bpy.app.timers.register(dismiss, first_interval=IDLE, persistent=True)


def look_ahead(step: Callable[[], object]) -> None:
    for worker in _spare:
        worker.look_ahead(step)


def dismiss() -> None:
    if bpy.app.timers.is_registered(dismiss):
        bpy.app.timers.unregister(dismiss)
    while _spare:
        _spare.pop().close()
