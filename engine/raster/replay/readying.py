"""What is done to a swatch before patches are cut from it, and so to each of its maps before they are replayed."""

from dataclasses import dataclass

import numpy as np

from .straightening import straightened
from .tone import Tones


@dataclass(frozen=True)
class Readied:
    shifts: np.ndarray | None = None
    """The warp that straightens its lattice."""
    tones: Tones | None = None

    def applied(self, image: np.ndarray, kind: str, clear: bool = False) -> tuple[np.ndarray, np.ndarray | None]:
        """Return a float map made ready, and the shares by which it takes its patches' tone, if it takes any."""
        if self.shifts is not None:
            image = straightened(image, self.shifts, kind)
        if self.tones is None or clear or kind.startswith("normal") or not (shares := self.tones.shares(image)).any():
            return image, None
        return self.tones.evened(image, shares, lit=kind == "color"), shares
