"""The user's own swatches: loose images and drawings in one folder, and subfolders that also hold settings."""

import json
import os
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import bpy

from ...engine.errors import SwatchworkError
from ...engine.formats.map_names import IMAGE_SUFFIXES, role_of

FORMAT_VERSION = 1  # See docs/formats.md.
RECORD, THUMBNAIL = "swatch.json", "thumbnail.png"
DRAWING_SUFFIXES = (".svg", ".svgz")
PACKAGE = __name__.rsplit(".", 3)[0]


@dataclass(frozen=True)
class Own:
    name: str
    file: Path
    """An image, a drawing, or a .blend file with one collection."""
    thumbnail: Path

    @property
    def is_for_grow(self) -> bool:
        return self.file.suffix.lower() not in IMAGE_SUFFIXES

    def settings(self) -> dict[str, Any]:
        if self.thumbnail == self.file:
            return {}
        stored = _record(self.file.parent)
        if stored.get("format_version", 0) > FORMAT_VERSION:
            raise SwatchworkError(f'"{self.name}" was saved by a newer Swatchwork. Please update.')
        return dict(stored.get("settings", {}))


def folder() -> Path:
    addon: object = bpy.context.preferences.addons.get(PACKAGE)
    chosen = os.environ.get("SWATCHWORK_SWATCHES") or getattr(getattr(addon, "preferences", None), "swatches", "")
    return Path(bpy.path.abspath(chosen) if chosen else bpy.utils.user_resource("DATAFILES", path="swatchwork"))


def listed() -> tuple[Own, ...]:
    try:
        return _listed(root := folder(), root.stat().st_mtime_ns)
    except OSError:
        return ()


@lru_cache(maxsize=1)
def _listed(root: Path, _changed: int) -> tuple[Own, ...]:
    found = []
    for path in sorted(path for path in root.iterdir() if not path.name.startswith(".")):
        if path.suffix.lower() in IMAGE_SUFFIXES + DRAWING_SUFFIXES and path.is_file():
            found += [Own(path.stem, path, path)] * (role_of(path.stem) in (None, "color"))
        elif isinstance(name := _record(path).get("file"), str):
            found.append(Own(path.name, path / Path(name).name, path / THUMBNAIL))
    return tuple(found)


def _record(path: Path) -> dict[str, Any]:
    try:
        stored = json.loads((path / RECORD).read_bytes())
    except (OSError, ValueError):
        return {}
    return stored if isinstance(stored, dict) else {}
