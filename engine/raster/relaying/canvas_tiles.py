"""Mend a whole canvas's pieces, one window at a time."""

from itertools import chain, pairwise, product

import numpy as np

from ...parallel.threads import in_parallel
from ...progress import Progress
from ..analysis.repeats.lattice import Lattice
from ..joining.output_canvas import Canvas
from .claims import Piece
from .relay import Site, reach_of, relay

TILE = 560  # Working pixels: large enough that little is done twice, and small enough to stay in the cache.


def relay_canvas(canvas: Canvas, lattices: list[Lattice] | None, rng: np.random.Generator, progress: Progress) -> None:
    sheet = canvas.sheet
    margin = reach_of(sheet)
    downs, acrosses = (_spans(length, margin, canvas.wraps) for length in canvas.size[::-1])
    tiles = list(product(downs, acrosses))

    def mended(rows: np.ndarray, columns: np.ndarray, seed: int) -> list[Piece]:
        locked = np.pad(np.zeros((len(rows) - 4, len(columns) - 4), bool), 2, constant_values=True)
        site = Site(canvas.read(rows, columns), locked)
        pieces, _ = relay(sheet, lattices, site, np.random.default_rng(seed))
        return [piece.moved(int(columns[0]), int(rows[0])) for piece in pieces]

    def meet(first: tuple[np.ndarray, ...], second: tuple[np.ndarray, ...]) -> bool:
        axes = zip(first, second, canvas.size[::-1], strict=True)
        return all(np.isin(a % n, b % n).any() if canvas.wraps else np.isin(a, b).any() for a, b, n in axes)

    waiting = tiles
    while waiting:
        progress(1 - len(waiting) / len(tiles))
        # Two windows that do not meet are mended at once.
        partner = next((index for index, tile in enumerate(waiting) if not meet(waiting[0], tile)), 0)
        batch = [(*waiting[index], int(rng.integers(2**31))) for index in sorted({0, partner})]
        for piece in chain.from_iterable(in_parallel(lambda job: mended(*job), batch)):
            canvas.write(piece.patch.x, piece.patch.y, piece.indices, piece.inside)
            canvas.layers.append(piece.patch)
        waiting = [tile for index, tile in enumerate(waiting) if index not in (0, partner)]


def _spans(length: int, margin: int, wraps: bool) -> list[np.ndarray]:
    """Return the overlapping runs of one axis. On a wrapping canvas, none meets itself."""
    count = max(-(-length // TILE), 1)
    if wraps:
        count = max(count, -(-length // max(length - 2 * margin, length // 4, 1)))
    edges = np.linspace(0, length, count + 1).astype(int)
    spans = [np.arange(low - margin, high + margin) for low, high in pairwise(edges)]
    return [span[:length] if wraps else span for span in spans]
