"""The maps of a material, from its colour alone."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from .. import pixels, validate
from ..errors import SwatchworkError
from ..parallel.threads import quiet_blas
from ..photo.evening import log_tone
from .outlines import Outlines, find_outlines
from .shading import from_shading

MATT, SHINY = 0.75, 0.4  # The roughness of most things, and of one that mirrored the lamp.
GRAIN_ON_PIECES, GRAIN_ALONE = 0.055, 0.13  # The most spread of fine relief, where the map runs from 0 to 1.
JOINT_LEVEL, FACE_LEVEL = 0.2, 0.8
JOINT_SLOPE = 0.9  # How steep the edge of a piece is.
GRAIN_SLOPE = 0.3  # The usual slope of a matt surface with no pieces. A shiny one is flatter, by its roughness squared.
FACE_GRAIN = 0.5  # Of that, on the faces of pieces.
JOINT_GRAIN = 0.25  # And of that, in a joint, where white mortar would pass for a ridge.
JOINT_ROUGHNESS, HOLLOW_ROUGHNESS = 0.15, 0.04  # What a joint adds, and a hollow of the usual depth.
SHELTER = (1 / 250, 1 / 80, 1 / 25)  # Of the side: how far off higher ground is looked for.


@quiet_blas()
def derive_maps(image: ArrayLike, *, roughness: float = MATT) -> dict[str, np.ndarray]:
    """Return "height", "normal" (OpenGL), "roughness" and "occlusion" for a swatch, as float32 from 0 to 1.

    Each is (height, width, channels) and lies pixel for pixel on `image`. `roughness` is that of its faces.
    """
    if not 0 <= roughness <= 1:
        raise SwatchworkError(f"The roughness must lie between 0 and 1, not {roughness!r}.")
    colours = pixels.to_rgb(pixels.without_nans(validate.image(image))[0])
    if min(colours.shape[:2]) < 8:
        raise SwatchworkError("Maps cannot be derived from an image under 8 pixels across.")
    colours = np.maximum(colours, 0) / max(float(colours.max()), 1)
    if outlines := find_outlines(colours):
        shape, bevel = _shape(outlines)
        grain = from_shading(colours, _own_tones(colours, outlines), outlines.half_width / 3)
        grain *= JOINT_GRAIN + (1 - JOINT_GRAIN) * shape**2
        depth, joints = JOINT_SLOPE * bevel / (FACE_LEVEL - JOINT_LEVEL), 1 - np.minimum(2 * shape, 1)
        spread = min(_grain_height(grain, roughness) * FACE_GRAIN / depth, GRAIN_ON_PIECES)
        height = JOINT_LEVEL + (FACE_LEVEL - JOINT_LEVEL) * shape + np.float32(spread) * grain
    else:
        grain, joints = from_shading(colours, None, None), np.zeros(1, np.float32)
        height = 0.5 + GRAIN_ALONE * grain
        depth = _grain_height(grain, roughness) / GRAIN_ALONE
    height = height.clip(0, 1)
    maps = {
        "height": height,
        "normal": normals_of(height * np.float32(depth)),
        "roughness": (roughness + JOINT_ROUGHNESS * joints - HOLLOW_ROUGHNESS * grain.clip(-2, 2)).clip(0, 1),
        "occlusion": _occlusion(height * np.float32(depth)),
    }
    return {role: np.atleast_3d(plane).astype(np.float32, copy=False) for role, plane in maps.items()}


def _grain_height(grain: np.ndarray, roughness: float) -> float:
    """Return the pixels of height that one unit of fine relief should stand for."""
    return GRAIN_SLOPE * min(roughness / MATT, 1) ** 2 / max(float(np.hypot(*np.gradient(grain)).mean()), 0.01)


def _shape(outlines: Outlines) -> tuple[np.ndarray, float]:
    """Return the pieces' form from 0 to 1, and the pixels over which it rises."""
    inside = ndimage.distance_transform_edt(outlines.bodies).astype(np.float32)
    bevel = max(1.5, outlines.half_width * outlines.bevel)
    rest = 1 - np.minimum(inside / np.float32(bevel), 1)
    return pixels.blur(1 - rest * rest, max(0.7, bevel / 6)), bevel / (1 + outlines.bevel)


def _own_tones(colours: np.ndarray, outlines: Outlines) -> np.ndarray:
    """Return the mean log colour of each pixel's piece, or of the joints."""
    numbers = outlines.labels * outlines.bodies
    some, tones = numbers[::2, ::2].ravel(), log_tone(colours[::2, ::2]).reshape(-1, 3)
    count = numbers.max() + 1
    sums = np.column_stack([np.bincount(some, one, count) for one in tones.T]) + 1e-3 * tones.mean(axis=0)
    means = (sums / (np.bincount(some, minlength=count)[:, None] + 1e-3)).astype(np.float32)
    return pixels.blur(means[numbers], 0.8)


def normals_of(height: np.ndarray) -> np.ndarray:
    """`height` is in pixels."""
    down, across = np.gradient(height)
    length = 2 * np.sqrt(down * down + across * across + 1)
    return np.dstack([0.5 - across / length, 0.5 + down / length, 0.5 + 1 / length])


def _occlusion(height: np.ndarray) -> np.ndarray:
    """Return the share of the sky that is open, from how steeply the ground around rises."""
    hidden = np.zeros_like(height)
    for share in SHELTER:
        reach = max(1, round(share * np.sqrt(height.size)))
        rise = np.maximum(ndimage.uniform_filter(height, 2 * reach + 1) - height, 0) * np.float32(2 / reach)
        np.maximum(hidden, rise / np.sqrt(1 + rise * rise), out=hidden)
    return 1 - np.float32(0.8) * hidden
