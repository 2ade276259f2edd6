"""Fill a page with a pattern's elements."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .. import limits, pixels, validate
from ..errors import SwatchworkError
from ..progress import Callback, Progress
from ..vector import planar
from .growth.front import grow_spots
from .growth.mesh_or_page import PageGround, spreads_for
from .growth.result import Page
from .growth.thinning_order import nested_order
from .pattern.model import Pattern


def grow_on_page(
    pattern: Pattern,
    size: tuple[float, float],
    *,
    tileable: bool = False,
    density: ArrayLike | None = None,
    seed: int = 0,
    spread: bool = False,
    regular: bool | None = None,
    patch_size: float | None = None,
    visibility: float | None = None,
    progress: Callback | None = None,
) -> Page:
    """Return a page of `size`, in the swatch's units, filled like the swatch.

    `density` is a (height, width) array stretched over the page. The rest is as in `grow_on_mesh`.
    """
    if np.shape(size) != (2,):
        raise SwatchworkError(f"The size must be a width and a height, not {size!r}.")
    rng, extent = validate.generator(seed), np.array([validate.positive(n, "The page's size") for n in size])
    wanted, report = np.ones((1, 1)) if density is None else np.asarray(density, float), Progress(progress)
    if wanted.ndim != 2 or not wanted.size or not np.isfinite(wanted).all() or wanted.min() < 0:
        raise SwatchworkError("The density must be a (height, width) array of numbers, zero or more.")
    regular, notes, stretch = pattern.regular if regular is None else regular, [], np.ones(2)
    if pattern.tile and regular:
        notes += ["A connected pattern is drawn whole, whatever the density."] * bool((wanted != 1).any())
        pattern, wanted, density = _as_one(pattern), np.ones((1, 1)), None
    # Growing a little past the page lets marks run off its edge, as they do in a drawing.
    margin = 0.0 if tileable else float(pattern.hulls.radii.max()) + pattern.spacing
    padding = np.ceil(margin / extent[::-1] * wanted.shape).astype(int) if density is not None else np.zeros(2, int)
    wanted = np.pad(wanted, np.column_stack([padding, padding]), mode="edge")
    margins = padding[::-1] * extent / (wanted.shape - 2 * padding)[::-1] if density is not None else np.full(2, margin)
    smooth = pixels.blur(wanted, pattern.spacing * len(wanted) / extent[1]) if spread or wanted.max() > 1 else wanted
    ground = PageGround(complex(*(extent + 2 * margins)), tileable, spreads_for(smooth, spread))
    if (count := ground.room / pattern.spacing**2) > limits.ELEMENTS:
        raise SwatchworkError(
            f"That page would hold about {limits.about(count)} elements, "
            f"over the limit of {limits.ELEMENTS:,}. Choose a smaller size."
        )
    if tileable and regular:
        stretch = np.array([_least_stretch(pattern, axis, extent[axis]) for axis in range(2)])
        if np.abs(stretch - 1).max() > 0.001:
            notes.append(
                f"Spacing changed by {100 * (stretch[0] - 1):+.1f}% across and {100 * (stretch[1] - 1):+.1f}% down "
                "to hold whole repeats."
            )
    if regular and wanted.max() <= 1 and not (spread and wanted.min() < 1):
        report(0)
        places, sources = _tiled(pattern, stretch, margins, ground.size)
        spreads = np.ones(len(places))
    else:
        spots, sources = grow_spots(
            pattern, ground, (stretch[0], stretch[1]), regular, False, patch_size, visibility, rng, report
        )
        places, spreads = spots.flat.conj() + 1j * ground.size.imag, spots.spreads
    kept, points = np.ones(len(places), bool), planar.pairs(places)
    if wanted.min() < 1:
        share = pixels.bilinear(wanted, *(points / (extent + 2 * margins) * wanted.shape[::-1] - 0.5).T)
        flat = np.column_stack([points, np.zeros(len(points))])
        kept = nested_order(flat, np.tile(np.eye(3)[2], (len(flat), 1)), rng, ground.period) < share * spreads**2
    report(1)
    own = (stretch[0], stretch[1]) if pattern.tile and regular else (1.0, 1.0)
    return Page(pattern, (extent[0], extent[1]), (points - margins)[kept], sources[kept], tileable, notes, own)


def _as_one(pattern: Pattern) -> Pattern:
    assert pattern.tile is not None
    return replace(pattern, positions=pattern.size[None] / 2, elements=[pattern.tile.whole()])


def _tiled(pattern: Pattern, stretch: np.ndarray, start: np.ndarray, size: complex) -> tuple[np.ndarray, np.ndarray]:
    """Return the places and sources of a plain tiling of a page, with a tile's corner at `start`."""
    period, ends = pattern.size * stretch, planar.pairs(np.array(size))
    steps = (np.arange(-1, np.ceil(length / side) + 1) * side for length, side in zip(ends, period, strict=True))
    corners = np.stack(np.meshgrid(*steps), axis=-1).reshape(-1, 1, 2) + start % period
    points = (corners + pattern.positions * stretch).reshape(-1, 2)
    slack = 1e-4 * pattern.spacing  # A mark on the border of a page that wraps must be counted once.
    kept = np.flatnonzero(((points >= -slack) & (points < ends - slack)).all(axis=1))
    return points[kept].clip(0) @ (1, 1j), kept % len(pattern.positions)


def _least_stretch(pattern: Pattern, axis: int, length: float) -> float:
    """Return the stretch that fits whole repeats, which may be shorter than the swatch, into `length`."""
    repeat = pattern.size[axis] / pattern.repeats(axis)
    return float(length / (max(1, round(length / repeat)) * repeat))
