"""Run a job's task in another process. Blender does not support Python threads beside its interface.

Run as a script, this file is that process.
"""

import importlib.util
import os
import pickle
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any


class Worker:
    """It loads the engine before any task is known, and then runs one after another."""

    def __init__(self) -> None:
        self._drafted = 0
        self._folder = Path(tempfile.mkdtemp(prefix="swatchwork-"))
        try:
            with (self._folder / "log").open("wb") as log:
                self.process = subprocess.Popen(
                    [sys.executable, "-P", __file__, __name__.rsplit(".", 3)[0], str(self._folder)],
                    # Blender adds an extension's wheels to its own path, not to its Python's.
                    env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
                    stdin=subprocess.PIPE,
                    stdout=log,
                    stderr=log,
                    creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                )
        except BaseException:
            shutil.rmtree(self._folder, ignore_errors=True)
            raise

    def begin(self, task: Callable[..., object], *, drafts: bool = False) -> None:
        for name in ("result", "progress", "drafts"):
            (self._folder / name).unlink(missing_ok=True)
        self._send("task", (task, drafts))

    def look_ahead(self, step: Callable[[], object]) -> None:
        """While it is idle, have it take a step that the next task is likely to recall."""
        with suppress(OSError):  # On Windows, it may be reading the last.
            self._send("ahead", step)

    def _send(self, name: str, value: object) -> None:
        leave(self._folder / name, value)
        assert self.process.stdin is not None
        with suppress(OSError):  # If it has died, `result` says why.
            os.write(self.process.stdin.fileno(), name[0].encode())

    @property
    def alive(self) -> bool:
        return self.process.poll() is None

    @property
    def running(self) -> bool:
        return self.alive and not (self._folder / "result").exists()

    def new_drafts(self) -> list[Any]:
        """Return the task's drafts, if they have changed since the last call."""
        with suppress(OSError):
            if (changed := (self._folder / "drafts").stat().st_mtime_ns) != self._drafted:
                self._drafted = changed
                return list(pickle.loads((self._folder / "drafts").read_bytes()))
        return []

    @property
    def progress(self) -> float:
        try:
            return float((self._folder / "progress").read_bytes())
        except (OSError, ValueError):
            return 0.0

    def result(self) -> Any:
        """Return what the finished task returned, or raise what it raised."""
        from ...engine.errors import SwatchworkError

        if not (self._folder / "result").exists():
            print(log := (self._folder / "log").read_text(errors="replace").strip(), file=sys.stderr)
            reason = log.rpartition("\n")[2] or "It may have run out of memory."
            raise SwatchworkError(f"The worker process stopped unexpectedly. {reason}")
        outcome = pickle.loads((self._folder / "result").read_bytes())
        (self._folder / "task").unlink(missing_ok=True)
        (self._folder / "result").write_bytes(b"")
        if isinstance(outcome, SwatchworkError):
            raise outcome
        return outcome

    def close(self) -> None:
        self.process.kill()
        self.process.communicate()
        shutil.rmtree(self._folder, ignore_errors=True)


def leave(path: Path, value: object) -> None:
    """Write a value for the other process, which never finds half of it."""
    with (scratch := path.with_suffix(".partial")).open("wb") as file:
        pickle.dump(value, file, pickle.HIGHEST_PROTOCOL)
    scratch.replace(path)


def _serve(package: str, folder: Path) -> None:
    # The task was pickled under the name that Blender gave this package, such as bl_ext.user_default.swatchwork.
    for depth in range(1, package.count(".") + 1):
        name = ".".join(package.split(".")[:depth])
        sys.modules[name] = ModuleType(name)
    spec = importlib.util.spec_from_file_location(package, Path(__file__).parents[2] / "__init__.py")
    assert spec is not None and spec.loader is not None
    sys.modules[package] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules[package])
    importlib.import_module(f"{package}.addon.background.serving").serve(folder)


if __name__ == "__main__":
    _serve(sys.argv[1], Path(sys.argv[2]))
