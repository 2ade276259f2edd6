"""Find joints: the network of mortar, cracks or gaps that parts paving, bark or dry earth into cells.

A patch that ends at one of its own joints needs nothing to match beyond it. The cells that it
overlaps only get another shape.
"""

import numpy as np
from scipy import ndimage

from ... import pixels

WIDEST = 1 / 22  # Of the swatch's side.
MOST_AREA, LEAST_CONNECTED, LEAST_CELLS, LARGEST_CELL = 0.36, 0.75, 8, 0.25
LEAST_DISTINCT = 0.65  # The share of the fine detail's variance that joint against cell must explain.
LEAST_CELL_WIDTH = 2.0  # In joint widths.


def find_joints(look: np.ndarray) -> np.ndarray:
    """Return how surely each pixel lies in a joint, 0 to 1. All zero unless joints part the swatch into cells."""
    side = np.sqrt(look[..., 0].size)
    tone, width = pixels.blur(look[..., 0], max(0.5, side / 400)), max(3, round(side * WIDEST) | 1)
    ridges = (ndimage.white_tophat(sign * tone, width) for sign in (1, -1))
    ridge = max(ridges, key=lambda ridge: float(ridge.std() / (np.median(ridge) + 1e-3)))
    threshold = float(ridge.mean())
    for _ in range(8 if ridge.any() else 0):  # Two-means.
        threshold = float(ridge[ridge > threshold].mean() + ridge[ridge <= threshold].mean()) / 2
    if not _parts_into_cells(ridge, ridge > 0.7 * threshold):
        return np.zeros(ridge.shape, np.float32)
    return np.clip(1.4 * ridge / threshold - 0.6, 0, 1).astype(np.float32)


def _parts_into_cells(ridge: np.ndarray, joint: np.ndarray) -> bool:
    if not 0.01 < joint.mean() < MOST_AREA:
        return False
    networks, cells = (
        np.bincount(ndimage.label(part, structure)[0].ravel())[1:]
        for part, structure in ((joint, np.ones((3, 3))), (~joint, None))
    )
    inner, outer = (ndimage.distance_transform_edt(part)[part].mean() for part in (joint, ~joint))
    distinct = np.corrcoef(ridge.ravel(), joint.ravel())[0, 1] ** 2
    return bool(
        networks.max() > LEAST_CONNECTED * joint.sum()
        and (cells > 0.002 * joint.size).sum() >= LEAST_CELLS
        and cells.max() < LARGEST_CELL * joint.size
        and distinct > LEAST_DISTINCT
        and outer > LEAST_CELL_WIDTH * inner
    )
