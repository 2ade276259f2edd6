"""Make a flat texture to suit some unrolled faces, and find each of their texels in it."""

from collections.abc import Callable, Iterable, Iterator
from copy import deepcopy
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ... import pixels, validate
from ...drafts import Draft
from ...progress import Progress
from ...raster.replay.result import Synthesis
from ...surface.charts.unrolling import Unrolled, spans
from ...surface.mesh import Mesh
from .tile_fit import Tile, fitted

LEAST_SWATCHES = 2.0  # Across a tile. A smaller one stretches a lattice, and shows one stone on every part.
LEAST_RING = 1.5  # In swatch widths: a tile is cut to go round a tower that is at least this long.
MOST_AREA, SWATCH_AREAS = 1.25, 6  # A tile has no more pixels than so many results, or else so many swatches.
FINER = 1.4  # It is read at no more than so many pixels to a texel.
RUN_ON = 4  # Pixels by which it carries on past its borders, for interpolation.
GLANCE = 1400  # Its courses are found on a copy of at most this side.


@dataclass(frozen=True)
class FlatCoat:
    """One swatch's tile, and where the faces lie on it."""

    synthesis: Synthesis
    size: tuple[int, int]
    """At which it is replayed."""
    corners: np.ndarray
    """(faces, 3) complex, in those pixels with y down, and not wrapped."""

    @property
    def swatches(self) -> int:
        return len(self.synthesis._map.swatch_sizes)

    @property
    def padded_size(self) -> tuple[int, int]:
        return self.size[0] + 2 * RUN_ON, self.size[1] + 2 * RUN_ON

    def padded(self, maps: Iterable[tuple[ArrayLike, str]]) -> Iterator[np.ndarray]:
        """Yield the tile for each map and its kind."""
        for tile in self.synthesis.apply_all(maps, self.size):
            yield np.pad(tile, ((RUN_ON,) * 2,) * 2 + ((0, 0),) * (tile.ndim - 2), "wrap")

    def wrapped(self, places: np.ndarray) -> np.ndarray:
        """Return where places lie in the padded tile."""
        return (places.real % self.size[0] + RUN_ON + 1j * (places.imag % self.size[1] + RUN_ON)).astype(np.complex64)


def flat_coat(
    sample: ArrayLike,
    make_tile: Callable[..., Synthesis],
    mesh: Mesh,
    unrolled: Unrolled,
    axis: np.ndarray,
    scale: float,
    texels: np.ndarray,
    rng: np.random.Generator,
    progress: Progress,
) -> FlatCoat:
    """`texels` is the number of the result's pixels on each face."""
    swatch = np.array(pixels.size_of(validate.image(validate.as_list(sample)[0])))
    order = np.argsort(texels / np.maximum(mesh.areas, 1e-300))
    pixel, finest = scale / swatch[0], order[np.searchsorted(np.cumsum(mesh.areas[order]), 0.9 * mesh.area)]
    zoom = min(1.0, FINER * pixel * np.sqrt(texels[finest] / mesh.areas[finest]))
    most = max(MOST_AREA * texels.sum(), SWATCH_AREAS * swatch.prod()) * pixel**2
    world = _suited_size(mesh, unrolled, swatch * pixel, most)
    extent, unused = (float(world[0]), float(world[1])), deepcopy(rng)

    def laid(draft: Draft) -> Draft:
        places = fitted(mesh, unrolled, axis, Tile.of(draft.picture[..., :3], extent, scale), deepcopy(unused))
        return draft.on(mesh.vertices[mesh.faces], np.stack([places.real, places.imag], axis=2))

    synthesis = make_tile(_whole(world / pixel), progress=progress.adapted(laid))
    glance = synthesis.apply(sample, size=_whole(world * min(zoom / pixel, GLANCE / world.max())))
    tile = Tile.of(np.atleast_3d(glance), extent, scale)
    places, (width, height) = fitted(mesh, unrolled, axis, tile, rng), _whole(world * zoom / pixel)
    return FlatCoat(synthesis, (width, height), places.real * width - 0.5 + 1j * ((1 - places.imag) * height - 0.5))


def _suited_size(mesh: Mesh, unrolled: Unrolled, swatch: np.ndarray, most: float) -> np.ndarray:
    """Return a size in the world that holds the largest charts, and goes round the largest ring evenly."""
    charts, corners = unrolled.charts, unrolled.corners
    size = np.array([spans(corners.real, charts).max(), spans(corners.imag, charts).max()])
    size = np.maximum(size, LEAST_SWATCHES * swatch)
    size = np.maximum(size * min(1.0, np.sqrt(most / size.prod())), LEAST_SWATCHES * swatch)
    size = np.maximum(size * np.where(size > LEAST_SWATCHES * swatch, min(1.0, most / size.prod()), 1), swatch)
    around = unrolled.slips.max(axis=1)
    if len(rings := np.flatnonzero(around > LEAST_RING * swatch[0])):
        length = around[rings[np.bincount(charts, mesh.areas)[charts[rings]].argmax()]]
        size[0] = length / max(1, round(length / size[0]))
    return size


def _whole(size: np.ndarray) -> tuple[int, int]:
    width, height = np.maximum(np.round(size), 1).astype(int).tolist()
    return width, height
