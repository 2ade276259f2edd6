"""Every method of Texture, by the name that users choose it by."""

from collections.abc import Callable
from dataclasses import dataclass

from . import best_tile, collage, fourier, hybrid, lattice_gap_filling, quilting
from .request import Request, Tuning


@dataclass(frozen=True)
class Method:
    cover: Callable[[Request], None]
    """Paints the request's whole canvas."""
    looks_for_lattice: bool = True
    needs_lattice: bool = False
    takes_guide: bool = False
    pliable: bool = False
    """Whether it bends patches and levels their tone."""
    picks_pixels: Callable[[Tuning], bool] = lambda _: False
    """Whether it chooses single pixels, which a reduced copy of the swatch would turn into blocks."""


METHODS = {
    "collage": Method(collage.cover, takes_guide=True, pliable=True),
    "hybrid": Method(hybrid.cover, looks_for_lattice=False, picks_pixels=lambda _: True),
    "quilt": Method(quilting.cover, looks_for_lattice=False),
    "lattice": Method(lattice_gap_filling.cover),
    "tile": Method(best_tile.cover, needs_lattice=True),
    "fourier": Method(fourier.cover, picks_pixels=lambda tuning: tuning.guidance != "patch"),
}
