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

SHOWING = (0.4, 0.92)  # Of a piece: with less in sight it passes for a lower one, and with more for a whole one.
STEP = 2  # Pixels between those that are counted for that.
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
        sheet, side, (view, x, y) = self.sheet, len(window.shown), map(int, self.sheet.locate(raft.source))
        pile, found, down, across = sheet.piles[view], [], side // 2 - y, side // 2 - x
        rows, columns = np.nonzero(raft.inside[::STEP, ::STEP])
        counts = np.bincount(pile.nodes[rows * STEP - down, columns * STEP - across], minlength=len(pile.areas))
        shares = counts * (STEP / sheet.half_width) ** 2 / pile.areas
        for node in pile.wholes.keys() & np.flatnonzero((shares > SHOWING[0]) & (shares < SHOWING[1])).tolist():
            there = pile.wholes[node]
            box = tuple(slice(axis.start + by, axis.stop + by) for axis, by in zip(there, (down, across), strict=True))
            if any(axis.start < 1 or axis.stop >= side for axis in box):
                continue
            own = pile.nodes[there] == node
            over = window.shown[box][pixels.widest(raft.inside[box] & own, BEYOND) & own]
            is_torn = np.count_nonzero(~self._is_whole.take(over[over >= 0])) > TORN * BEYOND * sheet.half_width
            if is_torn and self._has_room(window, box, int(sheet.piece[sheet.where(view)][there][own][0])):
                found.append(Patch(box[1].start, box[0].start, piece_mask(own), view, (there[1].start, there[0].start)))
        return found

    def _has_room(self, window: Window, box: tuple[slice, ...], number: int) -> bool:
        if window.price is not None and (window.price[box] >= FORBIDDEN).any():
            return False
        reach = round(BESIDE * self.sheet.half_width)
        around = window.shown[tuple(slice(max(axis.start - reach, 0), axis.stop + reach, 2) for axis in box)]
        return not (self.sheet.piece.take(around, mode="clip") == number).any()
