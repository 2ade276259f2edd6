"""Progress reports, and cancelling through them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from .errors import Cancelled

Callback = Callable[[float], object]
"""Takes the fraction done, from 0 to 1. Returning False cancels the work."""


@dataclass(frozen=True)
class Progress:
    """A share of a job's progress bar. It is itself a `Callback`."""

    callback: Callback | None = None
    start: float = 0.0
    end: float = 1.0
    adapt: Callable[[Any], Any] | None = None
    """What is done to a draft on its way out."""

    def __call__(self, fraction: float) -> None:
        done = self.start + (self.end - self.start) * min(max(fraction, 0.0), 1.0)
        if self.callback is not None and self.callback(done) is False:
            raise Cancelled("Cancelled.")

    def part(self, start: float, end: float) -> "Progress":
        span = self.end - self.start
        return replace(self, start=self.start + start * span, end=self.start + end * span)

    def offer(self, make: Callable[[], Any], *, interim: bool = False) -> None:
        """Tell a callback that wants drafts how to picture the work so far, at any later report.

        `make` returns None while there is nothing to see. It must change nothing, and draw no random number.
        An `interim` picture only comes near the layout, and goes when any other kind is offered.
        """
        if (offer := getattr(self.callback, "offer", None)) is not None:
            adapt = self.adapt
            offer(make if adapt is None else lambda: (draft := make()) and adapt(draft), interim=interim)

    def laid_out(self) -> None:
        """Tell such a callback that the layout is whole, and only the output remains."""
        if (laid_out := getattr(self.callback, "laid_out", None)) is not None:
            laid_out()

    def adapted(self, adapt: Callable[[Any], Any]) -> "Progress":
        return Progress(self, adapt=adapt)

    def without_drafts(self) -> "Progress":
        return Progress(self.__call__)
