"""Cover what is left out of a swatch with its own material, so that nothing measured on it is misled."""

from collections.abc import Iterator, Sequence
from itertools import pairwise, product

import numpy as np
from scipy import fft, ndimage

from .. import pixels

SIDE = 192  # Pixels across the copy that is searched.
RING, FEATHER = 6, 2.0  # There: the border that a cover must match, and over which it fades in.
MOST_HOLES = 24  # Any more take the mean colour.
PART = 36  # Pixels there: the size of the parts in which a large hole is covered.


def patch_over(colours: np.ndarray, left_out: np.ndarray) -> None:
    """Paint over the `left_out` pixels of a float image, in place."""
    small, holes = pixels.shrink(colours, SIDE).copy(), pixels.shrink(left_out.astype(np.float32), SIDE) > 0
    colours[left_out] = small[holes] = small[~holes].mean(axis=0) if not holes.all() else 0.5
    zoom, open_, planes = np.divide(colours.shape[:2], holes.shape), holes.copy(), np.dstack([small, holes])
    spectra = fft.rfft2(np.moveaxis(np.dstack([(small**2).sum(axis=2), planes]), 2, 0))
    for part in _parts(holes):
        box = tuple(slice(max(axis.min() - RING, 0), axis.max() + 1 + RING) for axis in np.nonzero(part))
        distance = ndimage.distance_transform_edt(~part[box])
        if (
            corner := _best_cover(spectra, holes.shape, small[box], (distance <= RING) & ~open_[box], distance)
        ) is None:
            continue
        open_ &= ~part
        cover, own = np.clip(1.4 - distance / FEATHER, 0, 1).astype(np.float32), [side.start for side in box]
        _copy(small, cover, own, corner, np.ones(2))
        _copy(colours, cover, own, corner, zoom)


def _parts(holes: np.ndarray) -> Iterator[np.ndarray]:
    labels = ndimage.label(holes)[0]
    for number, (rows, columns) in enumerate(ndimage.find_objects(labels)[:MOST_HOLES], 1):
        downs, acrosses = (
            np.linspace(side.start, side.stop, (side.stop - side.start) // PART + 2).astype(int)
            for side in (rows, columns)
        )
        for (top, bottom), (left, right) in product(pairwise(downs), pairwise(acrosses)):
            part = np.zeros_like(holes)
            part[top:bottom, left:right] = labels[top:bottom, left:right] == number
            if part.any():
                yield part


def _copy(image: np.ndarray, cover: np.ndarray, target: Sequence[int], source: Sequence[int], zoom: np.ndarray) -> None:
    corners = np.round(np.array([target, source]) * zoom).astype(int)
    height, width = np.minimum(np.round(cover.shape * zoom), image.shape[:2] - corners.max(axis=0)).astype(int)
    ours, theirs = (image[top : top + height, left : left + width] for top, left in corners)
    ours += pixels.resize(cover, (width, height))[..., None] * (theirs - ours)


def _best_cover(
    spectra: np.ndarray, shape: tuple[int, ...], around: np.ndarray, ring: np.ndarray, distance: np.ndarray
) -> tuple[int, int] | None:
    """Return the corner of the sound part of the picture that best matches the ring around a hole.

    `spectra` are those of the picture's squares, its channels and its holes.
    """
    kernels = np.dstack([ring, -2 * around * ring[..., None], distance < 2 * FEATHER]).astype(np.float32)
    products = spectra * fft.rfft2(np.moveaxis(kernels, 2, 0), shape).conj()
    rows, columns = np.subtract(shape, distance.shape) + 1
    errors, unsound = fft.irfft2(np.array([products[:-1].sum(axis=0), products[-1]]), shape)[:, :rows, :columns]
    errors[unsound > 0.5] = np.inf
    row, column = np.unravel_index(errors.argmin(), errors.shape)
    return (int(row), int(column)) if np.isfinite(errors.min()) else None
