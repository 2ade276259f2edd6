"""Ration what stands out in the swatch, so that it does not come back in a pattern."""

import numpy as np
from scipy import ndimage

from ..sources.feature_sheet import Sheet, mismatch

SPARSENESS = 7.0  # Each may show once, and once more for every so many swatch areas that are painted.
SIGHT, SAMPLES = 0.8, 24  # In swatch widths: nearer twins are taken in at one glance. And samples to a width.
TWIN_PRICE = 300.0  # Seam cost, in swatch widths, worth paying not to show a whole swatch right beside itself.
FAINT = 0.7  # Of the mean mark: a fainter one is not known again.
PRICE = 1.5  # Seam cost, in swatch widths, worth paying to leave one out.


class Rations:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self._pixels = np.flatnonzero(sheet.cells >= sheet.first_standout)
        self._numbers = sheet.cells[self._pixels] - sheet.first_standout
        self._areas = np.maximum(np.bincount(self._numbers, minlength=sheet.standouts), 1) / len(sheet.views)
        self._uses, self._painted = np.zeros(sheet.standouts), 0.0
        self._spent, self._is_spent = np.zeros(sheet.standouts, bool), np.zeros(sheet.room.size, bool)
        self._step = max(1, round(sheet.side / SAMPLES))
        self._marks = _marks(sheet, self._step)

    def prices(self) -> np.ndarray:
        """Return the cost per pixel of showing each once more."""
        allowed = 1 + self._painted / (SPARSENESS * self.sheet.side**2)
        return (self._uses + 0.7 > allowed) * PRICE * self.sheet.side / self._areas

    def spent(self, shown: np.ndarray) -> np.ndarray:
        """Return which of some sheet indices show something whose ration is used up."""
        if not np.array_equal(spent := self.prices() > 0, self._spent):
            self._spent, self._is_spent[self._pixels] = spent, spent[self._numbers]
        return self._is_spent.take(shown, mode="clip")

    def count(self, shown: np.ndarray, weight: float, painted: float) -> None:
        """`shown` are sheet indices from a new patch, each standing for `weight` pixels; `painted` of it was empty."""
        numbers = self.sheet.cells.take(shown, mode="clip") - self.sheet.first_standout
        seen = np.bincount(numbers[numbers >= 0], minlength=len(self._uses)) * weight
        self._uses += np.minimum(2 * seen / self._areas, 1)
        self._painted += painted

    def twin_costs(self, shown: np.ndarray, sources: np.ndarray, core: float) -> np.ndarray:
        """Return what it costs that each source shows a mark again which is in sight in a window.

        A patch is sure to cover its `core`, and less so the farther out a pixel lies.
        """
        sheet, radius, step = self.sheet, len(shown) // 2, self._step
        some = shown[::step, ::step]
        plain = (some >= 0) & (self._marks.take(some, mode="clip") > FAINT)
        rows, columns = (axis * step for axis in np.nonzero(plain))
        there, indices = (columns - radius + 1j * (rows - radius)).astype(np.complex64), shown[rows, columns]
        again = self._points(indices)[:, None] - self._points(sources)
        nearness = np.maximum(1 - np.abs(again - there[:, None]) / (SIGHT * sheet.side), 0)
        laid, covered = (np.clip((radius - np.abs(at)) / max(radius - core, 1), 0, 1) ** 2 for at in (again, there))
        return (self._marks.take(indices) * (1 - covered)) @ (nearness * laid) * (TWIN_PRICE * step**2 / sheet.side)

    def _points(self, indices: np.ndarray) -> np.ndarray:
        rows, columns = np.divmod(indices, self.sheet.width)
        return (columns + 1j * rows).astype(np.complex64)


def _marks(sheet: Sheet, step: int) -> np.ndarray:
    """Return how much each pixel's surroundings catch the eye: 1 on average, and far more about a few spots."""
    marks = np.zeros(sheet.shape, np.float32)
    for where in map(sheet.where, range(len(sheet.views))):
        look = sheet.smooth[where][..., :3]
        spots = mismatch(look, ndimage.uniform_filter(look, (3 * step, 3 * step, 0)))
        marks[where] = ndimage.maximum_filter(spots * spots * spots * (sheet.room[where] > 0), step)
    return marks / (marks[sheet.room > 0].mean() + 1e-9)
