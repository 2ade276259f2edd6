"""UV atlases: which pixel shows which point of which triangle."""

import numpy as np
from scipy import ndimage

from ..algebra.rowwise import extremes, middles
from ..parallel.threads import by_rows
from ..vector.scanlines import cover, face_map
from .mesh import face_areas

FIRST_UDIM = 1001
FAULT_SIDE = 512  # UVs are judged on an image of this size.
MOST_ZOOM = 1.6  # A texture stretched by more than this reads as a smear.
COLLAPSED = 0.01  # Of the area: a few faces with no extent in the UVs do not show.
TILE_REACH = 0.502  # From a tile's centre: an unwrap may pass the edge by a hair.
ASTRAY = 0.02  # Of the area: with more outside the image, a texture is taken to repeat.
OVERLAP = 1.005  # Texels hit for each one covered: neighbours share a few along their edges.


def with_slivers(faces: np.ndarray, triangles: np.ndarray) -> np.ndarray:
    """Give triangles too thin to hold a pixel centre the free pixel under their middle."""
    centres = middles(triangles)
    x, y = np.round(centres.real).astype(int), np.round(centres.imag).astype(int)
    chosen = np.flatnonzero((x >= 0) & (y >= 0) & (x < faces.shape[1]) & (y < faces.shape[0]))
    chosen = chosen[faces[y[chosen], x[chosen]] < 0]
    faces[y[chosen], x[chosen]] = chosen
    return faces


def with_margin(faces: np.ndarray, width: int) -> np.ndarray:
    """Extend each face over the free pixels within `width` of its island."""
    free = faces < 0
    for axis, way in ((0, 1), (0, -1), (1, 1), (1, -1)) * width:
        taking, step = np.zeros_like(free), way * (1 if axis else faces.shape[1])
        ahead, behind = ((slice(None),) * axis + (part,) for part in (slice(1, None), slice(-1))[::way])
        np.greater(free[ahead], free[behind], out=taking[ahead])
        at = np.flatnonzero(taking)
        faces.flat[at], free.flat[at] = faces.flat[at - step], False
    return faces


def nearest_covered(covered: np.ndarray) -> np.ndarray:
    """Return for each pixel the flat index of the nearest covered one."""
    rows, columns = ndimage.distance_transform_edt(~covered, return_distances=False, return_indices=True)
    rows *= covered.shape[1]
    rows += columns
    return rows


def in_pixels(uvs: np.ndarray, size: tuple[int, int], tile: int = FIRST_UDIM) -> np.ndarray:
    """Return UVs as complex pixel positions in one UDIM tile's image."""
    row, column = divmod(tile - FIRST_UDIM, 10)

    def placed(rows: slice) -> np.ndarray:
        u, v = (uvs[rows, ..., axis].astype(float) for axis in range(2))
        return ((u - column) * size[0] - 0.5) + 1j * ((1 + row - v) * size[1] - 0.5)

    return by_rows(placed, len(uvs))


def udim_tiles(uvs: np.ndarray) -> list[int]:
    """Return the UDIM tiles that (faces, 3, 2) UVs lie in."""
    return (FIRST_UDIM + np.flatnonzero(np.bincount(_tiles(uvs) + 1)[1:])).tolist()


def _tiles(uvs: np.ndarray) -> np.ndarray:
    """Return the tile under each face's middle, counted from zero, or -1."""

    def tile(rows: slice) -> np.ndarray:
        column, row = np.floor(middles(uvs[rows])).T
        return np.where((column >= 0) & (column < 10) & (row >= 0) & (row < 100), column + 10 * row, -1).astype(int)

    return by_rows(tile, len(uvs))


def areas(uvs: np.ndarray) -> np.ndarray:
    """Return each face's area in (faces, 3, 2) UVs."""

    def area(rows: slice) -> np.ndarray:
        (a, b), (c, d) = ((uvs[rows, corner] - uvs[rows, 0]).T for corner in (1, 2))
        return np.asarray(np.abs(a * d - b * c) / 2)

    return by_rows(area, len(uvs))


