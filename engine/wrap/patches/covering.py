"""Cover a surface with patches, each chosen and cut in its own chart by Texture's placer, or its stacker."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from ...algebra.rowwise import extremes, runs
from ...progress import Progress
from ...raster.joining.output_canvas import USAGE_REACH
from ...raster.joining.placer import Placer
from ...raster.replay.layers import Patch
from ...raster.seams.min_cut import FORBIDDEN
from ...raster.seams.window import EMPTY, OUTSIDE, Cut, Window
from ...raster.sources.feature_sheet import Sheet
from ...raster.stacking.stacker import Stacker
from ...surface.mesh import Mesh
from ...vector.affine import affine, apply_affine
from .charts import Chart, Charts

SITES_PER_RADIUS = 36
SHRINK, SMALLEST_SHARE = 0.65, 0.25  # Where the surface bends, patches shrink by steps down to a share of their radius.
MIDDLE, MOST_STRAINED = 0.6, 0.1  # This much of a chart's radius may have this share of its area strained.
HEART = 0.35  # Of a strained chart's radius: one as large is not tried again from this near.
INROAD, LEAD = 0.75, 1.6  # A patch moves within this share of its core, so many times toward the empty sites' middle.
RAFT_ROOM = 0.9  # Of the sites about the centre of one of the first rafts: so many are empty.
GRID_VOTERS = 8  # One site in so many is asked where the pixels lie.
SITE_REACH = 2.3  # In steps: farther than this from every site, there is no surface.


@dataclass(frozen=True)
class Laid:
    """A patch on the surface: its mask and source, and the chart that places it."""

    patch: Patch
    faces: np.ndarray
    corners: np.ndarray

    def trimmed(self, spans: tuple[np.ndarray, ...] | None = None) -> "Laid":
        """Return it on only the faces that the patch's box reaches. `spans` saves measuring them again."""
        (left, top, right, bottom), (west, east, north, south) = self.patch.box, spans or spans_of(self.corners)
        chosen = np.flatnonzero((east > left - 1) & (west < right) & (south > top - 1) & (north < bottom))
        return Laid(self.patch, self.faces[chosen], self.corners[chosen])


def spans_of(corners: np.ndarray) -> tuple[np.ndarray, ...]:
    return *extremes(corners.real), *extremes(corners.imag)


@dataclass
class Neighbourhood:
    chart: Chart
    sites: np.ndarray
    places: np.ndarray
    """The sites in the chart."""
    radius: int


