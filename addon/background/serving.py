"""The worker process's own side: wait for a task, run it, and leave progress, drafts and the result in files."""

import os
import pickle
import shutil
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue

from ...engine import remembering
from ...engine.drafts import Draft
from ...engine.errors import SwatchworkError
from ..tasks import aligned, drawing, endless, retouch, texture  # noqa: F401  They load while nobody waits.
from .worker_process import leave

REPORT_EVERY = 0.05  # Seconds; more often than the panel looks.
FIRST_DRAFT, DRAFT_REST = 0.06, 6  # Seconds after it is offered; and times its own cost before the next.
INTERIM_REST = 20  # These are worth less of the wait.


class Watcher:
    """The progress callback. It makes drafts until each is whole."""

    def __init__(self, folder: Path, wants_drafts: bool) -> None:
        self._folder, self._wants_drafts, self._reported, self._due = folder, wants_drafts, 0.0, 0.0
        self._interim = False
        self._makers: list[Callable[[], Draft | None]] = []
        self._drafts: dict[int, Draft] = {}

    def offer(self, make: Callable[[], Draft | None], *, interim: bool) -> None:
        if self._interim and not interim:
            self._makers, self._drafts = [], {}
        self._makers += [make] * self._wants_drafts
        self._due, self._interim = max(self._due, time.monotonic() + FIRST_DRAFT), interim

    def laid_out(self) -> None:
        self._due = 0.0

    def __call__(self, fraction: float) -> None:
        if (now := time.monotonic()) - self._reported > REPORT_EVERY:
            self._reported = now
            (self._folder / "progress").write_text(f"{fraction:.4f}")
        if now > self._due and threading.current_thread() is threading.main_thread():
            try:
                self._draft()
            except Exception:  # A result is worth more than its draft.
                traceback.print_exc()
                self._makers.clear()
            self._due = time.monotonic() + (INTERIM_REST if self._interim else DRAFT_REST) * (time.monotonic() - now)

    def _draft(self) -> None:
        wanted = {
            at: make for at, make in enumerate(self._makers) if not (at in self._drafts and self._drafts[at].is_whole)
        }
        if made := {at: draft for at, make in wanted.items() if (draft := make())}:
            self._drafts |= made
            with suppress(PermissionError):  # On Windows, Blender may be reading the last.
                leave(self._folder / "drafts", list(self._drafts.values()))


def serve(folder: Path) -> None:
    wait = _signals(folder)
    with remembering.turned_on():
        while True:
            if wait() == b"t":
                leave(folder / "result", _outcome(folder))
            else:
                _look_ahead(folder / "ahead")


def _outcome(folder: Path) -> object:
    try:
        with (folder / "task").open("rb") as file:
            task, wants_drafts = pickle.load(file)
        return task(Watcher(folder, wants_drafts))
    except SwatchworkError as error:
        return error.with_traceback(None)
    except MemoryError:
        return SwatchworkError("Out of memory. Choose a smaller size, or a larger scale.")


def _look_ahead(path: Path) -> None:
    with suppress(Exception):  # The task will meet the same fault, and report it.
        step = pickle.loads(path.read_bytes())
        path.unlink()
        step()


def _signals(folder: Path) -> Callable[[], bytes]:
    """Return what waits for the first letter of the next file. If Blender ends, our input closes, and we end too."""

    def wait() -> bytes:
        if not (letter := os.read(0, 1)):
            shutil.rmtree(folder, ignore_errors=True)
            os._exit(1)
        return letter

    if os.name == "nt":  # There, a thread blocked on standard input can stall the loading of libraries.
        return wait
    letters: SimpleQueue[bytes] = SimpleQueue()

    def watch() -> None:
        while True:
            letters.put(wait())

    threading.Thread(target=watch, daemon=True).start()
    return letters.get
