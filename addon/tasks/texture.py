"""Texture's tasks: a larger image, a seamless copy, a filled hole."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...engine.map_sets import Swatches
from ...engine.preparing import MapSet, Preparation
from ...engine.progress import Callback, Progress
from ...engine.raster.replay.result import Synthesis
from ...engine.raster.retouch import fill_hole, make_tileable
from ...engine.raster.stock.options import SourcingOptions
from ...engine.raster.synthesize import synthesize
from ...engine.surface.uv_atlas import FIRST_UDIM
from .records import Maps

SYNTHESIS_SHARE = 0.7  # Of the progress bar; the rest is the replay.


class ExtendOptions(SourcingOptions):
    """Keywords of `synthesize`."""

    size: tuple[int, int]
    method: str
    tileable: bool
    patch_size: int | None
    scales: Sequence[float]
    guide: np.ndarray | None
    effort: float
    measure: str
    seam: str
    guidance: str


@dataclass(frozen=True)
class TextureTask:
    sets: list[tuple[MapSet, Preparation]]
    seed: int

    def __call__(self, progress: Callback | None) -> Maps:
        swatches, report = self.prepared(), Progress(progress)
        result = self.synthesis(swatches, report.part(0, SYNTHESIS_SHARE))
        return Maps.replayed(swatches, {FIRST_UDIM: result}, result.notes, report.part(SYNTHESIS_SHARE, 1))

    def varied(self, seed: int) -> "TextureTask":
        return replace(self, seed=seed)

    def prepared(self) -> Swatches:
        return Swatches.prepare(self.sets)

    def synthesis(self, swatches: Swatches, progress: Progress) -> Synthesis:
        raise NotImplementedError


@dataclass(frozen=True)
class Extend(TextureTask):
    relief: bool
    options: ExtendOptions

    def prepared(self) -> Swatches:
        return Swatches.prepare(self.sets, self.options)

    def synthesis(self, swatches: Swatches, progress: Progress) -> Synthesis:
        match = swatches.matched(self.relief)
        return synthesize(
            swatches.samples, seed=self.seed, match=match, progress=progress, **swatches.fitted(self.options)
        )


@dataclass(frozen=True)
class MakeTileable(TextureTask):
    border: float

    def synthesis(self, swatches: Swatches, progress: Progress) -> Synthesis:
        return make_tileable(swatches.samples[0], border=self.border, seed=self.seed, progress=progress)


@dataclass(frozen=True)
class FillHole(TextureTask):
    hole: np.ndarray

    def synthesis(self, swatches: Swatches, progress: Progress) -> Synthesis:
        return fill_hole(swatches.samples[0], self.hole, seed=self.seed, progress=progress)
