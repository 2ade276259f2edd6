"""Search the sound parts of a site for what fits around a hole."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from ..places.sites import Site
from .lie import Slopes, misfit

TONE_FORGIVEN = 0.7  # Of a difference in mean tone, since a graft is levelled.
LACKING_RIM, LACKING_CORE = 1.5, 8.0  # The price of unusable pixels, in typical errors.
OFFERS = 10
RESAMPLED = 3.0  # Of the error, for texels e times larger or smaller than those that they replace.
ASKEW, ASTRAY = 4.0, 0.35  # Of the error, for a `misfit` of one; and the most that counts as lying the right way.
WORN = 0.35  # Of the best error, for each graft that was taken at the same place.


@dataclass(frozen=True)
class Offer:
    donor: "Donor"
    x: int
    y: int
    """The corner of its square, in the donor's padded planes."""
    error: float
    between: complex
    """Where the best fit lies from there, within a pixel."""

    def crop(self, plane: np.ndarray) -> np.ndarray:
        side = 2 * self.donor.radius + 1
        return plane[self.y : self.y + side, self.x : self.x + side]


class Sight:
    """What a site shows, before it is made ready for searching."""

    def __init__(self, site: Site, features: np.ndarray, usable: np.ndarray) -> None:
        """`features` is (side, side, channels)."""
        self.site, self.features, self.usable = site, features, usable
        self.slopes = Slopes(features[..., :-1], usable)


class Donor:
    def __init__(self, sight: Sight, radius: int) -> None:
        """The squares that are offered reach `radius` pixels each way."""
        site, features, usable = sight.site, sight.features, sight.usable
        self.site, self.radius, self._side = site, radius, len(usable)
        self.usable = np.pad(usable, radius)
        self.features = np.pad(features, ((radius, radius),) * 2 + ((0, 0),))
        self._room = ndimage.distance_transform_cdt(self.usable, "taxicab")[radius:-radius, radius:-radius]
        self._wear, self._centred = np.ones(usable.shape, np.float32), usable
        share = ndimage.uniform_filter(usable.astype(np.float32), radius) + 1e-6
        self._fineness = ndimage.uniform_filter(site.fineness * usable, radius) / share
        self._lies = sight.slopes.lies(round(1.5 * radius))
        self._mean = features[usable].mean(axis=0) if usable.any() else features[0, 0]
        planes = np.moveaxis((features - self._mean) * usable[..., None], 2, 0)
        squares = (planes**2).sum(axis=0, keepdims=True)
        self.typical = float(2 * squares.sum() / max(usable.sum(), 1)) + 1e-6
        """The error between two unrelated pixels."""
        self._shape = (fft.next_fast_len(self._side + radius + 1, real=True),) * 2
        self._spectra = fft.rfft2(np.concatenate([planes, squares, usable[None]], dtype=np.float32), self._shape)

    def offers(
        self, target: np.ndarray, weights: np.ndarray, wanted: np.ndarray, fineness: float, lie: np.ndarray | None
    ) -> list[Offer]:
        """Return the best few that are apart: like `target` by `weights`, and usable where they are `wanted`."""
        errors = np.where(self._centred, self._errors(target, weights, wanted), np.inf)
        worn = (errors + 0.05 * self.typical) * (self._wear + RESAMPLED * (self._fineness - fineness) ** 2)
        if lie is not None:
            worn *= 1 + ASKEW * misfit(self._lies, lie)
        found, apart = [], max(2, self.radius // 5)
        for _ in range(OFFERS):
            y, x = divmod(int(worn.argmin()), self._side)
            if np.isinf(worn[y, x]):
                break
            between = complex(_vertex(errors[y, max(x - 1, 0) : x + 2]), _vertex(errors[max(y - 1, 0) : y + 2, x]))
            found.append(Offer(self, x, y, float(worn[y, x]), between))
            worn[max(y - apart, 0) : y + apart + 1, max(x - apart, 0) : x + apart + 1] = np.inf
        return found

    def room_for(self, radius: float, lie: np.ndarray | None) -> int:
        """Return at how many pixels a core of this radius is usable whole, and lies the right way."""
        roomy = self._room > radius
        return np.count_nonzero(roomy if lie is None else misfit(self._lies[roomy], lie) < ASTRAY)

    def wear(self, x: int, y: int) -> None:
        """Make the surroundings of a pixel dearer, since a twin of them now shows nearby."""
        across, down = (np.exp(-(((np.arange(self._side) - at) / (0.8 * self.radius)) ** 2)) for at in (x, y))
        self._wear += np.float32(WORN) * np.outer(down, across).astype(np.float32)

    def _errors(self, target: np.ndarray, weights: np.ndarray, wanted: np.ndarray) -> np.ndarray:
        weights, planes = weights / max(weights.sum(), 1e-9), np.moveaxis(target - self._mean, 2, 0)
        present = weights * ((planes**2).sum(axis=0) - LACKING_RIM * self.typical)
        present -= wanted * (LACKING_CORE * self.typical / wanted.sum())
        kernels = np.concatenate([-2 * weights * planes, [weights, present]], dtype=np.float32)
        kernels = fft.rfft2(kernels, self._shape).conj()
        spectra = np.concatenate([[(self._spectra * kernels).sum(axis=0)], self._spectra[:-1] * kernels[-2]])
        sums = np.roll(fft.irfft2(spectra, self._shape), (self.radius,) * 2, (1, 2))[:, : self._side, : self._side]
        mean = (weights * planes).sum(axis=(1, 2), keepdims=True)
        tone = ((sums[1:-1] - mean) ** 2).sum(axis=0)
        # A bland patch is near to everything, so it is charged for the contrast that it lacks.
        contrast, own = sums[-1] - (sums[1:-1] ** 2).sum(axis=0), (weights * (planes - mean) ** 2).sum()
        lacking = (LACKING_RIM * weights.sum() + LACKING_CORE) * self.typical
        return np.asarray(np.maximum(sums[0] + lacking - TONE_FORGIVEN * tone + np.maximum(own - contrast, 0), 0))


def _vertex(errors: np.ndarray) -> float:
    """Return where the parabola through three errors is lowest, from the middle one."""
    if len(errors) < 3 or not np.isfinite(errors).all() or (bend := errors[0] - 2 * errors[1] + errors[2]) <= 0:
        return 0.0
    return float(np.clip((errors[0] - errors[2]) / (2 * bend), -0.5, 0.5))
