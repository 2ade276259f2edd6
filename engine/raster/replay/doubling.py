"""Double an image's resolution, once or twice, so that it can be read between its pixels without losing its grain."""

import numpy as np
from scipy import ndimage

TAPS = np.arange(-5.5, 6)
HALFWAY = np.sinc(TAPS) * np.sinc(TAPS / 7)  # A Lanczos filter, long enough to keep the finest grain.
OVERSHOOT = 2.5  # Times the usual step between pixels: grain may ring this much, and a clean edge may not.
CUBIC = np.array([-1, 9, 9, -1.0])  # Enough for a second doubling, since the first leaves nothing that fine.
# Pixels, up to which an image is doubled once and twice. In a larger one the steps between its
# pixels do not show along an edge, and doubling takes too much memory.
MOST_DOUBLED = (1500**2, 640**2)


def doubled(planes: np.ndarray) -> np.ndarray:
    """Return (channels, height, width) planes at two or four times the resolution, beginning with the same pixel.

    A large image comes back as it is.
    """
    filters = [taps for taps, most in zip((HALFWAY, CUBIC), MOST_DOUBLED, strict=True) if planes[0].size <= most]
    return np.array([_doubled(plane, filters) for plane in planes]) if filters else planes


def _doubled(plane: np.ndarray, filters: list[np.ndarray]) -> np.ndarray:
    some, low, high = plane[::4], plane.min(), plane.max()
    slack = np.float32(OVERSHOOT * np.median(np.abs(np.diff(some, append=some[:, -1:]))))
    for taps in filters:
        for _ in range(2):
            halves = ndimage.correlate1d(plane, taps / taps.sum(), mode="nearest", origin=-1)
            if taps is HALFWAY:
                after = np.concatenate([plane[:, 1:], plane[:, -1:]], axis=1)
                np.maximum(halves, np.minimum(plane, after) - slack, out=halves)
                np.minimum(halves, np.maximum(plane, after) + slack, out=halves)
            both = np.empty((2 * plane.shape[1], len(plane)), plane.dtype)
            both[::2], both[1::2] = plane.T, halves.T
            plane = both
    return np.clip(plane, low, high, out=plane)


def read_between(planes: np.ndarray, shape: tuple[int, ...], x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Return (channels, ...) values at places in an image of `shape`, from what `doubled` made of it."""
    (_, height, width), zoom = planes.shape, np.float32(planes.shape[2] // shape[2])
    rows, columns = (
        np.minimum(np.maximum(places * zoom + np.float32(0.5), 0), count - 1).astype(np.intp)
        for places, count in ((y, height), (x, width))
    )
    return planes.reshape(len(planes), -1).take(rows * width + columns, axis=1)
