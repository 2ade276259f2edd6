"""Wrap: a swatch synthesized on a mesh, as an image in the mesh's UVs."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from .. import limits, pixels, validate
from ..errors import SwatchworkError
from ..parallel.threads import quiet_blas
from ..progress import Callback, Progress
from ..raster.joining.placer import Placer
from ..raster.methods import collage
from ..raster.replay.layers import Layer
from ..raster.replay.result import Synthesis
from ..raster.replay.turned_views import View
from ..raster.sources.options import LatticeChoice, Sourcing
from ..raster.sources.swatch_stock import CORE, Stock
from ..surface import uv_atlas
from ..surface.direction_fields import checked_uvs, flat_directions
from ..surface.mesh import Mesh
from ..surface.refine import refine
from .charts import Charts
from .coarse_proxy import Proxy
from .covering import Covering, Laid
from .uv_texels import Atlas, AtlasMap, Texels
from .whole_pieces import relay_surface

WORKING_SIDE = 256  # Each patch needs a chart too, so it is cut on a small copy.
EDGES_PER_SPACING = 4.5  # The mesh is refined until a chart can bend this many times from patch to patch.
PROXY_CELLS, DENSE = 12_000, 10  # A proxy has at least so many cells, and stands in past so many faces to a cell.
SMALLEST_SIZE = 0.2  # A size field is held above this, or the patches would have no bound.
CHANGEOVER = 0.03  # How soft the edge between two swatches is, in ranks of height.
MENDING = 0.5  # Of Texture's mends for each patch, since bends and gaps make more patches to an area.


@dataclass(eq=False)
class Wrapped(Synthesis):
    """The result for the first UDIM tile, with `tiles` holding every tile's."""

    tiles: dict[int, Synthesis] = field(default_factory=dict, repr=False)


@quiet_blas()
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
    size, rng, report = validate.size(size), validate.generator(seed), Progress(progress)
    scale, given = validate.positive(scale, "The scale"), Mesh(vertices, faces)
    corners = checked_uvs(given, uvs)
    if (second is None) != (mix is None):
        raise SwatchworkError("Mixing needs both a second swatch and a field that says where it goes.")
    if fault := uv_atlas.fault(corners, given.areas):
        raise SwatchworkError(f"The mesh {fault}, so an image cannot hold its texture. Unwrap it first.")
    report(0)
    stocks = [
        Stock(sample, Sourcing(mask, match, rotations, mirror, (), lattice, patch_size), WORKING_SIDE, pliable=True)
    ]
    if second is not None:
        stocks.append(Stock(second, Sourcing(), WORKING_SIDE, pliable=True))
    stocks = [stock.fine_enough() for stock in stocks]
    for stock in stocks:
        stock.even_courses()
    scaled = (
        np.ones(len(given.vertices))
        if sizes is None
        else np.maximum(given.per_vertex(sizes, "The size field"), SMALLEST_SIZE)
    )
    shares = None if mix is None else given.per_vertex(mix, "The mix")

    sheets = [stock.sheet() for stock in stocks]
    spacings = [max(3.0, stock.spacing(sheet)) for stock, sheet in zip(stocks, sheets, strict=True)]
    pixel_sizes = [scale / stock.views[0].swatch_size[0] for stock in stocks]
    reach = min(spacing * pixel for spacing, pixel in zip(spacings, pixel_sizes, strict=True))
    room = float(given.areas @ scaled[given.given_faces].mean(axis=1) ** -2)
    if (count := room / reach**2) > limits.WRAP_PATCHES:
        raise SwatchworkError(
            f"A scale of {scale:.3g} would take about {limits.about(count)} patches, "
            f"over the limit of {limits.WRAP_PATCHES:,}. "
            f"Use a scale of {1.01 * scale * np.sqrt(count / limits.WRAP_PATCHES):.3g} or more, or Endless."
        )
    edge = reach * float(np.quantile(scaled, 0.1)) / EDGES_PER_SPACING
    fine = refine(given.vertices, given.given_faces, edge)
    mesh = Mesh(fine.vertices, fine.faces)
    cell = min(0.7 * edge, float(np.sqrt(mesh.area / PROXY_CELLS)))
    proxy = Proxy(mesh, cell) if len(mesh.faces) > DENSE * mesh.area / cell**2 else None
    ground, kept = (proxy.mesh, proxy.parents) if proxy else (mesh, np.arange(len(mesh.faces)))
    wanted = given.direction(slice(None), flat_directions(given, directions))[fine.parents]
    wanted = proxy.averaged(wanted) if proxy else wanted
    local = fine.at_corners(scaled[given.given_faces]).mean(axis=1)[kept]
    coverings = []
    for index, (stock, sheet, spacing, pixel) in enumerate(zip(stocks, sheets, spacings, pixel_sizes, strict=True)):
        part = report.part(0.05 + 0.8 * index / len(stocks), 0.05 + 0.8 * (index + 1) / len(stocks))
        plan = collage.plan(stock, sheet, validate.positive(effort, "The effort"))
        radius = stock.radius(sheet, spacing, plan.reach)
        covering = Covering(
            Charts(ground, flat_directions(ground, wanted), pixel * local, stock.lattice),
            Placer(stock, sheet, radius, rng, plan.patches),
            radius,
            CORE * spacing,
        )
        covering.fill(part.part(0, 0.4))
        covering.mend(round(MENDING * plan.mends * len(covering.laid)), part.part(0.4, 0.5 if plan.relays else 1))
        if plan.relays:
            relay_surface(covering, part.part(0.5, 1))
        coverings.append([proxy.on_dense(laid) for laid in covering.laid] if proxy else covering.laid)

    def wound(values: np.ndarray) -> np.ndarray:
        at_corners = fine.at_corners(values)
        at_corners[mesh.flipped] = at_corners[mesh.flipped, ::-1]
        return at_corners

    tiles, fine_uvs = {}, wound(corners)
    numbers = uv_atlas.udim_tiles(corners)
    for done, number in enumerate(numbers):
        report(0.85 + 0.15 * done / len(numbers))
        texels = Atlas(uv_atlas.in_pixels(fine_uvs, size, number), size)
        source_map = _source_map(
            texels, stocks, coverings, None if shares is None else wound(shares[given.given_faces]), heights
        )
        tiles[number] = Synthesis(
            "collage", source_map, sample if second is None else [*stocks[0].images, *stocks[1].images]
        )
    report(1)
    first = tiles[numbers[0]]
    return Wrapped(
        first.method, first._map, first._sample, [note for stock in stocks for note in stock.notes], tiles=tiles
    )


