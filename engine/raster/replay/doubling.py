"""Double an image's resolution, once or twice, so that it can be read between its pixels without losing its grain."""

import numpy as np
from scipy import ndimage

from ...parallel.threads import in_parallel

TAPS = np.arange(-5.5, 6)
HALFWAY = np.sinc(TAPS) * np.sinc(TAPS / 7)  # A Lanczos filter, long enough to keep the finest grain.
OVERSHOOT = 2.5  # Times the usual step between pixels: grain may ring this much, and a clean edge may not.
# Pixels, up to which an image is doubled once and twice. In a larger one the steps between its
# pixels do not show along an edge, and doubling takes too much memory.
MOST_DOUBLED = (1500**2, 640**2)


def doubled(planes: np.ndarray) -> np.ndarray:
    """Return (channels, height, width) planes at two or four times the resolution, beginning with the same pixel.

    A large image comes back as it is.
    """
    times = sum(planes[0].size <= most for most in MOST_DOUBLED)
    if not times:
        return planes
    result = np.empty((len(planes), *np.multiply(planes.shape[1:], 2**times)), planes.dtype)

    def double(channel: int) -> None:
        plane = planes[channel]
        some, low, high = plane[::4], plane.min(), plane.max()
        slack = np.float32(OVERSHOOT * np.median(np.abs(np.diff(some, append=some[:, -1:]))))
        for _ in range(2):
            plane = _interleaved(plane.T, _sharp_halves(plane, slack).T)
        for _ in range(2 * (times - 1)):
            plane = np.ascontiguousarray(plane.T)
            plane = _interleaved(plane, _cubic_halves(plane))
        np.clip(plane, low, high, out=result[channel])

    in_parallel(double, range(len(planes)))
    return result


def _sharp_halves(plane: np.ndarray, slack: np.float32) -> np.ndarray:
    """Return what lies halfway to the next column."""
    halves = ndimage.correlate1d(plane, HALFWAY / HALFWAY.sum(), mode="nearest", origin=-1)
    after = np.concatenate([plane[:, 1:], plane[:, -1:]], axis=1)
    np.maximum(halves, np.minimum(plane, after) - slack, out=halves)
    return np.minimum(halves, np.maximum(plane, after) + slack, out=halves)


def _cubic_halves(plane: np.ndarray) -> np.ndarray:
    """Return what lies halfway to the next row. A cubic will do, since the first doubling leaves nothing finer."""
    padded = np.pad(plane, ((1, 2), (0, 0)), mode="edge")
    halves = padded[1:-2] + padded[2:-1]
    halves *= 9
    halves -= padded[:-3]
    halves -= padded[3:]
    halves /= 16
    return halves


def _interleaved(rows: np.ndarray, between: np.ndarray) -> np.ndarray:
    both = np.empty((2 * len(rows), rows.shape[1]), rows.dtype)
    both[::2], both[1::2] = rows, between
    return both


def read_between(planes: np.ndarray, shape: tuple[int, ...], x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Return (channels, ...) values at places in an image of `shape`, from what `doubled` made of it."""
    (_, height, width), zoom = planes.shape, np.float32(planes.shape[2] // shape[2])
    rows, columns = (places * zoom for places in (y, x))
    for places, count in ((rows, height), (columns, width)):
        places += np.float32(0.5)
        np.minimum(np.maximum(places, 0, out=places), count - 1, out=places)
    at = rows.astype(np.int32) * width + columns.astype(np.int32)
    return planes.reshape(len(planes), -1).take(at, axis=1, mode="wrap")
