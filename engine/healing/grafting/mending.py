"""Cover the marked texels with grafts from their surroundings, site by site, from the outside in."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ... import pixels
from ...errors import SwatchworkError
from ...progress import Progress
from ...surface.mesh import lengths
from ..places.sites import Site, grid
from ..places.skin import Skin
from .cutting import CLEARANCE, Hole
from .donors import OFFERS, Donor, Offer
from .grafts import Graft
from .lie import Slopes, is_plain
from .surroundings import NOTHING_LEFT, Surroundings

SETTLED, COVERED, BARE = range(3)  # A covered texel guides the search, but its graft was not cut to fit there.
WORKING_RADIUS = 56  # A graft is searched for and cut at about this many pixels each way.
CUTS, FEW_GRAFTS = 3, 12  # The best offers are all cut while the grafts are few.
OPAQUE = 0.95
SPECK = 4  # Working pixels across.
SAMPLED = 20_000  # Texels, among which the next site is chosen.


@dataclass(frozen=True)
class Sizes:
    """In texels."""

    core: float
    """The radius of what one graft settles."""
    band: float
    """How far a graft may reach past the marks."""

    @property
    def step(self) -> int:
        """Texels to a working pixel."""
        return max(1, round((self.core + self.band) / WORKING_RADIUS))


class Mender:
    def __init__(
        self,
        skin: Skin,
        sources: list[np.ndarray],
        images: list[np.ndarray],
        marks: np.ndarray,
        state: int,
        sizes: Sizes,
        rng: np.random.Generator,
        barred: np.ndarray | None,
    ) -> None:
        """`sources` are the maps to match by, and their copies in `images` get the grafts. Marks start in `state`."""
        self._skin, self._sources, self._rng, self._step = skin, sources, rng, sizes.step
        self.images, self.grafts = images, list[Graft]()
        self._core, self._band = (max(3.0, length / self._step) for length in (sizes.core, sizes.band))
        self._radius, self._renews = round(self._core + self._band), state == BARE
        self._marked = _widened(marks, self._step).ravel()
        self._state = self._marked * np.uint8(state)
        self.specks, self._grafted = np.zeros(marks.shape, bool), np.zeros(marks.size, bool)
        """Marked texels that no graft has reached."""
        self._todo = np.flatnonzero(marks.ravel() & skin.texels().covered)
        self._cuts = CUTS if len(self._todo) < FEW_GRAFTS * sizes.core * sizes.band else 1
        barred = self._marked if barred is None else self._marked | barred.ravel()
        self._around = Surroundings(skin, sources, self._marked, barred, self._step, self._radius, rng)

    def run(self, progress: Progress) -> list[Graft]:
        skin, texels = self._skin, self._todo
        faces, spots = skin.spots(texels)
        points, near = skin.mesh.lift(faces, spots), self._radius * self._step / skin.density
        left = np.argsort(self._around.depths[faces], kind="stable")
        while len(left := left[self._state[texels[left]] != SETTLED]):
            progress(1 - len(left) / len(texels))
            some = left[:: 1 + len(left) // SAMPLED]
            some = some[lengths(points[some] - points[some[0]]) < 2 * near]
            middle = some[lengths(points[some] - points[some].mean(axis=0)).argmin()]
            close = texels[some[lengths(points[some] - points[middle]) < near / 2]]
            if len(left) < SAMPLED and self._is_trifle(close, self._step):
                self._give_up(close)
            else:
                self._mend(self._around.visit(int(faces[middle]), spots[middle], self._core))
                self._give_up(texels[[middle]])
        return self.grafts

    def _is_trifle(self, texels: np.ndarray, step: int) -> bool:
        """Whether what grafts have left over is so small that one more would only add a join."""
        bare, width = texels[self._state[texels] == BARE], self._skin.size[0]
        around = bare[:, None] + 2 * self._step * np.array([1, -1, width, -width])
        is_speck = len(bare) <= (SPECK * step) ** 2 and self._grafted.take(around, mode="clip").any(axis=1).all()
        return self._renews and len(texels) < (self._band * step) ** 2 and bool(is_speck)

    def _give_up(self, texels: np.ndarray) -> None:
        self.specks.flat[texels[self._state[texels] == BARE]] = True
        self._state[texels] = SETTLED

    def _mend(self, donors: list[Donor]) -> None:
        """Graft all that can be reached on the first donor's site."""
        site = donors[0].site
        radius, reach, at = self._radius, len(site.on) // 2, self._skin.texels().nearest(site.places)
        state, away = np.where(site.on, self._state[at], SETTLED), np.abs(grid(len(site.on)) - reach * (1 + 1j))
        whole = ~site.torn | (away <= 2 * CLEARANCE + 2)  # At a corner, every site has a tear near.
        past_marks = ndimage.distance_transform_edt(~(self._marked[at] & site.on))
        editable = whole & (past_marks * np.maximum(site.zooms / self._step, 1) < self._band)
        inner = ndimage.minimum_filter(whole, 2 * CLEARANCE + 1) & (away < reach - radius)
        features = self._around.features(self.images, site.places, site.on & (state != BARE))
        before = donors[0].features[radius:-radius, radius:-radius] if self._renews else None
        todo, distances = inner & (state != SETTLED), np.abs(grid(2 * radius + 1) - radius * (1 + 1j))
        while todo.any():
            y, x = self._next(todo, site.on & (state != BARE))
            box = np.s_[y - radius : y + radius + 1, x - radius : x + radius + 1]
            known, wanted = (site.on & (state != BARE))[box], todo[box] & (distances <= self._core)
            if self._is_trifle(at[box][wanted], 1):
                self._give_up(self._texels_near(site, box, wanted))
                todo[box] &= ~wanted
                continue
            apart = ndimage.distance_transform_edt(~wanted) / self._band
            weights = (known * (apart < 1.5) * np.exp(-apart)).astype(np.float32)
            may = editable[box] & (distances < radius - 1)
            hole = Hole(features[box], known, wanted, may, weights, None if before is None else before[box])
            donors[0].wear(x, y)
            offer, taken = self._choose(hole, donors, float(site.fineness[box][wanted].mean()))
            graft = self._graft(site, complex(x - radius, y - radius), offer, taken, known)
            left = np.where(distances <= self._core + CLEARANCE, SETTLED, COVERED).astype(np.uint8)
            left[ndimage.maximum_filter(~taken & site.on[box], 3)] = BARE
            left[radius, radius] = SETTLED
            self._lay(graft, left)
            state[box] = np.where(site.on[box], self._state[at[box]], SETTLED)
            features[box] = self._around.features(self.images, site.places[box], site.on[box] & (state[box] != BARE))
            todo[box] &= (state[box] != SETTLED) & (left != SETTLED)

    def _texels_near(self, site: Site, box: tuple[slice, slice], wanted: np.ndarray) -> np.ndarray:
        """Return the texels that some pixels of a site stand for."""
        steps = np.arange(-self._step, self._step + 1)
        texels = self._skin.texels().nearest(site.places[box][wanted])
        return (
            (texels[:, None, None] + steps + steps[:, None] * self._skin.size[0]).clip(0, len(self._state) - 1).ravel()
        )

    def _next(self, todo: np.ndarray, known: np.ndarray) -> tuple[int, int]:
        """Return a pixel to do whose core holds the one with most around it, and as many others as it can."""
        rows, columns = np.nonzero(todo)
        points = columns + 1j * rows
        context = ndimage.uniform_filter(known.astype(np.float32), self._radius)[rows, columns]
        first = points[(context + 0.02 * self._rng.random(len(points))).argmax()]
        reachable = points[np.abs(points - first) <= self._core]
        middle = points[np.abs(points - first) <= 2 * self._core].mean()
        best = reachable[np.abs(reachable - middle).argmin()]
        return int(best.imag), int(best.real)

    def _choose(self, hole: Hole, donors: list[Donor], fineness: float) -> tuple[Offer, np.ndarray]:
        lie = Slopes(hole.features[..., :-1], hole.known).lie(hole.weights > 0)
        search = (hole.features, hole.weights, hole.wanted, fineness, lie if is_plain(lie) else None)
        offers = [one for donor in donors for one in donor.offers(*search)]
        if not offers:
            raise SwatchworkError(NOTHING_LEFT)
        best = hole.ranked(sorted(offers, key=lambda offer: offer.error)[:OFFERS], self._rng)[: self._cuts]
        cuts = [hole.cut(offer) for offer in best]
        place = min(range(len(cuts)), key=lambda place: (hole.wanted & ~cuts[place][1]).mean() + cuts[place][0])
        best[place].donor.wear(best[place].x, best[place].y)
        return best[place], cuts[place][1]

    def _graft(self, site: Site, corner: complex, offer: Offer, taken: np.ndarray, known: np.ndarray) -> Graft:
        side, corners = len(taken), site.corners - corner
        alpha = np.where(known, ndimage.gaussian_filter(taken.astype(np.float32), 0.6, radius=1), taken)
        rows, columns = np.nonzero(alpha)
        under = np.ones(len(corners), bool)
        for axis, shown in ((corners.real, columns), (corners.imag, rows)):
            under &= (axis.max(axis=1) > shown.min() - 3) & (axis.min(axis=1) < shown.max() + 3)
        rim = ndimage.maximum_filter(taken, 5) & ~ndimage.minimum_filter(taken, 5)
        rim = grid(side)[rim & ndimage.minimum_filter(known & offer.crop(offer.donor.usable), 3)]
        source = complex(offer.x, offer.y) - self._radius * (1 + 1j) + np.round(offer.between * self._step) / self._step
        here, there = site.window.part(corner, side), offer.donor.site.window.part(complex(source), side)
        return Graft(site.faces[under], corners[under], here, there, pixels.to_depth(alpha, np.uint8), rim, self._step)

    def _lay(self, graft: Graft, states: np.ndarray) -> None:
        own = graft.texels(self._skin.texels())
        for image, source in zip(self.images, self._sources, strict=True):
            size = pixels.size_of(image)
            on = own if size == self._skin.size else graft.texels(self._skin.texels(size))
            graft.lay(self._skin, image, source, "data", on)
        targets, positions = (part[own[2] > OPAQUE] for part in own[:2])
        rows, columns = (
            np.rint(axis).astype(int).clip(0, len(states) - 1) for axis in (positions.imag, positions.real)
        )
        self._state[targets] = np.minimum(self._state[targets], states[rows, columns])
        self._grafted[targets] = True
        self.grafts.append(graft)


def _widened(marks: np.ndarray, by: int) -> np.ndarray:
    box, wide = pixels.box_of(marks, by), marks.copy()
    wide[box] = ndimage.maximum_filter(marks[box], 2 * by + 1)
    return wide
