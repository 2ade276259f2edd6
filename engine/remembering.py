"""Keep a swatch's analysis from one job to the next. It is off unless a long-lived caller turns it on."""

import hashlib
import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from typing import Any, ParamSpec, TypeVar

KEPT = 6  # Results: enough for the steps of two swatches.
LARGEST = 2**27  # Bytes of input. What is made of more would hold too much memory.

Given = ParamSpec("Given")
Made = TypeVar("Made")
_results: dict[bytes, Any] = {}
_open: list[None] = []


@contextmanager
def turned_on() -> Iterator[None]:
    _open.append(None)
    try:
        yield
    finally:
        _open.pop()


def recalled(make: Callable[Given, Made], *given: Given.args, **options: Given.kwargs) -> Made:
    """Return `make(...)`, or a shallow copy of what it gave for equal input. Its parts must not be changed in place."""
    if not _open:
        return make(*given, **options)
    buffers: list[pickle.PickleBuffer] = []
    key = hashlib.sha1(pickle.dumps((make.__qualname__, given, options), 5, buffer_callback=buffers.append))
    if sum(own.raw().nbytes for own in buffers) > LARGEST:
        return make(*given, **options)
    for own in buffers:
        key.update(own.raw())
    made: Made = _results.pop(key.digest()) if key.digest() in _results else make(*given, **options)
    _results[key.digest()] = made
    if len(_results) > KEPT:
        del _results[next(iter(_results))]
    return copy(made)
