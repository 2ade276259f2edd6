"""Cover a canvas with a pile: rafts outward from one place, and then the holes that they leave."""

from functools import lru_cache

import numpy as np
from scipy import ndimage

from ... import pixels
from ...progress import Progress
from ..joining.output_canvas import Canvas
from ..seams.window import EMPTY
from .stacker import OVERLAP, Stacker

CELLS = 8  # To the distance that a raft's centre keeps from the others, where places are looked for.
ENCLOSED = 5.0  # In half widths: a hole that may end within this radius is measured, and gets a window to fit.
CLEAR = 0.8  # Of a place's distance from them: so much must still be empty when its turn comes.


def lay_pile(canvas: Canvas, stacker: Stacker, effort: float, progress: Progress) -> None:
    """The first rafts, which cover most of it, are the same at every effort."""
    large = canvas.fitted(stacker.radius)
    small = min(large, round(ENCLOSED * canvas.sheet.half_width) + OVERLAP)
    covered, cell = 0, max(1, round(stacker.core / CELLS))
    while len(places := _places(canvas, cell, stacker.rng)):
        for turn, (x, y, depth) in enumerate(places.tolist()):
            if turn and (canvas.shown[y, x] >= 0 or not _is_clear(canvas, x, y, depth)):
                continue
            progress(covered / canvas.shown.size)
            radius = (depth < small / 2 and _around_hole(canvas, x, y, small)) or large
            raft = stacker.place(window := canvas.window(x, y, radius), x, y)
            canvas.write(x - radius, y - radius, raft.cut.indices(canvas.sheet), raft.cut.inside)
            canvas.layers[:0] = raft.beneath
            canvas.layers += raft.above
            covered += np.count_nonzero(window.shown[raft.cut.inside] == EMPTY)
        stacker.effort = effort


def _is_clear(canvas: Canvas, x: int, y: int, radius: int) -> bool:
    span = np.arange(-radius, radius + 1)
    return canvas.read(y + span, x + span)[_disc(radius)].max() < 0


@lru_cache(maxsize=CELLS**2)
def _disc(radius: int) -> np.ndarray:
    span = np.arange(-radius, radius + 1)
    return np.asarray(span**2 + span[:, None] ** 2 <= radius**2)


def _around_hole(canvas: Canvas, x: int, y: int, most: int) -> int:
    """Return the radius of a window that holds the hole at a point with room to spare, or 0 if that is over `most`."""
    span = np.arange(-most, most + 1)
    empty = canvas.read(y + span, x + span) == EMPTY
    if any(way[most:].all() or way[: most + 1].all() for way in (empty[most], empty[:, most], empty.diagonal())):
        return 0
    labels = ndimage.label(empty)[0]
    rows, columns = np.nonzero(labels == labels[most, most])
    radius = int(np.hypot(rows - most, columns - most).max()) + OVERLAP + 2
    return radius if radius <= most else 0


def _places(canvas: Canvas, cell: int, rng: np.random.Generator) -> np.ndarray:
    """Return rows of x, y and the radius that must be empty there, for the deepest parts of the holes."""
    coarse = canvas.shown[::cell, ::cell] == EMPTY
    if not coarse.any():
        rows, columns = np.nonzero(canvas.shown == EMPTY)
        return np.column_stack([columns, rows, 0 * rows])
    padded = np.pad(coarse, CELLS, mode="wrap" if canvas.wraps else "edge")
    depth = np.full(coarse.shape, CELLS, float)
    if not padded.all():
        depth = np.minimum(ndimage.distance_transform_edt(padded)[CELLS:-CELLS, CELLS:-CELLS], CELLS)
    ranks = (depth + rng.random(depth.shape) / 2) * coarse
    rows, columns = np.nonzero(coarse & (ranks >= pixels.widest(ranks, CELLS // 4)) & (depth > depth.max() / 2))
    outward = np.abs(columns + 1j * rows - complex(*(rng.random(2) * coarse.shape[::-1])))
    order = np.argsort(outward if coarse.all() else -ranks[rows, columns], kind="stable")
    clear = (CLEAR * (depth[rows, columns] - 1.5).clip(0) * cell).astype(int)
    return np.column_stack([columns * cell, rows * cell, clear])[order]
