"""Decide which faces are covered patch by patch, and which are unrolled onto one flat texture.

Patches carry a texture over any edge, but each costs a chart of its own, and they bend courses at
a corner. So they are kept for what is truly curved, and for simple shapes with no courses.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..surface.mesh import Mesh
from .aligned.unrolling import Folds

GENTLE = 0.7  # Radians: faces that fold less are one region.
CURVED = 0.15  # Of a region's area, beside edges over which the field swings. A bevel is too thin to count.
ROUND = 0.02  # Radians of fold, on average, from which on a region is a round wall.
SPARE_REGIONS, REGIONS_PER_PATCH = 16, 0.25  # So many regions can have patches of their own.
MOSTLY = 0.75  # A part that is patched for this share of its area is patched whole.


def patched_faces(mesh: Mesh, ups: np.ndarray, patches: float, has_courses: Callable[[], bool]) -> np.ndarray:
    """`patches` is about how many would cover the whole surface."""
    folds, beside = Folds.of(mesh, ups), mesh.twins // 3
    gentle = (mesh.twins >= 0) & (folds.angles < GENTLE)
    starts = np.append(0, np.cumsum(gentle.sum(axis=1)))
    graph = sparse.csr_matrix((np.ones(starts[-1], bool), beside[gentle], starts), (len(gentle),) * 2)
    regions = csgraph.connected_components(graph, directed=False)[1]
    areas, shared = np.bincount(regions, mesh.areas), np.minimum(mesh.areas[:, None], mesh.areas[beside]) * gentle / 3
    curved = np.bincount(regions, (shared * ~folds.parallel).sum(axis=1)) > CURVED * areas
    rounded = np.bincount(regions, (shared * (folds.angles > ROUND)).sum(axis=1)) > CURVED * areas
    most, wanted = int(SPARE_REGIONS + REGIONS_PER_PATCH * patches), curved
    if areas[curved].sum() < MOSTLY * mesh.area:
        simple, rounded = np.count_nonzero(areas) <= most, rounded & (areas > mesh.area / patches)
        if (simple or (rounded & ~curved).any()) and not has_courses():
            wanted = curved | rounded | simple
    chosen = np.zeros(len(areas), bool)
    chosen[np.argsort(-areas * wanted)[:most]] = True
    patched = (chosen & wanted)[regions]
    mostly = np.bincount(mesh.parts, mesh.areas * patched) > MOSTLY * np.bincount(mesh.parts, mesh.areas)
    return np.asarray(patched | mostly[mesh.parts])
