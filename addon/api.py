"""What scripts call. Everything in the panels is here, and none of it needs a selection or an editor.

A swatch is a file's path, a gallery name, or a datablock. The keyword options are the fields in
`settings/`, which are also the panels' properties. Each call finishes before it returns, and one
that raises `SwatchworkError` leaves the file as it was. See docs/scripting.md.
"""

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import bpy
import numpy as np
from bpy.types import ID, Collection, Image, Object, VertexGroup

from ..engine.errors import Cancelled, SwatchworkError
from ..engine.progress import Callback
from . import registration
from .errors import ModifierError
from .gallery import catalog
from .gallery.looks import LOOKS
from .jobs import start
from .layers import follow_edits, record, removal
from .settings import dabs, table

if TYPE_CHECKING:
    from ..engine.endless.lookup.texture import EndlessTexture
    from .jobs.base import Result

__all__ = [
    "GALLERY_ARRANGEMENTS",
    "GALLERY_DRAWINGS",
    "GALLERY_IMAGES",
    "LOOKS",
    "Cancelled",
    "ModifierError",
    "SwatchworkError",
    "bake_for_export",
    "clear_retouches",
    "describe",
    "draw",
    "endless",
    "endless_texture",
    "export_maps",
    "grow",
    "hide_field",
    "lay_out",
    "layers_of",
    "make_real",
    "new_seed",
    "paint_density",
    "preview",
    "regenerate",
    "remove",
    "retouch",
    "review_sheet",
    "settings_of",
    "show_field",
    "texture",
    "wrap",
]
GALLERY_ARRANGEMENTS = catalog.ARRANGEMENTS
GALLERY_IMAGES, GALLERY_DRAWINGS = catalog.IMAGES, catalog.DRAWINGS
Swatch = str | os.PathLike[str] | ID
Region = Image | VertexGroup | str | Sequence[Sequence[float]] | np.ndarray | None
_BLOCKS = {"IMAGE": "image", "MATERIAL": "material", "OBJECT": "drawing", "COLLECTION": "collection"}


def texture(
    swatch: Swatch,
    obj: Object | None = None,
    *,
    applied_copy: bool = False,
    progress: Callback | None = None,
    **options: Any,
) -> "Result":
    """Make larger images from a swatch, and a material on `obj` if one is given."""
    return _run("texture", swatch, obj, options, applied_copy, progress)


def wrap(
    swatch: Swatch,
    obj: Object | Sequence[Object],
    *,
    applied_copy: bool = False,
    progress: Callback | None = None,
    **options: Any,
) -> "Result":
    """Synthesize a material on a mesh, or on a list of them as one surface.

    `output="ALIGNED"` lays a tileable texture by new UVs instead. The option `second` is a swatch for the dark areas.
    """
    first, others = _several(obj)
    return _run("wrap", swatch, first, options | {"together": bool(others)}, applied_copy, progress, others)


def endless(
    swatch: Swatch,
    obj: Object | None = None,
    *,
    applied_copy: bool = False,
    progress: Callback | None = None,
    **options: Any,
) -> "Result":
    """Make a material that never repeats, and put it on `obj` if one is given."""
    return _run("endless", swatch, obj, options, applied_copy, progress)


def grow(
    swatch: Swatch,
    obj: Object | Sequence[Object],
    *,
    applied_copy: bool = False,
    progress: Callback | None = None,
    **options: Any,
) -> "Result":
    """Arrange an SVG's marks, a curve or Grease Pencil drawing, or a collection's objects on a mesh, or on several."""
    first, others = _several(obj)
    return _run(
        "grow", swatch, first, {"scope": "SELECTED" if others else "ACTIVE"} | options, applied_copy, progress, others
    )


def draw(
    look: str, obj: Object | Sequence[Object] = (), *, progress: Callback | None = None, **options: Any
) -> "Result":
    """Draw some objects, or the whole scene, from the camera in one of the `LOOKS`. The options are Grow's."""
    if look not in LOOKS:
        raise SwatchworkError(f"Unknown look {look!r}. Choose one of: {', '.join(LOOKS)}.")
    (first, others), options = _several(obj), LOOKS[look] | options
    scope = {} if first is None else {"scope": "SELECTED"}
    return start.start(_settings("grow", None, options | scope), first, others=others).run(progress)


def retouch(
    obj: Object,
    region: Region = None,
    *,
    swatch: Swatch | None = None,
    progress: Callback | None = None,
    **options: Any,
) -> "Result":
    """Make a region of an object's image maps anew from its surroundings, or paint it with a `swatch`.

    The region is a mask image in the material's UVs, "SELECTED" for the selected faces, a vertex group or its
    name, or dabs (x, y, z, radius) with their centres in the object's own space. None heals the UV seams.
    """
    action = "PAINT" if swatch is not None else "SEAMS" if region is None else "REDO"
    if action == "PAINT" and region is None:
        raise SwatchworkError("Painting needs a region.")
    settings = _settings("retouch", swatch, {"action": action} | _region(region) | options)
    return start.start(settings, obj).run(progress)