class Covering:
    """The surface's canvas is a cloud of sites, each holding the sheet index that it shows."""

    def __init__(self, charts: Charts, sheet: Sheet, radius: int, core: float, rng: np.random.Generator) -> None:
        self.charts, self.sheet, self.radius, self.core = charts, sheet, radius, core
        mesh, self.rng = charts.mesh, rng
        self.step = max(1, round(radius / SITES_PER_RADIUS))
        per_area = 1 / (self.step * charts.pixel_sizes) ** 2
        faces, spots = mesh.scatter(int(mesh.areas @ per_area), self.rng, per_area)
        # Every face has a site, so that even the smallest loose part gets a patch.
        lacking = np.flatnonzero((np.bincount(faces, minlength=len(mesh.faces)) == 0) & (mesh.areas > 0))
        faces, spots = np.append(faces, lacking), np.append(spots, mesh.corners[lacking].mean(axis=1))
        order = np.argsort(faces, kind="stable")
        self.faces, self.spots = faces[order], spots[order].astype(np.complex64)
        self.counts = np.bincount(faces, minlength=len(mesh.faces))
        self.firsts = np.cumsum(self.counts) - self.counts
        self.shown = np.full(len(faces), EMPTY, np.int32)
        self.flaws = np.zeros(len(faces), np.float32)
        self.corrections = np.zeros((len(faces), self.sheet.tones.shape[-1]), np.float16)
        self._painted_at = np.zeros(len(faces), np.complex64)
        """Where each site lay in the chart of the patch that it shows."""
        self._scouts = self.rng.permutation(len(faces))[: max(64, len(faces) // 40)]
        self._scout_tree = cKDTree(self._points(self._scouts))
        self._too_large = np.full(len(mesh.faces), np.inf)
        """The least radius at which a chart about each face is known not to lie flat."""
        self.laid: list[Laid] = []

    @property
    def is_whole(self) -> bool:
        return not (self.shown == EMPTY).any()

    def fill(self, placer: Placer, progress: Progress) -> None:
        """Lay patches outward from what is covered until no site is empty."""
        for site, near in self._gaps(progress):
            if cut := placer.place(self._window(site, near), self._core(near)):
                self.laid.extend(self._paint(near, cut, [cut.patch(self.sheet, 0, 0)]))

    def stack(self, stacker: Stacker, effort: float, progress: Progress) -> None:
        """The same with rafts. The first, which leave only holes, are the same at every effort."""
        for room in (RAFT_ROOM, 0):
            for site, near in self._gaps(progress, room):
                raft = stacker.place(self._window(site, near))
                laid = self._paint(near, raft.cut, raft.beneath + raft.above)
                self.laid[:0] = laid[: len(raft.beneath)]
                self.laid += laid[len(raft.beneath) :]
            stacker.effort = effort

    def _gaps(self, progress: Progress, room: float = 0) -> Iterator[tuple[int, Neighbourhood]]:
        """Yield where to lay next, passing over holes that leave less than the share `room` of a core empty."""
        front, waiting = [np.zeros(0, int)], self.shown == EMPTY
        done = np.count_nonzero(~waiting)
        for site in self._waiting_sites(front, waiting):
            reach = INROAD * self.core * self.flat_radius(site, self.radius) / self.radius
            if room and (self.shown[around := self._within(site, reach)[0]] == EMPTY).mean() < room:
                waiting[around] = False
                continue
            # A centre a little way into the empty area lets the patch cover more of it.
            site = self.moved_into(site, reach, lambda sites: self.shown[sites] == EMPTY)
            near = self.neighbourhood(site)
            before = int((self.shown[near.sites] == EMPTY).sum())
            yield site, near
            if self.shown[site] == EMPTY:  # Nothing fits this speck; it will take its neighbours' colour.
                self.shown[site] = OUTSIDE
            left = self.shown[near.sites] == EMPTY
            waiting[near.sites[~left]] = waiting[site] = False
            front.append(near.sites[left][np.argsort(np.abs(near.places[left]))])
            done += before - len(front[-1])
            progress(done / len(self.shown))

    def mend(self, placer: Placer, attempts: int, progress: Progress) -> None:
        """Try patches over seams, the worst most often, and keep those that leave less to see."""
        for done in range(attempts):
            progress(done / attempts)
            if done % 16 == 0:
                seams = np.flatnonzero(self.flaws)
            weights = self.flaws[seams].astype(float) ** 3
            if not weights.any():
                return
            site = int(self.rng.choice(seams, p=weights / weights.sum()))
            near = self.neighbourhood(site, (self.radius, max(3, self.radius // 2))[done % 2])
            if cut := placer.place(self._window(site, near), near.radius / 8, mend=True):
                self.laid.extend(self._paint(near, cut, [cut.patch(self.sheet, 0, 0)]))

    def _waiting_sites(self, front: list[np.ndarray], waiting: np.ndarray) -> Iterator[int]:
        """Yield a waiting site beside the oldest patch that has one, or else anywhere."""
        while True:
            while front:
                front[0] = front[0][waiting[front[0]]]
                if len(front[0]):
                    yield int(front[0][0])
                else:
                    front.pop(0)
            if not len(others := np.flatnonzero(waiting)):
                return
            front.append(self.rng.permutation(others)[:200])

    def _points(self, sites: np.ndarray) -> np.ndarray:
        return self.charts.mesh.lift(self.faces[sites], self.spots[sites])

    def _core(self, near: Neighbourhood) -> float:
        return self.core * near.radius / self.radius

    def moved_into(self, site: int, reach: float, is_wanted: Callable[[np.ndarray], np.ndarray]) -> int:
        """Return a wanted site within `reach` pixels of one at the edge of their area, and deeper inside it."""
        sites, offsets = self._within(site, reach, is_wanted)
        return int(sites[np.linalg.norm(offsets - LEAD * offsets.mean(axis=0), axis=1).argmin()])

    def _within(
        self, site: int, reach: float, is_wanted: Callable[[np.ndarray], np.ndarray] | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the sites within `reach` pixels of one, and their offsets from it."""
        face = self.faces[site]
        sites = self._sites_on(self.charts.region(face, complex(self.spots[site]), reach))[1]
        sites = sites[is_wanted(sites)] if is_wanted else sites
        offsets = (self._points(sites) - self._points(np.array([site]))) / self.charts.pixel_sizes[face]
        near = np.linalg.norm(offsets, axis=1) <= reach
        return sites[near], offsets[near]

    def flat_radius(self, site: int, radius: int) -> int:
        """Return `radius`, shrunk until it is not known to be too large for a chart about a site."""
        while radius >= self._too_large[self.faces[site]]:
            radius = round(radius * SHRINK)
        return radius

    def _sites_on(self, faces: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return for each site on some faces which of them it is on, and its number."""
        owners, places = runs(self.counts[faces])
        return owners, self.firsts[faces][owners] + places

    def neighbourhood(self, site: int, radius: int | None = None) -> Neighbourhood:
        """Return the largest chart about a site whose middle lies flat."""
        radius, mesh = radius or self.radius, self.charts.mesh
        while True:
            radius = self.flat_radius(site, radius)
            chart = self.charts.around(self.faces[site], complex(self.spots[site]), radius)
            distances, areas = extremes(np.abs(chart.corners))[0] / radius, mesh.areas[chart.faces]
            middle = distances < MIDDLE
            lies_flat = areas[middle & ~chart.sound].sum() <= MOST_STRAINED * areas[middle].sum()
            if lies_flat or radius * SHRINK < max(4, SMALLEST_SHARE * self.radius):
                break
            np.minimum.at(self._too_large, np.append(chart.faces[0], chart.faces[distances < HEART]), radius)
        # Better a stretched core than a hole, or than a lone face that shows what lies under a patch.
        sound = chart.sound | (np.isin(mesh.twins[chart.faces] // 3, chart.faces[chart.sound]) @ np.ones(3) >= 2)
        usable = sound | (distances * radius < self.core * min(radius / self.radius, 1))
        usable[0] = True
        chart = Chart(chart.faces[usable], chart.corners[usable], sound[usable], chart.phase)
        owners, sites = self._sites_on(chart.faces)
        flat = apply_affine(
            tuple(part.astype(np.complex64)[owners] for part in affine(mesh.corners[chart.faces], chart.corners)),
            self.spots[sites],
        )
        flat[sites == site] = 0  # Even if it lies on a sliver.
        shift = self._onto_grid(sites, flat)
        flat += shift
        within = np.maximum(np.abs(flat.real), np.abs(flat.imag)) < radius
        return Neighbourhood(chart.moved(shift), sites[within], flat[within], radius)

    def _onto_grid(self, sites: np.ndarray, places: np.ndarray) -> complex:
        """Return the shift that puts a chart's pixels on those of the patches that it finds.

        Seams are cut from pixel to pixel, and half of one out of step can close a thin joint.
        """
        some = np.flatnonzero(self.shown[sites] >= 0)[::GRID_VOTERS]
        apart = self._painted_at[sites[some]] - places[some]
        return complex(*(np.angle(np.exp(2j * np.pi * axis).sum()) / (2 * np.pi) for axis in (apart.real, apart.imag)))

    def _window(self, site: int, near: Neighbourhood) -> Window:
        """Rebuild the picture around a site from the sites near it."""
        radius, step, shown = near.radius, self.step, self.shown[near.sites]
        columns, rows = np.round(near.places.real).astype(np.int32), np.round(near.places.imag).astype(np.int32)
        side = 2 * radius // step + 1
        nearest = np.full((side, side), -1)
        nearest[(rows + radius) // step, (columns + radius) // step] = np.arange(len(shown))
        distance, found = ndimage.distance_transform_edt(nearest < 0, return_indices=True)
        nearest, beyond = nearest[tuple(found)], distance > SITE_REACH
        # Each site continues its own patch over the pixels that it is nearest to.
        centres = np.where(shown >= 0, shown - (rows * self.sheet.width + columns), shown)[nearest]
        cells, span = np.arange(2 * radius + 1) // step, np.arange(-radius, radius + 1)
        painted = ((shown[nearest] >= 0) & ~beyond)[cells][:, cells]
        empty = np.where(beyond, OUTSIDE, shown[nearest]).astype(np.int32)[cells][:, cells]
        picture = np.where(painted, centres[cells][:, cells] + self.sheet.offsets(span, span), empty)
        scouts = self._scout_tree.query_ball_point(
            self._points(np.array([site]))[0],
            0.8 * USAGE_REACH * self.sheet.side * self.charts.pixel_sizes[self.faces[site]],
        )
        used = self.shown[self._scouts[scouts]]
        flawed = self.flaws[near.sites] > 0
        flaws = np.column_stack([rows[flawed] + radius, columns[flawed] + radius, self.flaws[near.sites[flawed]]])

        def corrections(down: np.ndarray, across: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
            sites = nearest[down // step, across // step]
            return rows[sites] + radius, columns[sites] + radius, self.corrections[near.sites[sites]]

        return Window(
            picture,
            self.sheet.overuse(used[used >= 0]),
            flaws,
            self._price(near, beyond, nearest)[cells][:, cells],
            phase=near.chart.phase,
            corrections=corrections,
        )

    def _price(self, near: Neighbourhood, beyond: np.ndarray, nearest: np.ndarray) -> np.ndarray:
        """Lock what lies past the chart's end where the surface goes on. An open border is no obstacle."""
        mesh, faces = self.charts.mesh, near.chart.faces
        locked = beyond & np.isin(self.faces[near.sites], faces[goes_on(mesh, faces)])[nearest]
        locked = ndimage.binary_dilation(locked, iterations=3) & (self.shown[near.sites][nearest] >= 0) | locked
        locked[tuple(slice(n // 2 - 1, n // 2 + 2) for n in locked.shape)] = False
        return np.where(locked, FORBIDDEN, np.float32(0))

    def _paint(self, near: Neighbourhood, cut: Cut, patches: list[Patch]) -> list[Laid]:
        """Show a cut on the sites, and return its patches on their chart."""
        columns, rows = np.round(near.places.real).astype(int), np.round(near.places.imag).astype(int)
        inside = cut.inside[rows + near.radius, columns + near.radius]
        self.shown[near.sites[inside]] = cut.indices(self.sheet)[rows + near.radius, columns + near.radius][inside]
        self.corrections[near.sites[inside]] = cut.tone.at(columns[inside], rows[inside]) if cut.tone else 0
        self.flaws[near.sites[inside]], self._painted_at[near.sites[inside]] = 0, near.places[inside]
        if len(cut.seam):
            closest = cKDTree(np.column_stack([rows, columns]), balanced_tree=False).query(
                cut.seam[:, :2] - near.radius
            )[1]
            np.add.at(self.flaws, near.sites[closest], cut.seam[:, 2])
        corners = near.chart.corners.astype(np.complex64)
        return [Laid(patch, near.chart.faces, corners) for patch in patches]


def goes_on(mesh: Mesh, faces: np.ndarray) -> np.ndarray:
    """Return which of a chart's faces have a neighbour that is not in it."""
    twins = mesh.twins[faces]
    return ((twins >= 0) & ~np.isin(twins // 3, faces)).any(axis=1)
