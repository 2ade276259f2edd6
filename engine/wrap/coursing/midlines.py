"""Trace the line along the middle of each course: where the rows' phase is a whole number."""

from dataclasses import dataclass

import numpy as np

from ...algebra.rowwise import extremes, runs
from ...surface.mesh import Mesh, lengths
from ...vector import polylines
from .levels import Levels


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


def trace(mesh: Mesh, levels: Levels, onward: np.ndarray, pixel_sizes: np.ndarray, least_ring: float) -> Midlines:
    """Each line runs the way of the (faces, 3) vectors `onward`. One of under `least_ring` pixels is left open."""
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
    (lines, order), firsts = runs(counts), np.cumsum(counts) - counts

    def steps() -> np.ndarray:
        return np.diff(points[at], axis=0, prepend=points[at[:1]]) * (np.diff(lines, prepend=-1) == 0)[:, None]

    is_backward = np.bincount(lines, (steps() * onward[faces[at]]).sum(axis=1)) < 0
    at = at[firsts[lines] + np.where(is_backward[lines], counts[lines] - 1 - order, order)]
    along = np.cumsum(lengths(steps()) / pixel_sizes[faces[at]] + 1e-6)
    along, lasts = along - along[firsts][lines], firsts + counts - 1
    is_ring = (names[at[firsts]] == names[at[lasts]]) & (along[lasts] >= least_ring)
    return Midlines(counts, is_ring, edges[at], shares[at], points[at], along)
