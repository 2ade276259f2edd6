"""How high each vertex lies, in courses. Walls begin and end on a bed."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ...algebra.rowwise import extremes
from ...algebra.sparse_systems import factored
from ...surface.flattening import edge_weights
from ...surface.mesh import Mesh, sums
from ...vector import planar
from ..phasing.lattice_phases import Phasing

LEVEL = 0.1  # Of the most that its face climbs: a border that climbs less lies along the courses,
TRUE = 0.9  # and it is to be a bed if its phases agree so well.
MOST_STRETCH = 0.2  # Of the courses between two such borders.
HOLD, LOOSE = 1e3, 1e-9  # Against an edge's weight: of a vertex on such a border, and of any other.


@dataclass(frozen=True)
class Levels:
    """They are whole in the middle of a course, and agree from face to face only up to a whole number."""

    fractions: np.ndarray
    """For each vertex, from 0 to 1."""
    wholes: np.ndarray
    """(faces, 3) at the corners."""
    joined: np.ndarray
    """(faces, 3): the edges that both sides climb alike. The others lead to where a course runs out."""

    @classmethod
    def of(cls, phasing: Phasing) -> "Levels":
        """The last wave is that of the courses."""
        mesh, climbs, phases = phasing.mesh, phasing.periods[..., -1], phasing.phases[:, -1]
        lifts = _onto_beds(mesh, climbs, phases)
        climbs, phases = climbs + _along_edges(mesh, lifts), phases * np.exp(2j * np.pi * lifts)
        low, high = extremes(cls._of(mesh, climbs, phases).wholes)
        # A part that is too small to reach a course's middle gets one through its largest face.
        largest = np.lexsort((mesh.areas, mesh.parts))[np.cumsum(np.bincount(mesh.parts)) - 1]
        turns = np.angle(phases[mesh.faces[largest]].sum(axis=1)) * (np.bincount(mesh.parts, high - low) == 0)
        return cls._of(mesh, climbs, phases * np.exp(-1j * turns)[_parts_of_vertices(mesh)])

    @classmethod
    def _of(cls, mesh: Mesh, climbs: np.ndarray, phases: np.ndarray) -> "Levels":
        fractions = np.minimum(np.angle(phases) / (2 * np.pi) % 1, 1 - 1e-9)
        rises = np.rint(climbs - _along_edges(mesh, fractions)).astype(int) * (mesh.areas > 0)[:, None]
        wholes = np.column_stack([0 * rises[:, 0], rises[:, 0], -rises[:, 2]])
        rises = np.roll(wholes, -1, axis=1) - wholes
        return cls(fractions, wholes, (mesh.twins >= 0) & (rises == -rises.take(mesh.twins)))


def _onto_beds(mesh: Mesh, climbs: np.ndarray, phases: np.ndarray) -> np.ndarray:
    """Return what to add to each vertex's level. A part that cannot stretch to all its borders keeps to its longest."""
    tails, heads, count = mesh.faces, np.roll(mesh.faces, -1, axis=1), len(phases)
    is_level = (mesh.twins < 0) & (np.abs(climbs) < LEVEL * np.abs(climbs).max(axis=1, keepdims=True))
    own, lengths, parts = tails[is_level], np.abs(mesh.edges[is_level]), _parts_of_vertices(mesh)
    along = sparse.csr_matrix((lengths, (own, heads[is_level])), (count, count))
    borders = csgraph.connected_components(along, directed=False)[1]
    beds = -sums(borders[own], planar.pairs(lengths * phases[own]), count) @ np.array([1, 1j])
    beds = (beds * (np.abs(beds) > TRUE * np.bincount(borders[own], lengths, count)))[borders]
    longest, order = np.zeros(mesh.parts.max() + 1, complex), np.argsort(np.abs(beds))
    longest[parts[order]] = beds[order]
    plain, holds = -np.angle(longest)[parts] / (2 * np.pi), np.where(beds != 0, HOLD, LOOSE)
    if not (misses := np.angle(longest[parts] * beds.conj()) / (2 * np.pi) * (beds != 0)).any():
        return np.asarray(plain)
    links = sparse.csr_matrix((edge_weights(mesh).ravel(), (tails.ravel(), heads.ravel())), (count, count))
    lifts = factored(csgraph.laplacian(links + links.T) + sparse.diags(holds)).solve(holds * misses)
    is_strained = np.abs(_along_edges(mesh, lifts)).max(axis=1) > MOST_STRETCH * np.abs(climbs).max(axis=1)
    return np.asarray(plain + lifts * (np.bincount(mesh.parts, is_strained * mesh.areas) == 0)[parts])


def _along_edges(mesh: Mesh, values: np.ndarray) -> np.ndarray:
    return np.asarray(values[np.roll(mesh.faces, -1, axis=1)] - values[mesh.faces])


def _parts_of_vertices(mesh: Mesh) -> np.ndarray:
    parts = np.zeros(len(mesh.vertices), int)
    parts[mesh.faces[mesh.areas > 0]] = mesh.parts[mesh.areas > 0, None]
    return parts
