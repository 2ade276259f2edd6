"""The surroundings that a patch must fit, and a patch that is cut to fit them."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ... import pixels
from ..replay.layers import Field, Patch
from ..sources.feature_sheet import Sheet

EMPTY = -1
BRINK = -2  # Empty, but so near painted pixels that a cut here would be a butt joint.
OUTSIDE = -3  # Past the edge of an output that does not wrap.


Corrections = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray, np.ndarray]]
"""From rows and columns to the nearest ones whose tone corrections are known, and those (n, channels) corrections."""


@dataclass
class Window:
    """The surroundings of the place where a patch is wanted, centred on it."""

    shown: np.ndarray
    """(side, side) sheet indices, `EMPTY` or `OUTSIDE`."""
    overuse: np.ndarray
    """See `Sheet.overuse`."""
    flaws: np.ndarray = field(default_factory=lambda: np.zeros((0, 3), np.float32))
    """Rows of (row, column, cost) along earlier seams."""
    price: np.ndarray | None = None
    """The cost of painting over each pixel. `FORBIDDEN` locks it; a negative price invites it."""
    guide: np.ndarray | None = None
    """(side, side, channels) that the sheet's guide planes should match."""
    phase: np.ndarray | None = None
    """The (x, y) on the swatch's lattice that the centre must agree with."""
    corrections: Corrections | None = None


@dataclass
class Cut:
    """A patch cut to fit a window."""

    source: int
    """The sheet index at the window's centre."""
    inside: np.ndarray
    alpha: np.ndarray
    """uint8: `inside`, feathered."""
    seam: np.ndarray
    """Rows of (row, column, cost) along its border."""
    cost: float
    fraction: tuple[float, float] = (0.0, 0.0)
    """What rounding to whole pixels took from the source's (x, y)."""
    bend: Field | None = None
    tone: Field | None = None
    """Both are placed from the window's centre. See `Patch`."""

    def indices(self, sheet: Sheet) -> np.ndarray:
        """Return the sheet index that it has for each pixel of its window."""
        return bent_indices(sheet, self.source, self.bend, len(self.inside) // 2)

    def patch(self, sheet: Sheet, x: int, y: int) -> Patch:
        """Return this cut as a layer centred on (x, y), cropped to what shows."""
        rows, columns = pixels.box_of(self.alpha)
        left, top = columns.start - len(self.alpha) // 2, rows.start - len(self.alpha) // 2
        view, across, down = sheet.locate(self.source)
        alpha = self.alpha[rows, columns].copy()
        source = (float(across + left + self.fraction[0]), float(down + top + self.fraction[1]))
        bend, tone = (own and own.moved(-left, -top) for own in (self.bend, self.tone))
        return Patch(x + left, y + top, alpha, int(view), source, bend, tone)


def bent_indices(sheet: Sheet, source: int, bend: Field | None, radius: int) -> np.ndarray:
    """Return the sheet indices of a window centred on `source`."""
    span = np.arange(-radius, radius + 1)
    indices = sheet.offsets(span, span) + np.int32(source)
    if bend is not None:
        across, down = np.rint(bend.on_grid(span, span)).astype(np.int32)
        indices += down * sheet.width + across
    return indices
