"""Lift a whole piece to the top of a pile, if what lies over it has no outline to show.

A raft's rim is partly gaps and lower pieces. A bright piece that slid beneath those would look torn.
"""

import numpy as np

from ... import pixels
from ..replay.layers import Patch
from ..seams.min_cut import FORBIDDEN
from ..seams.window import Cut, Window
from ..sources.feature_sheet import Sheet
from .masks import piece_mask

SHOWING = 0.4  # Of a piece: with less in sight, it passes for a lower one.
TORN = 1.0  # In half widths: so much of the edge that covers it must be no whole piece's.
BEYOND = 2  # Pixels past that edge, where it is judged.
BESIDE = 2.0  # In half widths: a piece is not lifted this near its own twin.


class Lifter:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self._is_whole = sheet, np.zeros(sheet.shape, bool)
        for index, pile in enumerate(sheet.piles):
            self._is_whole[sheet.where(index)] = pixels.widest(np.isin(pile.nodes, list(pile.wholes)), 1)

    def lifted(self, window: Window, raft: Cut) -> list[Patch]:
        """Return the pieces of a raft to lay on top, placed from the window's corner."""
        side, (view, x, y) = len(window.shown), map(int, self.sheet.locate(raft.source))
        pile, found = self.sheet.piles[view], []
        for node, (rows, columns) in pile.wholes.items():
            top, left = rows.start + side // 2 - y, columns.start + side // 2 - x
            bottom, right = top + rows.stop - rows.start, left + columns.stop - columns.start
            box = slice(top, bottom), slice(left, right)
            if min(top, left) < 1 or max(bottom, right) >= side or not raft.inside[box].any():
                continue
            own = pile.nodes[rows, columns] == node
            number = int(self.sheet.piece[self.sheet.where(view)][rows, columns][own][0])
            if self._is_torn(own, raft.inside[box], window.shown[box]) and self._has_room(window, box, number):
                found.append(Patch(left, top, piece_mask(own), view, (columns.start, rows.start)))
        return found

    def _is_torn(self, own: np.ndarray, inside: np.ndarray, shown: np.ndarray) -> bool:
        if np.count_nonzero(showing := inside & own) < SHOWING * np.count_nonzero(own):
            return False
        over = shown[pixels.widest(showing, BEYOND) & own & (shown >= 0)]
        return np.count_nonzero(~self._is_whole.take(over)) > TORN * BEYOND * self.sheet.half_width

    def _has_room(self, window: Window, box: tuple[slice, slice], number: int) -> bool:
        if window.price is not None and (window.price[box] >= FORBIDDEN).any():
            return False
        reach = round(BESIDE * self.sheet.half_width)
        around = window.shown[tuple(slice(max(axis.start - reach, 0), axis.stop + reach, 2) for axis in box)]
        return not (self.sheet.piece.take(around, mode="clip") == number).any()
