"""Set the faces around some marks apart from a texture that repeats, with a UV map in which they share no texel."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from bpy.types import Object
from mathutils.bvhtree import BVHTree
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ....engine.algebra.rowwise import extremes
from ....engine.errors import SwatchworkError
from ....engine.healing.heal import WIDEST_BAND
from ....engine.healing.places.cuttings import Cuttings
from ....engine.healing.places.regions import Marks
from ....engine.surface import uv_atlas
from ...layers import material_slots, retouches
from ...toolkit import arrays
from ..meshes import Snapshot
from . import uv_maps

AROUND, AROUND_RADII = 300, 3  # Texels, or radii of a dab: small faces this near come along, to be copied from.
MOST_PIXELS, LONGEST = 6000**2, 16384  # The second is what graphics cards hold.
SAME_UV = 1e-5
SMOOTHING = ("SUBSURF", "MULTIRES")  # They would bend the UVs at a new seam, so it is put one face farther out.
Laid = Callable[[np.ndarray], np.ndarray]
"""From the UVs of the mesh to those of the image."""


@dataclass(frozen=True)
class Spot:
    faces: np.ndarray
    """Which of the mesh's own faces are set apart."""
    new_map: uv_maps.NewMap
    cuttings: Cuttings


def set_apart(
    obj: Object, shape: Snapshot, origins: np.ndarray, marks: Marks, laid: Laid, tile: tuple[int, int]
) -> Spot:
    """`shape` has the faces of one material, and `origins` the number in the mesh of each of its triangles' faces."""
    mesh, texel = obj.data, 1 / uv_atlas.density(laid(np.asarray(shape.uvs)), shape.areas.sum(), tile)
    faces = np.isin(np.arange(len(mesh.polygons)), origins[_around(shape, origins, marks, texel)])
    if not faces.any():
        raise SwatchworkError("The region is empty. Mark what is to be retouched.")
    owners = np.arange(len(faces)).repeat(arrays.get(mesh.polygons, "loop_total", np.int32))
    given = arrays.get(mesh.uv_layers[shape.uv_map].uv, "vector", width=2).astype(float)
    uvs = laid(given)
    islands = _islands(arrays.get(mesh.loops, "vertex_index", np.int32), uvs, owners, faces)[owners]
    cuttings = Cuttings.around(uvs[faces[owners]], islands[faces[owners]], tile)
    width, height = cuttings.size
    if width * height > MOST_PIXELS or max(width, height) > LONGEST:
        raise SwatchworkError(
            f"To change one spot alone, the faces under it would need images of {width}x{height}. "
            "Cut them smaller with a few loop cuts, or tick Mend Every Copy."
        )
    earlier = [place for place, own in enumerate(material_slots.shown(obj)) if retouches.is_spot(own)]
    kept = np.isin(material_slots.indices(obj), earlier) & ~faces
    # Other faces keep their UVs, since Solid shading lays all images by one map.
    is_smoothed = any(modifier.type in SMOOTHING for modifier in obj.modifiers)
    uvs = np.where((islands >= 0 if is_smoothed else faces[owners])[:, None], cuttings.uvs(uvs, islands), given)
    uvs[kept[owners]] = np.nan
    uv_maps.check_room([obj], retouches.SPOT_UVS, "needs UVs for the spot")
    return Spot(faces, uv_maps.NewMap(retouches.SPOT_UVS, uvs), cuttings)


def _around(shape: Snapshot, origins: np.ndarray, marks: Marks, texel: float) -> np.ndarray:
    """Return which triangles a retouch could change, or could well copy from."""
    band, marked, balls = WIDEST_BAND * texel, np.zeros(len(shape.faces), bool), marks.dabs
    if balls is None:
        inside = np.asarray(marks.weights) > 0.5
        marked, points = inside.any(axis=1), shape.vertices[shape.faces[inside]]
        points = points[np.unique(np.round(points / band), axis=0, return_index=True)[1]]
        balls = np.column_stack([points, np.full(len(points), band)])
    reach, corners = max(AROUND * texel, AROUND_RADII * balls[:, 3].max()), shape.vertices[shape.faces]
    low, high = (balls[:, :3] - balls[:, 3:]).min(axis=0) - reach, (balls[:, :3] + balls[:, 3:]).max(axis=0) + reach
    least, most = extremes(corners)
    near = np.flatnonzero(((most > low) & (least < high)).all(axis=1))
    tree: Any = BVHTree.FromPolygons(
        corners[near].reshape(-1, 3).tolist(), np.arange(3 * len(near)).reshape(-1, 3).tolist()
    )
    small, few = np.zeros_like(marked), np.unique(np.round(2 * balls[:, :3] / reach), axis=0, return_index=True)[1]
    for found, own, beyond in ((marked, balls, band), (small, balls[few], reach)):
        for *centre, radius in own.tolist():
            found[near[[hit[2] for hit in tree.find_nearest_range(centre, radius + beyond)]]] = True
    return np.asarray(marked | (small & (np.bincount(origins, shape.areas)[origins] < (2 * reach) ** 2)))


def _islands(vertices: np.ndarray, uvs: np.ndarray, owners: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    """Number the chosen faces' UV islands from zero. The first three arrays have a row for each corner.

    A face that only touches one has its number too, and others have -1.
    """
    near = np.flatnonzero(np.isin(vertices, vertices[chosen[owners]]))
    keys = np.column_stack([vertices[near], np.round(uvs[near] / SAME_UV)])
    points, faces = np.unique(keys, axis=0, return_inverse=True)[1].ravel() + len(chosen), owners[near]
    own, count = chosen[faces], int(points.max()) + 1
    labels = connected_components(sparse.coo_matrix((own[own], (faces[own], points[own])), (count, count)), False)[1]
    numbers, islands = np.full(count, -1), np.full(len(chosen), -1)
    found = np.unique(labels[faces[own]])
    numbers[found] = np.arange(len(found))
    np.maximum.at(islands, faces, numbers[labels[points]])
    return islands
