"""Repeat the best self-similar tile (López Recas 2011, section 4.1)."""

import numpy as np
from scipy import fft

from ...errors import SwatchworkError
from ..analysis.repeats.lattice import Lattice
from ..joining.output_canvas import Canvas
from ..replay.layers import Patch
from ..sources.feature_sheet import Sheet, mismatch
from ..stock.swatch_stock import Stock
from .request import Request

BORDER = 0.08  # Of the tile's width: the band that is compared, and blended, across each side.
SPARE = 1  # Pixels that a tile needs beyond its own size.
SMALLEST_TILE = 24  # Finer lattices repeat a block of several periods, to keep the layers few.


def cover(request: Request) -> None:
    canvas, progress = request.canvas, request.progress
    sheet, lattice = canvas.sheet, request.stock.lattice
    assert lattice is not None
    vectors = _tile_vectors(canvas, lattice)
    corners = np.array([[0, 0], [1, 0], [0, 1], [1, 1]]) @ vectors
    widths = 1 / np.linalg.norm(np.linalg.inv(vectors), axis=0)
    for border in (max(1.0, BORDER * widths.min()), 0.5, 0.0):
        low = np.floor(corners.min(axis=0) - 2 * border).astype(int)
        high = np.ceil(corners.max(axis=0) + 2 * border).astype(int)
        y, x = np.mgrid[low[1] : high[1] + 1, low[0] : high[0] + 1]
        places = np.dstack([x, y]) @ np.linalg.inv(vectors)
        # Distances inside each of the four sides; copies meet with half a pixel to spare.
        depths = np.dstack([places * widths, (1 - places) * widths])
        source = best_source(sheet, vectors, depths, border)
        if source is not None:
            break
    else:
        raise SwatchworkError(
            "The swatch does not hold one whole tile of its lattice. Use a larger swatch, or another method."
        )
    alpha = np.maximum(
        np.clip(depths / (2 * border + 1) + 0.5, 0, 1).prod(axis=2) * 255, depths.min(axis=2) > -1
    ).astype(np.uint8)
    reach = np.array([[0, 0], [1, 0], [0, 1], [1, 1]]) * canvas.size @ np.linalg.inv(vectors)
    steps = np.mgrid[
        tuple(slice(int(a) - 3, int(b) + 2) for a, b in zip(reach.min(axis=0), reach.max(axis=0), strict=True))
    ]
    # The result starts in step with the swatch, as the other methods' results do.
    start = (np.subtract(source, low) @ np.linalg.inv(vectors)) % 1
    origins = (steps.reshape(2, -1).T + start) @ vectors + 1e-3
    if canvas.wraps:
        origins = origins[((origins >= 0) & (origins < canvas.size)).all(axis=1)]
    for done, origin in enumerate(origins):
        progress(done / len(origins))
        (left, top), fraction = np.round(origin).astype(int) + low, np.round(origin) - origin
        canvas.layers.append(Patch(int(left), int(top), alpha, 0, (source[0] + fraction[0], source[1] + fraction[1])))


def holds_a_tile(stock: Stock) -> bool:
    """Whether one whole tile of its lattice, if it has one, fits in the part of the swatch that may be copied."""
    if stock.lattice is None:
        return False
    room = [np.count_nonzero(stock.usable[0].any(axis=axis)) for axis in (0, 1)]
    return bool((np.abs(stock.lattice.vectors).sum(axis=0) + SPARE <= room).all())


def best_source(sheet: Sheet, vectors: np.ndarray, depths: np.ndarray, border: float) -> tuple[int, int] | None:
    """Return the (x, y) of the window whose tile has opposite borders most alike (equation 4.2)."""
    look, usable = sheet.features[0], sheet.room[0] > 0
    needed = depths.min(axis=2) > -border
    misfit = _sums(~usable, needed)
    if not (misfit < 0.5).any():
        return None
    total = np.zeros_like(misfit)
    for axis, vector in enumerate(np.round(vectors).astype(int)):
        both = usable & np.roll(usable, -vector[::-1], (0, 1))
        difference = np.where(both, mismatch(look, np.roll(look, -vector[::-1], (0, 1))), 1)
        band = needed & (np.abs(depths[..., axis]) <= border + 0.5)
        total += _sums(difference, band)
    row, column = np.unravel_index(np.where(misfit < 0.5, total, np.inf).argmin(), total.shape)
    return int(column) - sheet.margin, int(row) - sheet.margin


def _sums(plane: np.ndarray, window: np.ndarray) -> np.ndarray:
    """Sum `plane` under `window` at each place where the window fits."""
    sums = fft.irfft2(
        fft.rfft2(plane.astype(float)) * np.conj(fft.rfft2(window.astype(float), plane.shape)), plane.shape
    )
    return sums[tuple(slice(max(0, a - b + 1)) for a, b in zip(plane.shape, window.shape, strict=True))]


def _tile_vectors(canvas: Canvas, lattice: Lattice) -> np.ndarray:
    vectors = lattice.vectors
    if len(vectors) == 1:
        vectors = _stripe_tile(canvas, lattice)
    counts = np.ceil(min(SMALLEST_TILE, canvas.sheet.side / 3) / np.linalg.norm(vectors, axis=1)).astype(int)
    if canvas.wraps:
        periods = np.round(np.diag(canvas.size) @ np.linalg.inv(vectors)).astype(int)
        counts = np.gcd(np.gcd(*periods), counts)
    return vectors * counts[:, None]


def _stripe_tile(canvas: Canvas, lattice: Lattice) -> np.ndarray:
    """Return two vectors for stripes: any length along them will do, if it wraps."""
    across = lattice.vectors[0]
    along = np.array([-across[1], across[0]]) / np.hypot(*across)
    length = max(
        2.0, (0.9 * canvas.sheet.side - np.abs(across).max() * np.abs(along).min() * 2) / np.abs(along).sum() * 0.7
    )
    if not canvas.wraps:
        return np.array([across, along * length])
    # Both sides of the canvas must be whole steps of the pair: choose the second wave to suit.
    wave = np.round(along / length * canvas.size + 0.49 * np.sign(along)) / canvas.size
    return np.linalg.inv(np.column_stack([lattice.waves[:, 0], wave]))
