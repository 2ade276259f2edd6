"""How a swatch gives tones darker than its own: by passes that cross, and by marks that swell."""

from dataclasses import dataclass

import numpy as np

ANGLES = tuple(np.radians([0, 52, -47, 95]))  # Unlike each other, so that no moiré forms.
CROSSED, DARKEST = 0.8, 0.95  # Of the paper: what passes cover, and what they cover once they have swollen.
MOST_SWELLING = 3.0
CLEAN = 0.03  # Up to this tone the paper stays bare.
HAIRLINE = 0.06  # Of its width: no stroke is drawn finer.


@dataclass(frozen=True)
class Tones:
    ends: np.ndarray
    """The tone at which each pass begins, and then the one at which the last is whole."""
    most_swelling: float
    """How many times its own ink a mark has at the darkest."""
    thinnest: float
    """Of a stroke's width. For lighter tones than that gives, strokes are left out."""

    @classmethod
    def of(cls, way: str, coverage: float, taper: float) -> "Tones":
        """`way` is "swatch", "cross" or "swell". A pen that cannot taper cannot swell among crossing passes either."""
        thinnest = max(1 - taper, HAIRLINE)
        if way == "swatch":
            return cls(np.array([0.0, 1.0]), 1.0, thinnest)
        count = (
            int(np.clip(np.ceil(np.log(1 - CROSSED) / np.log(1 - coverage)), 1, len(ANGLES))) if way == "cross" else 1
        )
        swelling = (1 - (1 - DARKEST) ** (1 / count)) / coverage if taper and way == "cross" else 1.0
        swelling = float(np.clip(1.1 / coverage if way == "swell" else swelling, 1, MOST_SWELLING))
        darkest = 1 - (1 - min(coverage * swelling, 1)) ** count
        return cls(CLEAN + (1 - CLEAN) * (1 - (1 - coverage) ** np.arange(count + 1)) / darkest, swelling, thinnest)

    @property
    def angles(self) -> tuple[float, ...]:
        return ANGLES[: len(self.ends) - 1]

    @property
    def swells(self) -> bool:
        return self.most_swelling > 1

    def share(self, tones: np.ndarray, passes: np.ndarray | int) -> np.ndarray:
        """Return how much of their ink some passes have at some tones."""
        return np.asarray(np.clip((tones - self.ends[passes]) / np.diff(self.ends)[passes], 0, 1))

    def swelling(self, tones: np.ndarray) -> np.ndarray:
        return np.interp(tones, [self.ends[-1], 1], [1, self.most_swelling]) if self.swells else np.ones(len(tones))

    def thresholds(self, shares: np.ndarray, passes: np.ndarray | int) -> np.ndarray:
        """The inverse of `share`."""
        return np.asarray(self.ends[passes] + shares * np.diff(self.ends)[passes])
