"""Fold a swatch into the mean tile of its lattice."""

import numpy as np
from scipy import ndimage

from ..repeats.lattice import Lattice


def folded(planes: np.ndarray, lattice: Lattice) -> np.ndarray:
    """Return an image in which each pixel is the mean of all that are in step with it."""
    bins = np.maximum(np.ceil(np.linalg.norm(lattice.vectors, axis=1)).astype(int), 3)
    places = np.indices(planes.shape[:2])[::-1].reshape(2, -1).T @ lattice.waves % 1 * bins
    numbers = np.ravel_multi_index(tuple(np.rint(places).astype(int).T), bins, mode="wrap")
    sums = np.array([np.bincount(numbers, own, bins.prod()) for own in (None, *planes.reshape(len(numbers), -1).T)])
    counts, *sums = ndimage.gaussian_filter(sums.reshape(-1, *bins), (0, 0.5, 0.5), mode="wrap")
    means = [ndimage.map_coordinates(own / (counts + 1e-9), places.T, order=1, mode="grid-wrap") for own in sums]
    return np.column_stack(means).reshape(planes.shape).astype(np.float32)
