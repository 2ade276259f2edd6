"""Tone corrections, and how much of them each map of a swatch takes.

Corrections are worked out once, for the swatch's own channels and its height. Another map takes
them as far as those channels explain it: all of them if it is the colour or the height, and none if
it is a mask, a table of coordinates or anything else that varies in its own way.
"""

from dataclasses import dataclass

import numpy as np

from ... import pixels

SIDE = 64  # Pixels across the copies that a map is compared on.
EXPLAINED = (0.5, 0.8)  # A map takes nothing until this share of its variation is explained, and then all.
LIGHT = 5.0  # A drift this many times as strong as the next finer waves is light, not material.
DIMMEST = 0.15  # Of the mean: light is not divided out below this.


@dataclass(frozen=True)
class Tones:
    """One swatch's measured channels."""

    channels: np.ndarray
    """(height, width, channels), small."""
    usable: np.ndarray
    drift: np.ndarray
    """The part of them that is uneven light, around zero. It is taken out of the swatch."""

    @classmethod
    def measure(cls, channels: np.ndarray, usable: np.ndarray) -> "Tones":
        small, usable = pixels.shrink(channels, SIDE), pixels.shrink(usable.astype(np.float32), SIDE) > 0.99
        if usable.sum() < SIDE:
            return cls(small, usable, np.zeros_like(small))
        level, broad, finer = (_surface(small, usable, degree) for degree in (0, 2, 4))
        # The two fits have five and nine terms of their own. In an even material each term explains as much.
        drift, next_finer = ((broad - level)[usable] ** 2).sum() / 5, ((finer - broad)[usable] ** 2).sum() / 9
        share = np.clip(2 - 2 * LIGHT * next_finer / (drift + 1e-9), 0, 1)
        return cls(small, usable, ((broad - level) * share).astype(np.float32))

    def shares(self, image: np.ndarray) -> np.ndarray:
        """Return (channels, the image's channels): what a correction to each of ours adds to each of its."""
        if self.usable.sum() < SIDE:
            return np.zeros((self.channels.shape[2], image.shape[2]), np.float32)
        theirs = pixels.resize(image, pixels.size_of(self.channels))
        ours, theirs = ((part - _surface(part, self.usable, 2))[self.usable] for part in (self.channels, theirs))
        gram = ours.T @ ours
        shares = np.linalg.solve(gram + (1e-5 * gram.trace() + 1e-9) * np.eye(len(gram)), ours.T @ theirs)
        explained = 1 - ((theirs - ours @ shares) ** 2).sum(axis=0) / ((theirs**2).sum(axis=0) + 1e-12)
        return (shares * np.interp(explained, EXPLAINED, (0, 1))).astype(np.float32)

    def evened(self, image: np.ndarray, shares: np.ndarray, *, lit: bool) -> np.ndarray:
        """Return a float map without the drift. Light multiplies a `lit` map, and adds to any other."""
        if not (self.drift.any() and shares.any()):
            return image
        drift, low, high = self.drift @ shares, image.min(), image.max()
        if not lit or low < 0:
            return np.clip(image - pixels.resize(drift, pixels.size_of(image)), low, high)
        mean = pixels.resize(image, pixels.size_of(drift))[self.usable].mean(axis=0) + np.float32(1e-6)
        gain = 1 / np.maximum(1 + drift / mean, np.float32(DIMMEST))
        return np.clip(image * pixels.resize(gain, pixels.size_of(image)), low, high)


def _surface(image: np.ndarray, usable: np.ndarray, degree: int) -> np.ndarray:
    """Return the polynomial of a degree that fits an image's usable pixels best."""
    y, x = np.meshgrid(*(np.linspace(-1, 1, n) for n in usable.shape), indexing="ij")
    terms = np.stack([x**i * y**j for i in range(degree + 1) for j in range(degree + 1 - i)], axis=-1)
    known = terms[usable]
    return terms @ np.linalg.solve(known.T @ known + 1e-9 * np.eye(known.shape[1]), known.T @ image[usable])
