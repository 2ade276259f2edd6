"""What is needed to lay pieces on top of a pile."""

from dataclasses import dataclass

import numpy as np

from ...algebra.rowwise import grouped
from .piece_shapes import PieceShapes

CREVICE = 0.01  # This share of a pile is darker than the shadow of a piece on top.


@dataclass(frozen=True)
class Pile:
    shapes: PieceShapes
    """The whole pieces that lie on top."""
    colours: np.ndarray
    """(pixels of the sheet, channels): the measured channels, as they are."""
    bodies: np.ndarray
    """By number, the median of each piece's."""
    crevice: int
    """The index of a pixel deep in the pile."""

    @classmethod
    def of(cls, shapes: PieceShapes, piece: np.ndarray, colours: np.ndarray, tone: np.ndarray) -> "Pile":
        """The arrays have a row for each pixel of the sheet. A pixel of infinite `tone` is no crevice."""
        at = np.flatnonzero(piece)
        bodies = np.array(
            [np.median(own, axis=0) if len(own) else colours[0] for own in grouped(colours[at], piece[at])]
        )
        return cls(shapes, colours, bodies, int(at[np.lexsort((piece[at], tone[at]))[int(CREVICE * len(at))]]))
