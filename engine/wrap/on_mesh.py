"""Wrap: a swatch synthesized on a mesh, as an image in the mesh's UVs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike

from .. import drafts, pixels, validate
from ..errors import SwatchworkError
from ..parallel.threads import quiet_blas
from ..progress import Callback, Progress
from ..raster.replay.layers import Layer
from ..raster.replay.readying import Readied
from ..raster.replay.result import Synthesis
from ..raster.replay.turned_views import View
from ..raster.stock.options import LatticeChoice, Sourcing
from ..raster.stock.swatch_stock import Stock
from ..raster.synthesize import synthesize
from ..surface import uv_atlas
from ..surface.charts.unrolling import unroll
from ..surface.direction_fields import checked_uvs, flat_directions, mean_up
from ..surface.mesh import Mesh
from .aligned.baking import FlatCoat, flat_coat
from .atlas_map import AtlasMap
from .division import patched_faces
from .patches import patchwork
from .patches.patchwork import Patched
from .patches.supplies import USUAL_SPACING, WORKING_SIDE, Supply
from .patches.uv_texels import Atlas
from .texel_layers import Texels, flat_layers, patch_layers

FINE_DRAFT = 1280
SMALLEST_SIZE = 0.2  # A size field is held above this, or the patches would have no bound.
CHANGEOVER = 0.03  # How soft the edge between two swatches is, in ranks of height.


@dataclass(eq=False)
class Wrapped(Synthesis):
    """The result for the first UDIM tile, with `tiles` holding every tile's."""

    tiles: dict[int, Synthesis] = field(default_factory=dict, repr=False)


def synthesize_on_mesh(
    sample: ArrayLike,
    vertices: ArrayLike,
    faces: ArrayLike,
    uvs: ArrayLike,
    size: tuple[int, int],
    *,
    scale: float,
    directions: ArrayLike | None = None,
    seed: int = 0,
    sizes: ArrayLike | None = None,
    second: ArrayLike | None = None,
    mix: ArrayLike | None = None,
    heights: Sequence[ArrayLike | None] | None = None,
    patch_size: int | None = None,
    lattice: LatticeChoice = "auto",
    mask: ArrayLike | None = None,
    match: Sequence[ArrayLike] = (),
    rotations: Sequence[float] = (),
    mirror: bool = False,
    effort: float = 1.0,
    progress: Callback | None = None,
) -> Wrapped:
    """Return `size` (width, height) images in `uvs` (faces, 3, 2) that cover the mesh with the swatch.

    scale: the world length that the swatch's width covers.
    directions: (faces, 3) where the swatch's "up" points; +Z by default.
    sizes: (vertices,) multiplies the scale from place to place.
    second, mix: another swatch, and (vertices,) its share of the area from 0 to 1. `apply` then
        takes a list of two maps. The higher one shows first; `heights` gives a height map for
        each, or None to go by brightness.
    The other options are those of `synthesize`, and apply to the first swatch.
    """
    given, flags = Mesh(vertices, faces), Sourcing(mask, match, rotations, mirror, (), lattice, patch_size)
    corners = checked_uvs(given, uvs)
    if fault := uv_atlas.fault(corners, given.areas):
        raise SwatchworkError(f"The mesh {fault}, so an image cannot hold its texture. Unwrap it first.")
    wrapping = Wrapping(sample, flags, size, scale, seed, effort, second, heights)
    return wrapping.on(given, corners, directions, sizes, mix, Progress(progress))


