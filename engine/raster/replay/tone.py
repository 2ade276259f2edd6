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
MOST_GAIN = 3.0  # Contrast is evened by no more than this factor, which would bring up noise.


@dataclass(frozen=True)
class Tones:
    """One swatch's measured channels."""

    channels: np.ndarray
    """(height, width, channels), small."""
    usable: np.ndarray
    drift: np.ndarray
    """The part of them that is uneven light, around zero. It is taken out of the swatch."""
    gain: np.ndarray
    """(height, width, 1): what then makes the contrast even. Shade lowers it, and so does glare."""

    @classmethod
    def measure(cls, channels: np.ndarray, usable: np.ndarray, faces: np.ndarray | None = None) -> "Tones":
        """`faces` number some pieces, with -1 between them. That one is paler than the next is then not light."""
        own = small = pixels.shrink(channels, SIDE)
        if faces is not None:
            channels = _of_one_tone(channels, np.where(usable, faces, -1))
            small = pixels.shrink(channels, SIDE)
        usable = pixels.shrink(usable.astype(np.float32), SIDE) > 0.99
        if usable.sum() < SIDE:
            return cls(own, usable, np.zeros_like(small), np.ones_like(small[..., :1]))
        level, broad, finer = (_surface(small, usable, degree) for degree in (0, 2, 4))
        # The two fits have five and nine terms of their own. In an even material each term explains as much.
        drift, next_finer = ((broad - level)[usable] ** 2).sum() / 5, ((finer - broad)[usable] ** 2).sum() / 9
        share = np.clip(2 - 2 * LIGHT * next_finer / (drift + 1e-9), 0, 1)
        detail = pixels.shrink(
            ((channels - pixels.resize(finer.astype(np.float32), pixels.size_of(channels))) ** 2).sum(axis=2), SIDE
        )
        contrast = np.log(pixels.blur(detail, 2) + 0.01 * detail.mean() + 1e-12)[..., None] / 2
        gain = np.exp(share * (contrast[usable].mean() - _surface(contrast, usable, 2))).clip(1 / MOST_GAIN, MOST_GAIN)
        return cls(own, usable, ((broad - level) * share).astype(np.float32), gain.astype(np.float32))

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
        """Return a float map without the drift, and with even contrast if it is `lit`."""
        if not (self.drift.any() and shares.any()):
            return image
        size = pixels.size_of(image)
        even = image - pixels.resize(self.drift @ shares, size)
        if lit:
            mean = pixels.resize(image, pixels.size_of(self.drift))[self.usable].mean(axis=0)
            even += (even - mean) * (pixels.resize(self.gain, size) - 1) * shares.any(axis=0)
        return np.clip(even, image.min(), image.max())


def _of_one_tone(channels: np.ndarray, faces: np.ndarray) -> np.ndarray:
    """Take out each face's own tone, which is what a smooth light leaves when it is fitted within the faces."""
    numbers, terms = faces[faces >= 0], _terms(faces.shape, 2)[faces >= 0]
    counts = np.maximum(np.bincount(numbers, minlength=faces.max() + 1), 1)[:, None]

    def means(table: np.ndarray) -> np.ndarray:
        return np.asarray(np.column_stack([np.bincount(numbers, own, len(counts)) for own in table.T]) / counts)

    light = terms @ np.linalg.lstsq(terms - means(terms)[numbers], channels[faces >= 0], rcond=1e-6)[0]
    offsets, level = means(channels[faces >= 0] - light)[numbers], channels.copy()
    level[faces >= 0] -= offsets - offsets.mean(axis=0)
    return level


def _terms(shape: tuple[int, ...], degree: int) -> np.ndarray:
    y, x = np.meshgrid(*(np.linspace(-1, 1, n) for n in shape), indexing="ij")
    return np.stack([x**i * y**j for i in range(degree + 1) for j in range(degree + 1 - i)], axis=-1)


def _surface(image: np.ndarray, usable: np.ndarray, degree: int) -> np.ndarray:
    """Return the polynomial of a degree that fits an image's usable pixels best."""
    terms = _terms(usable.shape, degree)
    known = terms[usable]
    return terms @ np.linalg.solve(known.T @ known + 1e-9 * np.eye(known.shape[1]), known.T @ image[usable])
