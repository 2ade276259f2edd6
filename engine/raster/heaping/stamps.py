"""Each oval at each of a few turns, with its shadow: cut out once, and shared by all the pieces that lie so."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import ndimage

from ... import pixels
from ...vector.planar import SPREAD
from ..replay.layers import Field
from ..replay.turned_views import Facing
from .ovals import Ovals

TURN_STEP = 0.18  # Radians.
VARIED = (0.06, 0.03)  # How much a piece's size varies, and its squash.
SMOOTHED, INSET, STEEPNESS = 1.1, 0.55, 3.0  # An outline is blurred by so many pixels, and cut at this level.
SHADOWS = (0.38, 0.1)  # In half widths: the blur of the soft one, and of the line of contact.
SHADOW_REACH, RIM = 0.75, 0.25  # In half widths: how far it falls outside an outline, and shade inside it.


@dataclass(frozen=True)
class Stamp:
    row: int
    corner: complex
    """Of its mask, from the piece's centre."""
    alpha: np.ndarray
    source: tuple[float, float]
    bend: Field
    facing: Facing | None
    """These four are those of a `Patch`."""
    margin: int
    shadows: np.ndarray
    """The two of them, from 0 to 1, over the mask and so much around it."""
    rim: np.ndarray
    """Over the mask: around zero, and greater by 1 at the outline than in the middle."""

    def sources(self) -> np.ndarray:
        """Return the (2, height, width) x and y in the swatch."""
        across, down = self.bend.on_grid(*map(np.arange, self.alpha.shape)) + np.indices(self.alpha.shape)[::-1]
        places = (self.facing or Facing())(across + 1j * down) + complex(*self.source)
        return np.array([places.real, places.imag])


class Stamps:
    def __init__(self, ovals: Ovals, half_width: float) -> None:
        self._ovals, self._half_width = ovals, half_width
        self._boxes = ndimage.find_objects(ovals.labels + 1)
        self._outlines = [
            pixels.blur(np.pad(ovals.labels[box] == row, 3).astype(np.float32), SMOOTHED)
            for row, box in enumerate(self._boxes)
        ]
        self._known: dict[tuple[int, int, bool], Stamp] = {}

    def of(self, row: int, turn: float, mirrored: bool = False) -> Stamp:
        if (key := (row, round(turn / TURN_STEP), mirrored)) not in self._known:
            self._known[key] = self._cut(*key)
        return self._known[key]

    def _cut(self, row: int, steps: int, mirrored: bool) -> Stamp:
        ovals, box, facing = self._ovals, self._boxes[row], self._ovals.mirror if mirrored else None
        outline = self._outlines[row]
        # The way back to the swatch is a z + b conj(z). Each turn has a size and a squash of its own.
        size, squash = np.exp(2j * np.pi * (steps + 7 * row) * SPREAD) * VARIED
        a = np.exp(size.real - 1j * steps * TURN_STEP) / ovals.swellings[row]
        b, reach = a * squash, int(max(outline.shape) * ovals.swellings[row] * 0.7)

        def back(places: np.ndarray) -> np.ndarray:
            return np.asarray(a * places + b * np.conj(places))

        span, way = np.arange(-reach, reach + 1), facing or Facing()
        places = way(back(span + 1j * span[:, None])) + ovals.centres[row] - complex(box[1].start - 3, box[0].start - 3)
        alpha = ((pixels.bilinear(outline, places.real, places.imag) - INSET) * STEEPNESS + 0.5).clip(0, 1)
        alpha = alpha[used := pixels.box_of(alpha > 0, 1)]
        corner, side = complex(used[1].start - reach, used[0].start - reach), max(alpha.shape) + 1
        source = way(back(np.array(corner))) + ovals.centres[row]
        ends = np.array([[0, 1], [1j, 1 + 1j]]) * side - (1 + 1j)
        shifts = back(ends) - ends
        margin = round(SHADOW_REACH * self._half_width)
        shadows = np.array([_spread(alpha, margin, blur * self._half_width) for blur in SHADOWS])
        rim = np.exp(-ndimage.distance_transform_edt(alpha > 0.5) / (RIM * self._half_width)).astype(np.float32)
        return Stamp(
            row,
            corner,
            pixels.to_depth(alpha, np.uint8),
            (float(source.real), float(source.imag)),
            Field(np.array([shifts.real, shifts.imag], np.float32), -1, -1, side),
            facing,
            margin,
            (1.5 * (shadows - shadows[:, [0, -1]].max(axis=(1, 2), keepdims=True))).clip(0, 1),
            rim - (rim * alpha).sum() / alpha.sum(),
        )


def _spread(alpha: np.ndarray, margin: int, sigma: float) -> np.ndarray:
    """Blur a mask out over a margin. For one so small, two products are far quicker than a filter."""
    down, across = (_blurring(count, margin, sigma) for count in alpha.shape)
    return np.asarray(down @ alpha @ across.T)


@lru_cache(256)
def _blurring(count: int, margin: int, sigma: float) -> np.ndarray:
    return ndimage.gaussian_filter1d(np.eye(count + 2 * margin, count, -margin, np.float32), sigma, 0, mode="constant")
