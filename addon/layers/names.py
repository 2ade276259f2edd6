"""The names that layers are given."""

from pathlib import PureWindowsPath

from bpy.types import ID

from ..gallery import catalog
from . import record


def after(swatch: str, job: str) -> str:
    return f"{swatch} {job.title()}"


def is_named_after_swatch(layer: ID) -> bool:
    """Whether it has the name of its gallery swatch or its file, and none that the user typed."""
    job = record.of(layer).job
    own = getattr(record.of(layer), job)
    swatch = catalog.label(own.gallery) if own.source == "GALLERY" else PureWindowsPath(own.path).stem
    return layer.name.rstrip(".0123456789") == after(swatch, job)
