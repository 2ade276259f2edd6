"""What scripts call. Everything in the panels is here, and none of it needs a selection or an editor.

A swatch is a file's path, a gallery name, or a datablock. The keyword options are the fields in
`settings`, which are also the panels' properties. Each call finishes before it returns, and one
that raises `SwatchworkError` leaves the file as it was. See docs/scripting.md.
"""

import os
from typing import TYPE_CHECKING, Any

import bpy

from ..engine.errors import Cancelled, SwatchworkError
from ..engine.progress import Callback
from . import gallery, jobs, layers, removal, settings, upkeep
from .errors import ModifierError

if TYPE_CHECKING:
    from ..engine.endless.texture import EndlessTexture
    from .jobs.base import Result

__all__ = [
    "GALLERY_DRAWINGS",
    "GALLERY_IMAGES",
    "Cancelled",
    "ModifierError",
    "SwatchworkError",
    "describe",
    "endless",
    "endless_texture",
    "grow",
    "hide_field",
    "layers_of",
    "new_seed",
    "preview",
    "regenerate",
    "remove",
    "review_sheet",
    "settings_of",
    "show_field",
    "texture",
    "wrap",
]
GALLERY_IMAGES, GALLERY_DRAWINGS = gallery.IMAGES, gallery.DRAWINGS
_BLOCKS = {"IMAGE": "image", "MATERIAL": "material", "OBJECT": "drawing", "COLLECTION": "collection"}


def texture(
    swatch: Any, obj: Any = None, *, applied_copy: bool = False, progress: Callback | None = None, **options: Any
) -> "Result":
    """Make larger images from a swatch, and a material on `obj` if one is given."""
    return _run("texture", swatch, obj, options, applied_copy, progress)


def wrap(
    swatch: Any, obj: Any, *, applied_copy: bool = False, progress: Callback | None = None, **options: Any
) -> "Result":
    """Synthesize a material on a mesh, into its UVs. The option `second` is a swatch for the dark areas."""
    return _run("wrap", swatch, obj, options, applied_copy, progress)


def endless(
    swatch: Any, obj: Any = None, *, applied_copy: bool = False, progress: Callback | None = None, **options: Any
) -> "Result":
    """Make a material that never repeats, and put it on `obj` if one is given."""
    return _run("endless", swatch, obj, options, applied_copy, progress)


def grow(
    swatch: Any, obj: Any, *, applied_copy: bool = False, progress: Callback | None = None, **options: Any
) -> "Result":
    """Arrange an SVG's marks, a curve or Grease Pencil drawing, or a collection's objects on a mesh."""
    return _run("grow", swatch, obj, options, applied_copy, progress)


def layers_of(obj: Any) -> list[Any]:
    """Return the Swatchwork materials and grown objects that an object carries."""
    _ready()
    return layers.layers_of(obj)


def settings_of(layer: Any) -> dict[str, Any]:
    """Return the options that a layer was made with."""
    _ready()
    return dict(vars(layers.settings_of(layer)))


def regenerate(
    layer: Any, *, obj: Any = None, applied_copy: bool = False, progress: Callback | None = None, **changes: Any
) -> "Result":
    """Make a layer again in its place, with any options changed. The option `swatch` changes its swatch.

    A material changes on all objects that share it, unless `obj` names one. Go on with the result's
    `layer`: an image, an object whose output changed, or a material that was shared is a new datablock.
    """
    _settle(layer, obj)
    old, job = settings_of(layer), layer.swatchwork.job
    new = settings.make(job, old | _options(job, changes.pop("swatch", None), changes))
    started = jobs.start(new, obj or layers.carrier(layer), layer, alone=obj is not None, applied_copy=applied_copy)
    return started.run(progress)


def new_seed(layer: Any, *, obj: Any = None, progress: Callback | None = None) -> "Result":
    """Make a layer again with the next seed."""
    return regenerate(layer, obj=obj, seed=settings_of(layer)["seed"] + 1, progress=progress)


