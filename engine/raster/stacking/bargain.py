"""What a raft gains by each piece that it slides into a hole, and pays for each border that it leaves bare."""

from functools import lru_cache

import numpy as np

from ... import pixels
from ..seams.min_cut import FORBIDDEN
from ..seams.window import Window
from ..sources.feature_sheet import Sheet
from ..sources.pile import Pile

FADE, FAR_OUT = 0.25, -0.3  # The gain of 1 for covering an area falls over this share of a raft's reach, to this.
CORE_GAIN = 1.0  # More for the middle, or a raft might hide beneath the others and cover next to nothing.
BARRED = -30.0  # The gain for covering what is out of bounds.
TWIN_COST = 1.0  # The costs for an area: of a twin, which fall to nothing a swatch's width away,
HIDDEN_COST = 0.3  # and of a piece that is nearly all hidden.
# With its price, they stay so near the usual, by the pieces' half width over the swatch's side. Larger faults
# break rafts up, which is worth it only where the border cuts so many pieces that the mix would be lost.
COARSENESS, MOST_FAULT = (0.055, 0.1), (1.0, 3.0)
SALIENCE_COST = 0.6  # Beyond that, of each unit by which a piece is more salient than usual.
BESIDE_COST, BESIDE = 10.0, 0.6  # A twin within so many swatch widths costs up to this much more.
GLARE_COST, GLARE_WIDTH = 0.5, 0.25  # Of light where an upper piece should cast shade, for so many half widths.


class Bargain:
    def __init__(
        self, sheet: Sheet, pile: Pile, window: Window, hole: np.ndarray, reach: int, prices: np.ndarray
    ) -> None:
        """`hole` is the empty area about the window's centre, and `prices` are for the sheet's usage cells."""
        self.sheet, self.pile = sheet, pile
        # With a margin as wide as the view, every place can be looked up by a flat offset.
        margins = tuple((max(n - len(hole) // 2, 0),) * 2 for n in pile.nodes.shape)
        shaded = pixels.widest(window.shown >= 0, round(GLARE_WIDTH * sheet.half_width))
        self._states = np.pad(hole * (shaded + np.uint8(1)), margins, mode="edge")  # 1 in the hole, 2 at its rim.
        self._wanted = _falling(len(hole) // 2, reach, sheet.half_width, margins)
        if window.price is not None:
            self._wanted = np.where(np.pad(window.price >= FORBIDDEN, margins), np.float32(BARRED), self._wanted)
        self._glare = GLARE_COST * pile.lightness[tuple(pile.samples)][:, None]
        self._samples, self._rim_samples = (self._flat(own)[:, None] for own in (pile.samples, pile.rim_samples))
        self._prices = (pile.sampled @ prices[sheet.cells[pile.places]] / pile.areas)[:, None]
        self._most = np.interp(sheet.half_width / sheet.side, COARSENESS, MOST_FAULT)
        self._salience = SALIENCE_COST * (pile.salience - pile.salience @ pile.areas / pile.areas.sum())[:, None]
        self._earlier, self._shares = self._twins(window.shown)
        self._usual: float | None = None

    def terms(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For (2, n) rows and columns of the view to put at the window's centre, return what `Chooser` takes."""
        pile, shifts = self.pile, self._states.size // 2 - self._flat(places)
        at, is_piece = self._samples + shifts, pile.is_piece[:, None]
        empty = ((states := self._states.take(at)) > 0).astype(np.float32)
        showing, wanted = pile.sampled @ empty, pile.sampled @ (self._wanted.take(at) * empty)
        apart = np.abs(places[1] + 1j * places[0] - self._earlier[:, None]) / self.sheet.side
        faults = self._prices + TWIN_COST * pile.salience[:, None] * (self._shares @ (1 - apart).clip(0) ** 2)
        faults += HIDDEN_COST * (1 - showing / pile.areas[:, None]).clip(0) * is_piece
        if self._usual is None:  # Something must cover the hole, so only what is worse than usual counts.
            self._usual = float(np.average(faults, weights=wanted.clip(0) + 1e-9))
        faults = (faults - self._usual).clip(-self._most * is_piece, self._most) + self._salience
        faults += BESIDE_COST * is_piece * (self._shares @ (1 - apart / BESIDE).clip(0))
        gains = wanted - showing * faults - pile.sampled @ ((states > 1) * self._glare)
        costs = pile.rims @ (self._states.take(self._rim_samples + shifts) > 0).astype(np.float32)
        return gains.astype(np.float32), costs, pile.nodes[tuple(places)]

    def _flat(self, points: np.ndarray) -> np.ndarray:
        return np.asarray(points[0] * self._states.shape[1] + points[1], np.intp)

    def _twins(self, shown: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the place in the view that each raft in a window has at its centre, and its share of each node."""
        pile, half_width = self.pile, self.sheet.half_width
        step, radius = max(1, round(half_width / 2)), len(shown) // 2
        rows, columns = np.divmod(shown[::step, ::step] - pile.first, self.sheet.width)
        down, across = np.nonzero((rows >= 0) & (rows < len(pile.nodes)) & (columns < pile.nodes.shape[1]))
        rows, columns = rows[down, across], columns[down, across]
        centres = columns + radius - across * step + 1j * (rows + radius - down * step)
        centres, rafts = np.unique(np.round(centres / step) * step, return_inverse=True)
        shares = np.zeros((len(pile.areas) + 1, len(centres)))
        np.add.at(shares, (pile.nodes[rows, columns], rafts), (step / half_width) ** 2)
        return centres, np.minimum(shares[:-1] / pile.areas[:, None], 1)


@lru_cache(maxsize=2)
def _falling(radius: int, reach: int, half_width: float, margins: tuple[tuple[int, ...], ...]) -> np.ndarray:
    """Return the gain for covering each pixel of a window and its margins."""
    span = np.arange(-radius, radius + 1, dtype=np.float32)
    away = np.sqrt(span**2 + span[:, None] ** 2)
    wanted = ((reach - away) / (FADE * reach)).clip(FAR_OUT, 1) + np.float32(CORE_GAIN) * (away < half_width)
    wanted[[0, -1]] = wanted[:, [0, -1]] = BARRED  # A hole that reaches the window's edge goes on beyond it.
    return np.pad(wanted, margins, mode="edge")
