"""Match and join rectangular blocks, for the quilting, hybrid and gap filling methods."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import ndimage

from ...errors import SwatchworkError
from ..replay.layers import Patch
from ..seams import min_cut
from ..sources.feature_sheet import mismatch
from ..stock.swatch_stock import Stock
from .lattice_phase import in_step, lattice_miss
from .output_canvas import Canvas
from .patch_search import PatchSearch

OVERLAP = 0.22  # Of the block's side.
LEAST_OVERLAP = 3  # Pixels: a cut needs this much room to bend.
EVENNESS = 0.45  # The error worth paying to avoid an overused part of the swatch.
BLOCK_SIDE = 0.62  # Of the patch spacing: a block with its overlap then fits the patch's disc.
TIE_NOISE = 0.03  # Added to errors, so that near-equal sources are taken in turn.


@dataclass(frozen=True)
class Block:
    """A rectangle of the canvas, and how far its patch overlaps the neighbours."""

    x: int
    y: int
    width: int
    height: int
    overlap: int

    @property
    def rows(self) -> np.ndarray:
        return np.arange(self.y - self.overlap, self.y + self.height + self.overlap)

    @property
    def columns(self) -> np.ndarray:
        return np.arange(self.x - self.overlap, self.x + self.width + self.overlap)

    def quarters(self) -> list["Block"]:
        overlap = min(self.overlap, max(LEAST_OVERLAP, -(-self.overlap // 2)))
        across, down = self.width // 2, self.height // 2
        return [
            Block(self.x + left, self.y + top, width, height, overlap)
            for top, height in ((0, down), (down, self.height - down))
            for left, width in ((0, across), (across, self.width - across))
        ]


@dataclass(frozen=True)
class Match:
    sources: np.ndarray
    """Sheet indices over the block and its overlap."""
    known: np.ndarray
    errors: np.ndarray
    """The error surface: the squared difference where the canvas is already painted."""
    fraction: np.ndarray


class BlockLayer:
    """Divides a canvas into a `grid` of blocks, and finds and joins a patch for each."""

    def __init__(self, stock: Stock, canvas: Canvas, rng: np.random.Generator) -> None:
        self.canvas, self.sheet, self.rng = canvas, canvas.sheet, rng
        self.lattices, self.tolerance = stock.lattices(canvas.sheet), stock.tolerance()
        side = stock.spacing(canvas.sheet) * BLOCK_SIDE
        counts = [max(2 if canvas.wraps and n > 1 else 1, int(np.ceil(n / side))) for n in canvas.size]
        xs, ys = (
            np.linspace(0, n, count + 1).round().astype(int).tolist()
            for n, count in zip(canvas.size, counts, strict=True)
        )
        overlap = max(1, round(OVERLAP * min(side, *((n / 2 for n in canvas.size) if canvas.wraps else (side,)))))
        self.grid = [[Block(x0, y0, x1 - x0, y1 - y0, overlap) for x0, x1 in pairwise(xs)] for y0, y1 in pairwise(ys)]
        self.search = PatchSearch(self.sheet, int(side / 2) + overlap + 2)
        self._fitting: dict[tuple[int, int], np.ndarray] = {}

    def match(self, block: Block, measure: str = "ssd") -> Match:
        """Return the patch of the sheet that best continues the canvas over a block's overlap."""
        sheet, search = self.sheet, self.search
        shown = self.canvas.read(block.rows, block.columns)
        rows, columns = (np.arange(n) - n // 2 for n in shown.shape)
        centre = np.array([block.columns[len(columns) // 2], block.rows[len(rows) // 2]])
        coarse = shown[np.ix_(*(search.grid((n - 1) // 2) + n // 2 for n in shown.shape))]
        target = sheet.look(coarse, smooth=True)
        if measure == "ncc":
            scores = 1 - search.correlations(target, coarse >= 0)
        else:
            scores = search.errors(target, (coarse >= 0) & (measure == "ssd")) / (search.typical + 1e-6)
        overuse = self.canvas.overuse(*centre)[sheet.cells[search.places]]
        spread = [1, *(max(1, n // sheet.stride) for n in (block.height, block.width))]
        noise = self.rng.random(scores.shape) * (1 if measure == "random" else TIE_NOISE)
        scores += EVENNESS * ndimage.uniform_filter(overuse, spread) + noise
        places, fits = search.places, self._fits(shown.shape)
        tolerance = 0 if measure == "random" else self.tolerance
        if self.lattices:
            places, near = in_step(sheet, self.lattices, places, centre, tolerance)
            scores[~near] = np.inf
        scores[~fits[places]] = np.inf
        if not np.isfinite(scores).any():
            raise SwatchworkError(
                "No patch of this size fits in the usable part of the swatch. Choose a smaller patch size."
            )
        source = int(places.flat[scores.argmin()])
        offsets = sheet.offsets(rows, columns)
        if not self.lattices:
            source = self._refine(source, offsets, shown, fits)
        fraction = (
            -lattice_miss(sheet, self.lattices, np.array([source]), centre)[0]
            if self.lattices and not tolerance
            else np.zeros(2)
        )
        errors = mismatch(sheet.look(source + offsets), sheet.look(shown)) * (shown >= 0)
        return Match(source + offsets, shown >= 0, errors, fraction)

    def _fits(self, shape: tuple[int, ...]) -> np.ndarray:
        """Return for each sheet index whether a patch of `shape` centred there is wholly usable."""
        key = (shape[0], shape[1])
        if key not in self._fitting:
            self._fitting[key] = ndimage.minimum_filter(self.sheet.room > 0, (1, *shape)).ravel()
        return self._fitting[key]

    def _refine(self, source: int, offsets: np.ndarray, shown: np.ndarray, fits: np.ndarray) -> int:
        """Move from the search's coarse grid to the best pixel nearby."""
        span = np.arange(-(self.sheet.stride // 2), self.sheet.stride // 2 + 1)
        sources = source + self.sheet.offsets(span, span).ravel()
        sources = sources[fits[sources]]
        known = np.flatnonzero(shown >= 0)
        known = known[:: max(1, len(known) // 1500) | 1]
        errors = mismatch(self.sheet.look(sources[:, None] + offsets.flat[known]), self.sheet.look(shown.flat[known]))
        return int(sources[errors.sum(axis=1).argmin()])

    def join(self, block: Block, match: Match, seam: str) -> None:
        alpha = np.ones(match.known.shape, np.float32)
        for turn in range(4):
            # Each side in turn is looked at as the left one.
            known, errors, weights = (np.rot90(plane, turn) for plane in (match.known, match.errors, alpha))
            middle = known[len(known) // 2]
            depth = min(int(np.append(middle, False).argmin()), 2 * block.overlap)
            if not depth:
                continue
            if seam == "cut":
                ramp = (np.arange(depth) - min_cut.open_cut(np.sqrt(errors[:, :depth]))[:, None] + 1) / 2
            else:
                ramp = (np.arange(depth) + 1) / (depth + 1)
            weights[:, :depth] *= np.clip(ramp, 0, 1)
        x, y = int(block.columns[0]), int(block.rows[0])
        self.canvas.write(x, y, match.sources, (alpha >= 0.5) | ~match.known)
        view, across, down = self.sheet.locate(match.sources[0, 0])
        weights = np.maximum((alpha * 255 + 0.5).astype(np.uint8), ~match.known)
        source = (float(across + match.fraction[0]), float(down + match.fraction[1]))
        self.canvas.layers.append(Patch(x, y, weights, int(view), source))
