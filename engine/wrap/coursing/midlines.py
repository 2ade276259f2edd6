"""Trace the line along the middle of each course: where the rows' phase is a whole number."""

from dataclasses import dataclass

import numpy as np

from ...algebra.rowwise import extremes, runs
from ...surface.mesh import Mesh, lengths, sums
from ...vector import planar, polylines
from ..phasing.lattice_phases import Phasing

LEVEL = 0.1  # Of the most that its face climbs: a border that climbs less lies along the courses.


@dataclass(frozen=True)
class Levels:
    """Heights in courses. They agree from face to face only up to a whole number."""

    fractions: np.ndarray
    """For each vertex, from 0 to 1."""
    wholes: np.ndarray
    """(faces, 3) at the corners."""
    joined: np.ndarray
    """(faces, 3): the edges that both sides climb alike. The others lead to where a course runs out."""

    @classmethod
    def of(cls, phasing: Phasing) -> "Levels":
        """The last wave is that of the rows. A part's level borders lie on beds, as far as they all can."""
        mesh, climbs, phases = phasing.mesh, phasing.periods[..., -1], phasing.phases[:, -1]
        is_level = (mesh.twins < 0) & (np.abs(climbs) < LEVEL * np.abs(climbs).max(axis=1, keepdims=True))
        borders = (is_level * np.abs(mesh.edges) * phases[mesh.faces]).sum(axis=1)
        middles = -sums(mesh.parts, planar.pairs(borders), 0) @ np.array([1, 1j])
        low, high = extremes(cls._shifted(mesh, climbs, phases, middles).wholes)
        # A part that is too small to reach a line gets one through its largest face.
        largest = np.lexsort((mesh.areas, mesh.parts))[np.cumsum(np.bincount(mesh.parts)) - 1]
        own = phases[mesh.faces[largest]].sum(axis=1)
        return cls._shifted(mesh, climbs, phases, np.where(np.bincount(mesh.parts, high - low), middles, own))

    @classmethod
    def _shifted(cls, mesh: Mesh, climbs: np.ndarray, phases: np.ndarray, middles: np.ndarray) -> "Levels":
        """`middles` is the phase of a midline on each part."""
        parts = np.zeros(len(phases), int)
        parts[mesh.faces[mesh.areas > 0]] = mesh.parts[mesh.areas > 0, None]
        fractions = np.minimum((np.angle(phases) - np.angle(middles)[parts]) / (2 * np.pi) % 1, 1 - 1e-9)
        own = fractions[mesh.faces]
        rises = np.rint(climbs + own - np.roll(own, -1, axis=1)).astype(int)
        wholes = np.column_stack([0 * rises[:, 0], rises[:, 0], -rises[:, 2]]) * (mesh.areas > 0)[:, None]
        rises = np.roll(wholes, -1, axis=1) - wholes
        return cls(fractions, wholes, (mesh.twins >= 0) & (rises == -rises.take(mesh.twins)))


@dataclass(frozen=True)
class Midlines:
    """Points where the lines cross edges, line after line. A ring's first point comes again at its end."""

    counts: np.ndarray
    is_ring: np.ndarray
    edges: np.ndarray
    """3 * face + corner of the edge that each point lies on,"""
    shares: np.ndarray
    """and how far along it."""
    points: np.ndarray
    runs: np.ndarray
    """Working pixels along its line."""


def trace(mesh: Mesh, levels: Levels, onward: np.ndarray, pixel_sizes: np.ndarray) -> Midlines:
    """Each line runs the way of the (faces, 3) vectors `onward`."""
    low, high = extremes(levels.wholes)
    faces, rank = runs(high - low)
    above = levels.wholes[faces] > (low[faces] + rank)[:, None]
    segments, corners = np.nonzero(above != np.roll(above, -1, axis=1))
    faces, level, ahead = faces[segments], (low[faces] + rank + 1)[segments], (corners + 1) % 3
    ends = [levels.wholes[faces, at] + levels.fractions[mesh.faces[faces, at]] for at in (corners, ahead)]
    shares, edges = (level - ends[0]) / (ends[1] - ends[0]), 3 * faces + corners
    tails, heads = (mesh.vertices[mesh.faces[faces, at]] for at in (corners, ahead))
    points = tails + shares[:, None] * (heads - tails)
    # Both sides of an edge count its crossings from the lower end.
    names = np.where(levels.joined.take(edges), np.minimum(edges, mesh.twins.take(edges)), edges)
    ranks = level - np.minimum(levels.wholes[faces, corners], levels.wholes[faces, ahead])
    names = names * (ranks.max() + 1) + ranks
    at, counts = polylines.chains(names.reshape(-1, 2), points[1::2] - points[::2])
    lines, firsts = np.repeat(np.arange(len(counts)), counts), np.cumsum(counts) - counts

    def steps() -> np.ndarray:
        return np.diff(points[at], axis=0, prepend=points[at[:1]]) * (np.diff(lines, prepend=-1) == 0)[:, None]

    is_backward = np.bincount(lines, (steps() * onward[faces[at]]).sum(axis=1)) < 0
    ranks = np.arange(len(at)) - firsts[lines]
    at = at[firsts[lines] + np.where(is_backward[lines], counts[lines] - 1 - ranks, ranks)]
    along = np.cumsum(lengths(steps()) / pixel_sizes[faces[at]] + 1e-6)
    is_ring = names[at[firsts]] == names[at[firsts + counts - 1]]
    return Midlines(counts, is_ring, edges[at], shares[at], points[at], along - along[firsts][lines])
