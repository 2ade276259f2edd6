"""Give the pieces of a pile outlines that can lie bare: smooth, convex, and with nothing of a neighbour inside."""

import numpy as np
from scipy import ndimage

from ... import pixels
from ..analysis.heaps.bites import largest_oval
from ..analysis.pieces import Pieces

ROUNDING = 0.7  # Of a piece's own half width: the radius of its sharpest corner.
LEAST_KEPT = 0.6  # Of an oval. If a dark line parts more from it, that line is a mark on the piece.
LUMPY = (0.009, 0.02)  # A lumpier piece is bitten: one that no oval was found for, and one that was.
DENTED = 14.0  # Times its lumpiness: what a piece loses in wholeness.
FILLED = 0.92  # Of its region, which reaches to the middle of the gaps around it, that a whole piece fills.
# The wholeness of a piece with no oval, at most; of an oval that dark lines cross; and of a piece that is cut to one.
FITTED, DISPUTED, TRIMMED = 0.92, 0.75, 0.5
SLIMMEST = 0.5  # In half widths: the shorter radius of that last.


def smooth_outlines(pile: Pieces, usable: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return what is kept of the pile's labels, and by number how whole each piece then is, up to 1."""
    shown, ending = pile.labels * usable, ~ndimage.binary_erosion(usable)
    regions = shown if pile.regions is None else pile.regions
    kept, areas, wholeness = np.zeros_like(shown), np.bincount(regions.ravel()), np.full(pile.labels.max() + 1, TRIMMED)
    for number, box in enumerate(ndimage.find_objects(shown), 1):
        if box is None:
            continue
        own, is_oval = shown[box] == number, number <= pile.on_top
        region, is_cut = np.bincount(regions[box][own]).argmax(), (own & ending[box]).any()
        rounded = _rounded(own & (regions[box] == region)) & usable[box]
        if not is_cut and rounded.sum() > LEAST_KEPT * own.sum() and (lumps := _lumpiness(rounded)) < LUMPY[is_oval]:
            filled = pixels.widest(np.pad(rounded, 1), 1).sum() / areas[region] / FILLED
            own, wholeness[number] = rounded, max(min(filled, 1 if is_oval else FITTED) - DENTED * lumps, TRIMMED)
        elif is_oval and not is_cut:
            wholeness[number] = DISPUTED
        else:
            own = largest_oval(own, SLIMMEST * pile.half_width)[0]
        kept[box][own] = number
    return kept, wholeness


def _rounded(own: np.ndarray) -> np.ndarray:
    depth = ndimage.distance_transform_edt(ndimage.binary_fill_holes(np.pad(own, 1)))[1:-1, 1:-1]
    radius = ROUNDING * depth.max()
    return np.asarray((ndimage.distance_transform_edt(depth < radius) < radius + 0.5) & (depth > 0))


def _lumpiness(own: np.ndarray) -> float:
    """Return by what share it is smaller than the ellipse with its moments."""
    spread = np.cov(np.nonzero(own), bias=True) + np.eye(2) / 12
    return float(1 - own.sum() / (4 * np.pi * np.linalg.det(spread) ** 0.5))
