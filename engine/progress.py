"""Progress reports, and cancelling through them."""

from collections.abc import Callable
from dataclasses import dataclass

from .errors import Cancelled

Callback = Callable[[float], object]
"""Takes the fraction done, from 0 to 1. Returning False cancels the work."""


@dataclass(frozen=True)
class Progress:
    """A share of a job's progress bar. It is itself a `Callback`."""

    callback: Callback | None = None
    start: float = 0.0
    end: float = 1.0

    def __call__(self, fraction: float) -> None:
        done = self.start + (self.end - self.start) * min(max(fraction, 0.0), 1.0)
        if self.callback is not None and self.callback(done) is False:
            raise Cancelled("Cancelled.")

    def part(self, start: float, end: float) -> "Progress":
        span = self.end - self.start
        return Progress(self.callback, self.start + start * span, self.start + end * span)
