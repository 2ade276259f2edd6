"""The job that is running in the background, if any, and what ends it early."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import bpy
from bpy.app.handlers import persistent

from ..layers import record
from ..toolkit import scratch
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
    drafts: list[Any] = field(default_factory=list)

    @property
    def is_drawing(self) -> bool:
        return bool(self.job.stage and self.job.stage.is_sheet)

    @property
    def has_small_draft(self) -> bool:
        """Whether there is one that lies on no surface, and is left for the panel to show."""
        return bool(self.drafts) and self.drafts[0].corners is None and not self.is_drawing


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
    tellings: int = 0
    """How often those have been given. Every job ends so."""
    about: tuple[str, int] = ("", 0)
    """The tab and the `session_uid` of the active object when those were made."""
    variations: dict[int, list[Any]] = field(default_factory=dict)
    """The seeds that are on offer there, and their drafts."""
    varied_with: dict[str, Any] = field(default_factory=dict)
    """The panel's settings for them, but for the seed. They stay on offer until a job has others."""
    tried_on: int = -1
    """The one of them that is shown on the model."""
    tries_pages: bool = False
    """Whether their drafts are drawings, which are shown over the viewport instead."""
    picture: str = ""
    """The name of the last image that was made for no object."""
    drawn_with: dict[str, Any] = field(default_factory=dict)
    """The panel's settings for the last result that was no layer."""
    brush_advice: str = ""
    """What the panel says while a brush is in use."""
    retouched: tuple[int, int] = (0, 0)
    """The `session_uid` of the object that was last retouched, and how many retouches it then had."""
    errors_fade: bool = False
    """Whether the next edit takes an error away, as it may have mended the cause."""


state = State()


def stop(reason: str = "Cancelled.") -> None:
    if (current := state.current) is not None:
        state.current, current.stopped = None, reason
        current.worker.close()
        redraw(viewport=True)


def tell(scene: bpy.types.Scene, messages: list[tuple[str, str]]) -> None:
    state.messages[scene.session_uid], state.errors_fade = messages, False
    state.variations, state.about, state.tried_on = offered(), subject(), -1
    state.tellings += 1
    if not bpy.app.background:  # The job's own clearing up counts as an edit, and must pass first.
        bpy.app.timers.register(_settle, first_interval=0.5)
    redraw(viewport=True)


def _settle() -> None:
    state.errors_fade = True
    redraw()  # Sub-panels find their places only on the second drawing after a panel has grown.


def subject() -> tuple[str, int]:
    return record.of(bpy.context.scene).job, getattr(bpy.context.view_layer.objects.active, "session_uid", 0)


def offered() -> dict[int, list[Any]]:
    """Return the variations, while what they were made for is shown."""
    return state.variations if state.about == subject() else {}


def redraw(*, viewport: bool = False) -> None:
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            for region in area.regions:
                if region.type == "UI" or (viewport and area.type == "VIEW_3D" and region.type == "WINDOW"):
                    region.tag_redraw()


@persistent
def _on_undo(*_: object) -> None:
    stop("Cancelled by undo.")
    state.messages.clear()
    state.variations = {}


@persistent
def _on_load(*_: object) -> None:
    if state.current is not None:
        print(f"Swatchwork: {state.current.label} was cancelled, because another file is being opened.")
    stop("Cancelled, because another file was opened.")
    state.messages.clear()
    state.variations = {}


@persistent
def _on_edit(scene: bpy.types.Scene, *_: object) -> None:
    messages = state.messages.get(scene.session_uid)
    if state.errors_fade and messages and messages[0][0] in ("ERROR", "CANCEL") and not scratch.in_use():
        state.messages[scene.session_uid], state.offer = [], None


HANDLERS = (("depsgraph_update_post", _on_edit), ("undo_pre", _on_undo), ("redo_pre", _on_undo), ("load_pre", _on_load))
