"""Find the slabs of a swatch, and how they lie."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .... import pixels
from .rectangles import find_rectangles
from .tracing import traced_sides

SIDE = 224  # Pixels across the copy that is divided. In a smaller one, crooked joints would pass for straight.
COVERED, CLEAR = 0.69, 0.38  # The least share of the swatch that they must cover, and their least mean clarity.
MOST_BROKEN = 0.3  # Of their sides within the swatch.
MOST_ENDLESS = 0.6  # Of their area, in slabs that run right across. With more, they are boards or stripes.
CUT_INSET = 4  # A joint may lie along the border, too near to be found.
SLIVER = 0.25  # Of the usual slab, either way.
ALIKE = 0.5  # Of the variance within faces: with less between them, they are of one tone.
ONE_KIND = 0.12  # Of the variance between all faces: those of one kind in a chequer have less.
IN_LINE = 0.025  # Of the side: sides so near are one joint.
MOST_BARRED, MOSTLY = 0.16, 0.88  # In courses, slabs bar no more of a joint's way across; for this share of the joints.


@dataclass(frozen=True)
class Slabs:
    sides: np.ndarray
    """(n, 4, stations): the x of each left and right side, and the y of each top and bottom."""
    cut: np.ndarray
    """(n, 4): whether a side is no whole joint, as where the swatch ends."""
    size: tuple[int, int]
    """Of the swatch."""
    joint: float
    """Half the usual joint's width."""

    @cached_property
    def boxes(self) -> np.ndarray:
        return np.asarray(self.sides.mean(axis=2))

    @property
    def sizes(self) -> np.ndarray:
        return self.boxes[:, 1::2] - self.boxes[:, ::2]

    @property
    def is_whole(self) -> np.ndarray:
        """(n, 2): whether both ends are joints, across and down."""
        return np.asarray(~(self.cut[:, ::2] | self.cut[:, 1::2]))

    @property
    def is_large(self) -> np.ndarray:
        """Whether each is more than a strip at the border."""
        return np.asarray(_are_large(self.sizes).all(axis=1))

    @property
    def coverage(self) -> float:
        """The share of the swatch that they explain."""
        return float(self.sizes.prod(axis=1).sum() / np.subtract(self.size, 2 * CUT_INSET).prod())

    @cached_property
    def faces(self) -> np.ndarray:
        """(height, width): the number of the slab that shows clear of its joints, or -1."""
        numbers, inset = np.full(self.size[::-1], -1), 2 * self.joint * np.array([1, -1, 1, -1])
        for number, (left, right, top, bottom) in enumerate(np.rint(self.boxes + inset).astype(int).clip(0).tolist()):
            numbers[top:bottom, left:right] = number
        return numbers

    @property
    def slack(self) -> float:
        return IN_LINE * float(np.sqrt(np.prod(self.size)))

    def run_across(self, axis: int) -> bool:
        """Whether hardly a slab lies in the way of the joints: of the upright ones for 0, and the level ones for 1."""
        spans, is_joint = (own[:, 2 * axis : 2 * axis + 2] for own in (self.boxes, ~self.cut))
        is_barred = (spans[..., None] > spans[:, 0] + self.slack) & (spans[..., None] < spans[:, 1] - self.slack)
        lengths = self.sizes[:, 1 - axis]
        is_clear = is_barred @ lengths < MOST_BARRED * self.size[1 - axis]
        return bool(np.average(is_clear, weights=is_joint * lengths[:, None]) > MOSTLY)

    def means(self, planes: np.ndarray, numbers: np.ndarray) -> np.ndarray:
        """Return (numbers, channels): the mean of an image over each of some faces."""
        return pixels.means_of(self.faces + 1, planes, len(self.cut) + 1)[numbers + 1]

    def differ_in_tone(self, look: np.ndarray) -> bool:
        """Whether a slab made of parts of several would show it."""
        numbers, looks = self.faces[self.faces >= 0], look[self.faces >= 0]
        means = self.means(look, numbers)
        return bool(means.var(axis=0).sum() > ALIKE * (looks - means).var(axis=0).sum())

    def chequer(self, look: np.ndarray) -> np.ndarray | None:
        """Return 0 or 1 for each, if they make a grid of two kinds in turn."""
        if not (self.is_grid and self.differ_in_tone(look)):
            return None
        middles, kinds = (self.boxes[:, ::2] + self.boxes[:, 1::2]) / 2, np.zeros(len(self.cut), int)
        for own, size in zip(middles.T, np.median(self.sizes, axis=0), strict=True):
            ordered = np.sort(own)
            kinds += np.searchsorted(ordered[1:][np.diff(ordered) > size / 4], own, "right")
        shown = np.unique(self.faces[self.faces >= 0])
        looks = self.means(look, shown)
        parts = [looks[kinds[shown] % 2 == kind] for kind in range(2)]
        if (
            min(map(len, parts)) < 2
            or max(part.var(axis=0).sum() for part in parts) > ONE_KIND * looks.var(axis=0).sum()
        ):
            return None
        return kinds % 2

    @property
    def is_grid(self) -> bool:
        return self.run_across(0) and self.run_across(1)


def find_slabs(look: np.ndarray) -> Slabs | None:
    """Return them if a swatch is mostly made of them, and shows a joint on each of their four sides."""
    small = pixels.shrink(look, SIDE)
    if min(small.shape[:2]) < SIDE / 4:
        return None
    boxes, clarity = find_rectangles(small)
    cut, areas = boxes == _borders(small), (boxes[:, 1::2] - boxes[:, ::2]).prod(axis=1) / small[..., 0].size
    if areas.sum() < COVERED or np.average(clarity, weights=areas) < CLEAR:
        return None
    if np.average((cut[:, ::2] & cut[:, 1::2]).any(axis=1), weights=areas) > MOST_ENDLESS:
        return None
    kept = _are_slabs(boxes[:, 1::2] - boxes[:, ::2], cut)
    boxes, cut = boxes[kept], cut[kept]
    if cut.all(axis=0).any():
        return None
    ends = _borders(look) + CUT_INSET * np.array([1, -1, 1, -1])
    sides, broken, joint = traced_sides(look, np.where(cut, ends, (boxes + 0.5) * len(look) / len(small) - 0.5), cut)
    if broken[~cut].mean() > MOST_BROKEN or broken.all(axis=0).any():
        return None
    return Slabs(sides, broken, pixels.size_of(look), joint)


def _are_large(sizes: np.ndarray) -> np.ndarray:
    return np.asarray(sizes > SLIVER * np.average(sizes, axis=0, weights=sizes.prod(axis=1)))


def _are_slabs(sizes: np.ndarray, cut: np.ndarray) -> np.ndarray:
    """A thin strip is a length of wide mortar, unless it is the border that has left it thin."""
    return np.asarray((_are_large(sizes) | cut[:, ::2] | cut[:, 1::2]).all(axis=1))


def _borders(image: np.ndarray) -> np.ndarray:
    return np.array([0, image.shape[1] - 1, 0, len(image) - 1])
