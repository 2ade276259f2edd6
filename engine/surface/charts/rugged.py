"""Part a rock or a hillside into a few large gores. Following each of its bumps would shatter it."""

import numpy as np
from scipy.sparse import csgraph

from ..direction_fields import blurred
from ..mesh import Mesh, dot

MOST_GORES = 40  # A smooth region that falls into more charts is rugged.
CURVED = 0.3  # Of its faces' edges, by area, over which the field must swing.
REACH = 0.1  # Of the square root of the rugged area: smaller bumps do not turn the courses.
GORES = 5
SPECK = 0.01  # Of a region: a smaller gore goes to its neighbours.


def rugged_faces(mesh: Mesh, gentle: np.ndarray, parallel: np.ndarray, joined: np.ndarray) -> np.ndarray:
    """All three are (faces, 3) edges: those that fold little, that the field carries on over, and that charts cross."""
    regions, charts = _parts(mesh, gentle), _parts(mesh, joined & gentle)
    counts = np.bincount(regions[np.unique(charts, return_index=True)[1]])
    swinging = np.bincount(regions, dot(gentle & ~parallel, mesh.areas[:, None] / 3))
    return np.asarray(((counts > MOST_GORES) & (swinging > CURVED * np.bincount(regions, mesh.areas)))[regions])


def in_gores(mesh: Mesh, ups: np.ndarray, sideways: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the field without its bumps, and each face's gore. `sideways` gives a vector's x + iy from above."""
    ups = blurred(mesh, ups, REACH * np.sqrt(mesh.area))
    headings = np.angle(mesh.direction(slice(None), 1j * ups) @ sideways)
    sectors = np.floor(headings * GORES / (2 * np.pi)).astype(int) % GORES
    gores = _parts(mesh, sectors[mesh.twins // 3] == sectors[:, None])
    large = np.bincount(gores, mesh.areas)[gores] > SPECK * np.bincount(mesh.parts, mesh.areas)[mesh.parts]
    if large.any():
        nearest = csgraph.dijkstra(mesh.face_graph(), True, np.flatnonzero(large), True, min_only=True)[2]
        gores = np.where(nearest < 0, gores, gores[nearest.clip(0)])
    return ups, gores


def _parts(mesh: Mesh, edges: np.ndarray) -> np.ndarray:
    return np.asarray(csgraph.connected_components(mesh.face_graph(edges), directed=False)[1])
