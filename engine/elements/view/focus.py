"""An illustrator finishes the part that holds the eye, and only suggests the rest."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ... import pixels
from .emphasis import ripple

# Lengths are in cells, of which the picture's diagonal has so many.
CELLS = 160
DETAIL, SPREAD, RAGGED = 2.0, 10.0, 10.0  # What is finer than the first is detail. It draws the eye from the second.
STRONG, PLAIN = 0.2, 0.003  # No step in tone counts for more; and with less detail than this, no part stands out.
SKETCHED, FINISHED = 0.3, 0.85  # Of the most detail.
LIGHTENED, BLACKENED, SHADE = 0.6, 0.6, 0.55  # Of a tone: what the sketched part loses, and finished shade gains.
BARED = 0.08  # So faint a half tone is left out everywhere, which parts light from shade.
THINNED = 0.25  # Of an outline's width, which it gains where it is finished and loses where it is sketched.
LOST, FADING, GAP = 0.65, 0.25, 3.5  # The urge at which it is left out, and over which it fades; and a gap's length.


@dataclass(frozen=True)
class Focus:
    """Places are on the page."""

    slack: np.ndarray
    """For each cell: from 0 where the drawing is finished, to `amount` where it is only sketched."""
    cell: float
    amount: float

    @classmethod
    def on_detail(cls, size: tuple[int, int], places: np.ndarray, tones: np.ndarray, amount: float) -> "Focus":
        """Put it where the `tones` of some places, all of which are seen, change most finely."""
        cell = float(np.hypot(*size)) / CELLS
        shape = [int(side / cell) + 1 for side in size[::-1]]
        counts, sums = (
            np.histogram2d(places.imag, places.real, shape, [(0, n * cell) for n in shape], weights=own)[0]
            for own in (None, tones)
        )
        is_drawn, means = counts > 0, sums / np.maximum(counts, 1)
        around = _spread(means, DETAIL) / (_spread(is_drawn, DETAIL) + 1e-9)
        detail = _spread(np.minimum(np.abs(means - around), STRONG) * is_drawn, SPREAD) + PLAIN
        shares = detail / detail.max()
        return cls(amount * np.interp(shares, (SKETCHED, FINISHED), (1, 0)), cell, amount)

    def slack_at(self, places: np.ndarray) -> np.ndarray:
        cells = places / self.cell - (0.5 + 0.5j)
        return pixels.bilinear(self.slack, cells.real, cells.imag) * (1 + 0.15 * ripple(cells / RAGGED)).clip(max=1)

    def toned(self, places: np.ndarray, tones: np.ndarray) -> np.ndarray:
        slack = self.slack_at(places)
        deeper = BLACKENED * (self.amount - slack) * (tones - SHADE).clip(0)
        bared = BARED * self.amount * (1 - tones / SHADE).clip(0)
        return np.asarray((tones * (1 - LIGHTENED * slack) + deeper - bared).clip(0, 1))

    def outlined(self, places: np.ndarray, tones: np.ndarray, may_break: np.ndarray) -> np.ndarray:
        """Return an outline's share of its width. It is 0 here and there in the light, where the eye closes the gap."""
        slack = self.slack_at(places)
        urge = self.amount * ripple(places / (GAP * self.cell)) + slack / 2 - 3 * tones
        fading = (LOST - urge).clip(0, FADING) / FADING
        return np.asarray((1 + THINNED * (self.amount - 2 * slack)) * np.where(may_break, fading, 1))


def _spread(plane: np.ndarray, cells: float) -> np.ndarray:
    return np.asarray(ndimage.gaussian_filter(plane.astype(float), cells, mode="constant"))
