"""Find tiles by their lattice, where some are as pale as the joints or have none but a change of grain.

Folded into one mean tile, a swatch shows every joint clearly. The pieces of that are taken for the
swatch's own if each of their borders is really there and parts two tones, or if their grain runs crosswise.
"""

import numpy as np
from scipy import ndimage

from ..appearance import gradient
from ..pieces import Pieces, borders, depths, find_pieces
from ..repeats.lattice import Lattice
from .folding import folded

MOST_KINDS = 4.5  # To a tile. More are a patch of a wall that was copied over and over.
FAINTEST, LEAST_EDGE = 0.04, 1.08  # All but this share of the borders have this many times the edge of the usual pixel.
PARTED = 1.95  # Two pieces differ this many times as much as the halves of one. The checks of a cloth reach 1.85.
CROSSED = 0.1  # See `_crossing`.
CORE = 0.25  # In half widths: a piece's tone is measured this far from its joints.


def find_cells(look: np.ndarray, usable: np.ndarray, lattice: Lattice) -> Pieces | None:
    """Return the pieces of a swatch with a lattice of two vectors, or None if its mean tile does not show them."""
    edges = gradient(look, 0.7)
    mean, mean_edges = np.split(folded(np.dstack([look, edges]), lattice), [3], axis=2)
    if (spread := np.sqrt(mean.var(axis=(0, 1)).sum())) < 1e-3:
        return None
    found = find_pieces(mean / spread, usable, [1 - mean_edges / mean_edges.max()])
    if not (found and found.loose and found.paved and found.are_squared):
        return None
    areas, depth = np.bincount(found.labels.ravel()), depths(found.labels)
    if abs(np.linalg.det(lattice.vectors)) > MOST_KINDS * np.median(areas[found.labels]):
        return None
    core = depth > max(1.5, CORE * found.half_width)
    if _crossing(found.labels, look, core) > CROSSED:
        return found
    return found if _borders_show(found, edges, core) and _parting(found.labels, look - mean, core) > PARTED else None


def _crossing(labels: np.ndarray, look: np.ndarray, core: np.ndarray) -> float:
    """Return how far the grain of neighbours runs crosswise, as in parquet: 1 if wholly, and -1 if all one way."""
    down, across = (axis[core] for axis in np.gradient(look[..., 0]))
    count, doubled = int(labels.max()) + 1, (across + 1j * down) ** 2
    real, imaginary, whole = (
        np.bincount(labels[core], own, count) for own in (doubled.real, doubled.imag, np.abs(doubled))
    )
    ways = (real + 1j * imaginary) / (whole + 1e-12)
    at, beyond, _ = borders(labels)
    return -float((ways[labels[at]] * ways[beyond].conj()).real.mean())


def _borders_show(pieces: Pieces, edges: np.ndarray, core: np.ndarray) -> bool:
    near = ndimage.maximum_filter(edges, 2 * round(pieces.half_width / 8) + 3)
    at, _, numbers = borders(pieces.labels)
    strengths = np.asarray(ndimage.median(near[at], numbers, np.arange(numbers.max() + 1)))
    return bool(np.quantile(strengths[numbers], FAINTEST) > LEAST_EDGE * np.median(near[core]))


def _parting(labels: np.ndarray, look: np.ndarray, core: np.ndarray) -> float:
    """Return how much halves of pieces that meet at a border differ, against the two halves of one."""
    count, between, within = int(labels.max()) + 1, [], []
    for own, planes, inner in ((labels, look, core), (labels.T, look.swapaxes(0, 1), core.T)):
        x = np.indices(own.shape)[1]
        middles = np.bincount(own.ravel(), x.ravel()) / np.maximum(np.bincount(own.ravel()), 1)
        halves = 2 * own + (x > middles[own])
        areas = np.bincount(halves[inner], minlength=2 * count)
        tones = np.column_stack([np.bincount(halves[inner], one, 2 * count) for one in planes[inner].T])
        tones = tones / np.where(areas > 4, areas, np.nan)[:, None]
        meeting = own[:, 1:] != own[:, :-1]
        between.append(tones[halves[:, 1:][meeting]] - tones[halves[:, :-1][meeting]])
        within.append(tones[::2] - tones[1::2])
    return float(np.nanmean(np.vstack(between) ** 2) / (np.nanmean(np.vstack(within) ** 2) + 1e-9))