@dataclass(frozen=True)
class Wrapping:
    """The options of `synthesize_on_mesh` that do not depend on the mesh."""

    sample: ArrayLike
    sourcing: Sourcing
    size: tuple[int, int]
    scale: float
    seed: int
    effort: float
    second: ArrayLike | None
    heights: Sequence[ArrayLike | None] | None

    @quiet_blas()
    def on(
        self,
        mesh: Mesh,
        uvs: np.ndarray,
        directions: ArrayLike | None,
        sizes: ArrayLike | None,
        mix: ArrayLike | None,
        report: Progress,
    ) -> Wrapped:
        """The UVs are known to be fit."""
        size, rng = validate.size(self.size), validate.generator(self.seed)
        validate.positive(self.scale, "The scale")
        validate.positive(self.effort, "The effort")
        if (self.second is None) != (mix is None):
            raise SwatchworkError("Mixing needs both a second swatch and a field that says where it goes.")
        report(0)
        scaled = None if sizes is None else np.maximum(mesh.per_vertex(sizes, "The size field"), SMALLEST_SIZE)
        shares = None if mix is None else mesh.per_vertex(mix, "The mix")[mesh.given_faces]
        cover, coats, carry, stocks = self._covered(mesh, uvs, directions, scaled, rng, report)
        report.laid_out()
        samples = [validate.image(one) for swatch in self._swatches for one in validate.as_list(swatch)]
        laid_uvs, laid_shares = carry(uvs), None if shares is None else carry(shares)
        tiles, numbers = {}, uv_atlas.udim_tiles(uvs)
        for done, number in enumerate(numbers):
            report(0.85 + 0.15 * done / len(numbers))
            texels = Atlas.of(uv_atlas.in_pixels(laid_uvs, size, number), size)
            source_map, groups = _source_map(texels, stocks, cover, coats)
            if laid_shares is not None:
                groups = _mixed(texels, source_map, self._swatches, groups, laid_shares, self.heights or (None, None))
            source_map.layers = list[Layer](layer for layers in groups for layer in layers)
            tiles[number] = Synthesis("collage", source_map, self.sample if self.second is None else samples)
        report(1)
        notes = [note for stock in stocks for note in stock.notes]
        notes += [note for coat in coats for note in coat.synthesis.notes if not note.startswith("Stretched")]
        first = tiles[numbers[0]]
        return Wrapped(first.method, first._map, first._sample, list(dict.fromkeys(notes)), tiles=tiles)

    def _covered(
        self,
        mesh: Mesh,
        uvs: np.ndarray,
        directions: ArrayLike | None,
        sizes: np.ndarray | None,
        rng: np.random.Generator,
        report: Progress,
    ) -> tuple[Patched | None, list[FlatCoat], Callable[[np.ndarray], np.ndarray], list[Stock]]:
        """Return the patches, the flat coats, what carries corner values to their faces, and the patches' stocks."""
        ups, supplied = flat_directions(mesh, directions), cache(self._supplies)
        count, solid = mesh.area / (USUAL_SPACING * self.scale) ** 2, mesh.areas > 0
        patched = solid if sizes is not None else patched_faces(mesh, ups, count, lambda: supplied()[0].has_courses)
        wanted, sizes = mesh.direction(slice(None), ups), np.ones(len(mesh.vertices)) if sizes is None else sizes
        curved, plain = np.flatnonzero(patched & solid), np.flatnonzero(~patched & solid)
        turn, cover, stocks = 0.05 + 0.8 * mesh.areas[curved].sum() / mesh.area, None, []
        if len(curved):
            ground, own = (mesh.part(curved), wanted[curved]) if len(plain) else (mesh, wanted)
            stocks = [supply.stock for supply in supplied()]
            draft = partial(_draft, ground, uvs[curved] if len(plain) else uvs, stocks[0])
            part = report.part(0.05, turn).adapted(draft)
            cover = patchwork.cover(supplied(), ground, own, self.scale, sizes, self.effort, rng, part)
            if not len(plain):
                return cover, [], cover.at_corners, stocks
        patchwork.check_count(count, self.scale)
        walls = mesh.part(plain)

        def carry(values: np.ndarray) -> np.ndarray:
            flat = walls.wound(values[plain])
            return np.concatenate([cover.at_corners(values[curved]), flat]) if cover else flat

        coats = self._coats(walls, wanted[plain], uvs[plain], rng, report.part(turn, 0.85))
        return cover, coats, carry, stocks

    @property
    def _swatches(self) -> list[ArrayLike]:
        return [self.sample] if self.second is None else [self.sample, self.second]

    def _supplies(self) -> list[Supply]:
        return list(map(Supply.of, self._swatches, (self.sourcing, Sourcing())))

    def _coats(
        self, mesh: Mesh, directions: np.ndarray, uvs: np.ndarray, rng: np.random.Generator, report: Progress
    ) -> list[FlatCoat]:
        ups, axis = flat_directions(mesh, directions), mean_up(mesh, directions)
        texels = uv_atlas.areas(uvs) * np.prod(self.size)
        unrolled, coats, count = unroll(mesh, ups, axis), [], len(self._swatches)
        for index, (swatch, sourcing) in enumerate(zip(self._swatches, (self.sourcing, Sourcing()), strict=False)):
            part = report.part(index / count, (index + 1) / count)
            make = partial(synthesize, swatch, tileable=True, seed=self.seed, effort=self.effort, **vars(sourcing))
            own = part.without_drafts() if index else part
            coats.append(flat_coat(swatch, make, mesh, unrolled, axis, self.scale, texels, rng, own))
        return coats


