"""Find courses: joints that run right across a swatch, as between planks or rows of setts, evenly spaced or not."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from .... import pixels

PARTS = 4  # The swatch is cut into so many along its courses,
AGREEMENT = 0.4  # and those that are not neighbours must show the same lines at least this well.
LINE = 9  # Pixels: a line is what stands out from this many around it.
STEEPEST = 0.04  # Courses may slope this much, which is too little for a photograph to be straightened for.
SLIVERS = 4  # In each part, to follow a slope with.
ASKEW_AGREEMENT = 0.55  # More is asked of the best of many slopes.
SAME_LINES = 0.75  # Rubble that only happens to lie in rows reaches 0.7.
HALO = 1 / 60  # Of the swatch: how far from a line a patch is still drawn toward it.


@dataclass(frozen=True)
class Courses:
    upright: bool
    """Whether they run down the swatch."""
    crossed: bool
    """Whether others run square to them, as in a grid."""
    pull: np.ndarray
    """(height, width) of unit variance, which peaks along each joint."""
    slope: float = 0.0
    """Pixels across the courses, for each one along them."""


def find_courses(look: np.ndarray) -> Courses | None:
    if min(look.shape[:2]) < PARTS * LINE:
        return None
    edges = [_edges(planes) for planes in (look, look.transpose(1, 0, 2))]
    found = [_profile(own, 1, np.zeros(1)) for own in edges]
    if max(found[0][0], found[1][0]) < AGREEMENT:
        slopes = [np.arange(-(most := int(STEEPEST * own.shape[1])), most + 1) / own.shape[1] for own in edges]
        found = [_profile(own, SLIVERS, tried) for own, tried in zip(edges, slopes, strict=True)]
        # A grid that lies askew is left to its lattice.
        if (found[0][0] < ASKEW_AGREEMENT) == (found[1][0] < ASKEW_AGREEMENT):
            return None
    axis = int(found[1][0] > found[0][0])
    _, profile, slope = found[axis]
    peaks = np.maximum(profile - profile.std(), 0)
    peaks = np.sum(
        [sigma * ndimage.gaussian_filter1d(peaks, sigma) for sigma in (1, max(2, HALO * len(peaks)))], axis=0
    )
    peaks = ((peaks - peaks.mean()) / (peaks.std() + 1e-9)).astype(np.float32)
    pull = levelled(np.broadcast_to(peaks[:, None], (len(peaks), look.shape[1 - axis])), -slope)
    return Courses(bool(axis), found[1 - axis][0] >= AGREEMENT, pull.T if axis else pull, slope)


def line_period(look: np.ndarray, limits: tuple[float, float]) -> int | None:
    """Return the step down, between two shares of the height, after which level lines plainly come round again."""
    profile, steps = _profile(_edges(look), 1, np.zeros(1))[1], np.arange(*np.multiply(limits, len(look)).astype(int))
    alike = [_correlation(profile[:-step], profile[step:]) for step in steps]
    return int(steps[np.argmax(alike)]) if max(alike) > SAME_LINES else None


def _correlation(first: np.ndarray, second: np.ndarray) -> float:
    return float(first @ second / (np.linalg.norm(first) * np.linalg.norm(second) + 1e-9))


def drops(width: int, slope: float) -> np.ndarray:
    """Return how far below its middle a course lies in each column."""
    return (np.arange(width) - (width - 1) / 2) * slope


def levelled(plane: np.ndarray, slope: float) -> np.ndarray:
    """Move each column up or down, so that lines of a slope lie level."""
    if not slope:
        return plane
    rows, columns = np.indices(plane.shape[:2])
    return pixels.bilinear(plane, columns, rows + drops(plane.shape[1], slope)).astype(plane.dtype)


def _edges(look: np.ndarray) -> np.ndarray:
    return np.sqrt(np.linalg.norm(np.gradient(ndimage.uniform_filter1d(look, 5, axis=1), axis=0), axis=2))


def _profile(edges: np.ndarray, slivers: int, slopes: np.ndarray) -> tuple[float, np.ndarray, float]:
    """Return how well the parts agree in their lines at the best slope, the lines' strength by row, and that slope."""
    (height, width), count = edges.shape, PARTS * slivers
    rows = pixels.resize(edges, (count, height))
    rows = ndimage.gaussian_filter1d(rows, 0.8, axis=0) - ndimage.uniform_filter1d(rows, 2 * LINE, axis=0)
    shifts = np.rint(slopes[:, None] * drops(count, width / count)).astype(int)
    rows = rows[(np.arange(height)[:, None, None] + shifts).clip(0, height - 1), np.arange(count)]
    rows = rows.reshape(height, len(slopes), PARTS, slivers).sum(axis=3)
    rows /= rows.std(axis=0) + 1e-9
    apart = np.abs(np.subtract.outer(np.arange(PARTS), np.arange(PARTS))) > 1
    agreements = np.einsum("ysa,ysb->sab", rows, rows)[:, apart].mean(axis=1) / height
    best = int(agreements.argmax())
    return float(agreements[best]), rows[:, best].mean(axis=1), float(slopes[best])
