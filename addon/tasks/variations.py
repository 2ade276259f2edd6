"""Drafts of a task under several seeds."""

from collections.abc import Callable
from contextlib import suppress
from contextvars import copy_context
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from ...engine.drafts import Draft, lingered_on
from ...engine.progress import Callback, Progress


class _LaidOutError(Exception):
    """Ends a task before its output is made."""


@dataclass
class _Collector:
    progress: Progress
    makers: list[Callable[[], Draft | None]] = field(default_factory=list)

    def __call__(self, fraction: float) -> None:
        self.progress(fraction)

    def offer(self, make: Callable[[], Draft | None], *, interim: bool) -> None:
        self.makers += [make] * (not interim)

    def laid_out(self) -> None:
        raise _LaidOutError


@dataclass(frozen=True)
class Variation:
    """It goes to the panel as a draft does, while the next is made."""

    seed: int
    drafts: list[Draft]
    is_whole = True


@dataclass(frozen=True)
class Variations:
    task: Any
    """Its `varied` gives it another seed. The effort stays, since mends and whole pieces decide what is seen."""
    seeds: tuple[int, ...]

    def __call__(self, progress: Callback | None) -> dict[int, list[Draft]]:
        found, report = {}, Progress(progress)
        for done, seed in enumerate(self.seeds):
            collector = _Collector(report.part(done / len(self.seeds), (done + 1) / len(self.seeds)))
            with suppress(_LaidOutError):
                self.task.varied(seed)(collector)
            (closely := copy_context()).run(lingered_on.set, True)
            found[seed] = [draft for make in collector.makers if (draft := closely.run(make))]
            report.offer(partial(Variation, seed, found[seed]))
            report.laid_out()
            collector(1.0)
        return found
