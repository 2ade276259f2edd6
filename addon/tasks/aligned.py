"""Aligned UVs for a tileable texture: the task of Wrap's Aligned output, and a step of Endless's Surface mapping."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ...engine.drafts import Draft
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
        size = np.multiply(picture.shape[1::-1], scale / swatch_pixels)
        return self.corners.of(self._on_faces(picture, size, scale, seed), self.mesh.areas)

    def laid(self, size: np.ndarray, scale: float, seed: int, draft: Draft) -> Draft:
        return draft.on(self.vertices[self.faces], self._on_faces(draft.picture[..., :3], size, scale, seed))

    def _on_faces(self, picture: np.ndarray, size: np.ndarray, scale: float, seed: int) -> np.ndarray:
        tile = Tile.of(picture, (float(size[0]), float(size[1])), scale)
        return aligned_uvs(self.mesh, self.direction, tile, seed, self.corners.polygons)

    @cached_property
    def mesh(self) -> Mesh:
        return Mesh(self.vertices, self.faces)


@dataclass(frozen=True)
class AlignedTask:
    given: tuple[MapSet, Preparation]
    relief: bool
    walls: Walls
    options: WrapOptions

    def varied(self, seed: int) -> "AlignedTask":
        return replace(self, options={**self.options, "seed": seed})

    def __call__(self, progress: Callback | None) -> Wrapped:
        swatches, report = Swatches.prepare([self.given], self.options), Progress(progress)
        options = swatches.fitted(self.options)
        size = np.multiply(options["size"], options["scale"] / swatches.samples[0].shape[1])
        result = synthesize(
            swatches.samples,
            tileable=True,
            match=swatches.matched(self.relief),
            progress=report.part(0, SYNTHESIS_SHARE).adapted(
                partial(self.walls.laid, size, options["scale"], options["seed"])
            ),
            **{name: value for name, value in options.items() if name != "scale"},  # type: ignore[arg-type]
        )
        picture = np.atleast_3d(result.image)
        uvs = self.walls.uvs(picture, swatches.samples[0].shape[1], options["scale"], options["seed"])
        return Wrapped(
            Maps.replayed(swatches, {FIRST_UDIM: result}, result.notes, report.part(SYNTHESIS_SHARE, 1)), uvs
        )
