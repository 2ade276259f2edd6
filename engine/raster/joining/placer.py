"""Choose and cut one patch for a window. Texture, Wrap and Endless all place patches this way.

The FFT search shortlists sources. Each is then judged by the cheapest closed cut that it allows,
which is what a viewer will see, and not by its overlap as a whole. A cut is cheap where the two
sides agree or where it follows an outline, so whole objects are laid over one another.
"""

from collections import deque
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from ... import pixels
from ..analysis import object_outlines
from ..sources.feature_sheet import Sheet, mismatch
from ..sources.swatch_stock import Stock
from . import min_cut
from .feather import feather
from .lattice_phase import in_step, lattice_miss
from .min_cut import FORBIDDEN, Rays
from .output_canvas import BRINK, EMPTY, OUTSIDE, Cut, Window
from .patch_search import PatchSearch
from .seam_cost import SeamCost

COARSE_RAYS, COARSE_LANES = 64, 24
BAND = 0.2  # Of the radius: how far the graph cut may stray from the ring.
JOINT_CELLS = (30, 100)  # Joints are thin, so their cuts need a fine grid.
EVENNESS = 16.0  # Seam cost per swatch width that one unit of overuse is worth.
SWAP_COST = 0.15  # The overuse that one more copy adds: a swap must gain more than this.
OBJECT_LURE = 2.0  # Small mends try whole objects first.
REMEMBERED_JUMPS = 80
GUIDANCE = 40.0
SPREAD_REWARD = 1.0  # For covering empty pixels: later patches get more overlap to cut in.


