"""Read Grow's swatch, from whichever source the settings name."""

import base64
import tempfile
import zlib
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

import bpy
from bpy.types import ID, Object

from ....engine import files
from ....engine.elements.pattern.from_drawing import read_pattern
from ....engine.elements.pattern.model import Pattern
from ....engine.errors import SwatchworkError
from ...gallery import catalog
from ...layers import record
from ...settings.grow import GrowSettings
from ...toolkit.scratch import new_data
from .. import images
from . import drawings, gallery_props, laid_out_objects


@dataclass(frozen=True)
class GrowSwatch:
    name: str
    pattern: Pattern
    props: list[laid_out_objects.Prop] = field(default_factory=list)
    """Its 3D objects, if it has any."""
    stored: str = ""
    """An SVG's content, as a layer keeps it."""
    arrangement: str = ""
    """The gallery's, whose objects exist only while they are read or copied."""

    def copies(self, name: str) -> dict[str, ID]:
        """Return a layer's own copies of the props."""
        if not self.arrangement:
            return laid_out_objects.copies(name, self.props)
        collection = gallery_props.collection_of(self.arrangement)
        own, objects = laid_out_objects.laid_out(collection, None)[1], list(collection.objects)
        parts = laid_out_objects.copies(name, own + self.props[len(own) :])
        bpy.data.batch_remove([collection, *objects])
        return parts | {"object material": parts["object 0"].active_material}  # type: ignore[attr-defined]


def read(settings: GrowSettings, target: Object | None, earlier: ID | None, notes: list[str]) -> GrowSwatch:
    if settings.source == "COLLECTION":
        if settings.collection is None:
            raise SwatchworkError("Choose a collection first.")
        swatch = GrowSwatch(settings.collection.name, *laid_out_objects.laid_out(settings.collection, target))
    elif settings.source == "OBJECT":
        if settings.drawing is None:
            raise SwatchworkError("Choose a curve or Grease Pencil object first.")
        swatch = GrowSwatch(settings.drawing.name, drawings.drawn_pattern([settings.drawing], settings.drawing.name))
    elif settings.source == "GALLERY" and settings.gallery in catalog.ARRANGEMENTS:
        with new_data(keep=False):
            own = laid_out_objects.laid_out(gallery_props.collection_of(settings.gallery), None)
        swatch = GrowSwatch(catalog.label(settings.gallery), *own, arrangement=settings.gallery)
    elif settings.source == "GALLERY":
        swatch = _svg(catalog.label(settings.gallery), catalog.path(settings.gallery), earlier, notes)
    elif settings.path:
        swatch = _svg(Path(settings.path.replace("\\", "/")).stem, images.resolve(settings.path), earlier, notes)
    else:
        raise SwatchworkError("Choose an SVG file first.")
    notes += swatch.pattern.warnings
    return swatch


def _svg(name: str, path: Path, earlier: ID | None, notes: list[str]) -> GrowSwatch:
    if path.is_file() or earlier is None or not (stored := record.of(earlier).stored):
        pattern = _read_file(files.existing(path), path.stat().st_mtime_ns)
        return GrowSwatch(name, pattern, stored=base64.b64encode(zlib.compress(path.read_bytes())).decode())
    notes.append(f"Used the copy kept in this file. File not found: {path}")
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "swatch.svg")
        copy.write_bytes(zlib.decompress(base64.b64decode(stored)))
        return GrowSwatch(name, read_pattern(copy), stored=stored)


@lru_cache(maxsize=4)
def _read_file(path: Path, _changed: int) -> Pattern:
    return read_pattern(path)
