"""Endless's task."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...engine import drafts, pixels
from ...engine.endless.lookup.patchwork import Patchwork
from ...engine.endless.lookup.texture import EndlessTexture
from ...engine.formats.endless import saving
from ...engine.map_sets import Swatches
from ...engine.preparing import MapSet, Preparation
from ...engine.progress import Callback, Progress
from ...engine.raster.stock.options import SourcingOptions
from ...engine.relief.derive import normals_of
from ...engine.surface.uv_atlas import FIRST_UDIM
from .aligned import Walls
from .records import BUMP_DEPTH, Maps, Picture

DRAFT_SPAN = 5
BUILDING_SHARE = 0.7  # Of the progress bar; the rest renders the atlases.


@dataclass(frozen=True)
class Prepared:
    texture: EndlessTexture
    stored: bytes
    """The texture as an `.endless` file."""
    atlases: Maps
    means: dict[str, np.ndarray]
    """Of each map, as a shader sees it: linear red, green and blue, and any alpha."""
    width: float
    """The share of the photograph's width that its swatch kept."""
    uvs: np.ndarray | None
    """For each of Blender's corners, in swatch widths, if there were walls to align."""


@dataclass(frozen=True)
class EndlessTask:
    given: tuple[MapSet, Preparation]
    seed: int
    relief: bool
    sourcing: SourcingOptions
    rejected: list[int]
    earlier: bytes = b""
    """A texture that was made with these same settings."""
    walls: Walls | None = None
    scale: float = 1.0

    def varied(self, seed: int) -> "EndlessTask":
        return replace(self, seed=seed, rejected=[], earlier=b"")

    def __call__(self, progress: Callback | None) -> Prepared:
        swatches, report = Swatches.prepare([self.given], self.sourcing), Progress(progress)
        width = swatches.prepared[0].width
        building = report.part(0, BUILDING_SHARE).adapted(partial(_tiled, width))
        texture = self._kept(swatches) or swatches.endless(self.seed, self.relief, self.sourcing, building)
        texture, atlases, means = texture.without(self.rejected), {}, {}
        report.offer(partial(_draft, texture, width))
        report.laid_out()
        report(BUILDING_SHARE)
        for done, ((role, (_, kind)), atlas) in enumerate(zip(texture.maps.items(), texture.atlases(), strict=True), 1):
            report.part(BUILDING_SHARE, 1)(done / len(texture.maps))
            atlases[role], means[role] = {FIRST_UDIM: Picture.of(atlas, kind)}, _mean(atlas, kind)
            if role == "height" and "normal" not in texture.maps and isinstance(texture, Patchwork):
                normals = _normals(atlas, BUMP_DEPTH * texture.swatch_size[0])
                atlases["normal"], means["normal"] = (
                    {FIRST_UDIM: Picture.of(normals, "normal")},
                    _mean(normals, "normal"),
                )
        maps = Maps(atlases, texture.notes, swatches.derived_roughness)
        return Prepared(texture, saving.to_bytes(texture), maps, means, width, self._uvs(texture, self.scale * width))

    def _uvs(self, texture: EndlessTexture, scale: float) -> np.ndarray | None:
        """Any part of the texture that is as large as its atlas has the courses of every other such part."""
        if self.walls is None:
            return None
        (height, width), side = texture.atlas().shape[:2], texture.swatch_size[0]
        if not isinstance(texture, Patchwork):
            height = width = min(texture.period, 4 * side)
        uvs = self.walls.uvs(texture.region(0, -height, width, height), side, scale, texture.seed)
        return uvs * np.array([width / side, height / side], np.float32)

    def _kept(self, swatches: Swatches) -> EndlessTexture | None:
        """Return the earlier texture, if it is its patches that are being rejected, or if nothing else has changed."""
        if not self.earlier:
            return None
        texture, maps = saving.from_bytes(self.earlier), swatches.sets[0]
        if list(maps) != list(texture.maps):
            return None
        same = all(np.array_equal(np.atleast_3d(maps[role]), image) for role, (image, _) in texture.maps.items())
        return texture if texture.rejected != set(self.rejected) or (same and self.sourcing["mask"] is None) else None


def _draft(texture: EndlessTexture, width: float) -> drafts.Draft:
    """Return `DRAFT_SPAN` photographs each way, up and to the right of the origin."""
    steps = ((np.arange(drafts.SIDE) + 0.5) / drafts.SIDE * DRAFT_SPAN * texture.swatch_size[0] / width).astype(int)
    places = np.dstack(np.meshgrid(steps, -steps[::-1])).reshape(-1, 2)
    return drafts.Draft.of(drafts.opaque(texture.sample(places).reshape(drafts.SIDE, drafts.SIDE, -1)))


def _tiled(width: float, offered: tuple[drafts.Draft, np.ndarray]) -> drafts.Draft:
    """Return the same span as `_draft` does, of an atlas that is so many swatch widths wide and high."""
    atlas, size = offered
    steps = (np.arange(drafts.SIDE) + 0.5) / drafts.SIDE * DRAFT_SPAN / width
    columns, rows = (steps / size[:, None] % 1 * np.array(atlas.picture.shape[1::-1])[:, None]).astype(int)
    return replace(atlas, picture=atlas.picture[np.ix_(rows, columns)])


def _normals(height: np.ndarray, depth: float) -> np.ndarray:
    """Return a tileable height map's normals. A Bump node would find all three patches three times over."""
    heights = np.pad(pixels.to_float(height[..., 0]) * np.float32(depth), 1, "wrap")
    return pixels.to_depth(normals_of(heights)[1:-1, 1:-1], np.uint8)


def _mean(atlas: np.ndarray, kind: str) -> np.ndarray:
    some = pixels.to_float(atlas[::4, ::4])
    colour = pixels.decode_srgb(pixels.to_rgb(some)) if kind == "color" else pixels.to_rgb(some)
    return np.append(colour.mean(axis=(0, 1), dtype=float), some[..., -1].mean(dtype=float))
