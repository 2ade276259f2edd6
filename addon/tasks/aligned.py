"""Aligned UVs for a tileable texture: the task of Wrap's Aligned output, and a step of Endless's Surface mapping."""

from dataclasses import dataclass

import numpy as np

from ...engine.map_sets import Swatches
from ...engine.preparing import MapSet, Preparation
from ...engine.progress import Callback, Progress
from ...engine.raster.synthesize import synthesize
from ...engine.surface.direction_fields import Direction
from ...engine.surface.mesh import Mesh
from ...engine.surface.uv_atlas import FIRST_UDIM
from ...engine.wrap.aligned.tile_fit import Tile, aligned_uvs
from .records import Corners, Maps
from .wrap import WrapOptions, Wrapped

SYNTHESIS_SHARE = 0.6  # Of the progress bar; the rest is the replay.


@dataclass(frozen=True)
class Walls:
    vertices: np.ndarray
    faces: np.ndarray
    corners: Corners
    direction: Direction

    def uvs(self, picture: np.ndarray, swatch_pixels: int, scale: float, seed: int) -> np.ndarray:
        """Return each corner's place on a tileable picture, whose swatch is so many pixels and `scale` wide."""
        mesh, pixel = Mesh(self.vertices, self.faces), scale / swatch_pixels
        tile = Tile.of(picture, (picture.shape[1] * pixel, len(picture) * pixel), scale)
        return self.corners.of(aligned_uvs(mesh, self.direction, tile, seed, self.corners.polygons), mesh.areas)


@dataclass(frozen=True)
class AlignedTask:
    given: tuple[MapSet, Preparation]
    relief: bool
    walls: Walls
    options: WrapOptions

    def __call__(self, progress: Callback | None) -> Wrapped:
        swatches, report = Swatches.prepare([self.given], self.options), Progress(progress)
        options = swatches.fitted(self.options)
        result = synthesize(
            swatches.samples,
            tileable=True,
            match=swatches.matched(self.relief),
            progress=report.part(0, SYNTHESIS_SHARE),
            **{name: value for name, value in options.items() if name != "scale"},  # type: ignore[arg-type]
        )
        picture = np.atleast_3d(result.image)
        uvs = self.walls.uvs(picture, swatches.samples[0].shape[1], options["scale"], options["seed"])
        return Wrapped(
            Maps.replayed(swatches, {FIRST_UDIM: result}, result.notes, report.part(SYNTHESIS_SHARE, 1)), uvs
        )
