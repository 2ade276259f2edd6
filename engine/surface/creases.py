"""Tell the edges that a modeller meant to be sharp from those that only zigzag along a groove of a scan."""

import numpy as np

from ..vector import polylines
from .mesh import Mesh

FLAT = 0.01  # Radians, between two triangles of one flat polygon.
STRAIGHT_ON, RUN = 0.9, 5  # The cosine of a turn from edge to edge, and how many such edges make a line.
LONG = 0.05  # Of the square root of its part's area: so long an edge is meant in any case.


def firm_creases(mesh: Mesh) -> np.ndarray:
    """Return (faces, 3) creases that are long, or run on straight, or lie between flat polygons."""
    sharp = mesh.creases()
    own = np.flatnonzero(sharp.ravel() & (mesh.twins.ravel() > np.arange(sharp.size)))
    faces, twins = own // 3, mesh.twins.flat[own]
    ends = np.column_stack([mesh.faces.flat[own], mesh.faces.flat[twins]])
    spans = mesh.vertices[ends[:, 1]] - mesh.vertices[ends[:, 0]]
    is_flat = (~mesh.creases(FLAT) & (mesh.twins >= 0)).any(axis=1)
    widths = np.sqrt(np.bincount(mesh.parts, mesh.areas))[mesh.parts[faces]]
    firm = (is_flat[faces] & is_flat[twins // 3]) | (polylines.sizes(spans) > LONG * widths)
    at, counts = polylines.chains(ends, spans, STRAIGHT_ON)
    firm[at[np.repeat(counts > RUN, counts)] // 2] = True
    sharp.flat[own[~firm]] = sharp.flat[twins[~firm]] = False
    return sharp
