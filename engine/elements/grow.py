"""Grow: arrange a pattern's elements on a mesh."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from .. import limits, validate
from ..errors import SwatchworkError
from ..parallel.threads import quiet_blas
from ..progress import Callback, Progress
from ..surface.direction_fields import flat_directions
from ..surface.mesh import Mesh
from .growth.front import grow_spots
from .growth.mesh_or_page import MeshGround, Spots, spreads_for
from .growth.result import Grown
from .growth.thinning_order import nested_order, rough_order
from .growth.tones import Tones
from .hatching.strokes import hatch
from .networks.laying import lay_tile
from .pattern.model import Pattern
from .view.overlay import Overlay

SMALLEST_SIZE = 0.05  # A size field is held above this, or the count would have no bound.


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
    tones: str = "swatch"
    """How it gets darker than the swatch. See `Tones`."""
    taper: float = 0.0
    """How much of their width strokes lose as the tone lightens."""
    looseness: float = 0.0
    """From 0 for lines that run on over the whole form, to 1 for quick patches of strokes."""
    pressed: bool = False
    """Whether the mesh lies as it does in a picture, and is seen from above. See `Pressed`."""

    def hatches(self, pattern: Pattern) -> bool:
        return self.regular is None and self.patch_size is None and pattern.ruling is not None

    def tiles(self, pattern: Pattern) -> bool:
        return pattern.tile is not None and self.regular is not False and not self.hatches(pattern)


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


@quiet_blas()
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
    rng, unit = validate.generator(how.seed), validate.positive(how.scale, "The scale") / pattern.size[0]
    wanted = None if density is None else mesh.per_vertex(density, "The density")
    scaled = None if sizes is None else np.maximum(mesh.per_vertex(sizes, "The size field"), SMALLEST_SIZE)
    ups = flat_directions(mesh, directions)
    if how.tiles(pattern):
        check_count(expected_count(pattern, mesh.area, how.scale), how.scale)
        return lay_tile(pattern, mesh, ups, unit, wanted, progress)
    coverage = pattern.ruling.coverage if pattern.ruling and how.hatches(pattern) else pattern.coverage
    tones = Tones.of(how.tones if wanted is not None else "swatch", coverage, how.taper)
    if how.hatches(pattern):
        room = MeshGround(mesh, unit, ups, scaled, None).room * (1 if wanted is None else max(wanted.max(), 1))
        check_count(len(tones.angles) * room / pattern.spacing**2, how.scale)
        return hatch(pattern, mesh, ups, unit, wanted, scaled, tones, how.looseness, rng, progress)
    passes = []
    for number, angle in enumerate(tones.angles):
        own = None if wanted is None else tones.share(wanted, number) + np.maximum(wanted - 1, 0)
        if number and own is not None and not own.any():
            break
        report = progress.part(number / len(tones.angles), (number + 1) / len(tones.angles))
        passes.append(_scattered(pattern, mesh, how, own, ups * np.exp(1j * angle), scaled, rng, report))
    grown = Grown.joined(
        passes, [tones.thresholds(own.order, n) for n, own in enumerate(passes)] if passes[1:] else None
    )
    if wanted is not None and tones.swells:
        swelling = tones.swelling(mesh.interpolate(wanted, grown.faces, mesh.spots_of(grown.faces, grown.positions)))
        grown = replace(grown, sizes=grown.sizes * np.sqrt(swelling))
    progress(1)
    return grown


def _scattered(
    pattern: Pattern,
    mesh: Mesh,
    how: Arrangement,
    wanted: np.ndarray | None,
    ups: np.ndarray,
    scaled: np.ndarray | None,
    rng: np.random.Generator,
    progress: Progress,
) -> Grown:
    unit = how.scale / pattern.size[0]
    spreads = None if wanted is None or (wanted.max() <= 1 and not how.spread) else spreads_for(wanted, how.spread)
    if scaled is not None:
        spreads = scaled if spreads is None else spreads * scaled
    ground = MeshGround(mesh, unit, ups, spreads, scaled)
    check_count(ground.room / pattern.spacing**2, how.scale)
    overlay = None
    if how.pressed and spreads is None and not (pattern.regular if how.regular is None else how.regular):
        overlay = Overlay(mesh, ups, np.ones(len(mesh.vertices)) if wanted is None else wanted, unit, pattern.spacing)
        ground = overlay.ground or ground

    def thinned(spots: Spots, sources: np.ndarray, order: np.ndarray | None = None) -> Grown:
        if overlay and overlay.ground:
            order = nested_order(spots.points, spots.normals, np.random.default_rng(0)) if order is None else order
            spots, landed = overlay.dropped(spots)
            sources, order = sources[landed], order[landed]
        grown = Grown(
            pattern,
            positions=mesh.lift(spots.faces, spots.flat),
            faces=spots.faces.copy(),
            directions=spots.ups.astype(float),
            sources=sources.copy(),
            normals=mesh.normals[spots.faces],
            weights=mesh.weights(spots.faces, spots.flat),
            sizes=spots.sizes * float(unit),
            _order=order,
        )
        if wanted is None or wanted.min() >= 1:
            return grown
        local = 1 if scaled is None else mesh.interpolate(scaled, spots.faces, spots.flat)
        share = mesh.interpolate(wanted, spots.faces, spots.flat) * (spots.spreads / local) ** 2
        return grown.subset(grown.order < share)

    report = progress.part(0, 0.9).adapted(lambda own: thinned(own[0], own[1], rough_order(len(own[1]))))
    return thinned(
        *grow_spots(pattern, ground, (1, 1), how.regular, how.shrink, how.patch_size, how.visibility, rng, report)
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
