"""Icons: the gallery's thumbnails, and pictures computed for the panels."""

from pathlib import Path
from typing import Any

import bpy.utils.previews
import numpy as np

from ..gallery import catalog

_icons: Any = None


def load() -> None:
    global _icons
    _icons = bpy.utils.previews.new()
    for name in catalog.IMAGES + catalog.FOR_GROW:
        _icons.load(name, str(catalog.thumbnail(name)), "IMAGE")


def unload() -> None:
    global _icons
    bpy.utils.previews.remove(_icons)
    _icons = None


def icon(name: str) -> int:
    return int(_icons[name].icon_id) if name in _icons else 0


def of_file(path: Path) -> int:
    return int((_icons.get(str(path)) or _icons.load(str(path), str(path), "IMAGE")).icon_id)


def show(name: str, rgba: np.ndarray) -> int:
    """Make a (height, width, 4) float picture, top row first, the icon called `name`."""
    preview = _icons.get(name) or _icons.new(name)
    preview.image_size = rgba.shape[1::-1]
    preview.image_pixels_float.foreach_set(rgba[::-1].clip(0, 1).astype("float32").ravel())
    return int(preview.icon_id)
