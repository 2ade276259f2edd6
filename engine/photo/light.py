"""Even out a photograph's light and colour casts."""

import numpy as np
from numpy.typing import ArrayLike

from .. import pixels, validate
from ..errors import SwatchworkError


def flatten_light(image: ArrayLike, *, scale: float = 0.2) -> np.ndarray:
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
