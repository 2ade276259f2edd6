"""UV atlases: which pixel shows which point of which triangle."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from .mesh import face_areas

FIRST_UDIM = 1001
CHUNK_PIXELS = 2**20  # Rasterized at once, which bounds the scratch memory.
FAULT_SIDE = 512  # UVs are judged on an image of this size.
MOST_ZOOM = 1.6  # A texture stretched by more than this reads as a smear.
COLLAPSED = 0.01  # Of the area: a few faces with no extent in the UVs do not show.
TILE_REACH = 0.502  # From a tile's centre: an unwrap may pass the edge by a hair.
ASTRAY = 0.02  # Of the area: with more outside the image, a texture is taken to repeat.
OVERLAP = 1.005  # Texels hit for each one covered: neighbours share a few along their edges.


def runs(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Expand run lengths into each item's run and its place within that run."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - np.repeat(np.cumsum(counts) - counts, counts)


def cover(triangles: np.ndarray, size: tuple[int, int]) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield chunks of (triangle, flat pixel) for every pixel centre inside (n, 3) complex triangles.

    Pixel (x, y) has its centre at x + iy. Triangles come in order, and neighbours share no pixel.
    """
    width, height = size
    corners = np.take_along_axis(triangles, np.argsort(triangles.imag, axis=1), axis=1)
    top, bottom = (np.ceil(corners[:, k].imag).clip(0, height).astype(int) for k in (0, 2))
    load = np.cumsum((bottom - top) * (np.minimum(np.ptp(corners.real, axis=1), width) + 2))
    for chunk in np.split(np.arange(len(corners)), np.flatnonzero(np.diff(load // CHUNK_PIXELS)) + 1):
        owners, rows = runs((bottom - top)[chunk])
        owners = chunk[owners]
        rows += top[owners]
        a, b, c = corners[owners].T
        upper = rows < b.imag
        ends = [_crossing(a, c, rows), _crossing(np.where(upper, a, b), np.where(upper, b, c), rows)]
        left, right = (np.ceil(end).clip(0, width).astype(int) for end in (np.minimum(*ends), np.maximum(*ends)))
        spans, columns = runs(right - left)
        yield owners[spans], (rows * width + left)[spans] + columns


def face_map(triangles: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    """Return (height, width) int32: the last triangle over each pixel, or -1."""
    faces = np.full(size[0] * size[1], -1, np.int32)
    for owners, at in cover(triangles, size):
        faces[at] = owners
    return faces.reshape(size[::-1])


def with_slivers(faces: np.ndarray, triangles: np.ndarray) -> np.ndarray:
    """Give triangles too thin to hold a pixel centre the free pixel under their middle."""
    middles = triangles.mean(axis=1)
    x, y = np.round(middles.real).astype(int), np.round(middles.imag).astype(int)
    chosen = np.flatnonzero((x >= 0) & (y >= 0) & (x < faces.shape[1]) & (y < faces.shape[0]))
    chosen = chosen[faces[y[chosen], x[chosen]] < 0]
    faces[y[chosen], x[chosen]] = chosen
    return faces


def with_margin(faces: np.ndarray, width: int) -> np.ndarray:
    """Extend each face over the free pixels within `width` of its island."""
    for _ in range(width):
        for lines in (faces, faces.T):
            np.copyto(lines[1:], lines[:-1].copy(), where=lines[1:] < 0)
            np.copyto(lines[:-1], lines[1:].copy(), where=lines[:-1] < 0)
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
    return ((uvs[..., 0] - column) * size[0] - 0.5) + 1j * ((1 + row - uvs[..., 1]) * size[1] - 0.5)


def udim_tiles(uvs: np.ndarray) -> list[int]:
    """Return the UDIM tiles that (faces, 3, 2) UVs lie in."""
    cells = np.floor(uvs.mean(axis=1)).astype(int)
    cells = cells[(cells >= 0).all(axis=1) & (cells[:, 0] < 10) & (cells[:, 1] < 100)]
    return np.unique(FIRST_UDIM + cells[:, 0] + 10 * cells[:, 1]).tolist()


def areas(uvs: np.ndarray) -> np.ndarray:
    """Return each face's area in (faces, 3, 2) UVs."""
    (a, b), (c, d) = ((uvs[:, corner] - uvs[:, 0]).T for corner in (1, 2))
    return np.asarray(np.abs(a * d - b * c) / 2)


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
    cells = np.floor(uvs.mean(axis=1))[:, None]
    astray = (
        (np.abs(uvs - cells - 0.5) > TILE_REACH).any(axis=(1, 2))
        | (cells[:, 0] < 0).any(axis=1)
        | (cells[:, 0] >= (10, 100)).any(axis=1)
    )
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
        corners, middles = in_pixels(model_uvs, size, tile), in_pixels(uvs, size, tile).mean(axis=1)
        x, y = np.round(middles.real), np.round(middles.imag)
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


def _crossing(start: np.ndarray, end: np.ndarray, rows: np.ndarray) -> np.ndarray:
    return start.real + (end.real - start.real) * (rows - start.imag) / np.maximum(end.imag - start.imag, 1e-300)
