"""Straighten a map of a swatch whose lattice the photograph bent. See `lattice_bend`."""

import numpy as np

from ... import pixels
from .doubling import doubled, read_between
from .layers import Field, turn_normals


def straightened(image: np.ndarray, shifts: np.ndarray, kind: str = "data") -> np.ndarray:
    """Return a float (height, width, channels) map of any resolution, read through the warp `shifts`."""
    planes = np.ascontiguousarray(np.moveaxis(image, 2, 0))
    x, y = _places(image.shape, shifts)
    values = read_between(doubled(planes), planes.shape, x, y)
    if kind.startswith("normal"):
        cells = shifts.shape[1] - 1
        turns = Field(shifts * np.float32(cells), 0, 0, 1).turns()
        turn_normals(values, turns.on_grid(*(np.linspace(0, cells, n) for n in image.shape[:2]))[0], kind)
    return np.ascontiguousarray(np.moveaxis(values, 0, 2))


def still_usable(usable: np.ndarray, shifts: np.ndarray) -> np.ndarray:
    """Return which pixels of a straightened swatch come from usable ones."""
    x, y = _places(usable.shape, shifts)
    padded, found = np.pad(usable, 1), np.ones_like(usable)
    for rows in (np.floor(y), np.ceil(y)):
        for columns in (np.floor(x), np.ceil(x)):
            found &= padded[
                (rows + 1).clip(0, len(padded) - 1).astype(int), (columns + 1).clip(0, padded.shape[1] - 1).astype(int)
            ]
    return found


def in_turn(first: np.ndarray | None, second: np.ndarray | None) -> np.ndarray | None:
    """Return the one warp that does what two do, one after the other."""
    if first is None or second is None:
        return second if first is None else first
    y, x = (np.indices(second.shape[1:]) / (second.shape[1] - 1) + second[::-1]) * (first.shape[1] - 1)
    return np.asarray(second + np.moveaxis(pixels.bilinear(np.moveaxis(first, 0, 2), x, y), 2, 0), np.float32)


def _places(shape: tuple[int, ...], shifts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    height, width = shape[:2]
    across, down = Field(shifts, 0, 0, 1).on_grid(*(np.linspace(0, shifts.shape[1] - 1, n) for n in (height, width)))
    y, x = np.indices((height, width), np.float32, sparse=True)
    return x + across * width, y + down * height
