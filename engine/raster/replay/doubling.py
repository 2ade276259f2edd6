"""Double an image's resolution, so that it can be read between its pixels without losing its grain."""

import numpy as np
from scipy import ndimage

TAPS = np.arange(-5.5, 6)
HALFWAY = np.sinc(TAPS) * np.sinc(TAPS / 7)  # A Lanczos filter, long enough to keep the finest grain.
OVERSHOOT = 2.5  # Times the usual step between pixels: grain may ring this much, and a clean edge may not.
MOST_DOUBLED = 1500**2  # Pixels. In a larger image half a pixel does not show, and doubling takes too much memory.


def doubled(planes: np.ndarray) -> np.ndarray:
    """Return (channels, 2 height, 2 width): the given pixels at even places, and those halfway between them.

    A large image comes back as it is.
    """
    if planes[0].size > MOST_DOUBLED:
        return planes
    some = planes[:, ::4]
    slack = OVERSHOOT * np.median(np.abs(np.diff(some, axis=2, append=some[..., -1:])), axis=(1, 2), keepdims=True)
    low, high = planes.min(axis=(1, 2), keepdims=True), planes.max(axis=(1, 2), keepdims=True)
    for axis in (1, 2):
        halves = ndimage.correlate1d(planes, HALFWAY / HALFWAY.sum(), axis, mode="nearest", origin=-1)
        after = planes.take(np.arange(1, planes.shape[axis] + 1), axis, mode="clip")
        np.maximum(halves, np.maximum(np.minimum(planes, after) - slack, low), out=halves)
        np.minimum(halves, np.minimum(np.maximum(planes, after) + slack, high), out=halves)
        shape = list(planes.shape)
        shape[axis] *= 2
        planes = np.stack([planes, halves], axis=axis + 1).reshape(shape)
    return planes


def read_between(planes: np.ndarray, shape: tuple[int, ...], x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Return (channels, ...) values at places in an image of `shape`, from what `doubled` made of it."""
    (_, height, width), zoom = planes.shape, np.float32(planes.shape[2] // shape[2])
    rows, columns = (
        np.minimum(np.maximum(places * zoom + np.float32(0.5), 0), count - 1).astype(np.intp)
        for places, count in ((y, height), (x, width))
    )
    return planes.reshape(len(planes), -1).take(rows * width + columns, axis=1)
