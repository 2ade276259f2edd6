"""Let a pattern give a little, as cloth does, so that it lies on a curved surface with fewer faults.

Where the steps around a face do not come back to their start, a lattice must in the end gain or lose a row.
The least change that closes them is taken on each part, unless it strains too much of that part.
"""

import numpy as np
from scipy import sparse

from ...algebra.sparse_systems import factored
from ...surface.mesh import Mesh, sums
from ...vector import planar
from ...vector.affine import affine

USUAL, MOST, SHARE = 0.19, 0.3, 0.85  # The strain that so much of a part keeps within, and that all of it does.
REACH = 2.0  # Of the root of a part's area, over which a change is spread. On a closed one, it must end somewhere.


def given(mesh: Mesh, steps: np.ndarray, weights: np.ndarray, axes: list[complex]) -> np.ndarray:
    """Return (faces, 3) x + iy steps along the edges, changed to close along each of some unit axes."""
    inner, count, solid = mesh.twins >= 0, len(steps), mesh.areas > 0
    shared = np.where(inner, (steps - steps.take(mesh.twins)) / 2, steps)
    ease = solid[:, None] / (weights + inner * weights.take(mesh.twins) + 1e-9)
    beside = sparse.csr_matrix((ease[inner], (np.nonzero(inner)[0], mesh.twins[inner] // 3)), (count, count))
    gaps, areas = shared.sum(axis=1), np.bincount(mesh.parts, mesh.areas)
    held = mesh.areas / (REACH**2 * areas[mesh.parts] + 1e-300) + ~solid
    pulls = factored(sparse.diags(ease.sum(axis=1) + held) - beside).solve(planar.pairs(gaps)) @ np.array([1, 1j])
    changes = shared + ease * (inner * pulls[mesh.twins // 3] - pulls[:, None]) - steps
    closed = steps.copy()
    for own in (axis * (changes / axis).real for axis in axes):
        strains = _strains(mesh, steps, own)
        can_give = np.bincount(mesh.parts, mesh.areas * (strains < USUAL)) >= SHARE * areas
        closed += own * (can_give[mesh.parts] * MOST / strains.clip(MOST))[:, None]
    return closed


def _strains(mesh: Mesh, steps: np.ndarray, changes: np.ndarray) -> np.ndarray:
    """Return the largest share by which a step changes, about each face."""
    _, *parts = affine(*(np.cumsum(own - own.mean(axis=1, keepdims=True), axis=1) for own in (steps, changes)))
    rows = np.column_stack([np.column_stack(parts).view(float), np.ones(len(steps))])
    around = sums(mesh.faces.ravel(), (rows * mesh.areas[:, None]).repeat(3, axis=0), len(mesh.vertices))[mesh.faces]
    even, mirrored = np.abs(np.ascontiguousarray(around.sum(axis=1)[:, :4]).view(complex)).T
    return np.asarray((even + mirrored) / (around[..., 4].sum(axis=1) + 1e-300))
