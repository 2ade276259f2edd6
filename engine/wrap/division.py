"""Decide which faces are covered patch by patch, and which are unrolled onto one flat texture.

Patches carry a texture over any edge, but each costs a chart of its own, and they bend courses at
a corner. So they are kept for what is truly curved, and for simple shapes with no courses.
"""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csgraph

from ..surface.charts.unrolling import Folds
from ..surface.mesh import Mesh, dot

GENTLE = 0.7  # Radians: faces that fold less are one region.
CURVED = 0.15  # Of a region's area, beside edges over which the field swings. A bevel is too thin to count.
ROUND = 0.02  # Radians of fold, on average, from which on a region is a round wall.
SPARE_REGIONS, REGIONS_PER_PATCH = 16, 0.25  # So many regions can have patches of their own.
MOSTLY = 0.75  # A part that is patched for this share of its area is patched whole.


def patched_faces(mesh: Mesh, ups: np.ndarray, patches: float, has_courses: Callable[[], bool]) -> np.ndarray:
    """`patches` is about how many would cover the whole surface."""
    folds, thirds = Folds.of(mesh, ups), (mesh.areas / mesh.area / 3).astype(np.float32)
    gentle = (mesh.twins >= 0) & (folds.angles < GENTLE)
    regions = csgraph.connected_components(mesh.face_graph(gentle), directed=False)[1]
    areas, shared = np.bincount(regions, mesh.areas), np.minimum(thirds[:, None], thirds[mesh.twins // 3]) * gentle
    curved, rounded = (
        np.bincount(regions, dot(shared, edges)) > CURVED * areas / mesh.area
        for edges in (~folds.parallel, folds.angles > ROUND)
    )
    most, wanted = int(SPARE_REGIONS + REGIONS_PER_PATCH * patches), curved
    if areas[curved].sum() < MOSTLY * mesh.area:
        simple, rounded = np.count_nonzero(areas) <= most, rounded & (areas > mesh.area / patches)
        if (simple or (rounded & ~curved).any()) and not has_courses():
            wanted = curved | rounded | simple
    chosen = np.zeros(len(areas), bool)
    chosen[np.argsort(-areas * wanted)[:most]] = True
    patched = (chosen & wanted)[regions]
    if patched.all():
        return patched
    mostly = np.bincount(mesh.parts, mesh.areas * patched) > MOSTLY * np.bincount(mesh.parts, mesh.areas)
    return np.asarray(patched | mostly[mesh.parts])
