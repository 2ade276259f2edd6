"""The engine: arrays in, arrays out. docs/scripting.md describes these names.

They load on first use, so that importing the package, or enabling the add-on, does not import SciPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import Cancelled, SwatchworkError

if TYPE_CHECKING:
    from .batches import render_regions, synthesize_batch
    from .elements.growing import grow_on_mesh, grow_on_page
    from .elements.reading import read_pattern
    from .endless.building import build_endless
    from .formats.endless_file import load_endless, save_endless
    from .raster.analysis import analyze
    from .raster.fourier_mask import fourier_mask
    from .raster.periodicity import find_lattice
    from .raster.photos import flatten_light, rectify
    from .raster.retouch import fill_hole, make_tileable
    from .raster.synthesis import synthesize
    from .surface.fields import direction_field
    from .wrap.synthesis import synthesize_on_mesh

_HOMES = {
    "batches": ("render_regions", "synthesize_batch"),
    "elements.growing": ("grow_on_mesh", "grow_on_page"),
    "elements.reading": ("read_pattern",),
    "endless.building": ("build_endless",),
    "formats.endless_file": ("load_endless", "save_endless"),
    "raster.analysis": ("analyze",),
    "raster.fourier_mask": ("fourier_mask",),
    "raster.periodicity": ("find_lattice",),
    "raster.photos": ("flatten_light", "rectify"),
    "raster.retouch": ("fill_hole", "make_tileable"),
    "raster.synthesis": ("synthesize",),
    "surface.fields": ("direction_field",),
    "wrap.synthesis": ("synthesize_on_mesh",),
}
__all__ = [
    "Cancelled",
    "SwatchworkError",
    "analyze",
    "build_endless",
    "direction_field",
    "fill_hole",
    "find_lattice",
    "flatten_light",
    "fourier_mask",
    "grow_on_mesh",
    "grow_on_page",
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
