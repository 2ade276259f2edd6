"""Fine relief from shading.

Under light from all around, a hollow is darker than its surroundings.
That holds for fine, soft changes. A sharp step between two even areas is paint, and a change
in hue is too, so both are left out.
"""

import numpy as np
from scipy import ndimage

from .. import pixels
from ..photo.evening import log_tone

FINEST, BROADEST = 1.0, 1 / 28  # Pixels, and of the side: the radii between which shading is read.
STEP = 1.7  # Times the usual change at one radius: a larger one is a step in colour.
SALIENT = 3.0  # Times that: what is left of such a step fades out.
RISE = 0.55  # Height grows with a mark's width by this power: broad ones are higher, but less steep.
HUE = 1.5  # A change in hue explains this many times its size in tone.


def from_shading(colours: np.ndarray, tones: np.ndarray | None, broadest: float | None) -> np.ndarray:
    """Return relief of unit spread. `tones` is what the pieces' own colours explain; `broadest` a radius in pixels."""
    logs = log_tone(colours) - (0 if tones is None else tones)
    level = logs @ np.full(logs.shape[2], 1 / logs.shape[2], np.float32)
    hue = logs[..., 0] - logs[..., -1]
    radius, usual = FINEST, np.inf
    size, bands = pixels.size_of(level), []
    for octave in range(max(1, int(np.log2((broadest or BROADEST * np.sqrt(level.size)) / radius)) + 1)):
        # Each octave is held to the contrast of the finer ones, which paint would exceed.
        measured = float(np.median(np.abs(level - _box(level))[::2, ::2])) * 1.5 + 1e-6
        usual = min(measured, STEP * usual)
        smooth, soft_hue = _kept_steps(level, STEP * usual), _box(hue)
        band, tinted = level - smooth, HUE * (hue - soft_hue)
        shaded = (usual / measured) ** 3 * _box(band**2) / (_box(band**2 + tinted**2) + 1e-9)
        bands.append(band * shaded / (1 + (_box(band**2) / (SALIENT * usual + 1e-6) ** 2) ** 2) * 2 ** (RISE * octave))
        size = (max(2, size[0] // 2), max(2, size[1] // 2))
        level, hue = pixels.resize(smooth, size), pixels.resize(soft_hue, size)
    height = bands.pop()
    while bands:
        height = pixels.resize(height, pixels.size_of(bands[-1])) + bands.pop()
    height = pixels.blur(height - height.mean(), 0.6)
    return height / (height.std() + np.float32(1e-4))


def _box(plane: np.ndarray) -> np.ndarray:
    return ndimage.uniform_filter(plane, 5)


def _kept_steps(plane: np.ndarray, step: float) -> np.ndarray:
    """Smooth a plane except across changes of more than `step`, by a guided filter."""
    mean = _box(plane)
    spread = np.maximum(_box(plane * plane) - mean * mean, 0) ** 2
    kept = spread / (spread + np.float32((2 * step) ** 4 + 1e-12))
    return _box(kept) * plane + _box(mean * (1 - kept))
