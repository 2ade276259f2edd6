"""Find the raft to slide beneath what a window shows. Texture and Wrap both lay piles this way.

A raft is a set of pieces that lie together in the swatch. Every edge of it that stays bare should be
the true outline of a piece, so a piece that is cut or bitten comes only where something already hides that.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import ndimage

from ... import pixels
from ..joining.rationing import Rations
from ..replay.layers import Patch
from ..seams.window import EMPTY, Cut, Window
from ..sources.feature_sheet import Sheet
from ..sources.pile import Pile
from .bargain import GLARE_COST, Bargain
from .choosing import Chooser
from .lifting import Lifter
from .masks import SOLID, raft_mask, shadow_of

# Places tried for a raft, by the pieces' half width over the swatch's side. Among many small ones, most places serve.
COARSENESS, TRIED, FEWEST_TRIED = (0.03, 0.065, 0.08, 0.1), (12, 24, 160, 600), 4
ONE_IN, KEPT = 40, (1, 8)  # One in so many is cut exactly, but between these counts.
FEW_KEPT, NUDGES = 2, (0.5, 0.25, 0.12)  # If they are more, they are first moved about by so many half widths.
SMALL, TRIED_SMALL = 3.2, 48  # A hole as large as a square of so many half widths is filled whole, from so many tries.
BEYOND = 1.15  # Of a raft's reach: a window's radius, which leaves room for the pieces at its rim.
ROOMY = 0.6  # Of its reach: a raft's centre lies about this far from the others.
OVERLAP = 3  # Pixels that it reaches beneath them.
Choice = tuple[np.ndarray, np.ndarray]  # The view's row and column at the window's centre, and the nodes to take.


@dataclass(frozen=True)
class Raft:
    cut: Cut
    beneath: list[Patch]
    """Its layers that are painted before all others,"""
    above: list[Patch]
    """and after them."""


class Stacker:
    def __init__(self, sheet: Sheet, reach: int, rng: np.random.Generator) -> None:
        """A raft spreads about `reach` pixels."""
        self.sheet, self.reach, self.rng = sheet, reach, rng
        self.effort = 1.0
        """Multiplies the places that are tried for a raft."""
        self.radius, self.core = round(BEYOND * reach + sheet.half_width), ROOMY * reach
        self.overlap, self.rations = OVERLAP, Rations(sheet)
        self._lifter = Lifter(sheet)
        self._choosers = [Chooser(pile) for pile in sheet.piles]

    def place(self, window: Window, x: int = 0, y: int = 0) -> Raft:
        """Return a raft that covers the centre of a window, which lies at (x, y)."""
        sheet, radius, cut = self.sheet, len(window.shown) // 2, self._cut(window)
        beneath, above = [cut.patch(sheet, x, y)], list[Patch]()
        shadow = partial(shadow_of, pile=sheet.piles[beneath[0].view], half_width=sheet.half_width)
        if (pixels.dilated(cut.inside) & ~cut.inside & (window.shown == EMPTY)).any():  # More will come beneath it.
            beneath.insert(0, shadow(beneath[0]))
        for piece in self._lifter.lifted(window, cut):
            cut.inside[piece.y :, piece.x :][: len(piece.alpha), : piece.alpha.shape[1]] |= piece.alpha >= 255 * SOLID
            laid = replace(piece, x=piece.x + x - radius, y=piece.y + y - radius)
            above += [shadow(laid), laid]
        down, across = (
            axis * sheet.stride - radius for axis in np.nonzero(cut.inside[:: sheet.stride, :: sheet.stride])
        )
        self.rations.count(cut.source + down * sheet.width + across, sheet.stride**2, len(down) * sheet.stride**2)
        return Raft(cut, beneath, above)

    def _cut(self, window: Window) -> Cut:
        sheet, radius, empty = self.sheet, len(window.shown) // 2, window.shown == EMPTY
        empty[radius, radius] = True
        holes = ndimage.label(empty)[0]
        hole, view = holes == holes[radius, radius], int(self.rng.integers(len(sheet.piles)))
        rationed = self.rations.prices() * sheet.half_width
        pile, prices = sheet.piles[view], np.append(window.overuse[: sheet.first_standout], rationed)
        place, taken = self._spanning(pile, hole, prices) or self._best(
            Bargain(sheet, pile, window, hole, self.reach, prices), self._choosers[view]
        )
        row, column = place.tolist()
        # Only where the view lies over the window is there anything to draw.
        alpha, inside = np.zeros(hole.shape, np.uint8), np.zeros_like(hole)
        top, left = max(row - radius, 0), max(column - radius, 0)
        nodes = pile.nodes[top : row + radius + 1, left : column + radius + 1]
        box = tuple(
            slice(start, start + n)
            for start, n in zip((top + radius - row, left + radius - column), nodes.shape, strict=True)
        )
        taken, gaps = (np.append(own, False).take(nodes) for own in (taken, pile.is_gap))
        alpha[box], inside[box] = raft_mask(
            taken, gaps, nodes >= 0, hole[box], (row - top, column - left), sheet.half_width, self.overlap
        )
        return Cut(pile.first + row * sheet.width + column, inside, alpha, np.zeros((0, 3), np.float32), 0.0)

    def _spanning(self, pile: Pile, hole: np.ndarray, prices: np.ndarray) -> Choice | None:
        """For a small hole, return a dim place that fills all of it."""
        sheet, radius = self.sheet, len(hole) // 2
        if np.count_nonzero(hole) > (SMALL * sheet.half_width) ** 2:
            return None
        rows, columns = (axis - radius for axis in np.nonzero(hole))
        reach, own = np.hypot(rows, columns).max(), pile.places
        if reach > radius - 1 or not len(roomy := np.flatnonzero(sheet.room.take(own) > reach + self.overlap)):
            return None
        tried = self.rng.choice(roomy, TRIED_SMALL)
        at = (rows * sheet.width + columns)[:: 1 + len(rows) // TRIED_SMALL, None] + own[tried]
        costs = prices[sheet.cells.take(at)] + GLARE_COST * pile.lightness[np.divmod(at - pile.first, sheet.width)]
        return pile.samples[:, tried[costs.sum(axis=0).argmin()]], np.ones(len(pile.areas), bool)

    def _best(self, bargain: Bargain, chooser: Chooser) -> Choice:
        sheet, pile = self.sheet, bargain.pile
        usual = float(np.interp(sheet.half_width / sheet.side, COARSENESS, TRIED))
        count = max(round(self.effort * usual), FEWEST_TRIED)
        kept, is_piece = int(np.clip(count // ONE_IN, *KEPT)), np.append(pile.is_piece, False)
        places = pile.samples[:, self.rng.choice(np.flatnonzero(is_piece[pile.nodes[tuple(pile.samples)]]), count)]
        for nudge in NUDGES if kept > FEW_KEPT else ():
            best = places[:, np.argsort(-chooser.roughly(*bargain.terms(places)), kind="stable")[:kept]]
            moves = self.rng.normal(0, nudge * sheet.half_width, (2, kept, count // (5 * kept)))
            near = (best[..., None] + np.rint(moves).astype(int)).reshape(2, -1)
            near = near.clip(0, np.subtract(pile.nodes.shape, 1)[:, None])
            places = np.hstack([best, near[:, is_piece[pile.nodes[tuple(near)]]]])
        terms = bargain.terms(places)
        best = np.argsort(-chooser.roughly(*terms), kind="stable")[:kept]
        taken, gains = chooser.exactly(*(term[..., best] for term in terms))
        return places[:, best[gains.argmax()]], taken[:, gains.argmax()]