def _draft(mesh: Mesh, uvs: np.ndarray, stock: Stock, so_far: tuple[Patched, bool]) -> drafts.Draft:
    (cover, is_whole), is_fine = so_far, drafts.lingered_on.get()
    size = (FINE_DRAFT,) * 2 if is_fine else (drafts.SIDE,) * 2
    uvs = uvs / np.ceil(uvs.max(axis=(0, 1)) - 1e-4).clip(1)  # All UDIM tiles in one.
    texels = Atlas.of(uv_atlas.in_pixels(cover.at_corners(uvs), size, uv_atlas.FIRST_UDIM), size)
    source_map, (layers,) = _source_map(texels, [stock], cover, [])
    plain = replace(source_map, layers=list(layers), readied=[], nearest=source_map.nearest if is_whole else None)
    images = stock.small
    if is_fine:
        plain = replace(plain, readied=source_map.readied)
        images = [pixels.shrink(pixels.without_nans(image)[0], 3 * WORKING_SIDE) for image in stock.images]
    picture = plain.replay(list(map(drafts.opaque, images)), kind="color" if is_fine else "data")
    return drafts.Draft.of(picture, is_whole).on(mesh.vertices[mesh.given_faces], uvs)


def _source_map(
    texels: Atlas, stocks: list[Stock], cover: Patched | None, coats: list[FlatCoat]
) -> tuple[AtlasMap, list[list[Texels]]]:
    """Return a map with no layers yet, and the layers of each swatch. The atlas has any patched faces first."""
    views, sizes, groups = list[View](), list[tuple[int, int]](), [list[Texels]() for _ in stocks or coats]
    painted, first_plain = np.zeros(texels.size[0] * texels.size[1], bool), len(cover.flipped) if cover else 0
    hosted = cover.proxy.hosting(texels) if cover and cover.proxy else texels
    for group, stock, laid in zip(groups, stocks, cover.coverings if cover else (), strict=False):
        group += patch_layers(hosted, laid, stock.factor, len(views))
        views += [replace(view, swatch=view.swatch + len(sizes)) for view in stock.views]
        sizes += stock.sizes
    del hosted
    for group, coat in zip(groups, coats, strict=False):
        group += flat_layers(texels, coat, first_plain, len(views))
        views.append(View(len(sizes), coat.padded_size))
        sizes.append(coat.padded_size)
    for layer in chain(*groups):
        painted[layer.targets] = True
    nearest = uv_atlas.nearest_covered(painted.reshape(texels.size[::-1])) if painted.any() else None
    readied = [own for stock in stocks for own in stock.readied] + [Readied()] * len(coats)
    blank = AtlasMap(texels.size, texels.size, sizes, views, readied=readied, nearest=nearest, coats=coats)
    return blank, groups


def _mixed(
    texels: Atlas,
    blank: AtlasMap,
    swatches: list[ArrayLike],
    groups: list[list[Texels]],
    shares: np.ndarray,
    heights: Sequence[ArrayLike | None],
) -> list[list[Texels]]:
    """Weigh two coverings so that the second shows where it stands higher, over its share of the area."""
    if len(heights) != 2:
        raise SwatchworkError("Give one height map, or None, for each of the two swatches.")
    reliefs = []
    for swatch, height in zip(swatches, heights, strict=True):
        for image in validate.as_list(swatch):
            shown = validate.image(image) if height is None else validate.image(height, "The height map")
            relief = pixels.luminance(pixels.shrink(pixels.without_nans(shown)[0], WORKING_SIDE))
            relief = pixels.blur(relief, min(relief.shape) / 150)
            reliefs.append((relief - relief.mean()) / (relief.std() + 1e-6))
    first, second = (
        replace(blank, layers=list(layers)).replay(reliefs, kind="data").ravel()[texels.texels] for layers in groups
    )
    lead = first - second
    ranks = np.interp(
        lead, np.quantile(lead[:: 1 + len(lead) // 100_000], np.linspace(0, 1, 65)), np.linspace(0, 1, 65)
    )
    shown = np.zeros(texels.size[0] * texels.size[1], np.float32)
    shown[texels.texels] = np.clip((texels.at_texels(shares) * (1 + CHANGEOVER) - ranks) / CHANGEOVER, 0, 1)
    return [
        [layer.weighed(weights[layer.targets]) for layer in layers]
        for layers, weights in zip(groups, (1 - shown, shown), strict=True)
    ]
