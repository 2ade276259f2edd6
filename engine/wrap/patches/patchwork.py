"""Cover a surface with patches of one or two swatches, on a mesh that is as fine as their charts need."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ... import limits
from ...algebra.rowwise import middles
from ...errors import SwatchworkError
from ...progress import Progress
from ...raster.heaping.heap import find_heap
from ...raster.joining.placer import Placer
from ...raster.methods import collage
from ...raster.stacking.stacker import Stacker
from ...raster.stock.swatch_stock import CORE, Stock
from ...surface.direction_fields import flat_directions
from ...surface.mesh import Mesh
from ...surface.refine import Refined, refine
from .charts import Charts
from .coarse_proxy import Proxy
from .coursed import Coursing
from .covering import SITE_REACH, SITES_PER_RADIUS, Covering, Laid
from .heaped import Heaping
from .supplies import Supply
from .whole_pieces import relay_surface

EDGES_PER_SPACING = 4.5  # The mesh is refined until a chart can bend this many times from patch to patch.
PROXY_CELLS, DENSE = 12_000, 10  # A proxy has at least so many cells, and stands in past so many faces to a cell.
MENDING = 0.5  # Of Texture's mends for each patch, since bends and gaps make more patches to an area.
AnyCovering = Covering | Coursing | Heaping


@dataclass(frozen=True)
class Patched:
    fine: Refined
    flipped: np.ndarray
    coverings: list[list[Laid]]
    """For each swatch, its patches on the fine faces, or on those of a proxy."""
    proxy: Proxy | None

    def at_corners(self, values: np.ndarray) -> np.ndarray:
        """Carry (faces, 3, ...) values to the fine faces, wound as the patches have them."""
        fine = self.fine.at_corners(values)
        if self.flipped.any():
            fine = fine.copy()
            fine[self.flipped] = fine[self.flipped, ::-1]
        return fine


def check_count(count: float, scale: float) -> None:
    if count > limits.WRAP_PATCHES:
        raise SwatchworkError(
            f"A scale of {scale:.3g} would take about {limits.about(count)} patches, "
            f"over the limit of {limits.WRAP_PATCHES:,}. "
            f"Use a scale of {1.01 * scale * np.sqrt(count / limits.WRAP_PATCHES):.3g} or more, or Endless."
        )


def cover(
    supplies: list[Supply],
    given: Mesh,
    directions: np.ndarray,
    scale: float,
    sizes: np.ndarray,
    effort: float,
    rng: np.random.Generator,
    progress: Progress,
) -> Patched:
    """`directions` is (faces, 3), and `sizes` multiplies the scale at each vertex."""
    pixel_sizes = [scale / supply.stock.views[0].swatch_size[0] for supply in supplies]
    reach = min(supply.spacing * pixel for supply, pixel in zip(supplies, pixel_sizes, strict=True))
    check_count(float(given.areas @ middles(sizes[given.given_faces]) ** -2) / reach**2, scale)
    edge = reach * float(np.quantile(sizes, 0.1)) / EDGES_PER_SPACING
    fine = refine(given.vertices, given.given_faces, edge)
    mesh = given if fine.is_unchanged else Mesh(fine.vertices, fine.faces)
    cell = min(0.7 * edge, float(np.sqrt(mesh.area / PROXY_CELLS)))
    proxy = Proxy(mesh, cell) if len(mesh.faces) > DENSE * mesh.area / cell**2 else None
    ground, kept = (proxy.mesh, proxy.parents) if proxy else (mesh, np.arange(len(mesh.faces)))
    wanted = proxy.averaged(fine.at_faces(directions)) if proxy else fine.at_faces(directions)
    local = middles(fine.at_corners(sizes[given.given_faces])[kept])
    ups, coverings = flat_directions(ground, wanted), []
    for index, (supply, pixel) in enumerate(zip(supplies, pixel_sizes, strict=True)):
        covering, lay = _begun(supply, ground, ups, pixel * local, effort, rng)
        if not index:
            progress.offer(partial(_so_far, covering, Patched(fine, mesh.flipped, [], proxy)))
        lay(progress.part(index / len(supplies), (index + 1) / len(supplies)))
        coverings.append(covering.laid)
    return Patched(fine, mesh.flipped, coverings, proxy)


def _begun(
    supply: Supply, mesh: Mesh, ups: np.ndarray, pixel_sizes: np.ndarray, effort: float, rng: np.random.Generator
) -> tuple[AnyCovering, Callable[[Progress], None]]:
    """Return an empty covering of the kind that suits a swatch, and what fills it."""
    if supply.masonry:
        coursing = Coursing(supply.masonry, rng)
        return coursing, partial(coursing.lay, mesh, ups, pixel_sizes)
    stock, sheet, charts = supply.stock, supply.sheet, Charts(mesh, ups, pixel_sizes, supply.stock.lattice)
    if heap := find_heap(stock, sheet):
        heaping = Heaping(charts, heap, rng)
        return heaping, heaping.lay
    if sheet.piles:
        stacker = Stacker(sheet, collage.raft_reach(stock, sheet), rng)
        stacker.overlap = max(stacker.overlap, round(SITE_REACH * stacker.radius / SITES_PER_RADIUS))
        covering = Covering(charts, sheet, stacker.radius, stacker.core, rng)
        return covering, partial(covering.stack, stacker, effort)
    plan = collage.plan(stock, sheet, effort)
    covering = Covering(charts, sheet, stock.radius(sheet, supply.spacing, plan.reach), CORE * supply.spacing, rng)
    return covering, partial(_lay_patches, covering, stock, plan)


def _lay_patches(covering: Covering, stock: Stock, plan: collage.Plan, progress: Progress) -> None:
    placer = Placer(stock, covering.sheet, covering.radius, covering.rng, plan.patches)
    covering.fill(placer, progress.part(0, 0.4))
    mends = round(MENDING * plan.mends * len(covering.laid))
    covering.mend(placer, mends, progress.part(0.4, 0.5 if plan.relays else 1))
    if plan.relays:
        relay_surface(covering, placer.lattices, progress.part(0.5, 1))


def _so_far(covering: AnyCovering, blank: Patched) -> tuple[Patched, bool] | None:
    """Return the patches that are laid, and whether they cover all."""
    return (replace(blank, coverings=[laid]), covering.is_whole) if (laid := list(covering.laid)) else None
