"""Look up swatch pixels by what surrounds them, and re-synthesize single pixels that way."""

from collections.abc import Callable

import numpy as np
from scipy.spatial import cKDTree

from ..sources.feature_sheet import Sheet, mismatch
from .output_canvas import Canvas

DIMENSIONS = 12  # A k-d tree is little better than a scan with more.
MOST_PIXELS = 60_000  # In the tree; a swatch seldom has more distinct neighbourhoods.
REPAIR_REACH = 3  # Nealen and Alexa's 7x7 neighbourhood.


class NeighbourhoodIndex:
    """Nearest-neighbour search over neighbourhood vectors, reduced by PCA."""

    def __init__(self, places: np.ndarray, vectors: np.ndarray) -> None:
        """`vectors` holds a row for each of the sheet indices `places`."""
        self.places = places
        self._mean = vectors.mean(axis=0)
        centred = vectors - self._mean
        self._axes = np.ascontiguousarray(np.linalg.eigh(centred.T @ centred)[1][:, -DIMENSIONS:])
        reduced = centred @ self._axes
        # A k-d tree slows to a crawl on the identical rows that flat areas give.
        self._tree = cKDTree(reduced + np.random.default_rng(0).normal(0, 1e-4, reduced.shape))

    def nearest(self, vectors: np.ndarray, count: int = 1) -> np.ndarray:
        """Return (n, count) sheet indices."""
        ranks = list(range(1, min(count, len(self.places)) + 1))
        return self.places[self._tree.query((vectors - self._mean) @ self._axes, ranks, eps=1.5)[1]]


def inner_places(sheet: Sheet, reach: int, rng: np.random.Generator) -> np.ndarray:
    """Return sheet indices whose whole neighbourhood is usable, thinned to a workable number."""
    places = np.flatnonzero(sheet.room > min(reach * 1.5, sheet.room.max() - 1))
    return places if len(places) <= MOST_PIXELS else np.sort(rng.choice(places, MOST_PIXELS, replace=False))


def similar_pixels(sheet: Sheet, rng: np.random.Generator) -> Callable[[np.ndarray], np.ndarray]:
    """Return a function from sheet indices to (n, 2) others that look alike (k-coherence)."""
    around = sheet.offsets(np.arange(-2, 3, 2), np.arange(-2, 3, 2)).ravel()

    def describe(places: np.ndarray) -> np.ndarray:
        return sheet.look(places[:, None] + around, smooth=True).reshape(len(places), -1)

    places = inner_places(sheet, REPAIR_REACH, rng)
    index = NeighbourhoodIndex(places, describe(places))
    return lambda sources: index.nearest(describe(sources), 3)[:, -2:]


def resynthesize(
    canvas: Canvas, x: int, y: int, levels: np.ndarray, similar: Callable[[np.ndarray], np.ndarray]
) -> None:
    """Choose anew the pixels of a block, from (x, y) on, whose `levels` are above zero.

    `levels` is the traversal map. A whole level is done at once. Each pixel chooses among the
    continuations of its neighbours and their look-alikes, by its Gaussian-weighted neighbourhood.
    """
    sheet, reach = canvas.sheet, REPAIR_REACH
    shown = canvas.read(
        np.arange(y - reach, y + len(levels) + reach), np.arange(x - reach, x + levels.shape[1] + reach)
    )
    order = np.pad(levels, reach)
    fallback = shown.copy()
    shown[order > 0] = -1
    span = np.arange(-reach, reach + 1)
    in_block, on_sheet = (span[:, None] * shown.shape[1] + span).ravel(), sheet.offsets(span, span).ravel()
    distance = np.hypot(span[:, None], span).ravel()
    falloff, donors = (
        np.exp(-(distance**2) / 8).astype(np.float32),
        np.flatnonzero(np.isin(distance, (1, np.hypot(2, 2)))),
    )

    def best(options: np.ndarray, around: np.ndarray) -> np.ndarray:
        errors = mismatch(sheet.look(options[..., None] + on_sheet), sheet.look(around)[:, None])
        total = np.einsum("nkp,np->nk", errors, falloff * (around >= 0))
        total[sheet.room.take(options, mode="clip") < 1] = np.inf
        return options[np.arange(len(options)), total.argmin(axis=1)]

    for level in range(1, int(levels.max()) + 1):
        at = np.flatnonzero(order == level)
        if len(at):
            around, own = shown.take(at[:, None] + in_block), fallback.take(at)[:, None]
            continued = np.where(around[:, donors] >= 0, around[:, donors] - on_sheet[donors], own)
            coherent = best(np.hstack([continued, own]), around)
            shown.flat[at] = best(np.column_stack([coherent, similar(coherent)]), around)
    block = shown[reach:-reach, reach:-reach]
    canvas.add_pixels(x, y, block, (levels > 0) & (block >= 0))