def clear_retouches(layer: ID, obj: Object | None = None) -> None:
    """Show a layer's images as they were before any retouch: on all its objects, or on `obj` alone."""
    _settle(layer, obj)
    removal.clear_retouches(layer, obj)


def layers_of(obj: Object) -> list[ID]:
    """Return the Swatchwork materials and grown objects that an object carries."""
    ensure_registered()
    return record.layers_of(obj)


def settings_of(layer: ID) -> dict[str, Any]:
    """Return the options that a layer was made with."""
    ensure_registered()
    return dict(vars(record.settings_of(layer)))


def regenerate(
    layer: ID,
    *,
    obj: Object | None = None,
    applied_copy: bool = False,
    drop_retouches: bool = False,
    progress: Callback | None = None,
    **changes: Any,
) -> "Result":
    """Make a layer again in its place, with any options changed. The option `swatch` changes its swatch.

    A material changes on all objects that share it, unless `obj` names one. Go on with the result's
    `layer`: an image, an object whose output changed, or a material that was shared is a new datablock.
    A retouched layer is refused unless `drop_retouches` is given.
    """
    _settle(layer, obj)
    old, job = settings_of(layer), record.of(layer).job
    new = table.make(job, old | _options(job, changes.pop("swatch", None), changes))
    return start.again(layer, new, obj, applied_copy, drop_retouches).run(progress)


def new_seed(
    layer: ID, *, obj: Object | None = None, drop_retouches: bool = False, progress: Callback | None = None
) -> "Result":
    """Make a layer again with the next seed."""
    return regenerate(
        layer, obj=obj, seed=settings_of(layer)["seed"] + 1, drop_retouches=drop_retouches, progress=progress
    )


def remove(layer: ID, obj: Object | None = None) -> None:
    """Delete a layer and all that only it used. Faces get back the materials that they had.

    A material is taken off all objects that share it, unless `obj` names one.
    """
    _settle(layer, obj)
    removal.remove(layer, obj)


def lay_out(name: str) -> Collection:
    """Return one of the `GALLERY_ARRANGEMENTS` as a new collection, in no scene, to change or to blend with."""
    from .bridge.swatches.gallery_props import collection_of

    if name not in GALLERY_ARRANGEMENTS:
        raise SwatchworkError(f"Unknown arrangement {name!r}. Choose one of: {', '.join(GALLERY_ARRANGEMENTS)}.")
    return collection_of(name)


def paint_density(layer: Object, strokes: Sequence[Sequence[float]] | None) -> None:
    """Thin a layer of objects by dabs of (x, y, z, radius, amount) in the world, or with None, undo all painting.

    An amount of -1 erases, and 1 brings back. Nothing is grown again, and no element moves.
    """
    from .bridge.scatter.painting import Canvas

    _settle(layer, None)
    canvas = Canvas(layer)
    if strokes is None:
        canvas.clear()
        strokes = []
    for dab in dabs.read_painted(" ".join(str(number) for own in strokes for number in np.ravel(own))):
        canvas.dab(dab[:3], dab[3], dab[4])
    canvas.keep()


def make_real(layer: Object) -> Collection:
    """Hide a grown layer, and return a new collection of ordinary objects in its place. Props share their meshes."""
    from .bridge.scatter import real_objects

    _settle(layer, None)
    return real_objects.make_real(layer)


def describe(job: str, swatch: Swatch, obj: Object | None = None, **options: Any) -> dict[str, Any]:
    """Return what Auto finds in a swatch and, given an object, the scale and element count that it would use."""
    from .jobs.previews.describe import description

    return description(_settings(job, swatch, options), obj).findings


def preview(job: str, swatch: Swatch, **options: Any) -> np.ndarray:
    """Return a quick, small (height, width, 4) picture of what a swatch gives on a flat sheet."""
    from .jobs.previews import quick_preview

    return quick_preview.picture(_settings(job, swatch, options))


def show_field(obj: Object, **options: Any) -> Object:
    """Show the direction that Wrap or Grow would follow as arrows, which do not render. Return their object."""
    from .bridge.steering import direction_arrows

    return direction_arrows.show(obj, _settings("grow", None, options))


def hide_field(obj: Object) -> None:
    from .bridge.steering import direction_arrows

    direction_arrows.hide(obj)


