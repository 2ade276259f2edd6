"""Turn a photograph into a swatch: undo its perspective and its uneven light."""

from typing import Any

import numpy as np
from scipy import ndimage

from .. import validate
from ..errors import SwatchworkError
from . import pixels


def flatten_light(image: Any, *, scale: float = 0.2) -> np.ndarray:
    """Return `image` with light and colour casts wider than `scale` of its size evened out."""
    given = validate.image(image)
    values = pixels.to_float(pixels.without_nans(given)[0]).copy()
    small = pixels.shrink(values, 48)
    colours = pixels.colour(small)
    if colours.min() < 0:
        raise SwatchworkError("Light can only be flattened in an image with no negative values.")
    floor = 0.02 * float(colours.mean()) + 1e-9
    cover = small[..., -1].ravel() + 1e-4 if pixels.has_alpha(small) else np.ones(colours[..., 0].size)
    # A plane fitted around each point follows a gradient right up to the border; a blur does not.
    points = np.indices(small.shape[:2]).reshape(2, -1).T / (
        validate.positive(scale, "The scale") * max(small.shape[:2])
    )
    weights = np.exp(-0.5 * ((points[:, None] - points) ** 2).sum(axis=2)) * cover
    terms = np.column_stack([np.ones(len(points)), points])
    normal = (weights @ (terms[:, :, None] * terms[:, None]).reshape(-1, 9)).reshape(-1, 3, 3) + 1e-9 * np.eye(3)
    tones = np.log(pixels.blur(colours, 1) + floor).reshape(len(points), -1)
    moments = (weights @ (terms[:, :, None] * tones[:, None]).reshape(len(points), -1)).reshape(len(points), 3, -1)
    gain = np.exp(-np.einsum("nk,nkc->nc", terms, np.linalg.solve(normal, moments)))
    flat = colours.reshape(gain.shape)
    gain *= (cover @ flat) / np.maximum(cover @ (flat * gain), 1e-12)
    pixels.colour(values)[...] *= pixels.resize(gain.reshape(colours.shape).astype(np.float32), pixels.size_of(values))
    if pixels.to_float(given).max() <= 1:
        np.minimum(values, 1, out=values)
    return pixels.to_depth(values, given.dtype).reshape(np.shape(image))


def rectify(image: Any, corners: Any, *, size: tuple[int, int] | None = None) -> np.ndarray:
    """Return the quadrilateral `corners` of `image` as an upright rectangle.

    `corners` holds the (x, y) in pixels of the top left, top right, bottom right and bottom left.
    """
    given = validate.image(image)
    quad = _checked_corners(corners, given.shape[1], given.shape[0])
    sides = np.linalg.norm(np.roll(quad, -1, axis=0) - quad, axis=1)
    width, height = validate.size(size or np.maximum(np.round((sides[:2] + sides[2:]) / 2), 1))
    # The homography takes the unit square's corners to the quadrilateral's.
    square, target = (
        np.vstack([np.transpose(points), np.ones(4)]) for points in ([[0, 0], [1, 0], [1, 1], [0, 1]], quad)
    )
    frames = [points[:, :3] * np.linalg.solve(points[:, :3], points[:, 3]) for points in (square, target)]
    homography = frames[1] @ np.linalg.inv(frames[0])
    u, v = (np.arange(width) + 0.5) / width, (np.arange(height)[:, None] + 0.5) / height
    x, y, w = (row[0] * u + row[1] * v + row[2] for row in homography)
    values = pixels.to_float(pixels.without_nans(given)[0])
    planes = [
        np.clip(ndimage.map_coordinates(plane, [y / w - 0.5, x / w - 0.5], mode="nearest"), plane.min(), plane.max())
        for plane in np.moveaxis(values, 2, 0)
    ]
    return pixels.to_depth(np.stack(planes, axis=2), given.dtype).reshape(height, width, *np.shape(image)[2:])


def _checked_corners(corners: Any, width: int, height: int) -> np.ndarray:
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
