"""Ration what stands out in the swatch, so that it does not come back in a pattern."""

import numpy as np

from ..sources.feature_sheet import Sheet

SPARSENESS = 7.0  # Each may show once, and once more for every so many swatch areas that are painted.
PRICE = 1.5  # Seam cost, in swatch widths, worth paying to leave one out.


class Rations:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self._pixels = np.flatnonzero(sheet.cells >= sheet.first_standout)
        self._numbers = sheet.cells[self._pixels] - sheet.first_standout
        self._areas = sheet.standout_areas
        self._uses, self._painted = np.zeros(sheet.standouts), 0.0
        self._spent, self._is_spent = np.zeros(sheet.standouts, bool), np.zeros(sheet.room.size, bool)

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
