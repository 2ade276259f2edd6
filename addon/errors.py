"""Errors that the interface can offer a way out of."""

from ..engine.errors import SwatchworkError


class ModifierError(SwatchworkError):
    """A modifier keeps a job's result from showing. The job can be run again with `applied_copy=True`."""