def remove(layer: Any, obj: Any = None) -> None:
    """Delete a layer and all that only it used. Faces get back the materials that they had.

    A material is taken off all objects that share it, unless `obj` names one.
    """
    _settle(layer, obj)
    removal.remove(layer, obj)


def describe(job: str, swatch: Any, obj: Any = None, **options: Any) -> dict[str, Any]:
    """Return what Auto finds in a swatch and, given an object, the scale and element count that it would use."""
    from . import insight

    return insight.describe(_settings(job, swatch, options), obj).findings


def preview(job: str, swatch: Any, **options: Any) -> Any:
    """Return a quick, small (height, width, 4) picture of what a swatch gives on a flat sheet."""
    from . import insight

    return insight.preview(_settings(job, swatch, options))


def show_field(obj: Any, **options: Any) -> Any:
    """Show the direction that Wrap or Grow would follow as arrows, which do not render. Return their object."""
    from .bridge import arrows

    return arrows.show(obj, _settings("grow", None, options))


def hide_field(obj: Any) -> None:
    from .bridge import arrows

    arrows.hide(obj)


def endless_texture(layer: Any) -> "EndlessTexture":
    """Return the engine's texture behind an Endless material, to sample it or save it to a file."""
    from .jobs.endless import stored_texture

    if not layers.is_layer(layer) or layer.swatchwork.job != "endless":
        raise SwatchworkError(f"{getattr(layer, 'name', layer)!r} is not an Endless material.")
    return stored_texture(layer)


def review_sheet(layer: Any) -> Any:
    """Return an image of an Endless material's patches, numbered for its `rejected` option."""
    from .jobs.endless import sheet_image

    return sheet_image(layer, endless_texture(layer))


def _ready() -> None:
    """Let a script that imports the pip package skip `register`."""
    if not hasattr(bpy.types.Scene, "swatchwork"):
        from . import registration

        registration.register()


def _settle(layer: Any, obj: Any) -> None:
    settings_of(layer)
    if obj is not None and not (isinstance(obj, bpy.types.Object) and layer in layers.layers_of(obj)):
        raise SwatchworkError(f'"{layer.name}" is not a layer of {getattr(obj, "name", obj)!r}.')
    upkeep.settle()


def _run(
    job: str, swatch: Any, obj: Any, options: dict[str, Any], applied_copy: bool, progress: Callback | None
) -> "Result":
    if swatch is None:
        raise SwatchworkError("Choose a swatch first.")
    return jobs.start(_settings(job, swatch, options), obj, applied_copy=applied_copy).run(progress)


def _settings(job: str, swatch: Any, options: dict[str, Any]) -> Any:
    _ready()
    if job not in settings.JOBS:
        raise SwatchworkError(f"Unknown job {job!r}. Choose one of: {', '.join(settings.JOBS)}.")
    return settings.make(job, _options(job, swatch, options))


def _options(job: str, swatch: Any, options: dict[str, Any]) -> dict[str, Any]:
    """Turn swatches, given as what they are, into the settings that name them."""
    options = dict(options)
    if swatch is not None:
        options |= _source(job, swatch)
    if job == "wrap" and (second := options.pop("second", None)) is not None:
        options |= {
            "mix" if name == "source" else f"second_{name}": value for name, value in _source(job, second).items()
        }
    return options


def _source(job: str, swatch: Any) -> dict[str, Any]:
    if isinstance(swatch, str | os.PathLike):
        path = os.fspath(swatch)
        if path in (gallery.DRAWINGS if job == "grow" else gallery.IMAGES):
            return {"source": "GALLERY", "gallery": path}
        return {"source": "FILE", "path": path if path.startswith("//") or not path else os.path.abspath(path)}
    kind = getattr(swatch, "id_type", None)
    if kind not in (("OBJECT", "COLLECTION") if job == "grow" else ("IMAGE", "MATERIAL")):
        wanted = "a curve or Grease Pencil object, or a collection" if job == "grow" else "an image or a material"
        raise SwatchworkError(f"A swatch for {job.title()} is a file, a gallery name, {wanted}; not {swatch!r}.")
    return {"source": kind, _BLOCKS[kind]: swatch}
