"""Tell soft light and dark, as in plaster or sand, from the contrast of a texture's own marks.

A step along a seam shows only where the swatch is calm at the step's own scale. Anywhere else it
passes for one more mark, and levelling it would only take contrast away.
"""

from dataclasses import dataclass, replace

import numpy as np

from ... import pixels

GRAIN = 1 / 70  # Of the swatch's side: tone is what is left when this is blurred away.
RUN = 1 / 9  # Of the side: the usual slope, kept up over this distance, gives the soft variation.
CALM = 0.012  # Of the soft variance: marks of more than this hide a step.
WORTHWHILE = 0.3  # With less of the swatch calm than this, it is not levelled.


@dataclass(frozen=True)
class SoftTone:
    channels: np.ndarray
    """(height, width, channels) without their grain."""
    calm: np.ndarray
    """From 0 to 1: how much of a step would show at each pixel."""

    def for_seams(self, shared: np.ndarray | None) -> "SoftTone | None":
        """Return this if levelling is worth it. Marks hide nothing where patches in step have them `shared`."""
        if shared is not None:
            return replace(self, calm=shared.astype(np.float32))
        return self if self.calm.mean() > WORTHWHILE else None


def soft_tone(channels: np.ndarray) -> SoftTone | None:
    side = np.sqrt(channels[..., 0].size)
    sigma = max(1.0, GRAIN * side)
    smooth = pixels.blur(channels, sigma)
    down, across = np.gradient(smooth, axis=(0, 1))
    slope = np.median((down**2 + across**2).sum(axis=2))
    variance = float(min(slope * (RUN * side) ** 2, smooth.var(axis=(0, 1)).sum()))
    marks = pixels.blur(((smooth - pixels.blur(smooth, sigma)) ** 2).sum(axis=2), 2 * sigma)
    calm = (1 / (1 + (marks / (CALM * variance + 1e-12)) ** 2)).astype(np.float32)
    return SoftTone(smooth, calm) if variance > 1e-8 else None
