"""Save a swatch with its settings among the user's own, and take one back."""

import json
import tempfile
from pathlib import Path
from typing import Any

import bpy

from ....engine import files
from ....engine.errors import SwatchworkError
from ....engine.formats.map_names import ROLES
from ....engine.formats.png import encode_png
from ...bridge import images
from ...bridge.swatches import gallery_props
from ...bridge.swatches.image_sets import Reader
from ...gallery import catalog, own_swatches
from ...gallery.own_swatches import Own
from ...settings import table
from ...settings.grow import GrowSettings
from ...toolkit.scratch import new_data
from ..previews.describe import description

# These say where a swatch comes from, or belong to one object.
LEFT_OUT = ("source", "gallery", "path", "find_maps", "seed", "svg_path", "slot", "painted", "strokes", "rejected")
ORIGIN = "swatchwork_swatch"


def keep(settings: Any, name: str) -> Path:
    """Return the new folder. It holds copies, so the swatch's own files may go."""
    if not name.strip(". ") or set(name) & set('<>:"/\\|?*'):
        raise SwatchworkError('Give the swatch a name without any of < > : " / \\ | ? *')
    if (target := own_swatches.folder() / name.strip(". ")).exists():
        raise SwatchworkError(f'There is a swatch named "{target.name}" already. Choose another name.')
    picture = description(settings, None).picture
    kept = [key for key in table.portable(settings.job) if key not in LEFT_OUT and not key.endswith("_group")]
    stored = {key: getattr(settings, key) for key in kept} | {"kinds": getattr(settings, "kinds", {})}
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".") as scratch, new_data(keep=False):
            (folder := Path(scratch, "swatch")).mkdir()
            file = (_drawing if isinstance(settings, GrowSettings) else _maps)(settings, folder / target.name)
            record = {"format_version": own_swatches.FORMAT_VERSION, "job": settings.job, "file": file.name}
            (folder / own_swatches.RECORD).write_text(json.dumps(record | {"settings": stored}, indent=1))
            (folder / own_swatches.THUMBNAIL).write_bytes(encode_png(picture))
            folder.rename(target)
    except OSError as error:
        raise SwatchworkError(f"Cannot write {target}: {error.strerror or error}.") from error
    return target


def options_of(own: Own, job: str) -> dict[str, Any]:
    """Return what a job is set to by one of the user's swatches. Its objects, if it has any, are appended."""
    known, options = vars(table.make(job, {})), {}
    for name, value in own.settings().items():
        if name in known and _fits(job, name, value):  # Wrap and Grow both have an output, but not the same.
            options[name] = value
    if own.file.suffix != ".blend":
        return options | {"source": "FILE", "path": str(own.file)} | ({} if job == "grow" else {"find_maps": True})
    collection = next((block for block in bpy.data.collections if block.get(ORIGIN) == str(own.file)), None)
    if collection is None:
        libraries: Any = bpy.data.libraries
        with libraries.load(str(files.existing(own.file))) as (there, here):
            here.collections = [name for name in there.collections if name.startswith(ORIGIN)][:1]
        if not here.collections:
            raise SwatchworkError(f"{own.file} holds no swatch.")
        (collection,) = here.collections
        collection.name, collection[ORIGIN], collection.use_fake_user = own.name, str(own.file), False
    return options | {"source": "COLLECTION", "collection": collection}


def _fits(job: str, name: str, value: Any) -> bool:
    try:
        table.make(job, {name: value})
    except SwatchworkError:
        return False
    return True


def _maps(settings: Any, stem: Path) -> Path:
    (reader := Reader()).main(settings)
    paths = []
    for key, source in reader.sources.items():
        label = ROLES[key.rpartition(" ")[2]].label
        label = "Normal" if label == "NormalGL" and settings.source != "MATERIAL" else label  # Its pixels decide again.
        paths.append(stem.with_name(f"{stem.name}_{label}{source.suffix if source.content else '.png'}"))
        paths[-1].write_bytes(source.content or encode_png(source.pixels))
    return paths[0]


def _drawing(settings: GrowSettings, stem: Path) -> Path:
    if settings.source == "FILE" or (settings.source == "GALLERY" and settings.gallery in catalog.DRAWINGS):
        source = images.resolve(settings.path) if settings.source == "FILE" else catalog.path(settings.gallery)
        (file := stem.with_name(stem.name + source.suffix)).write_bytes(source.read_bytes())
        return file
    laid = gallery_props.collection_of(settings.gallery) if settings.source == "GALLERY" else settings.collection
    collection, file = bpy.data.collections.new(ORIGIN), stem.with_name(f"{stem.name}.blend")
    for obj in [settings.drawing] if settings.source == "OBJECT" else laid.all_objects:
        collection.objects.link(obj)
    bpy.data.libraries.write(str(file), {collection}, path_remap="ABSOLUTE", fake_user=True, compress=True)
    return file
