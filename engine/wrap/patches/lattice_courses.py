"""One lattice phase over the whole surface, so that courses of bricks line up and close.

After Knöppel et al. 2015, Stripe Patterns on Surfaces: each of the lattice's waves is a complex
number at every vertex, which should turn along each edge as the direction field says. Where the
way round is not a whole number of periods, the difference is spread evenly.
"""

import numpy as np
from scipy import sparse

from ...algebra.sparse_systems import factored
from ...raster.analysis.repeats.lattice import Lattice
from ...surface.mesh import Mesh, phase

ROUNDS = 40  # Of inverse iteration; the phases have settled by then.


def lattice_phases(mesh: Mesh, steps: np.ndarray, weights: np.ndarray, lattice: Lattice) -> np.ndarray:
    """Return (vertices, waves) unit complex numbers.

    `steps` is (faces, 3): each edge as x + iy in the swatch's pixels. `weights` are the edges'.
    """
    tails, heads, count = mesh.faces.ravel(), np.roll(mesh.faces, -1, axis=1).ravel(), len(mesh.vertices)
    weights = weights.ravel()
    masses = np.bincount(tails, np.repeat(mesh.areas, 3), count) / (3 * mesh.area) + 1e-9 / count
    degrees = np.bincount(tails, weights, count) + np.bincount(heads, weights, count)
    starts = mesh.faces[np.unique(mesh.parts, return_index=True)[1], 0]
    fields = []
    for wave in lattice.waves.T:
        turns = np.exp(2j * np.pi * (steps.real * wave[0] + steps.imag * wave[1])).ravel()
        links = sparse.csr_matrix((weights * turns, (heads, tails)), shape=(count, count))
        matrix = sparse.diags(degrees + 4 * masses) - links - links.conj().T
        factors = factored(matrix)
        field = np.zeros(count, complex)
        field[starts] = 1
        for done in range(ROUNDS):
            # The lowest eigenvector fades out where the pattern fits badly; evening its size revives those parts.
            field = factors.solve(masses * (phase(field) if done >= ROUNDS // 3 else field / np.abs(field).max()))
        fields.append(phase(field))
    return np.column_stack(fields)
