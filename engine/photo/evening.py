"""Even out a snapshot's light, colour casts and local contrast, in log tone."""

from functools import reduce

import numpy as np
from scipy import fft, ndimage

from .. import pixels
from ..parallel.threads import in_parallel
from .smooth_fields import pattern_waves, polynomial, pooled, slow_part, without_pattern

FLOOR = 0.04  # Added before the logarithm, so that noise in the blacks does not count as contrast.
MOST_GAIN = 3.0  # Contrast is raised or lowered by no more than this factor.
BANDS = (1 / 330, 1 / 90)  # Of the side: the blurs that part what focus dulls, grain, and the marks that it lies on.
CONTRAST_MARGIN = 0.7  # See `slow_part`. Evening out a material's own contrast does little harm,
CAST_MARGIN = 8.0  # and evening out its own colour does much.
LINED = (0.62, 0.9)  # Contrast that varies this much from cell to cell lies in joints, and is evened far less.
PALEST = 7  # Cells across which the palest part is looked for.
PADDING = 32  # Pixels, so that opposite borders do not bleed into each other.
UNEVEN, BEYOND_OWN = 0.045, 9.0  # Light must vary log tone this much, and so many times as much as the material.


def log_tone(colours: np.ndarray) -> np.ndarray:
    return np.log(colours + np.float32(FLOOR))


def is_uneven(colours: np.ndarray, known: np.ndarray) -> bool:
    """Return whether a small float image is lit unevenly, and not merely of a material with light and dark parts."""
    cells, known = pooled(log_tone(colours.mean(axis=2, keepdims=True)), known)
    # Where dark chips hide the light, the palest parts around each place still show it.
    for plane, least in ((cells, UNEVEN), (ndimage.maximum_filter(cells, (PALEST, PALEST, 1)), 2 * UNEVEN)):
        broad, finer = (polynomial(plane, known, degree)[known] for degree in (2, 5))
        # The two fits have five and fifteen terms of their own. In an even material each explains as much.
        if broad.std() > least and broad.var() / 5 > BEYOND_OWN * (finer - broad).var() / 15:
            return True
    return False


def evened(colours: np.ndarray, known: np.ndarray, *, shiny: bool = False) -> np.ndarray:
    """Return a float image evenly lit, with even contrast. It is measured where the smaller mask `known` says.

    On a `shiny` surface, the lamp picks out the grain that runs around its highlight. That is evened too.
    """
    size, small = pixels.size_of(colours), pixels.size_of(known)
    tones = log_tone(colours)
    cells, seen = pooled(pixels.resize(tones, small), known)
    pattern = pattern_waves(cells, seen)
    cells = without_pattern(cells, seen, pattern)
    mean = cells.mean(axis=2, keepdims=True)
    light = slow_part(mean, seen) + slow_part(cells - mean, seen, CAST_MARGIN)
    tones -= pixels.spread_over(light, size)

    def gain(strength: np.ndarray) -> np.ndarray:
        powers = pooled(pixels.resize(strength, small)[..., None], known)[0]
        powers = np.where(seen[..., None], powers, powers[seen].mean())
        lined = float(np.interp(np.std(powers / (pixels.blur(powers, 4) + 1e-6)), LINED, (0, 1)))
        powers = without_pattern(np.log(powers + (0.1 + lined) * powers[seen].mean() + 1e-6), seen, pattern)
        field = slow_part(powers, seen, CONTRAST_MARGIN + lined * CAST_MARGIN)[..., 0]
        return pixels.spread_over(np.exp(np.median(field[seen]) - field).clip(1 / MOST_GAIN, MOST_GAIN), size)

    grey = tones @ np.full(tones.shape[2], 1 / tones.shape[2], np.float32)
    tones -= grey[..., None]
    soft, marks = (pixels.spread_over(pixels.blur(pixels.shrink(grey, 2 / share), 1.6), size) for share in BANDS)
    bands = [*_by_direction(grey - marks), marks] if shiny else [grey - soft, soft - marks, marks]
    if shiny:  # A sheen washes colour out. Shade does not, and more colour would turn grey mortar green.
        tones *= gain(np.abs(tones[::2, ::2, 0] - tones[::2, ::2, -1]))[..., None]
    grey = reduce(np.add, in_parallel(lambda band: band * gain(np.abs(band)), bands))
    for channel, usual in enumerate(np.median(light[seen], axis=0)):
        tones[..., channel] += grey + usual
    np.exp(tones, out=tones)
    tones -= np.float32(FLOOR)
    return np.maximum(tones, 0, out=tones)


def _by_direction(plane: np.ndarray) -> list[np.ndarray]:
    """Split a plane into four that add up to it, each with the grain that runs one way."""
    shape = [fft.next_fast_len(n + 2 * PADDING, real=True) for n in plane.shape]
    padding = [(PADDING, full - n - PADDING) for full, n in zip(shape, plane.shape, strict=True)]
    spectrum = fft.rfft2(np.pad(plane, padding, "reflect"))
    down, across = fft.fftfreq(shape[0]).astype(np.float32)[:, None], fft.rfftfreq(shape[1]).astype(np.float32)
    lengths = down**2 + across**2 + np.float32(1e-12)

    def part(angle: float) -> np.ndarray:
        share = (across * np.float32(np.cos(angle)) + down * np.float32(np.sin(angle))) ** 2 / lengths
        # Sixth powers of the cosine, at four even angles, add up to 5 / 4.
        return fft.irfft2(spectrum * (share * share * share * 0.8), shape)[PADDING:, PADDING:][
            : len(plane), : plane.shape[1]
        ]

    return in_parallel(part, np.arange(4) * np.pi / 4)
