"""Wrap's task."""

from dataclasses import dataclass

from ...engine.map_sets import Swatches
from ...engine.preparing import MapSet, Preparation
from ...engine.progress import Callback, Progress
from ...engine.raster.sources.options import SourcingOptions
from ...engine.wrap.on_mesh import synthesize_on_mesh
from .records import Maps, Surface

SYNTHESIS_SHARE = 0.8  # Of the progress bar; the rest is the replay.


class WrapOptions(SourcingOptions):
    """Keywords of `synthesize_on_mesh`."""

    size: tuple[int, int]
    scale: float
    seed: int
    effort: float
    patch_size: int | None


@dataclass(frozen=True)
class WrapTask:
    sets: list[tuple[MapSet, Preparation]]
    relief: bool
    surface: Surface
    options: WrapOptions

    def __call__(self, progress: Callback | None) -> Maps:
        swatches = Swatches.prepare(self.sets, self.options)
        surface, fine, report = self.surface, self.surface.fine, Progress(progress)
        options = swatches.fitted(self.options)
        options["mask"] = swatches.prepared[0].mask  # The second swatch takes none, and has its flaws painted over.
        assert surface.uvs is not None
        result = synthesize_on_mesh(
            vertices=fine.vertices,
            faces=fine.faces,
            uvs=fine.at_corners(surface.uvs),
            directions=surface.fine_directions(),
            sizes=surface.sizes,
            mix=surface.density,
            progress=report.part(0, SYNTHESIS_SHARE),
            **swatches.for_wrap(self.relief),
            **options,
        )
        return Maps.replayed(swatches, result.tiles, result.notes, report.part(SYNTHESIS_SHARE, 1))
