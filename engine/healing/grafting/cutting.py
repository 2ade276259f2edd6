"""Choose among the offers for a hole, and cut the best one to fit."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...raster.seams.min_cut import FORBIDDEN, graph_cut
from .donors import Offer

LUCK = 0.25  # By this share of its error an offer may be passed over, so that seeds differ.
ALIKE, TWIN = 0.76, 0.7  # An offer that shares this much detail with what was there costs this much of a typical error.
MORE_ALIKE = 0.15  # So does one that shares this much more than the others, since resampling blurs a copy's detail.
LEEWAY = 0.3  # By this share a second try may fit worse than the best.
IN_STEP = 0.05  # Of shared detail: what being in step with a pattern is worth.
UNLIKE = 1.0  # The weight of a difference in tone and contrast between an offer's middle and the hole's surroundings.
CLEARANCE = 2  # Working pixels that a graft must reach past what it settles.


@dataclass(frozen=True)
class Hole:
    """A square of a site, with what lies there now."""

    features: np.ndarray
    known: np.ndarray
    wanted: np.ndarray
    """What this graft is to settle."""
    editable: np.ndarray
    weights: np.ndarray
    """Of each pixel in the search."""
    before: np.ndarray | None
    """The features that are being replaced, if the result must differ from them."""

    def ranked(self, offers: list[Offer], rng: np.random.Generator) -> list[Offer]:
        """Return the offers that are worth cutting, the best first."""
        shared, errors = self._shared(offers), np.array([own.error + UNLIKE * self._strangeness(own) for own in offers])
        twins = shared > min(ALIKE, np.quantile(shared, 0.8) + MORE_ALIKE)
        errors += twins * TWIN * np.maximum(errors, [offer.donor.typical for offer in offers])
        order = np.argsort(errors * (1 + LUCK * rng.random(len(offers))))
        if twins.any() and not twins[best := order[0]]:
            # The hole holds an earlier try, and the next best was likely the try before. So chance decides.
            fit = ~twins & (errors <= errors[best] * (1 + LEEWAY))
            if np.median(shared) > 0.5 + IN_STEP:
                fit &= shared >= shared[~twins].max() - IN_STEP
            order = rng.permutation(np.flatnonzero(fit))[:2] if fit.any() else order[~twins[order]]
        return [offers[place] for place in order]

    def cut(self, offer: Offer) -> tuple[float, np.ndarray]:
        """Return how plainly the best cut shows, and the pixels inside it."""
        new, usable = offer.crop(offer.donor.features), offer.crop(offer.donor.usable)
        shared = self.known & usable
        change = np.where(shared[..., None], new - self.features, 0)
        change -= change.sum(axis=(0, 1)) / max(shared.sum(), 1)
        edges = np.minimum(*(ndimage.maximum_filter(edges_of(side), 3) for side in (new, self.features)))
        usual = edges[shared].mean() + 1e-4 if shared.any() else 1.0
        # A cut hides where the two agree, and where both have an outline.
        costs = np.where(shared, (np.sqrt((change**2).sum(axis=2)) + 0.1 * usual) / (1 + (edges / usual) ** 2 / 4), 0)
        costs, known = costs.astype(np.float32).ravel(), self.known.ravel()
        allowed = self.editable & ndimage.minimum_filter(usable, 3, mode="constant")
        forced = ndimage.maximum_filter(self.wanted, 2 * CLEARANCE + 1) | ~self.known
        price = np.where(allowed, np.where(forced, -FORBIDDEN, 0), FORBIDDEN)
        middle = len(price) // 2
        price[middle, middle] = -FORBIDDEN
        taken = graph_cut(price, lambda inner, outer, _: (costs[inner] + costs[outer]) * known[outer])
        border = (ndimage.maximum_filter(taken, 3) & ~taken & shared).ravel()
        return float(np.sqrt(np.mean(costs[border] ** 2))) if border.any() else 0.0, taken

    def _shared(self, offers: list[Offer]) -> np.ndarray:
        """Return the share of its detail that each offer has in common with what is replaced. Chance gives a half."""
        if self.before is None:
            return np.zeros(len(offers))
        old = _detail(self.before)[self.wanted]
        return np.array([np.mean(_detail(own.crop(own.donor.features))[self.wanted] == old) for own in offers])

    def _strangeness(self, offer: Offer) -> float:
        if not self.weights.any():
            return 0.0
        new = offer.crop(offer.donor.features)
        inner, outer = new[self.wanted], new[self.weights > 0]
        around = self.features[self.weights > 0]
        tone = ((inner.mean(axis=0) - outer.mean(axis=0)) ** 2).sum()
        return float(tone + ((inner.std(axis=0) - around.std(axis=0)) ** 2).sum())


def _detail(features: np.ndarray) -> np.ndarray:
    """Return where a picture is lighter than around. Every pixel counts alike, so bricks in step differ by it."""
    grey = features[..., :-1].sum(axis=2)
    return np.asarray(ndimage.uniform_filter(grey, 2) > ndimage.uniform_filter(grey, 4))


def edges_of(features: np.ndarray) -> np.ndarray:
    down, across = np.gradient(features, axis=(0, 1))
    return np.asarray(np.sqrt((down**2 + across**2).sum(axis=2)))