def _source_map(
    texels: Atlas,
    stocks: list[Stock],
    coverings: list[list[Laid]],
    shares: np.ndarray | None,
    heights: Sequence[ArrayLike | None] | None,
) -> AtlasMap:
    views, sizes, groups = list[View](), list[tuple[int, int]](), []
    painted = np.zeros(texels.size[0] * texels.size[1], bool)
    for stock, laid in zip(stocks, coverings, strict=True):
        layers, reached = texels.layers(laid, stock.factor, len(views))
        views += [replace(view, swatch=view.swatch + len(sizes)) for view in stock.views]
        sizes += stock.sizes
        groups.append(layers)
        painted[texels.texels[reached]] = True
    nearest = uv_atlas.nearest_covered(painted.reshape(texels.size[::-1])) if painted.any() else None
    result = AtlasMap(
        texels.size,
        texels.size,
        sizes,
        views,
        readied=[own for stock in stocks for own in stock.readied],
        nearest=nearest,
    )
    if shares is not None:
        groups = _mixed(texels, result, stocks, groups, shares, heights or (None, None))
    result.layers = list[Layer](layer for layers in groups for layer in layers)
    return result


def _mixed(
    texels: Atlas,
    blank: AtlasMap,
    stocks: list[Stock],
    groups: list[list[Texels]],
    shares: np.ndarray,
    heights: Sequence[ArrayLike | None],
) -> list[list[Texels]]:
    """Weigh two coverings so that the second shows where it stands higher, over its share of the area."""
    if len(heights) != 2:
        raise SwatchworkError("Give one height map, or None, for each of the two swatches.")
    reliefs = []
    for stock, height in zip(stocks, heights, strict=True):
        for image in stock.small if height is None else [validate.image(height, "The height map")] * len(stock.small):
            relief = pixels.luminance(pixels.shrink(image, WORKING_SIDE))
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
