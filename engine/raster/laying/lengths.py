"""Turn a length of one of the swatch's courses into a patch that fills its place in a straight course."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from ..replay.layers import Field, Patch
from ..replay.turned_views import Facing
from .bonded.moulds import OVERLAP
from .strips import Strips

CELL = 3  # Pixels between the stored bend's values.
WAVE = 0.7  # In course heights: a bed's longer waves move the whole piece, and shorter ones only its edge,
EDGE = 0.2  # which reaches this far in.
LEVELLING = 3.0  # In course heights: how far from a splice its step in tone is spread.
SQUARE = -1  # In place of a neighbour's stop: any may come, so the joint is made square.


@dataclass(frozen=True)
class Length:
    """From one stop to another, and what its neighbours have at those two ends."""

    start: int
    end: int
    before: int
    after: int
    left: float
    right: float
    top: float
    bottom: float


class Cutter:
    def __init__(self, strips: Strips, upright: bool, levels: bool, mirror: Facing | None = None) -> None:
        """Blocks, but no spliced boards, may be laid end for end by a `mirror`."""
        self.strips, self.upright, self.levels = strips, upright, levels and strips.spliced
        self._mirror, self._is_mirrored = mirror, np.zeros(len(strips.columns), bool)
        self.waves = ndimage.gaussian_filter1d(strips.beds, WAVE * np.median(strips.heights), mode="nearest")
        self.ripples = strips.beds - self.waves

    def patch(self, length: Length) -> Patch:
        """Each block lies one way and then the other."""
        strips, start, end = self.strips, length.start, length.end
        facing = self._mirror if self._is_mirrored[start] else None
        self._is_mirrored[start] ^= True
        pairs = ((start, length.before), (end, length.after))
        slants = [(strips.slants[a] + strips.slants[b]) / 2 * (b != SQUARE) for a, b in pairs]
        fade = strips.fade if strips.spliced else 0.5
        left, top = int(length.left + slants[0].min() - fade - 2), int(np.floor(length.top - 1))
        x = np.arange(left, length.right + slants[1].max() + fade + 1)
        y = np.arange(top, length.bottom + 1)
        points = np.linspace(length.top, length.bottom, len(slants[0]))
        first, last = (np.interp(y, points, slant)[:, None] for slant in slants)
        ends = np.minimum(x - first - length.left, length.right + last - x)
        ends = ends / (2 * fade) + 0.5 if strips.spliced else ends + OVERLAP
        beds = np.minimum(y - length.top, length.bottom - y)[:, None] + OVERLAP
        alpha = (np.minimum(np.maximum(ends, 0), 1) * np.minimum(np.maximum(beds, 0), 1) * 255).astype(np.uint8)

        x, y = (float(low) + CELL * np.arange(len(axis) // CELL + 2) for low, axis in ((left, x), (top, y)))
        along, down = (x - length.left) / (length.right - length.left), (y - length.top) / (length.bottom - length.top)
        (start, end), way = ((end, start), -1) if facing else ((start, end), 1)
        own = [
            np.interp(y, points, strips.slants[stop] - way * slant)[:, None]
            for stop, slant in zip((start, end), slants, strict=True)
        ]
        columns = strips.columns[start] + along * (strips.columns[end] - strips.columns[start])
        at, course, down = np.rint(columns).astype(int), strips.courses[start], down[:, None]
        upper, lower = self.waves[course : course + 2].take(at, axis=1, mode="clip")
        rows = upper + down * (lower - upper)
        for bed, depth in ((course, down), (course + 1, 1 - down)):
            rows += self.ripples[bed].take(at, mode="clip") * np.exp(-np.maximum(depth, 0) / EDGE)
        columns = columns + own[0] + along * (own[1] - own[0])
        source = float(columns[0, 0]), float(rows[0, 0])
        bend = np.array([way * (columns - source[0]) - (x - left), rows - source[1] - (y - top)[:, None]], np.float16)
        patch = Patch(left, top, alpha, 0, source, Field(bend, 0, 0, CELL), self._tone(length, x), facing)
        return _turned(patch) if self.upright else patch

    def _tone(self, length: Length, x: np.ndarray) -> Field | None:
        """Meet each neighbour halfway."""
        if not self.levels:
            return None
        tones = self.strips.tones
        reach = min(LEVELLING * (length.bottom - length.top), length.right - length.left)
        halves = (tones[[length.before, length.after]] - tones[[length.start, length.end]]) / 2
        shares = (1 - np.array([x - length.left, length.right - x]) / reach).clip(0, 1)
        return Field((halves.T @ shares)[:, None].astype(np.float32), 0, 0, CELL)


def _turned(patch: Patch) -> Patch:
    """Swap a patch's x and y."""
    assert patch.bend is not None
    bend = replace(patch.bend, values=patch.bend.values[::-1].transpose(0, 2, 1))
    tone = patch.tone and replace(patch.tone, values=patch.tone.values.transpose(0, 2, 1))
    return Patch(patch.y, patch.x, patch.alpha.T, patch.view, patch.source[::-1], bend, tone, patch.facing)
