"""The sheet: every view of the swatches at working resolution, in one array.

A pixel of the sheet is named by one flat index. Each view has a wide unusable margin, so a patch
can hang over its edge and adding an offset to an index never needs a bounds check.
"""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage
from scipy.cluster import vq

from ... import pixels
from ..analysis import appearance, mortar, object_outlines
from ..replay.turned_views import View

SEARCH_SIDE = 72  # The FFT search sees a swatch at about this many pixels across.
FARTHEST_REACH = 0.8  # Of the swatch's shorter side: the largest window radius.
USAGE_CELLS = 12  # Use of the swatch is counted on a grid of this many cells across,
TONES = 8  # and by colour, so that the result neither lightens nor darkens.
TONE_WEIGHT = 2.0  # An overused tone shows from farther away than an overused place.
WHOLLY_USABLE = 0.99  # A turned pixel that blends in any unusable one is unusable too.


class Sheet:
    def __init__(self, looks: Sequence[np.ndarray], usable: Sequence[np.ndarray], views: Sequence[View]) -> None:
        """`looks` and `usable` hold each swatch's appearance and the pixels that may be copied."""
        self.views = list(views)
        self.side = min(min(view.size) for view in views)
        self.stride = max(1, round(float(np.sqrt(np.prod(views[0].size))) / SEARCH_SIDE))
        self.stride = min(self.stride, max(1, self.side // 16))
        self.margin = int(FARTHEST_REACH * self.side) + 4 * self.stride
        width, height = np.max([view.size for view in views], axis=0) + 2 * self.margin
        self.shape = (len(views), int(height), int(width))
        self.width = int(width)
        self.features = np.zeros((*self.shape, appearance.CHANNELS), np.float32)
        self.smooth = np.zeros_like(self.features)
        """Features with the detail removed that a coarse grid would alias."""
        self.edge = np.zeros(self.shape, np.float32)
        self.owner = np.zeros(self.shape, np.complex64)
        """See `object_outlines.owners`."""
        self.broad_owner = np.zeros_like(self.owner)
        """The same, widened so that a coarse grid does not step over an outline."""
        self.joint, self.broad_joint = np.zeros_like(self.edge), np.zeros_like(self.edge)
        """See `mortar.find_joints`; and the same, widened."""
        self.grain = np.zeros(self.shape, np.float32)
        """The typical change from one pixel to the next."""
        self.room = np.zeros(self.shape, np.float32)
        """Distance to the nearest pixel that may not be copied."""
        layers = [self._describe(look) for look in looks]
        for index, view in enumerate(views):
            self._add(index, view, layers[view.swatch], usable[view.swatch])
        self.mean_grain = float(self.grain[self.room > 0].mean()) if self.room.any() else 0.0
        """In standard deviations of the whole swatch: near 0 for smooth objects, near 1 for noise."""
        self.cell = max(2, self.side // USAGE_CELLS)
        _, y, x = np.indices((1, *self.shape[1:]), np.int32, sparse=True)
        self.cell_shape = (len(views), self.shape[1] // self.cell + 1, self.shape[2] // self.cell + 1)
        first = np.arange(len(views), dtype=np.int32)[:, None, None] * self.cell_shape[1]
        places = ((first + y // self.cell) * self.cell_shape[2] + x // self.cell).ravel()
        self.cells = places * TONES + self._tones()
        """Each pixel's usage cell: a place on the swatch and a tone."""
        self._supply = self._shares(np.flatnonzero(self.room), None)

    def index(self, view: np.ndarray | int, x: np.ndarray | int, y: np.ndarray | int) -> np.ndarray:
        """Return the flat index of a view's pixel."""
        return np.asarray((view * self.shape[1] + y + self.margin) * self.width + x + self.margin)

    def locate(self, index: np.ndarray | int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the view, x and y of a flat index."""
        rows, x = np.divmod(index, self.width)
        view, y = np.divmod(rows, self.shape[1])
        return view, x - self.margin, y - self.margin

    def offsets(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """Return index offsets for a grid of row and column offsets."""
        return (rows[:, None] * self.width + columns).astype(np.int32)

    def look(self, index: np.ndarray, *, smooth: bool = False) -> np.ndarray:
        table = self.smooth if smooth else self.features
        return table.reshape(-1, appearance.CHANNELS).take(index, axis=0, mode="clip")

    def overuse(self, used: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
        """Return for each usage cell how much more than its share of `used` comes from it.

        Zero is a fair share and -1 is unused.
        """
        if not len(used):
            return np.zeros(int(np.prod(self.cell_shape)) * TONES, np.float32)
        shares = self._shares(used, weights)
        by_place, by_tone = (
            np.minimum(got / np.maximum(fair, 1e-9) - 1, 4) for got, fair in zip(shares, self._supply, strict=True)
        )
        return (by_place[:, None] + TONE_WEIGHT * by_tone).astype(np.float32).ravel()

    def _shares(self, used: np.ndarray, weights: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
        places, tones = np.divmod(self.cells[used], TONES)
        by_place = np.bincount(places, weights, int(np.prod(self.cell_shape))).reshape(self.cell_shape)
        total = by_place.sum()
        by_place = ndimage.uniform_filter(by_place / total, (1, 3, 3), mode="constant")
        return by_place.ravel(), np.bincount(tones, weights, TONES) / total

    def _tones(self) -> np.ndarray:
        """Sort the usable pixels into a few groups of like colour, by k-means."""
        usable = np.flatnonzero(self.room)
        tones = np.zeros(self.room.size, np.int32)
        if len(usable):
            colours = self.look(usable, smooth=True)[:, :3]
            some = colours[:: max(1, len(colours) // 2000) | 1]
            centres = vq.kmeans(some, min(TONES, len(some)), iter=2, thresh=1e-3, seed=0)[0]
            tones[usable] = vq.vq(colours, centres)[0]
        return tones

    def _describe(self, look: np.ndarray) -> np.ndarray:
        edge, distance = appearance.edges(look)
        owner = object_outlines.owners(look, edge)
        grain = pixels.blur(appearance.gradient(look, 0), 1.5)
        return np.dstack([look, distance, mortar.find_joints(look), owner.real, owner.imag, edge, grain])

    def _add(self, index: int, view: View, layers: np.ndarray, usable: np.ndarray) -> None:
        warped = view.warp(layers, order=1)
        allowed = view.warp(usable[..., None].astype(np.float32), order=1, outside=0)[..., 0] > WHOLLY_USABLE
        height, width = allowed.shape
        where = (index, slice(self.margin, self.margin + height), slice(self.margin, self.margin + width))
        self.features[where] = warped[..., : appearance.CHANNELS]
        self.smooth[where] = pixels.blur(warped[..., : appearance.CHANNELS], 0.4 * self.stride)
        self.edge[where], self.grain[where] = warped[..., -2], warped[..., -1]
        self.joint[where] = warped[..., -5]
        self.broad_joint[where] = ndimage.maximum_filter(warped[..., -5], self.stride | 1)
        owner = warped[..., -4:-2] @ view.turn.T
        self.owner[where] = owner[..., 0] + 1j * owner[..., 1]
        strength = ndimage.maximum_filter(np.abs(self.owner[where]), max(1, self.side // 70) | 1)
        spread = pixels.blur(self.owner[where], self.side / 140)
        self.broad_owner[where] = strength * spread / (np.abs(spread) + 0.02)
        self.room[where] = ndimage.distance_transform_edt(np.pad(allowed, 1))[1:-1, 1:-1]


def mismatch(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Return the squared distance between feature rows."""
    difference = a - b
    difference *= difference
    total = difference[..., 0].copy()
    for channel in range(1, difference.shape[-1]):  # Far quicker than a sum over so short an axis.
        total += difference[..., channel]
    return total
