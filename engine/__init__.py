"""The engine: arrays in, arrays out. docs/scripting.md describes these names.

They load on first use, so that importing the package, or enabling the add-on, does not import SciPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import Cancelled, SwatchworkError

if TYPE_CHECKING:
    from .batches import render_regions, synthesize_batch
    from .elements.grow import grow_on_mesh
    from .elements.page import grow_on_page
    from .elements.pattern.from_drawing import read_pattern
    from .endless.prepare import build_endless
    from .formats.endless.saving import load_endless, save_endless
    from .healing.heal import heal_on_mesh
    from .photo.clean_up import clean_photo
    from .photo.light import flatten_light
    from .photo.perspective import rectify
    from .raster.analysis.auto_choice import analyze
    from .raster.analysis.repeats.fourier_mask import fourier_mask
    from .raster.analysis.repeats.lattice_detection import find_lattice
    from .raster.retouch import fill_hole, make_tileable
    from .raster.synthesize import synthesize
    from .relief.derive import derive_maps
    from .surface.direction_fields import direction_field
    from .wrap.on_mesh import synthesize_on_mesh

_HOMES = {
    "batches": ("render_regions", "synthesize_batch"),
    "elements.grow": ("grow_on_mesh",),
    "elements.page": ("grow_on_page",),
    "elements.pattern.from_drawing": ("read_pattern",),
    "endless.prepare": ("build_endless",),
    "formats.endless.saving": ("load_endless", "save_endless"),
    "healing.heal": ("heal_on_mesh",),
    "photo.clean_up": ("clean_photo",),
    "photo.light": ("flatten_light",),
    "photo.perspective": ("rectify",),
    "raster.analysis.auto_choice": ("analyze",),
    "raster.analysis.repeats.fourier_mask": ("fourier_mask",),
    "raster.analysis.repeats.lattice_detection": ("find_lattice",),
    "raster.retouch": ("fill_hole", "make_tileable"),
    "raster.synthesize": ("synthesize",),
    "relief.derive": ("derive_maps",),
    "surface.direction_fields": ("direction_field",),
    "wrap.on_mesh": ("synthesize_on_mesh",),
}
__all__ = [
    "Cancelled",
    "SwatchworkError",
    "analyze",
    "build_endless",
    "clean_photo",
    "derive_maps",
    "direction_field",
    "fill_hole",
    "find_lattice",
    "flatten_light",
    "fourier_mask",
    "grow_on_mesh",
    "grow_on_page",
    "heal_on_mesh",
    "load_endless",
    "make_tileable",
    "read_pattern",
    "rectify",
    "render_regions",
    "save_endless",
    "synthesize",
    "synthesize_batch",
    "synthesize_on_mesh",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