def density(uvs: np.ndarray, area: float, size: tuple[int, int]) -> float:
    """Return the texels to a length, for UVs in an image of `size` that cover `area` of a surface."""
    return float(np.sqrt(areas(uvs).sum() * size[0] * size[1] / area))


def is_unwrapped(uvs: np.ndarray, sizes: np.ndarray) -> bool:
    """Whether nearly all of the area has some extent in the UVs."""
    spread = areas(uvs)
    return bool(np.isfinite(spread).all() and sizes[spread < 5e-15].sum() <= COLLAPSED * sizes.sum())


def astray_share(vertices: np.ndarray, faces: np.ndarray, uvs: np.ndarray) -> float:
    """Return how much of the area has its UVs outside the first tile."""
    astray = (np.abs(uvs - 0.5) > TILE_REACH).reshape(len(uvs), -1).any(axis=1)
    return float(face_areas(vertices, faces[astray]).sum() / face_areas(vertices, faces).sum()) if astray.any() else 0.0


def fault(uvs: np.ndarray | None, areas: np.ndarray) -> str | None:
    """Say why UVs cannot hold a texture of faces with these areas, or return None if they can."""
    if uvs is None:
        return "has no UVs"
    if not is_unwrapped(uvs, areas):
        return "has faces that are not unwrapped"

    def reach(rows: slice) -> np.ndarray:
        (low, high), centres = extremes(uvs[rows]), np.floor(middles(uvs[rows])) + 0.5
        return np.asarray(np.maximum(*np.maximum(centres - low, high - centres).T))

    astray = (by_rows(reach, len(uvs)) > TILE_REACH) | (_tiles(uvs) < 0)
    if areas[astray].sum() > 0.001 * areas.sum():
        return "has UVs outside the image"
    size = (FAULT_SIDE, FAULT_SIDE)
    for tile in udim_tiles(uvs):
        hits = np.concatenate([at for _, at in cover(in_pixels(uvs, size, tile), size)])
        if len(hits) > OVERLAP * np.count_nonzero(np.bincount(hits)) + 4:
            return "has overlapping UVs"
    return None


def smeared_share(
    triangles: np.ndarray, uvs: np.ndarray | None, models: np.ndarray, model_uvs: np.ndarray | None
) -> float:
    """Return how much of the area of (n, 3, 3) `triangles` would show an image made for `models` out of shape.

    A copy of a model triangle shows it truly, even if it is moved, mirrored or a little bent.
    """
    if uvs is None or model_uvs is None:
        return 1.0
    under, size = np.full(len(uvs), -1), (FAULT_SIDE, FAULT_SIDE)
    for tile in udim_tiles(model_uvs):
        corners, centres = in_pixels(model_uvs, size, tile), middles(in_pixels(uvs, size, tile))
        x, y = np.round(centres.real), np.round(centres.imag)
        inside = (np.minimum(x, y) >= 0) & (np.maximum(x, y) < FAULT_SIDE)
        faces = with_margin(with_slivers(face_map(corners, size), corners), 2)
        under[inside] = faces[y[inside].astype(int), x[inside].astype(int)]
    edges, model_edges = (points[:, 1:] - points[:, :1] for points in (triangles, models[under]))
    steps, model_steps = (points[:, 1:] - points[:, :1] for points in (uvs, model_uvs[under]))
    # The edges that each triangle would need to have, for the image to lie on it as it does on its model.
    meant = steps @ np.linalg.pinv(model_steps) @ model_edges
    zooms = np.linalg.svd(np.linalg.pinv(edges) @ meant, compute_uv=False)[:, :2]
    true = (under >= 0) & (zooms[:, 0] < MOST_ZOOM) & (zooms[:, 1] > 1 / MOST_ZOOM)
    sizes = np.linalg.norm(np.cross(edges[:, 0], edges[:, 1]), axis=1)
    return float(sizes[~true].sum() / sizes.sum())