def endless_texture(layer: ID) -> "EndlessTexture":
    """Return the engine's texture behind an Endless material, to sample it or save it to a file."""
    from .jobs.endless import stored_texture

    return stored_texture(layer)


def review_sheet(layer: ID) -> Image:
    """Return an image of an Endless material's patches, numbered for its `rejected` option."""
    from .jobs.endless import sheet_image

    return sheet_image(layer)


def bake_for_export(layer: ID, obj: Object | None = None, *, size: int = 0) -> "Result":
    """Bake an Endless material into an object's UVs as plain square images, in a new layer over it.

    A `size` of zero keeps the texture's detail, up to 4096 pixels. Removing the new layer shows the Endless one again.
    """
    from .jobs.bake_for_export import bake

    _settle(layer, obj)
    return bake(layer, obj, size)


def export_maps(layer: ID, folder: str | os.PathLike[str], preset: str = "gltf", *, name: str = "") -> list[Path]:
    """Write a layer's images as "gltf", "unreal", "unity" or "godot" wants them, and return the files."""
    from .jobs.saving.export_maps import export

    _settle(layer, None)
    return export(layer, Path(bpy.path.abspath(os.fspath(folder))), preset, name)


def ensure_registered() -> None:
    """Add Swatchwork to Blender unless it is there. It lets a script that imports the pip package skip `register`."""
    if not hasattr(bpy.types.Scene, "swatchwork"):
        registration.register(sys.modules[__name__])


def _settle(layer: ID, obj: Object | None) -> None:
    settings_of(layer)
    if obj is not None and not (isinstance(obj, bpy.types.Object) and layer in record.layers_of(obj)):
        raise SwatchworkError(f'"{layer.name}" is not a layer of {getattr(obj, "name", obj)!r}.')
    follow_edits.settle()


def _several(obj: Object | Sequence[Object]) -> tuple[Any, list[Any]]:
    first, *others = (list(obj) if isinstance(obj, Sequence) and not isinstance(obj, str) else [obj]) or [None]
    return first, others


def _run(
    job: str,
    swatch: Swatch,
    obj: Object | None,
    options: dict[str, Any],
    applied_copy: bool,
    progress: Callback | None,
    others: Sequence[Object] = (),
) -> "Result":
    if swatch is None:
        raise SwatchworkError("Choose a swatch first.")
    return start.start(_settings(job, swatch, options), obj, applied_copy=applied_copy, others=others).run(progress)


def _settings(job: str, swatch: Swatch | None, options: dict[str, Any]) -> Any:
    ensure_registered()
    if job not in table.JOBS:
        raise SwatchworkError(f"Unknown job {job!r}. Choose one of: {', '.join(table.JOBS)}.")
    return table.make(job, _options(job, swatch, options))


def _options(job: str, swatch: Swatch | None, options: dict[str, Any]) -> dict[str, Any]:
    """Turn swatches, given as what they are, into the settings that name them."""
    options = dict(options)
    if swatch is not None:
        options |= _source(job, swatch)
    if job == "wrap" and (second := options.pop("second", None)) is not None:
        options |= {
            "mix" if name == "source" else f"second_{name}": value for name, value in _source(job, second).items()
        }
    return options


def _region(region: Region) -> dict[str, Any]:
    if region is None:
        return {}
    if isinstance(region, Image):
        return {"region": "MASK", "region_image": region}
    if isinstance(region, str | VertexGroup):
        name = region if isinstance(region, str) else region.name
        return {"region": "SELECTED"} if region == "SELECTED" else {"region": "GROUP", "vertex_group": name}
    try:
        return {"region": "BRUSH", "strokes": dabs.written(np.array(region, float).reshape(len(region), 4), ".7g")}
    except (TypeError, ValueError):
        raise SwatchworkError(
            'A region is a mask image, "SELECTED", a vertex group, or a list of (x, y, z, radius).'
        ) from None


def _source(job: str, swatch: Swatch) -> dict[str, Any]:
    if isinstance(swatch, str | os.PathLike):
        path = os.fspath(swatch)
        if path in (catalog.FOR_GROW if job == "grow" else catalog.IMAGES):
            return {"source": "GALLERY", "gallery": path}
        return {"source": "FILE", "path": path if path.startswith("//") or not path else os.path.abspath(path)}
    kind = getattr(swatch, "id_type", None)
    if kind not in (("OBJECT", "COLLECTION") if job == "grow" else ("IMAGE", "MATERIAL")):
        wanted = "a curve or Grease Pencil object, or a collection" if job == "grow" else "an image or a material"
        raise SwatchworkError(f"A swatch for {job.title()} is a file, a gallery name, {wanted}; not {swatch!r}.")
    return {"source": kind, _BLOCKS[kind]: swatch}
