"""Which pixels lie in which triangles."""

from collections.abc import Iterator

import numpy as np

from ..algebra.rowwise import extremes, runs

CHUNK_PIXELS, CHUNK_TRIANGLES = 2**20, 2**16  # Rasterized at once, which bounds the scratch memory.


def cover(triangles: np.ndarray, size: tuple[int, int]) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield chunks of (triangle, flat pixel) for every pixel centre inside (n, 3) complex triangles.

    Pixel (x, y) has its centre at x + iy. Triangles come in order, and neighbours share no pixel.
    """
    for start in range(0, max(len(triangles), 1), CHUNK_TRIANGLES):
        for owners, at in _cover(triangles[start : start + CHUNK_TRIANGLES], *size):
            yield owners + start, at


def _cover(triangles: np.ndarray, width: int, height: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    left, right = extremes(triangles.real)
    top, bottom = (np.ceil(end).clip(0, height).astype(int) for end in extremes(triangles.imag))
    load = np.cumsum((bottom - top) * (np.minimum(right - left, width) + 2))
    seen = np.flatnonzero((bottom > top) & (np.ceil(right) > np.ceil(left)))
    for chunk in np.split(seen, np.flatnonzero(np.diff(load[seen] // CHUNK_PIXELS)) + 1):
        slots, rows = runs((bottom - top)[chunk])
        corners = np.take_along_axis(triangles[chunk], np.argsort(triangles.imag[chunk], axis=1), axis=1)
        owners = chunk[slots]
        rows += top[owners]
        a, b, c = corners[slots].T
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


def _crossing(start: np.ndarray, end: np.ndarray, rows: np.ndarray) -> np.ndarray:
    return start.real + (end.real - start.real) * (rows - start.imag) / np.maximum(end.imag - start.imag, 1e-300)
