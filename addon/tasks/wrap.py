"""Wrap's task."""

from dataclasses import dataclass, replace

import numpy as np

from ...engine import validate
from ...engine.map_sets import Swatches
from ...engine.preparing import MapSet, Preparation
from ...engine.progress import Callback, Progress
from ...engine.raster.stock.options import Sourcing, SourcingOptions
from ...engine.surface.atlas.layout import made_uvs
from ...engine.wrap.on_mesh import Wrapping
from .records import Corners, Maps, Surface

SYNTHESIS_SHARE = 0.8  # Of the progress bar; the rest is the replay.


class WrapOptions(SourcingOptions):
    """Keywords of `synthesize_on_mesh`."""

    size: tuple[int, int]
    scale: float
    seed: int
    effort: float
    patch_size: int | None


@dataclass(frozen=True)
class Wrapped:
    maps: Maps
    uvs: np.ndarray | None
    """For each of Blender's corners, if the task made them."""


@dataclass(frozen=True)
class WrapTask:
    sets: list[tuple[MapSet, Preparation]]
    relief: bool
    surface: Surface
    """If it has no UVs, they are made, in so many `tiles`."""
    options: WrapOptions
    corners: Corners
    tiles: int

    def varied(self, seed: int) -> "WrapTask":
        return replace(self, options={**self.options, "seed": seed})

    def __call__(self, progress: Callback | None) -> Wrapped:
        swatches, surface, report = Swatches.prepare(self.sets, self.options), self.surface, Progress(progress)
        uvs, new_uvs = surface.uvs, None
        if uvs is None:
            uvs = made_uvs(surface.mesh, validate.size(self.options["size"]), self.corners.polygons, self.tiles)
            new_uvs = self.corners.of(uvs, surface.mesh.areas)
        result = wrapping_of(swatches, self.options, self.relief).on(
            surface.fine_mesh,
            surface.fine.at_corners(uvs),
            surface.fine_directions(),
            surface.sizes,
            surface.density,
            report.part(0, SYNTHESIS_SHARE),
        )
        return Wrapped(Maps.replayed(swatches, result.tiles, result.notes, report.part(SYNTHESIS_SHARE, 1)), new_uvs)


def wrapping_of(swatches: Swatches, options: WrapOptions, relief: bool) -> Wrapping:
    options, images = swatches.fitted(options), swatches.for_wrap(relief)
    sourcing = Sourcing(
        mask=swatches.prepared[0].mask,  # The second swatch takes none, and has its flaws painted over.
        match=images["match"],
        rotations=options["rotations"],
        mirror=options["mirror"],
        lattice=options["lattice"],
        patch_size=options["patch_size"],
    )
    return Wrapping(
        images["sample"],
        sourcing,
        options["size"],
        options["scale"],
        options["seed"],
        options["effort"],
        images["second"],
        images["heights"],
    )
