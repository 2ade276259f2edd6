"""The job that is running in the background, if any, and what ends it early."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import bpy
from bpy.app.handlers import persistent

from .worker_process import Worker

if TYPE_CHECKING:
    from ..jobs.base import Job


@dataclass
class Running:
    label: str
    job: "Job[Any, Any]"
    worker: Worker
    scene: int
    """The `session_uid` of the scene that it was started in."""
    progress: float = 0.0
    stopped: str = ""
    """Why it was stopped, once it has been."""


@dataclass(frozen=True)
class Offer:
    """A press that a modifier stood in the way of, to be made again on an applied copy."""

    operator: str
    options: dict[str, Any]
    obj: int
    """The `session_uid` of the object."""


@dataclass
class State:
    current: Running | None = None
    offer: Offer | None = None
    messages: dict[int, list[tuple[str, str]]] = field(default_factory=dict)
    """For each scene, the icon and text of the last job's reports."""


state = State()


def stop(reason: str = "Cancelled.") -> None:
    if (current := state.current) is not None:
        state.current, current.stopped = None, reason
        current.worker.close()


def redraw() -> None:
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            for region in area.regions:
                if region.type == "UI":
                    region.tag_redraw()


@persistent
def _on_undo(*_: object) -> None:
    stop("Cancelled by undo.")
    state.messages.clear()


@persistent
def _on_load(*_: object) -> None:
    if state.current is not None:
        print(f"Swatchwork: {state.current.label} was cancelled, because another file is being opened.")
    stop("Cancelled, because another file was opened.")
    state.messages.clear()


HANDLERS = (("undo_pre", _on_undo), ("redo_pre", _on_undo), ("load_pre", _on_load))
