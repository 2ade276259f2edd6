"""Make a clean picture look like ink on real paper."""

import math

import numpy as np

from ... import pixels

# Blurs, as shares of the picture's diagonal, each with how much it changes the paper and the ink.
TOOTH, FIBRES, CLOUDS = 0.0003, 0.0009, 0.015
ON_PAPER, IN_INK = (0.005, 0.0035, 0.002), (0.0, 0.035, 0.025)
RAGGED = 0.11  # Of full ink: what the tooth adds or takes at a line's edge.
POOLING = 0.35  # How much ink gathers where lines cross.


def on_rough_paper(picture: np.ndarray, paper: tuple[float, ...], amount: float) -> np.ndarray:
    """`picture` is (height, width, 3), and has the colour of `paper` where there is no ink."""
    rng, diagonal, ground = np.random.default_rng(0), math.hypot(*picture.shape[:2]), np.array(paper[:3], np.float32)
    noises = [
        pixels.blur(rng.standard_normal(picture.shape[:2], np.float32), share * diagonal)
        for share in (TOOTH, FIBRES, CLOUDS)
    ]
    noises = [noise / (noise.std() + np.float32(1e-9)) for noise in noises]
    ink = picture - ground
    cover = np.abs(ink).max(axis=2)
    cover /= cover.max() + np.float32(1e-9)
    around = pixels.blur(cover, FIBRES * diagonal)
    change = RAGGED * noises[0] * (1 - cover) * 4 + POOLING * (around - 0.3) * (1 - cover)
    change += sum(weight * noise for weight, noise in zip(IN_INK, noises, strict=True)) - 0.03
    shade = sum(weight * noise for weight, noise in zip(ON_PAPER, noises, strict=True))
    return np.clip(
        ground * (1 + amount * np.asarray(shade)[..., None]) + ink * (1 + amount * change).clip(0)[..., None], 0, 1
    )
