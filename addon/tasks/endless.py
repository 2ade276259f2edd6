"""Endless's task."""

from dataclasses import dataclass

from ...engine.endless.lookup import EndlessTexture
from ...engine.formats import endless_file
from ...engine.map_sets import Swatches
from ...engine.preparing import MapSet, Preparation
from ...engine.progress import Callback, Progress
from ...engine.raster.sources.options import SourcingOptions
from ...engine.surface.uv_atlas import FIRST_UDIM
from .records import Maps, Picture

BUILDING_SHARE = 0.7  # Of the progress bar; the rest renders the atlases.


@dataclass(frozen=True)
class Prepared:
    texture: EndlessTexture
    stored: bytes
    """The texture as an `.endless` file."""
    atlases: Maps
    width: float
    """The share of the photograph's width that its swatch kept."""


@dataclass(frozen=True)
class EndlessTask:
    given: tuple[MapSet, Preparation]
    seed: int
    relief: bool
    sourcing: SourcingOptions
    rejected: list[int]

    def __call__(self, progress: Callback | None) -> Prepared:
        swatches, report = Swatches.prepare([self.given], self.sourcing), Progress(progress)
        texture = swatches.endless(self.seed, self.relief, self.sourcing, report.part(0, BUILDING_SHARE))
        texture, atlases = texture.without(self.rejected), {}
        for done, (role, (_, kind)) in enumerate(texture.maps.items()):
            report.part(BUILDING_SHARE, 1)(done / len(texture.maps))
            atlases[role] = {FIRST_UDIM: Picture.of(texture.only(role).atlas(), kind)}
        maps = Maps(atlases, texture.notes, swatches.derived_roughness)
        return Prepared(texture, endless_file.to_bytes(texture), maps, swatches.prepared[0].width)
