"""Find courses: joints that run right across a swatch, as between planks or rows of setts, evenly spaced or not."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from .... import pixels

PARTS = 4  # The swatch is cut into so many along its courses,
AGREEMENT = 0.4  # and those that are not neighbours must show the same lines at least this well.
LINE = 9  # Pixels: a line is what stands out from this many around it.
HALO = 1 / 60  # Of the swatch: how far from a line a patch is still drawn toward it.


@dataclass(frozen=True)
class Courses:
    upright: bool
    """Whether they run down the swatch."""
    crossed: bool
    """Whether others run square to them, as in a grid."""
    pull: np.ndarray
    """(height, width) of unit variance, which peaks along each joint."""


def find_courses(look: np.ndarray) -> Courses | None:
    found = [_profile(planes) for planes in (look, look.transpose(1, 0, 2))]
    axis = int(found[1][0] > found[0][0])
    agreement, profile = found[axis]
    if agreement < AGREEMENT:
        return None
    peaks = np.maximum(profile - profile.std(), 0)
    peaks = np.sum(
        [sigma * ndimage.gaussian_filter1d(peaks, sigma) for sigma in (1, max(2, HALO * len(peaks)))], axis=0
    )
    peaks = ((peaks - peaks.mean()) / (peaks.std() + 1e-9)).astype(np.float32)
    pull = np.broadcast_to(peaks if axis else peaks[:, None], look.shape[:2])
    return Courses(bool(axis), found[1 - axis][0] >= AGREEMENT, pull)


def _profile(look: np.ndarray) -> tuple[float, np.ndarray]:
    """Return how well the parts agree in their level lines, and the lines' strength in each row."""
    if min(look.shape[:2]) < PARTS * LINE:
        return 0.0, np.zeros(len(look))
    slopes = np.sqrt((np.gradient(ndimage.uniform_filter1d(look, 5, axis=1), axis=0) ** 2).sum(axis=2))
    rows = pixels.resize(np.sqrt(slopes), (PARTS, len(look)))
    rows = ndimage.gaussian_filter1d(rows, 0.8, axis=0) - ndimage.uniform_filter1d(rows, 2 * LINE, axis=0)
    rows /= rows.std(axis=0) + 1e-9
    apart = np.abs(np.subtract.outer(np.arange(PARTS), np.arange(PARTS))) > 1
    return float((rows.T @ rows / len(rows))[apart].mean()), rows.mean(axis=1)
