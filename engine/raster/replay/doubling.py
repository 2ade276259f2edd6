"""Double an image's resolution, once or twice, so that it can be read between its pixels without losing its grain."""

import numpy as np
from scipy import ndimage

from ...parallel.threads import in_parallel

TAPS = np.arange(-7.5, 8)
HALFWAY = np.sinc(TAPS) * np.sinc(TAPS / 11)  # A Lanczos filter, long enough to keep the finest grain.
OVERSHOOT = 2.5  # Times the usual step between pixels: grain may ring this much, and a clean edge may not.
# Pixels, up to which an image is doubled once and twice. In a larger one the steps between its
# pixels do not show along an edge, and doubling takes too much memory.
MOST_DOUBLED = (1500**2, 640**2)
STRIP = 48  # So many rows stay in the processor's cache.


def doublings(planes: np.ndarray) -> int:
    return sum(planes[0].size <= most for most in MOST_DOUBLED)


def doubled(planes: np.ndarray) -> np.ndarray:
    """Return (channels, height, width) planes at two or four times the resolution, beginning with the same pixel.

    A large image comes back as it is.
    """
    if not (times := doublings(planes)):
        return planes
    result = np.empty((len(planes), *np.multiply(planes.shape[1:], 2**times)), planes.dtype)

    def double(channel: int) -> None:
        plane = planes[channel]
        some, low, high = plane[::4], plane.min(), plane.max()
        slack = np.float32(OVERSHOOT * np.median(np.abs(np.diff(some, append=some[:, -1:]))))
        for axis in (1, 0):
            plane = _interleaved(plane, _sharp_halves(plane, slack, axis), axis)
        if times > 1:
            _cubic_doubled(plane, result[channel])
        np.clip(result[channel] if times > 1 else plane, low, high, out=result[channel])

    in_parallel(double, range(len(planes)))
    return result


def _sharp_halves(plane: np.ndarray, slack: np.float32, axis: int) -> np.ndarray:
    """Return what lies halfway to the next pixel along an axis."""
    halves = ndimage.correlate1d(plane, HALFWAY / HALFWAY.sum(), axis, mode="nearest", origin=-1)
    after = plane.take(np.arange(1, plane.shape[axis] + 1), axis, mode="clip")
    np.maximum(halves, np.minimum(plane, after) - slack, out=halves)
    return np.minimum(halves, np.maximum(plane, after) + slack, out=halves)


def _cubic_doubled(plane: np.ndarray, result: np.ndarray) -> None:
    """A cubic will do once the first doubling has left nothing finer."""
    padded = np.pad(plane, (1, 2), mode="edge")
    for top in range(0, len(plane), STRIP):
        strip = padded[top : top + STRIP + 3]
        wide = _interleaved(strip[:, 1:-2], _cubic_halves(strip.T).T, 1)
        rows = result[2 * top : 2 * (top + STRIP)]
        rows[::2], rows[1::2] = wide[1:-2], _cubic_halves(wide)


def _cubic_halves(rows: np.ndarray) -> np.ndarray:
    """Return what lies halfway from each row to the next, but for the first and the last two."""
    halves = rows[2:-1] + rows[1:-2]
    halves *= 9
    halves -= rows[:-3]
    halves -= rows[3:]
    halves /= 16
    return np.asarray(halves)


def _interleaved(plane: np.ndarray, between: np.ndarray, axis: int) -> np.ndarray:
    return np.stack([plane, between], axis + 1).reshape(np.multiply(plane.shape, (2 - axis, 1 + axis)))


def read_between(planes: np.ndarray, shape: tuple[int, ...], x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Return (channels, ...) values at places in an image of `shape`, from what `doubled` made of it."""
    (_, height, width), zoom = planes.shape, np.float32(planes.shape[2] // shape[2])
    rows, columns = (places * zoom for places in (y, x))
    for places, count in ((rows, height), (columns, width)):
        places += np.float32(0.5)
        np.minimum(np.maximum(places, 0, out=places), count - 1, out=places)
    at = rows.astype(np.int32) * width + columns.astype(np.int32)
    return planes.reshape(len(planes), -1).take(at, axis=1, mode="wrap")
