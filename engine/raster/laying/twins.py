"""Remember where each piece has been laid, so that it does not come back within sight of itself."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

SIGHT = 1.0  # In swatch widths: a twin any farther off is not noticed.
CELLS = 4  # To that distance.
SAME_WAY, OTHER_WAY = 2.0, 0.6  # What a twin counts for where pieces lie several ways: if it lies alike, and if not.


class Seen(ABC):
    def __init__(self, count: int, originals: np.ndarray | None) -> None:
        """Of `count` pieces, those with one number in `originals` are the same one, turned or mirrored."""
        self._originals = originals if originals is not None and len(np.unique(originals)) < count else None

    def near(self, place: complex) -> np.ndarray:
        """Return how much of each piece is in sight of a point: 1 for each twin that is right there."""
        heat = self._heat_at(place)
        if self._originals is None:
            return heat
        return (SAME_WAY - OTHER_WAY) * heat + OTHER_WAY * np.bincount(self._originals, heat)[self._originals]

    @abstractmethod
    def note(self, piece: int | slice, place: complex) -> None: ...

    @abstractmethod
    def _heat_at(self, place: complex) -> np.ndarray: ...


NewTwins = Callable[[int, np.ndarray], Seen]
"""From the arguments of `Seen`."""


class Twins(Seen):
    def __init__(
        self,
        count: int,
        size: tuple[float, float],
        side: float,
        wraps: bool = False,
        originals: np.ndarray | None = None,
    ) -> None:
        """On a canvas of `size`, from a swatch `side` pixels across."""
        super().__init__(count, originals)
        self._cells = np.maximum(np.round(np.divide(size, SIGHT * side / CELLS)), 1).astype(int).tolist()
        self._per_pixel, self._wraps = np.divide(self._cells, size).tolist(), wraps
        self._heat = np.zeros((*self._cells[::-1], count), np.float32)
        span = np.arange(-CELLS, CELLS + 1)
        self._glow = (np.maximum(1 - np.hypot(span, span[:, None]) / (CELLS + 1), 0) ** 2).astype(np.float32)

    def _heat_at(self, place: complex) -> np.ndarray:
        column, row = self._cell(place)
        return self._heat[row, column]

    def note(self, piece: int | slice, place: complex) -> None:
        (column, row), (width, height) = self._cell(place), self._cells
        rows, columns = np.arange(row - CELLS, row + CELLS + 1), np.arange(column - CELLS, column + CELLS + 1)
        glow = self._glow if isinstance(piece, int) else self._glow[..., None]
        if self._wraps and not (CELLS <= row < height - CELLS and CELLS <= column < width - CELLS):
            self._heat[(rows % height)[:, None], columns % width, piece] += glow
            return
        top, left = max(row - CELLS, 0), max(column - CELLS, 0)
        target = self._heat[top : row + CELLS + 1, left : column + CELLS + 1, piece]
        target += glow[top - rows[0] :, left - columns[0] :][: target.shape[0], : target.shape[1]]

    def _cell(self, place: complex) -> list[int]:
        axes = zip((place.real, place.imag), self._per_pixel, self._cells, strict=True)
        if self._wraps:
            return [int(at * per_pixel // 1) % count for at, per_pixel, count in axes]
        return [min(max(int(at * per_pixel), 0), count - 1) for at, per_pixel, count in axes]
