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
        for axis in (1, 0) * (times - 1):
            plane = _interleaved(plane, _cubic_halves(plane, axis), axis)
        np.clip(plane, low, high, out=result[channel])

    in_parallel(double, range(len(planes)))
    return result


def _sharp_halves(plane: np.ndarray, slack: np.float32, axis: int) -> np.ndarray:
    """Return what lies halfway to the next pixel along an axis."""
    halves = ndimage.correlate1d(plane, HALFWAY / HALFWAY.sum(), axis, mode="nearest", origin=-1)
    after = _moved(plane, axis, 1)
    np.maximum(halves, np.minimum(plane, after) - slack, out=halves)
    return np.minimum(halves, np.maximum(plane, after) + slack, out=halves)


def _cubic_halves(plane: np.ndarray, axis: int) -> np.ndarray:
    """The same by a cubic, which will do once the first doubling has left nothing finer."""
    halves = _moved(plane, axis, 1)
    halves += plane
    halves *= 9
    halves -= _moved(plane, axis, -1)
    halves -= _moved(plane, axis, 2)
    halves /= 16
    return halves


def _moved(plane: np.ndarray, axis: int, step: int) -> np.ndarray:
    moved = np.empty_like(plane)
    source, target = (one.swapaxes(0, axis) for one in (plane, moved))
    if step > 0:
        target[:-step], target[-step:] = source[step:], source[-1]
    else:
        target[-step:], target[:-step] = source[:step], source[0]
    return moved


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
