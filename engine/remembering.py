"""Keep costly steps, such as a swatch's analysis, from one job to the next. It is off until a caller turns it on."""

import hashlib
import io
import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import fields, is_dataclass
from functools import partial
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


def is_on() -> bool:
    return bool(_open)


def recalled(make: Callable[Given, Made], *given: Given.args, **options: Given.kwargs) -> Made:
    """Return `make(...)`, or a shallow copy of what it gave for equal input. Its parts must not be changed in place."""
    return recalled_by((make.__qualname__, given, options), partial(make, *given, **options))


def recalled_by(facts: object, make: Callable[[], Made]) -> Made:
    """The same, where the result depends on nothing but some plain `facts`."""
    if not _open:
        return make()
    buffers, stream = list[pickle.PickleBuffer](), io.BytesIO()
    pickler = _ByFields(stream, 5, buffer_callback=buffers.append)
    pickler.fast = True  # Equal facts then give equal bytes, whichever of their parts are one object.
    pickler.dump(facts)
    if sum(own.raw().nbytes for own in buffers) > LARGEST:
        return make()
    key = hashlib.sha1(stream.getbuffer())
    for own in buffers:
        key.update(own.raw())
    made: Made = _results.pop(key.digest()) if key.digest() in _results else make()
    _results[key.digest()] = made
    if len(_results) > KEPT:
        del _results[next(iter(_results))]
    return copy(made)


class _ByFields(pickle.Pickler):
    """Leaves out what a dataclass has cached beside its fields."""

    def reducer_override(self, obj: Any) -> Any:
        if is_dataclass(obj) and not isinstance(obj, type):
            return type(obj), tuple(getattr(obj, own.name) for own in fields(obj))
        return NotImplemented
