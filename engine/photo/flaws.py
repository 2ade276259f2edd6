"""Find what a snapshot shows that is not its material: glare, blur, gloom and litter."""

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from .. import pixels
from .evening import log_tone
from .smooth_fields import SIDE, polynomial, pooled, slow_part

BURNT, MOST_BURNT = 0.97, 0.12  # A pixel this bright has lost its colour; with this share of them, so has its area.
GLARE, VEILED = 1.4, 0.62  # Glare is so many times as bright as is usual, and leaves this share of the contrast.
COLOURFUL = 0.015  # In log tone: colour that varies by less is noise.
GLOOM, DARKEST = 0.45, 0.035  # Below this share of the usual brightness, and this level, there is only noise.
BLURRED = 0.6  # Of the fineness that the sharp parts have.
LIKES = 0.025  # A colour is as odd as its distance from this share of the picture.
ODD, FRINGE = 5.0, 0.45  # Litter is so many times as odd as nearly all else; it ends at this share of that.
LIGHTNESS = 0.5  # Its weight against hue, since a highlight or a shadow is no litter.
PLAINLY_ODD = 16.0  # In CIELab: and no less than this.
LEAST_LITTER, MOST_LITTER = 8e-4, 0.1  # Of the picture: a speck is grain, and a tenth is part of the material.
MARGIN = 0.012  # Of the side: left out around litter, for its shadow.


def glare(colours: np.ndarray) -> np.ndarray:
    """Return where a reflection of the lamp hides the material."""
    grey, side = colours.mean(axis=2), np.sqrt(colours[..., 0].size)
    burnt = ndimage.uniform_filter((colours.min(axis=2) > BURNT).astype(np.float32), round(side / 12))
    level = _level(grey)
    tones = pixels.blur(log_tone(colours), 1)
    detail = tones - ndimage.uniform_filter(tones, (round(side / 16),) * 2 + (1,))
    marks = detail.mean(axis=2, keepdims=True)
    contrasts = _spread(np.abs(np.dstack([marks, np.abs(detail - marks).mean(axis=2)])), np.ones(grey.shape, bool), 4)
    usual = np.median(contrasts, axis=(0, 1))
    veiled = (pixels.resize(contrasts, pixels.size_of(grey)) < VEILED * usual * (usual > COLOURFUL)).any(axis=2)
    found = (level > GLARE * np.median(level)) & veiled | (burnt > MOST_BURNT + 2 * np.median(burnt))
    found = ndimage.distance_transform_edt(~found) < side / 30 if found.any() else found
    return _solid(found, side / 30)


def highlight(colours: np.ndarray) -> float:
    """Return how many times as bright as is usual the picture's brightest part is."""
    level = _level(colours.mean(axis=2))
    return float(level.max() / (np.median(level) + 1e-3))


def gloom(colours: np.ndarray) -> np.ndarray:
    """Return where too little light fell to show the material."""
    level = _level(colours.mean(axis=2))
    return _solid((level < GLOOM * np.median(level)) & (level < DARKEST), np.sqrt(level.size) / 30)


def blur(colours: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Return where the picture is out of focus: its finest detail is weak beside the next coarser."""
    tone = log_tone(colours.mean(axis=2))
    soft = pixels.blur(tone, 1)
    powers = _spread(np.dstack([tone - soft, soft - pixels.blur(soft, 2.5)]) ** 2, known, 7)
    fineness = np.sqrt(powers[..., 0] / (powers[..., 1] + 1e-9))
    found = fineness < BLURRED * np.quantile(fineness, 0.75)
    return _solid(pixels.resize(found.astype(np.float32), pixels.size_of(tone)) > 0.5, np.sqrt(tone.size) / 20)


def litter(colours: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Return where something lies whose colour the material has nowhere else."""
    cells, seen = pooled(log_tone(colours), known)
    light = polynomial(cells, seen, 3)
    small = pixels.shrink(colours, 2 * SIDE)
    size = pixels.size_of(small)
    small = small * np.exp(pixels.resize((light[seen].mean(axis=0) - light).astype(np.float32), size))
    lab = pixels.to_lab(pixels.to_rgb(pixels.blur(small, 1).clip(0, 1))) * np.array([LIGHTNESS, 1, 1], np.float32)
    there = pixels.resize(known.astype(np.float32), size) > 0.99
    some = lab[::4, ::4][there[::4, ::4]]
    if len(some) < 1 / LIKES:
        return np.zeros_like(known)
    # Colours are looked up once for each small box of them.
    keys = np.round(lab.reshape(-1, 3)).astype(int) @ (2**20, 2**10, 1)
    _, boxes, box_of = np.unique(keys, return_index=True, return_inverse=True)
    oddness = cKDTree(some).query(lab.reshape(-1, 3)[boxes], [round(LIKES * len(some))])[0][box_of, 0]
    oddness = oddness.reshape(there.shape) * there
    least = max(ODD * np.quantile(oddness[there], 0.9), PLAINLY_ODD)
    cores, count = ndimage.label(oddness > least)
    large = np.bincount(cores.ravel(), minlength=count + 1) > LEAST_LITTER * cores.size
    found = ndimage.binary_propagation(large[cores] & (cores > 0), mask=oddness > FRINGE * least)
    if not found.any() or found.mean() > MOST_LITTER:
        return np.zeros_like(known)
    found = ndimage.distance_transform_edt(~ndimage.binary_fill_holes(found)) <= MARGIN * np.sqrt(found.size)
    return pixels.resize(found.astype(np.float32), pixels.size_of(known)) > 0.3


def _spread(planes: np.ndarray, known: np.ndarray, cells: float) -> np.ndarray:
    """Return a field of the mean of the known pixels around each place."""
    means, seen = pooled(planes, known)
    weights = seen[..., None].astype(np.float32) + 1e-4
    return pixels.blur(means * weights, cells) / pixels.blur(weights, cells)


def _level(grey: np.ndarray) -> np.ndarray:
    cells, seen = pooled(np.log(grey[..., None] + np.float32(0.01)), np.ones(grey.shape, bool))
    return np.exp(pixels.resize(slow_part(cells, seen)[..., 0], pixels.size_of(grey))) - np.float32(0.01)


def _solid(marks: np.ndarray, width: float) -> np.ndarray:
    """Drop whatever is narrower than `width`."""
    size = max(1, round(width))
    return marks & ndimage.maximum_filter(ndimage.minimum_filter(marks, size), 2 * size) if marks.any() else marks