@dataclass(frozen=True)
class Effort:
    candidates: int = 48
    cut_cells: tuple[int, ...] = (24, 96)
    """Grid cells per window radius for each round of the graph cut."""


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
        self.search = PatchSearch(sheet, radius)
        self.radius, self.evenness, self.guidance = radius, EVENNESS, GUIDANCE
        self._jumps: deque[int] = deque(maxlen=REMEMBERED_JUMPS)
        # On a lattice the joints of both sides coincide, and a cut along only one would shift a brick.
        self.seam_cost = SeamCost(sheet, use_joints=not self.lattices)
        if self.seam_cost.along_joints:
            self.effort = replace(effort, cut_cells=JOINT_CELLS)
        self._objects = np.array(
            [
                object_outlines.enclosure(owner, sheet.side / sheet.stride)
                for owner in sheet.broad_owner.take(self.search.places)
            ]
        )
        self.guide_planes = guide_planes
        self.guide_search = None if guide_planes is None else PatchSearch(sheet, radius, guide_planes)

    def place(self, window: Window, core: float, *, mend: bool = False) -> Cut | None:
        """Return the best patch that covers the window's empty pixels within `core` of its centre.

        With `mend`, return one only if it is better than what it would cover.
        """
        radius = len(window.shown) // 2
        _mark_brink(window.shown, max(2, 3 * radius // (2 * COARSE_LANES)))
        sources = self._shortlist(window, core, mend)
        if not len(sources):
            return None
        coarse = min_cut.rays(radius, COARSE_RAYS, COARSE_LANES)
        along, across = self._costs(window, sources, coarse, core)
        totals = min_cut.sweep(along, across)
        best = int(totals[-1].min(axis=0).argmin())
        if mend and totals[-1, :, best].min() >= 0:
            return None
        lanes = min_cut.trace(totals[..., best], across[..., best])
        source = self._align(window, int(sources[best]), coarse, lanes, core)
        inside = self._graph_cut(window, source, core, coarse.radii[lanes][coarse.ray_of] - coarse.distance)
        cut = self._finish(window, source, inside)
        if not cut.inside.any() or (mend and cut.cost >= 0):
            return None
        if not self.lattices and cut.inside.sum() > self.sheet.side**2 / 8:
            self._jumps.extend(np.abs(source - self._continued(window)[:4]).tolist())
        return cut

    def _shortlist(self, window: Window, core: float, mend: bool) -> np.ndarray:
        """Return promising sources: the best of each part of the swatch, the best parts first."""
        sheet, search = self.sheet, self.search
        radius = len(window.shown) // 2
        offsets = search.grid(radius)
        grid = np.ix_(offsets + radius, offsets + radius)
        shown, distance = window.shown[grid], np.hypot(offsets[:, None], offsets)
        ring = self.rng.uniform(0.2, 0.6) * radius if mend else max(core, 0.6 * radius)
        weights = np.exp(-(((distance - ring) / (0.3 * radius)) ** 2)) * (shown >= 0)
        scores = search.errors(sheet.look(shown, smooth=True), weights) / (search.typical + 1e-6)
        if self.guide_search is not None and window.guide is not None:
            errors = self.guide_search.errors(window.guide[grid], distance <= max(core, 0.4 * radius))
            scores += 2 * self.guidance / GUIDANCE * errors / (self.guide_search.typical + 1e-6)
        places = search.places
        scores += 0.15 * window.overuse[sheet.cells[places]] + 0.03 * self.rng.random(places.shape, np.float32)
        if mend and radius < self.radius:
            scores -= OBJECT_LURE * self._objects
        if self.lattices and window.phase is not None:
            places, near = in_step(sheet, self.lattices, places, window.phase, self.tolerance)
            scores[~near] = np.inf
        room = sheet.room.take(places)
        # Where the lattice leaves no source with room for the whole core, take the roomiest.
        scores[room < min(core + 1, room[np.isfinite(scores)].max(initial=1))] = np.inf
        chosen = np.isfinite(scores)
        if chosen.sum() > 4 * self.effort.candidates:
            chosen &= scores <= ndimage.minimum_filter(scores, (1, 3, 3))
        sources = places[chosen][np.argsort(scores[chosen], kind="stable")[: self.effort.candidates + 24]]
        return self._new_only(sources, self._continued(window))[: self.effort.candidates].astype(np.int32)

    def _new_only(self, sources: np.ndarray, continued: np.ndarray) -> np.ndarray:
        """Drop sources that continue a neighbour, or join it as a recent patch joined its own.

        They match best, and would copy the swatch whole or repeat at one interval like a tile.
        """
        sheet = self.sheet
        jumps = np.abs(sources[:, None] - continued)[..., None] - np.array([0, *self._jumps])
        slack = max(2, sheet.stride)
        rows, columns = np.divmod(jumps + slack * (sheet.width + 1), sheet.width)
        repeats = ((rows >= 0) & (rows <= 2 * slack) & (columns <= 2 * slack)).any(axis=(1, 2))
        return sources if repeats.all() else sources[~repeats]

    def _continued(self, window: Window) -> np.ndarray:
        """Return the source that would carry on each patch in a window, the largest first."""
        offsets = self.search.grid(len(window.shown) // 2)[::3]
        shown = window.shown[np.ix_(*(offsets + len(window.shown) // 2,) * 2)]
        sources, counts = np.unique((shown - self.sheet.offsets(offsets, offsets))[shown >= 0], return_counts=True)
        return sources[np.argsort(-counts, kind="stable")[:8]]

    def _area_price(
        self, window: Window, where: tuple[np.ndarray, np.ndarray], old: np.ndarray, new: np.ndarray
    ) -> np.ndarray:
        """Return the cost per pixel of painting `new` over `old`, which lie at `where` in the window."""
        sheet = self.sheet
        extra = (...,) + (None,) * (new.ndim - where[0].ndim)
        overuse = window.overuse * np.float32(self.evenness / sheet.side)
        price = overuse.take(sheet.cells.take(new, mode="clip"))
        price -= np.where(
            old >= 0,
            overuse.take(sheet.cells.take(old, mode="clip")) - np.float32(SWAP_COST * self.evenness / sheet.side),
            np.float32(SPREAD_REWARD / sheet.side),
        )
        if self.guide_planes is not None and self.guide_search is not None and window.guide is not None:
            planes = self.guide_planes.reshape(-1, self.guide_planes.shape[-1])
            wanted = window.guide[where].reshape(*old.shape, planes.shape[1])
            worse = mismatch(planes.take(new, axis=0, mode="clip"), wanted)
            worse -= np.where(old >= 0, mismatch(planes.take(old, axis=0, mode="clip"), wanted), 0)
            price += worse * np.float32(self.guidance / sheet.side / (self.guide_search.typical + 1e-6))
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

    def _graph_cut(self, window: Window, source: int, core: float, depth: np.ndarray) -> np.ndarray:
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
            solved = self._solve(
                window, source, core, offsets, np.where(band, 0, np.where(coarse, -FORBIDDEN, FORBIDDEN))
            )
            places = np.clip((np.arange(2 * radius + 1) - radius - offsets[0]) / step, 0, len(offsets) - 1)
            inside, last = solved if step == 1 else pixels.enlarge(solved, places) > 0.5, step
        return inside

    def _solve(self, window: Window, source: int, core: float, offsets: np.ndarray, price: np.ndarray) -> np.ndarray:
        """Cut on the grid `offsets`, where `price` has not already decided."""
        radius, step = len(window.shown) // 2, int(offsets[1] - offsets[0])
        grid = np.ix_(offsets + radius, offsets + radius)
        old, new = window.shown[grid], source + self.sheet.offsets(offsets, offsets)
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

    def _finish(self, window: Window, source: int, inside: np.ndarray) -> Cut:
        radius = len(inside) // 2
        view, x, y = (int(n) for n in self.sheet.locate(source))
        top, left = y + self.sheet.margin - radius, x + self.sheet.margin - radius
        room = self.sheet.room[view, top : top + len(inside), left : left + len(inside)]
        if window.price is not None:
            room = room * (window.price < FORBIDDEN)
        inside[radius, radius] = True
        inside &= room > 0
        interior = np.zeros_like(inside)
        interior[1:-1, 1:-1] = inside[2:, 1:-1] & inside[:-2, 1:-1] & inside[1:-1, 2:] & inside[1:-1, :-2]
        rows, columns = np.nonzero(inside & ~interior & (window.shown != EMPTY) & (window.shown != OUTSIDE))
        old, new = window.shown[rows, columns], source + (rows - radius) * self.sheet.width + columns - radius
        seam = np.column_stack([rows, columns, self.seam_cost(old, new, _outward(inside, rows, columns))])
        covered = inside[tuple(window.flaws[:, :2].astype(int).T)]
        step = self.sheet.stride
        where = tuple(axis * step for axis in np.nonzero(inside[::step, ::step]))
        area = self._area_price(
            window,
            (where[0], where[1]),
            window.shown[where],
            source + (where[0] - radius) * self.sheet.width + where[1] - radius,
        )
        cost = seam[:, 2].sum() - window.flaws[covered, 2].sum() + area.sum() * step**2
        cut = Cut(source, inside, feather(self.sheet, inside, room, (rows, columns), old, new), seam, float(cost))
        if self.lattices and window.phase is not None and not self.tolerance:
            across, down = -lattice_miss(self.sheet, self.lattices, np.array([source]), window.phase)[0]
            cut.fraction = (float(across), float(down))
        return cut


def _outward(inside: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Return the unit normals of a mask at its border pixels, as x + iy."""
    around = np.array([1, 1 + 1j, 1j, -1 + 1j, -1, -1 - 1j, -1j, 1 - 1j], np.complex64)
    padded = np.pad(inside, 1)
    empty = ~padded[rows[:, None] + 1 + around.imag.astype(int), columns[:, None] + 1 + around.real.astype(int)]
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
