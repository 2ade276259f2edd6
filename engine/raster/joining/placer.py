"""Choose and cut one patch for a window. Texture, Wrap and Endless all place patches this way.

The FFT search shortlists sources. Each is then judged by the cheapest closed cut that it allows,
which is what a viewer will see, and not by its overlap as a whole. A cut is cheap where the two
sides agree or where it follows an outline, so whole objects are laid over one another.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import ndimage

from ... import pixels
from ...vector.cheapest_path import sweep, trace
from ..analysis.coursing.boards import is_grained
from ..analysis.coursing.long_lines import is_ruled
from ..replay.layers import Field
from ..seams import min_cut, ring_cut
from ..seams.bending import fit_bend
from ..seams.feather import along_fibres, feather
from ..seams.levelling import fit_tone
from ..seams.min_cut import FORBIDDEN, Rays
from ..seams.seam_cost import SeamCost
from ..seams.window import BRINK, EMPTY, OUTSIDE, Cut, Window, bent_indices
from ..sources.feature_sheet import Sheet, mismatch
from ..stock.swatch_stock import Stock
from .lattice_phase import lattice_miss
from .near_twins import NearTwins
from .rationing import Rations
from .shortlist import Shortlist

BAND = 0.2  # Of the radius: how far the graph cut may stray from the ring.
EVENNESS = 28.0  # Seam cost per swatch width that one unit of overuse is worth.
SWAP_COST = 0.15  # The overuse that one more copy adds: a swap must gain more than this.
GUIDANCE = 40.0  # Seam cost per swatch width that missing the guide entirely is worth.
SPREAD_REWARD = 1.0  # For covering empty pixels: later patches get more overlap to cut in.
BRINK_WIDTH = 1 / 16  # Of the radius: the least overlap that a patch should leave for the next.
TOO_SOFT, TOO_GRAINY = 0.7, 0.38  # See `Sheet.softness` and `Sheet.mean_grain`.
MEMORABLE = 1 / 8  # Of the swatch's area: how a larger patch joins its neighbours is remembered.


@dataclass(frozen=True)
class Effort:
    candidates: int = 48
    rays: tuple[int, int] = (64, 24)
    """The rays and lanes of the polar grid that they are judged on."""
    cut_cells: tuple[int, ...] = (24, 96)
    """Grid cells per window radius for each round of the graph cut. With none, the cut is a ring."""
    bends: bool = False
    refines: bool = True
    """Whether a ring that gets no graph cut is refined."""
    length_cost: float = 0.06
    """Even a perfect match costs this much, which keeps cuts short."""
    parts_twins: bool = True
    """Whether a mark is kept out of sight of its twins."""
    shuns_twins: bool = False
    """Whether that steers the shortlist and the mends too, at some cost to the seams."""


class Placer:
    def __init__(
        self,
        stock: Stock,
        sheet: Sheet,
        radius: int,
        rng: np.random.Generator,
        effort: Effort,
        guide_planes: np.ndarray | None = None,
    ) -> None:
        """Windows reach at most `radius`. If the stock has a lattice, sources stay in step with a window's phase."""
        self.sheet, self.rng, self.effort = sheet, rng, effort
        self.lattices, self.tolerance = stock.lattices(sheet), stock.tolerance()
        self.twins = NearTwins(sheet) if effort.parts_twins else None
        self.shuns_twins = effort.shuns_twins or sheet.wraps  # There, a source can be had from anywhere.
        self.shortlist = Shortlist(
            sheet, radius, self.lattices, self.tolerance, guide_planes, self.twins if self.shuns_twins else None
        )
        self.evenness, self.guidance, self.guide_planes = EVENNESS, GUIDANCE, guide_planes
        self.seam_cost, self.rations = SeamCost(sheet, effort.length_cost), Rations(sheet)
        self.leaves_gaps = stock.pliable and sheet.standouts > 0
        look, is_patterned = stock.surveys[0].look, stock.lattice is not None and len(stock.lattice.vectors) == 2
        # A fade would show the head joints of bricks double, and a pattern twice.
        is_jointed = sheet.has_courses and not (is_grained(look) or is_grained(look.swapaxes(0, 1)))
        self.fades_fibres = stock.pliable and not (sheet.half_width or is_jointed or is_patterned)
        # Bends bring lines together. Grain and soft tone have none, and whole pieces stay straight.
        # So do courses, except those of a pattern that wavers itself, like wicker.
        lined = bool(self.lattices) or sheet.is_rippled or (sheet.softness < TOO_SOFT and sheet.mean_grain < TOO_GRAINY)
        is_straight = sheet.shapes or (sheet.has_courses and (not is_patterned or is_ruled(look)))
        self.bends = stock.pliable and effort.bends and lined and not is_straight

    def place(self, window: Window, core: float, *, mend: bool = False) -> Cut | None:
        """Return the best patch that covers the window's empty pixels within `core` of its centre.

        With `mend`, return one only if it is better than what it would cover.
        """
        radius = len(window.shown) // 2
        _mark_brink(window.shown, max(2, int(BRINK_WIDTH * radius)))
        count, guidance = self.effort.candidates, self.guidance / GUIDANCE
        sources = self.shortlist.best(window, core, count, self.rng, mend=mend, guidance=guidance)
        if not len(sources):
            return None
        if self.leaves_gaps and not (spent := self.rations.spent(sources)).all():
            sources = sources[~spent]
        coarse = min_cut.rays(radius, *self.effort.rays)
        along, across = self._costs(window, sources, coarse, core)
        totals = sweep(along, across)
        twins = self.twins.costs(window.shown, sources, core) if self.twins and (self.shuns_twins or not mend) else 0
        best = int((totals[-1].min(axis=0) + twins).argmin())
        if mend and totals[-1, :, best].min() >= 0:
            return None
        lanes = trace(totals[..., best], across[..., best])
        source = self._align(window, int(sources[best]), coarse, lanes, core)
        ring = coarse.radii[lanes]
        bend = fit_bend(self.sheet, window.shown, source, ring) if self.bends else None
        new = bent_indices(self.sheet, source, bend, radius)
        if self.effort.cut_cells:
            inside = self._graph_cut(window, new, core, ring.take(coarse.ray_of) - coarse.distance)
        else:
            cost = partial(self._ring_cost, window, new)
            inside = ring_cut.refined(radius, ring, cost) if self.effort.refines else ring_cut.rough(radius, ring)
            inside |= (coarse.distance <= core) & _empty(window.shown)
        # Every large patch holds what lies in the middle of the swatch. That is left as a gap, for a small one.
        if self.leaves_gaps and not (spent := self.rations.spent(new))[radius, radius]:
            inside &= ~spent
        cut = self._finish(window, source, bend, new, inside, mend)
        if not cut.inside.any() or (mend and cut.cost >= 0):
            return None
        if not self.lattices and np.count_nonzero(cut.inside) > MEMORABLE * self.sheet.side**2:
            self.shortlist.remember(window, source)
        step = self.sheet.stride
        taken = cut.inside[::step, ::step]
        painted = _empty(window.shown[::step, ::step][taken]).sum() * step**2
        self.rations.count(new[::step, ::step][taken], step**2, painted)
        return cut

    def _ring_cost(
        self, window: Window, new: np.ndarray, rows: np.ndarray, columns: np.ndarray, outward: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        old, new = window.shown[rows, columns], new[rows, columns]
        barred = self.sheet.room.take(new, mode="clip") < 1
        if window.price is not None:
            barred |= window.price[rows, columns] >= FORBIDDEN
        # Empty pixels cost nothing to cut through, so the ring is drawn outward over them.
        spread = (old == EMPTY) * np.linspace(0.02, 0, rows.shape[1], dtype=np.float32)
        return self.seam_cost(old, new, outward) + spread, barred

    def _area_price(
        self, window: Window, where: tuple[np.ndarray, np.ndarray], old: np.ndarray, new: np.ndarray
    ) -> np.ndarray:
        """Return the cost per pixel of painting `new` over `old`, which lie at `where` in the window."""
        sheet = self.sheet
        extra = (...,) + (None,) * (new.ndim - where[0].ndim)
        overuse = window.overuse * np.float32(self.evenness / sheet.side)
        rationed = np.append(overuse[: sheet.first_standout], self.rations.prices().astype(np.float32))
        price = rationed.take(sheet.cells.take(new, mode="clip"))
        price -= np.where(
            old >= 0,
            overuse.take(sheet.cells.take(old, mode="clip")) - np.float32(SWAP_COST * self.evenness / sheet.side),
            np.float32(SPREAD_REWARD / sheet.side),
        )
        if self.guide_planes is not None and self.shortlist.guide_search is not None and window.guide is not None:
            planes = self.guide_planes.reshape(-1, self.guide_planes.shape[-1])
            wanted = window.guide[where].reshape(*old.shape, planes.shape[1])
            worse = mismatch(planes.take(new, axis=0, mode="clip"), wanted)
            worse -= np.where(old >= 0, mismatch(planes.take(old, axis=0, mode="clip"), wanted), 0)
            price += worse * np.float32(self.guidance / sheet.side / (self.shortlist.guide_search.typical + 1e-6))
        price *= old != OUTSIDE
        if window.price is not None:
            price += np.where(window.price[where] < FORBIDDEN, window.price[where], 0)[extra]
        return price

    def _costs(self, window: Window, sources: np.ndarray, rays: Rays, core: float) -> tuple[np.ndarray, np.ndarray]:
        """Return what a cut pays to step along, and to move across, (rays, radii, sources)."""
        radius = len(window.shown) // 2
        where = (rays.rows + radius, rays.columns + radius)
        old = window.shown[where][..., None]
        new = (rays.rows * self.sheet.width + rays.columns)[..., None] + sources
        seam = self.seam_cost(old, new, rays.outward[:, None, None], smooth=True)
        arcs = rays.arcs[:, None]
        area = self._area_price(window, where, old, new) * (arcs * np.float32(rays.step))
        area -= self._old_seams(window, rays)[..., None]
        barred = self.sheet.room.take(new, mode="clip") < 1
        if window.price is not None:
            barred |= (window.price[where] >= FORBIDDEN)[..., None]
        penalty = np.float32(4 * radius)  # More than any seam on one ray.
        area += barred * penalty
        needed = _empty(old[..., 0]) & (rays.radii <= core + rays.step)
        left_out = (needed.sum(axis=1, keepdims=True) - np.cumsum(needed, axis=1)).astype(np.float32)
        along = np.cumsum(area, axis=1)
        along += seam * arcs + (left_out * (penalty / 2))[..., None]
        return along, seam * np.float32(rays.step)

    def _old_seams(self, window: Window, rays: Rays) -> np.ndarray:
        """Return the cost of earlier seams that a cut removes by reaching each (ray, radius)."""
        rows, columns = window.flaws[:, :2].astype(int).T
        # A seam counts as gone only once the cut is clear of its cell.
        lanes = ((rays.distance[rows, columns] + self.sheet.stride / 2) / rays.step).astype(int)
        shape, near = rays.rows.shape, lanes < len(rays.radii)
        cells = rays.ray_of[rows, columns] * shape[1] + lanes
        return np.bincount(cells[near], window.flaws[near, 2], shape[0] * shape[1]).reshape(shape).astype(np.float32)

    def _align(self, window: Window, source: int, rays: Rays, lanes: np.ndarray, core: float) -> int:
        """Nudge a source found on the search's coarse grid to where its cut fits best."""
        reach = self.sheet.stride // 2
        if not reach:
            return source
        span = np.arange(-reach, reach + 1)
        sources = source + self.sheet.offsets(span, span).ravel()
        allowed = self.sheet.room.take(sources) >= min(core + 1, self.sheet.room.flat[source])
        if self.lattices and window.phase is not None:
            allowed &= (
                np.abs(lattice_miss(self.sheet, self.lattices, sources, window.phase)) <= self.tolerance + 0.5
            ).all(axis=1)
        allowed[len(allowed) // 2] = True
        band = (np.arange(len(lanes))[:, None], np.clip(lanes[:, None] + (-1, 0, 1), 0, len(rays.radii) - 1))
        rows, columns = rays.rows[band].ravel(), rays.columns[band].ravel()
        old = window.shown[rows + len(window.shown) // 2, columns + len(window.shown) // 2]
        new = (rows * self.sheet.width + columns)[:, None] + sources[allowed]
        nudge = 1e-4 * np.abs(sources[allowed] - source) / self.sheet.width  # Ties stay put.
        return int(
            sources[allowed][
                (self.seam_cost(old[:, None], new, rays.outward.repeat(3)[:, None]).sum(axis=0) + nudge).argmin()
            ]
        )

    def _graph_cut(self, window: Window, new: np.ndarray, core: float, depth: np.ndarray) -> np.ndarray:
        """Return the pixels inside the minimum cut, which may take any shape.

        `depth` is how far each pixel lies inside the ring that won. The cut is solved near that
        ring on a coarse grid, then near each solution on a finer one.
        """
        radius = len(window.shown) // 2
        inside, last = depth > 0, 0
        for cells in self.effort.cut_cells:
            step = max(1, round(radius / cells))
            if step == last:
                break
            offsets = np.arange(-(radius // step), radius // step + 1) * step
            grid = np.ix_(offsets + radius, offsets + radius)
            slack = round(2 * (last / step + 0.5 if last else BAND * radius / step)) | 1
            coarse = inside[grid].view(np.uint8)
            band = ndimage.maximum_filter(coarse, slack) > ndimage.minimum_filter(coarse, slack, mode="constant")
            solved = self._solve(window, new, core, offsets, np.where(band, 0, np.where(coarse, -FORBIDDEN, FORBIDDEN)))
            places = np.clip((np.arange(2 * radius + 1) - radius - offsets[0]) / step, 0, len(offsets) - 1)
            inside, last = solved if step == 1 else pixels.enlarge(solved, places) > 0.5, step
        return inside

    def _solve(
        self, window: Window, new: np.ndarray, core: float, offsets: np.ndarray, price: np.ndarray
    ) -> np.ndarray:
        """Cut on the grid `offsets`, where `price` has not already decided."""
        radius, step = len(window.shown) // 2, int(offsets[1] - offsets[0])
        grid = np.ix_(offsets + radius, offsets + radius)
        old, new = window.shown[grid], new[grid]
        free = np.nonzero(price == 0)
        price[free] = (
            self._area_price(window, (offsets[free[0]] + radius, offsets[free[1]] + radius), old[free], new[free])
            * step**2
        )
        cells = np.clip(np.round((window.flaws[:, :2] - radius - offsets[0]) / step).astype(int), 0, len(offsets) - 1)
        np.subtract.at(price, tuple(cells.T), window.flaws[:, 2])
        distance = np.hypot(offsets[:, None], offsets)
        price[(distance <= core + step) & _empty(old)] = -FORBIDDEN
        barred = (distance > radius - step) | (self.sheet.room.take(new, mode="clip") < step / 2)
        if window.price is not None:
            barred |= window.price[grid] >= FORBIDDEN
        price[barred] = FORBIDDEN

        def border_cost(taken: np.ndarray, left: np.ndarray, outward: np.ndarray) -> np.ndarray:
            # A barred pixel has nothing to compare, so its neighbour speaks for the border.
            ends = np.array([taken, np.where(barred.flat[left], taken, left)])
            return (
                self.seam_cost(old.flat[ends], new.flat[ends], outward, smooth=step >= self.sheet.stride > 1).mean(
                    axis=0
                )
                * step
            )

        return min_cut.graph_cut(price, border_cost)

    def _finish(
        self, window: Window, source: int, bend: Field | None, new: np.ndarray, inside: np.ndarray, mend: bool
    ) -> Cut:
        sheet, radius = self.sheet, len(inside) // 2
        room = sheet.room.take(new, mode="clip")
        if window.price is not None:
            room *= window.price < FORBIDDEN
        inside[radius, radius] = True
        inside &= room > 0
        interior = np.zeros_like(inside)
        interior[1:-1, 1:-1] = inside[2:, 1:-1] & inside[:-2, 1:-1] & inside[1:-1, 2:] & inside[1:-1, :-2]
        border = np.flatnonzero(inside & ~interior)
        there = window.shown.take(border)
        rim = np.divmod(border[(there != EMPTY) & (there != OUTSIDE)], len(inside))
        theirs, mine = window.shown[rim], new[rim]
        seam = np.column_stack([*rim, self.seam_cost(theirs, mine, _outward(inside, *rim))])
        covered = inside[tuple(window.flaws[:, :2].astype(int).T)]
        cost = seam[:, 2].sum() - window.flaws[covered, 2].sum()
        if mend:
            rows, columns = (axis * sheet.stride for axis in np.nonzero(inside[:: sheet.stride, :: sheet.stride]))
            area = self._area_price(window, (rows, columns), window.shown[rows, columns], new[rows, columns])
            cost += area.sum() * sheet.stride**2
        cut = Cut(source, inside, feather(sheet, inside, room, rim, theirs, mine), seam, float(cost), bend=bend)
        if self.fades_fibres and (way := sheet.fibres[int(sheet.locate(source)[0])]):
            cut.alpha = along_fibres(cut.alpha, window.shown, room, way, sheet.side)
        if sheet.softness:
            cut.tone = fit_tone(sheet, window, new, inside, in_step=bool(self.lattices))
        if self.lattices and window.phase is not None and not self.tolerance and bend is None:
            across, down = -lattice_miss(self.sheet, self.lattices, np.array([source]), window.phase)[0]
            cut.fraction = (float(across), float(down))
        return cut


def _outward(inside: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Return the unit normals of a mask at its border pixels, as x + iy."""
    around = np.array([1, 1 + 1j, 1j, -1 + 1j, -1, -1 - 1j, -1j, 1 - 1j], np.complex64)
    steps = (around.imag * len(inside) + around.real).astype(int)
    empty = ~inside.take((rows * len(inside) + columns)[:, None] + steps, mode="clip")
    normals = (empty * around).sum(axis=1)
    return normals / np.maximum(np.abs(normals), 1e-6)


def _empty(shown: np.ndarray) -> np.ndarray:
    return (shown == EMPTY) | (shown == BRINK)


def _mark_brink(shown: np.ndarray, width: int) -> None:
    empty = shown == EMPTY
    if empty.any():
        near = shown >= 0
        for shift in (width // 2, width - width // 2):
            near[shift:] |= near[:-shift].copy()
            near[:-shift] |= near[shift:].copy()
            near[:, shift:] |= near[:, :-shift].copy()
            near[:, :-shift] |= near[:, shift:].copy()
        shown[near & empty] = BRINK
