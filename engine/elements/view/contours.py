"""The curves of a surface that a drawing outlines. Each comes as segments, to be linked where their ends agree."""

from dataclasses import dataclass

import numpy as np

from ...algebra import rowwise
from ...surface.mesh import Mesh, dot, edge_keys, lengths, unit
from .camera import Camera, DepthMap

NEARLY, DEEPENING = 0.8, 27.0  # A fold is drawn if it faces the camera less, and turns away this fast across the page.
POINTED = 0.9  # The normals around the tip of a cone have a shorter mean.
EASINGS = 2  # Of the vertices' values, for folds.


@dataclass(frozen=True)
class Segments:
    points: np.ndarray
    """(n, 2, 3)."""
    normals: np.ndarray
    ends: np.ndarray
    """(n, 2) numbers, which are equal where two segments meet."""
    faces: np.ndarray

    def __getitem__(self, chosen: np.ndarray) -> "Segments":
        return Segments(*(column[chosen] for column in vars(self).values()))


def edges(mesh: Mesh, creases: np.ndarray) -> Segments:
    """Return some (faces, 3) creases, and the open borders."""
    own = np.arange(mesh.twins.size).reshape(-1, 3)
    faces, corners = np.nonzero(((mesh.twins < 0) & (mesh.areas > 0)[:, None]) | (creases & (mesh.twins > own)))
    ends, twins = (
        np.column_stack([mesh.faces[faces, k % 3] for k in (corners, corners + 1)]),
        mesh.twins[faces, corners],
    )
    normals = unit(mesh.normals[faces] + mesh.normals[twins // 3] * (twins >= 0)[:, None])
    return Segments(mesh.vertices[ends], normals[:, None].repeat(2, axis=1), ends, faces)


def rims_and_folds(smooth: Mesh, camera: Camera) -> tuple[Segments, Segments]:
    """Return where a surface turns away from the camera, and where it nearly does (DeCarlo et al. 2003).

    Both are found between the vertices, so that they do not zigzag along edges (Hertzmann and Zorin 2000).
    `smooth` has its creases open.
    """
    sums = smooth.vertex_sums(np.column_stack([smooth.normals, np.ones(len(smooth.faces))]))
    normals, toward = unit(sums[:, :3]), camera.toward(smooth.vertices)
    facing = dot(normals, toward)
    inward = unit(toward - facing[:, None] * normals)
    bend = _growth(smooth, facing, inward)
    middles = rowwise.middles(
        np.column_stack([facing, _growth(smooth, bend, inward), camera.pixel(smooth.vertices)])[smooth.faces]
    )
    deep = middles[:, 1] * (middles[:, 2] * np.hypot(*camera.size) / DEEPENING) ** 2 > 1
    folds = _level(smooth, bend, normals)
    rims = _level(smooth, np.where(_tips(smooth, sums), 1e-6, facing), normals)
    return rims, folds[(deep & (middles[:, 0] > 0.05) & (middles[:, 0] < NEARLY))[folds.faces]]


def _tips(mesh: Mesh, sums: np.ndarray) -> np.ndarray:
    """Return which vertices are the points of cones. They face every way at once, so each rim runs right up to them."""
    pointed = lengths(sums[:, :3]) < POINTED * sums[:, 3]
    pointed[mesh.faces[pointed[mesh.faces].sum(axis=1) > 1]] = False  # A ball of few faces has no other vertices.
    return np.asarray(pointed)


def _growth(mesh: Mesh, values: np.ndarray, directions: np.ndarray) -> np.ndarray:
    """Return how fast values grow along directions, at each vertex."""
    slopes = (1j * np.roll(mesh.edges, -1, axis=1) * values[mesh.faces]).sum(axis=1) / np.maximum(
        2 * mesh.areas, 1e-300
    )
    areas = np.maximum(mesh.vertex_sums(np.ones((len(slopes), 1))), 1e-300)
    growth = dot(mesh.vertex_sums(mesh.direction(slice(None), slopes * (mesh.areas > 0))) / areas, directions)
    for _ in range(EASINGS):
        growth = (mesh.vertex_sums(rowwise.middles(growth[mesh.faces])[:, None]) / areas)[:, 0]
    return growth


def _level(mesh: Mesh, values: np.ndarray, normals: np.ndarray) -> Segments:
    """Return where values at the vertices pass through zero."""
    above = values[mesh.faces] > 0
    faces, corners = np.nonzero((above != np.roll(above, -1, axis=1)) & (mesh.areas > 0)[:, None])
    start, end = (mesh.faces[faces, k % 3] for k in (corners, corners + 1))
    shares = (values[start] / (values[start] - values[end]))[:, None]
    points, normals = (
        (own[start] + shares * (own[end] - own[start])).reshape(-1, 2, 3) for own in (mesh.vertices, normals)
    )
    return Segments(points, unit(normals), edge_keys(mesh.faces)[faces, corners].reshape(-1, 2), faces[::2])


def crossings(mesh: Mesh, depths: DepthMap) -> Segments:
    """Return where faces that show side by side pass through each other. They come first among the depth map's."""
    shown, count, keys = depths.triangles, len(mesh.faces), []
    for one, other in ((shown[1:], shown[:-1]), (shown[:, 1:], shown[:, :-1])):
        one, other = one[one != other].astype(np.int64), other[one != other].astype(np.int64)
        low, high = np.minimum(one, other), np.maximum(one, other)
        keys.append((low * count + high)[(low >= 0) & (high < count)])
    pairs = np.column_stack(np.divmod(np.unique(np.concatenate(keys)), count))
    corners, normals = mesh.vertices[mesh.faces[pairs]], mesh.normals[pairs]
    heights = dot(corners - corners[:, ::-1, :1], normals[:, ::-1, None])
    slack = 1e-6 * mesh.extent
    through = ((heights.min(axis=2) < -slack) & (heights.max(axis=2) > slack)).all(axis=1)
    pairs, corners, normals, heights = (own[through] for own in (pairs, corners, normals, heights))
    along, after = unit(np.cross(normals[:, 0], normals[:, 1])), np.roll(heights, -1, axis=2)
    cut = (heights > 0) != (after > 0)
    shares = (heights / np.where(cut, heights - after, 1))[..., None]
    points = (corners + shares * (np.roll(corners, -1, axis=2) - corners))[cut].reshape(-1, 2, 2, 3)
    places = np.sort(dot(points, along[:, None, None]), axis=2)
    spans = np.column_stack([places[..., 0].max(axis=1), places[..., 1].min(axis=1)])
    points = points[:, 0, :1] + (spans - dot(points[:, 0, 0], along)[:, None])[..., None] * along[:, None]
    ends = np.unique(np.round(points.reshape(-1, 3) / (10 * slack)), axis=0, return_inverse=True)[1].reshape(-1, 2)
    found = Segments(points, unit(normals.sum(axis=1))[:, None].repeat(2, axis=1), ends, pairs[:, 0])
    return found[(spans[:, 1] > spans[:, 0]) & (lengths(along) > 0)]
