"""One lattice phase over the whole surface, so that courses of bricks line up and close.

After Knöppel et al. 2015, Stripe Patterns on Surfaces: each of the lattice's waves is a complex
number at every vertex, which should turn along each edge as the direction field says. Where the
way round is not a whole number of periods, the difference is spread evenly.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...algebra.sparse_systems import factored
from ...raster.analysis.repeats.lattice import Lattice
from ...surface.flattening import edge_weights
from ...surface.mesh import Mesh, phase
from ...vector import planar
from .give import given

ROUNDS = 40  # Of inverse iteration; the phases have settled by then.
FIELD_JUMPS = (0.3, 2.0)  # Radians, over a crease and over any other edge.


@dataclass(frozen=True)
class Phasing:
    mesh: Mesh
    """Cut open where courses end."""
    lattice: Lattice
    phases: np.ndarray
    """(vertices, waves) unit complex numbers."""
    steps: np.ndarray
    """Those of `field_steps`, changed to go from phase to phase."""

    @property
    def periods(self) -> np.ndarray:
        """(faces, 3, waves) along each edge."""
        return np.asarray(planar.pairs(self.steps) @ self.lattice.waves)


def field_steps(mesh: Mesh, ups: np.ndarray, pixel_sizes: np.ndarray) -> np.ndarray:
    """Return (faces, 3): each edge as x + iy in the swatch's working pixels, with y down."""
    return np.asarray((mesh.edges * (1j * ups.conj() / pixel_sizes)[:, None]).conj())


def in_phase(mesh: Mesh, ups: np.ndarray, pixel_sizes: np.ndarray, lattice: Lattice) -> Phasing:
    mesh = mesh.cut_along(_breaks(mesh, ups), splitting=True)
    plain, weights = field_steps(mesh, ups, pixel_sizes), edge_weights(mesh)
    first = complex(*lattice.vectors[0]) / np.hypot(*lattice.vectors[0])
    steps = given(mesh, plain, weights, [first, 1j * first][: len(lattice.vectors)])
    phases = _phases(mesh, steps, weights, lattice)
    turned = phases[np.roll(mesh.faces, -1, axis=1)] * phases[mesh.faces].conj()
    slips = np.angle(turned * np.exp(-2j * np.pi * planar.pairs(steps) @ lattice.waves)) / (2 * np.pi)
    return Phasing(mesh, lattice, phases, steps + slips @ lattice.vectors @ np.array([1, 1j]))


def _breaks(mesh: Mesh, ups: np.ndarray) -> np.ndarray:
    """Return the edges where courses end and do not bend, such as a wall's top or the ridge of a ring."""
    jumps = np.abs(np.angle(ups[:, None] * mesh.turns * ups[mesh.twins // 3].conj()))
    return np.asarray(jumps > np.where(mesh.creases(), *FIELD_JUMPS))


def _phases(mesh: Mesh, steps: np.ndarray, weights: np.ndarray, lattice: Lattice) -> np.ndarray:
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
