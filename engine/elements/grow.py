"""Grow: arrange a pattern's elements on a mesh or a page."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import limits, pixels, validate
from ..errors import SwatchworkError
from ..progress import Callback, Progress
from ..surface.direction_fields import flat_directions
from ..surface.mesh import Mesh
from .growth.front import Growth
from .growth.mesh_or_page import Ground, MeshGround, PageGround, Spots
from .growth.neighbourhood_rules import Rules
from .growth.result import Grown, Page
from .growth.thinning_order import nested_order
from .pattern.model import Pattern

# In spacings. A regular pattern takes small patches, which follow a turning field.
PATCH, REGULAR_PATCH, VISIBILITY = 3.6, 2.2, 2.0
THINNEST_SPREAD = 0.12  # Below this density, spacing stops growing and elements are left out.
SMALLEST_SIZE = 0.05  # A size field is held above this, or the count would have no bound.
WIDEST_PATCH = 0.45  # Of the swatch: a wider patch would show the same marks twice.
WIDEST_RADIUS = 8  # In spacings; the tables of neighbours grow with its square.


@dataclass(frozen=True)
class Arrangement:
    """The options of `grow_on_mesh` that are not arrays."""

    scale: float
    seed: int
    spread: bool
    shrink: bool
    regular: bool | None
    patch_size: float | None
    visibility: float | None


def grow_on_mesh(
    pattern: Pattern,
    vertices: ArrayLike,
    faces: ArrayLike,
    *,
    scale: float,
    density: ArrayLike | None = None,
    directions: ArrayLike | None = None,
    seed: int = 0,
    sizes: ArrayLike | None = None,
    spread: bool = False,
    shrink: bool = False,
    regular: bool | None = None,
    patch_size: float | None = None,
    visibility: float | None = None,
    progress: Callback | None = None,
) -> Grown:
    """Return copies of the pattern's elements, arranged over a triangle mesh as they are in the swatch.

    scale: the world length that the swatch's width covers.
    density: (vertices,) elements per area relative to the swatch; 0 is bare.
    directions: (faces, 3) where the swatch's "up" points; +Z by default.
    sizes: (vertices,) scales the elements and their spacing together.
    spread: where density is low, move elements apart instead of leaving some out.
    shrink: where a bend leaves an element no room, make it smaller instead of leaving it out.
    regular: whether to hold a repeat exactly; by default, if the swatch has one.
    patch_size, visibility: the radii copied and compared at each seed, in element spacings.
    """
    arrangement = Arrangement(scale, seed, spread, shrink, regular, patch_size, visibility)
    return arrange(pattern, Mesh(vertices, faces), arrangement, density, directions, sizes, Progress(progress))


def arrange(
    pattern: Pattern,
    mesh: Mesh,
    how: Arrangement,
    density: ArrayLike | None,
    directions: ArrayLike | None,
    sizes: ArrayLike | None,
    progress: Progress,
) -> Grown:
    """Like `grow_on_mesh`, on a mesh that is already built."""
    rng, scale, spread = validate.generator(how.seed), how.scale, how.spread
    unit = validate.positive(scale, "The scale") / pattern.size[0]
    wanted = None if density is None else mesh.per_vertex(density, "The density")
    scaled = None if sizes is None else np.maximum(mesh.per_vertex(sizes, "The size field"), SMALLEST_SIZE)
    spreads = None if wanted is None or (wanted.max() <= 1 and not spread) else _spreads(wanted, spread)
    if scaled is not None:
        spreads = scaled if spreads is None else spreads * scaled
    ground = MeshGround(mesh, unit, flat_directions(mesh, directions), spreads, scaled)
    check_count(ground.room / pattern.spacing**2, scale)
    spots, sources = _grow(
        pattern, ground, (1, 1), how.regular, how.shrink, how.patch_size, how.visibility, rng, progress.part(0, 0.9)
    )
    grown = Grown(
        pattern,
        positions=mesh.lift(spots.faces, spots.flat),
        faces=spots.faces.copy(),
        directions=spots.ups.astype(float),
        sources=sources.copy(),
        normals=mesh.normals[spots.faces],
        weights=mesh.weights(spots.faces, spots.flat),
        sizes=spots.sizes * float(unit),
    )
    if wanted is not None and wanted.min() < 1:
        local = 1 if scaled is None else mesh.interpolate(scaled, spots.faces, spots.flat)
        share = mesh.interpolate(wanted, spots.faces, spots.flat) * (spots.spreads / local) ** 2
        grown = grown.subset(grown.order < share)
    progress(1)
    return grown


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
    wanted = np.ones((1, 1)) if density is None else np.asarray(density, float)
    if wanted.ndim != 2 or not wanted.size or not np.isfinite(wanted).all() or wanted.min() < 0:
        raise SwatchworkError("The density must be a (height, width) array of numbers, zero or more.")
    # Growing a little past the page lets marks run off its edge, as they do in a drawing.
    margin = 0.0 if tileable else float(pattern.hulls.radii.max()) + pattern.spacing
    padding = np.ceil(margin / extent[::-1] * wanted.shape).astype(int) if density is not None else np.zeros(2, int)
    wanted = np.pad(wanted, np.column_stack([padding, padding]), mode="edge")
    margins = padding[::-1] * extent / (wanted.shape - 2 * padding)[::-1] if density is not None else np.full(2, margin)
    smooth = pixels.blur(wanted, pattern.spacing * len(wanted) / extent[1]) if spread or wanted.max() > 1 else wanted
    ground = PageGround(complex(*(extent + 2 * margins)), tileable, _spreads(smooth, spread))
    if (count := ground.room / pattern.spacing**2) > limits.ELEMENTS:
        raise SwatchworkError(
            f"That page would hold about {limits.about(count)} elements, "
            f"over the limit of {limits.ELEMENTS:,}. Choose a smaller size."
        )
    stretch, notes = np.ones(2), []
    if tileable and (pattern.regular if regular is None else regular):
        stretch = np.array([_least_stretch(pattern, axis, extent[axis]) for axis in range(2)])
        if np.abs(stretch - 1).max() > 0.001:
            notes.append(
                f"Spacing changed by {100 * (stretch[0] - 1):+.1f}% across and {100 * (stretch[1] - 1):+.1f}% down "
                "to hold whole repeats."
            )
    spots, sources = _grow(
        pattern, ground, (stretch[0], stretch[1]), regular, False, patch_size, visibility, rng, Progress(progress)
    )
    x, y = spots.flat.real, ground.size.imag - spots.flat.imag
    kept = np.ones(len(x), bool)
    if wanted.min() < 1:
        share = pixels.bilinear(
            wanted, x / ground.size.real * wanted.shape[1] - 0.5, y / ground.size.imag * len(wanted) - 0.5
        )
        kept = nested_order(spots.points, spots.normals, rng, ground.period) < share * spots.spreads**2
    return Page(
        pattern, (extent[0], extent[1]), (np.column_stack([x, y]) - margins)[kept], sources[kept], tileable, notes
    )


def expected_count(pattern: Pattern, area: float, scale: float) -> float:
    """Return how many elements cover `area` at full density."""
    return area / (pattern.spacing * scale / pattern.size[0]) ** 2


def scale_for_count(pattern: Pattern, area: float, count: float) -> float:
    return float(np.sqrt(expected_count(pattern, area, 1) / count))


def check_count(count: float, scale: float) -> None:
    if count > limits.ELEMENTS:
        raise SwatchworkError(
            f"A scale of {scale:.3g} would give about {limits.about(count)} elements, "
            f"over the limit of {limits.ELEMENTS:,}. "
            f"Use a scale of {1.01 * scale * np.sqrt(count / limits.ELEMENTS):.3g} or more."
        )


def _spreads(density: np.ndarray, spread: bool) -> np.ndarray:
    return np.maximum(density, THINNEST_SPREAD if spread else 1) ** -0.5


def _least_stretch(pattern: Pattern, axis: int, length: float) -> float:
    """Return the stretch that fits whole repeats, which may be shorter than the swatch, into `length`."""
    repeat = pattern.size[axis] / pattern.repeats(axis)
    return float(length / (max(1, round(length / repeat)) * repeat))


def _grow(
    pattern: Pattern,
    ground: Ground,
    stretch: tuple[float, float],
    regular: bool | None,
    shrink: bool,
    patch_size: float | None,
    visibility: float | None,
    rng: np.random.Generator,
    progress: Progress,
) -> tuple[Spots, np.ndarray]:
    progress(0)
    regular = pattern.regular if regular is None else regular
    usual = (
        REGULAR_PATCH if regular and pattern.periodic else min(PATCH, WIDEST_PATCH * np.sqrt(len(pattern.positions)))
    )
    patch = usual if patch_size is None else validate.positive(patch_size, "The patch size")
    seen = VISIBILITY if visibility is None else validate.positive(visibility, "The visibility radius")
    if max(patch, seen) > WIDEST_RADIUS:
        raise SwatchworkError(
            f"The patch size and visibility radius are in element spacings, and at most {WIDEST_RADIUS}."
        )
    rules = Rules(pattern, max(patch, 0.3) * pattern.spacing, seen * pattern.spacing, stretch)
    return Growth(rules, ground, regular, shrink, rng, progress).run()
