"""Undo a photograph's perspective."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from .. import pixels, validate
from ..errors import SwatchworkError
from ..parallel.threads import in_parallel


def rectify(image: ArrayLike, corners: ArrayLike, *, size: tuple[int, int] | None = None) -> np.ndarray:
    """Return the quadrilateral `corners` of `image` as an upright rectangle.

    `corners` holds the (x, y) in pixels of the top left, top right, bottom right and bottom left.
    """
    given = validate.image(image)
    quad = _checked_corners(corners, given.shape[1], given.shape[0])
    sides = np.linalg.norm(np.roll(quad, -1, axis=0) - quad, axis=1)
    width, height = validate.size(size or np.maximum(np.round((sides[:2] + sides[2:]) / 2), 1))
    if size is None and is_crop(quad):
        left, top = np.clip(np.round(quad[0]), 0, None).astype(int)
        if (cropped := np.asarray(image)[top : top + height, left : left + width]).shape[:2] == (height, width):
            return pixels.without_nans(validate.image(cropped))[0].reshape(cropped.shape).copy()
    # The homography takes the unit square's corners to the quadrilateral's.
    square, target = (
        np.vstack([np.transpose(points), np.ones(4)]) for points in ([[0, 0], [1, 0], [1, 1], [0, 1]], quad)
    )
    frames = [points[:, :3] * np.linalg.solve(points[:, :3], points[:, 3]) for points in (square, target)]
    homography = frames[1] @ np.linalg.inv(frames[0])
    u, v = (np.arange(width) + 0.5) / width, (np.arange(height)[:, None] + 0.5) / height
    x, y, w = (row[0] * u + row[1] * v + row[2] for row in homography)
    values = pixels.to_float(pixels.without_nans(given)[0])
    places = np.array([y / w - 0.5, x / w - 0.5], np.float32)
    planes = in_parallel(
        lambda plane: np.clip(ndimage.map_coordinates(plane, places, mode="nearest"), plane.min(), plane.max()),
        np.moveaxis(values, 2, 0),
    )
    return pixels.to_depth(np.stack(planes, axis=2), given.dtype).reshape(height, width, *np.shape(image)[2:])


def is_crop(corners: ArrayLike) -> bool:
    """Return whether four corners make an upright rectangle, to within half a pixel."""
    x, y = np.reshape(corners, (4, 2)).T
    return bool(
        np.abs([x[0] - x[3], x[1] - x[2], y[0] - y[1], y[2] - y[3]]).max() < 0.5 and x[0] < x[1] and y[0] < y[3]
    )


def _checked_corners(corners: ArrayLike, width: int, height: int) -> np.ndarray:
    quad = np.asarray(corners, float)
    if quad.size != 8 or not np.isfinite(quad).all():
        raise SwatchworkError("Rectifying needs four corners, each an x and a y.")
    quad = quad.reshape(4, 2)
    if (quad < -1).any() or (quad > (width + 1, height + 1)).any():
        raise SwatchworkError(f"The corners must lie inside the {width}x{height} image.")
    sides = np.roll(quad, -1, axis=0) - quad
    if (sides[:, 0] * np.roll(sides[:, 1], -1) - sides[:, 1] * np.roll(sides[:, 0], -1) <= 0).any():
        raise SwatchworkError("The corners must go clockwise from the top left, around a shape with no dent.")
    return quad
