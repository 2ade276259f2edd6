"""A whole UV layout: islands cut to shapes that pack well, and spread over one or more UDIM tiles."""

import numpy as np

from ...parallel.threads import BATCH
from ..mesh import Mesh
from .buried import buried
from .islands import Islands, find_islands
from .packing import Outlines, pack

LEAST_GAP, GAP = 3, 1 / 512  # Pixels between islands, and their share of the image's side if that is more.
USUAL_FILL = 0.7  # Of the image.
BURIED_SCALE = 0.2  # Buried faces keep a little room, in case the model is taken apart.
HOLLOW, NOTABLE = 0.5, 0.002  # An island that fills less of its box is halved, if the box is this share of a tile.
LONGEST = 1.2  # Times the side of a square of a tile's surface.
HALVINGS = 8
POOR_FILL, RETRIES, FEW = 0.6, 3, 200  # Below this, the largest of so few islands are halved, up to so many times.
MOST_RAY_FACES = 300_000  # A denser mesh is a scan or a sculpture, and seldom has buried parts.


def made_uvs(mesh: Mesh, size: tuple[int, int], polygons: np.ndarray | None = None, tiles: int = 1) -> np.ndarray:
    """Return (faces, 3, 2) UVs with no overlap, for `tiles` images of `size`. Faces of one polygon stay together."""
    polygons = np.arange(len(mesh.faces)) if polygons is None else polygons
    gap, share = max(LEAST_GAP, GAP * max(size)), mesh.area / tiles
    islands = _shaped(find_islands(mesh, polygons, gap * np.sqrt(share / USUAL_FILL / (size[0] * size[1]))), share)
    best, fill = _laid_out(islands, size, gap, tiles)
    for _ in range(RETRIES):
        if fill >= POOR_FILL or len(islands.views) > FEW * tiles:
            break
        islands = islands.halved(islands.areas > islands.areas.max() / 2)
        best, fill = max((best, fill), _laid_out(islands, size, gap, tiles), key=lambda found: found[1])
    return mesh.wound(best)


def _shaped(islands: Islands, share: float) -> Islands:
    """Halve islands until none overlaps itself, is hollow, or is too large for a tile's `share` of the area."""
    settled = np.zeros(len(islands.numbers), bool)
    for _ in range(HALVINGS):
        suspects = np.bincount(islands.numbers, ~settled) > 0
        if not (overlapping := islands.overlapping(suspects)).any():
            break
        settled, islands = ~overlapping[islands.numbers], islands.halved(overlapping, in_depth=True)
    for _ in range(HALVINGS):
        boxes = islands.sizes.real * islands.sizes.imag
        awkward = (islands.areas < HOLLOW * boxes) & (boxes > NOTABLE * share)
        awkward |= (islands.sizes.real > LONGEST * np.sqrt(share)) | (islands.areas > 1.001 * share)
        if not awkward.any() or len((halved := islands.halved(awkward)).views) == len(islands.views):
            break
        islands = halved
    return islands


def _laid_out(islands: Islands, size: tuple[int, int], gap: float, tiles: int) -> tuple[np.ndarray, float]:
    """Return the UVs, and the share of the tiles that they fill."""
    mesh, numbers, (faces, corners) = islands.mesh, islands.numbers, islands.border
    scales = np.ones(len(islands.views))
    if len(mesh.faces) <= MOST_RAY_FACES and mesh.parts.any():
        scales[buried(mesh, numbers)] = BURIED_SCALE
    flat, areas = islands.flat(np.arange(len(numbers))), islands.areas * scales**2
    flat *= scales[numbers, None]
    ends = np.column_stack([flat[faces, corners], flat[faces, (corners + 1) % 3]])
    homes, loads = np.zeros(len(areas), int), np.zeros(tiles)
    for island in np.argsort(-areas)[: np.count_nonzero(areas)].tolist() if tiles > 1 else ():
        homes[island] = loads.argmin()
        loads[homes[island]] += areas[island]
    uvs, fill = np.zeros((len(numbers), 3, 2)), 0.0
    for tile in np.unique(homes).tolist():
        here = (homes == tile) & (areas > 0)
        names, edges = np.cumsum(here) - 1, here[numbers[faces]]
        outlines = Outlines(names[numbers[faces[edges]]], ends[edges], (islands.sizes * scales)[here], areas[here])
        packing, faces_here = pack(outlines, size, gap), np.flatnonzero(here[numbers])
        for own in np.array_split(faces_here, 1 + len(faces_here) // BATCH):
            uvs[own] = packing.uvs(names[numbers[own]], flat[own]) + divmod(tile, 10)[::-1]
        fill += packing.density * areas[here].sum() / tiles
    return uvs, fill
