"""The sheet: every view of the swatches at working resolution, in one array.

A pixel of the sheet is named by one flat index. Each view has a wide unusable margin, so a patch
can hang over its edge and adding an offset to an index never needs a bounds check. The margin of a
view that wraps is usable, and holds more of the same.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import ndimage
from scipy.cluster import vq

from ... import pixels
from ..analysis import appearance
from ..analysis.pieces import Pieces, depths
from ..analysis.standouts import odd_joints, salience
from ..replay.turned_views import View
from ..varying.tints import FEW, Tints
from .piece_shapes import PieceShapes
from .pile import Pile
from .survey import Findings

SEARCH_SIDE = 72  # The FFT search sees a swatch at about this many pixels across.
PAVED_STRIDE = 0.45  # In half widths. Where pieces are laid anew, it need only see where they lie.
FARTHEST_REACH = 0.8  # Of the swatch's shorter side: the largest window radius.
USAGE_CELLS = 12  # Use of the swatch is counted on a grid of this many cells across,
TONES = 8  # and by colour, so that the result neither lightens nor darkens.
TONE_WEIGHT = 3.5  # An overused tone shows from farther away than an overused place.
WHOLLY_USABLE = 0.99  # A turned pixel that blends in any unusable one is unusable too.
JOINT_WEIGHT, PIECE_COLOUR_WEIGHT = 0.8, 0.55  # Where there are pieces: of the depth inside them, and of colour.
FEWEST_PILED = 6  # Pieces. Fewer make no rafts.
COURSE_WEIGHT = 0.9  # A course that stops dead shows more than any difference in colour.


class Sheet:
    def __init__(self, swatches: Sequence[Findings], views: Sequence[View]) -> None:
        self.views = list(views)
        self.side = min(min(view.size) for view in views)
        self.stride = max(1, round(float(np.sqrt(np.prod(views[0].size))) / SEARCH_SIDE))
        if all(one.pieces and one.pieces.loose and one.pieces.paved for one in swatches):
            finest = min(one.pieces.half_width for one in swatches if one.pieces) * PAVED_STRIDE
            self.stride = int(np.clip(finest, self.stride, np.ceil(1.5 * self.stride)))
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
        self.piece, self.depth = np.zeros(self.shape, np.int32), np.zeros_like(self.edge)
        """The number of the piece at each pixel, if any, and how deep inside it the pixel lies."""
        channels = 0 if swatches[0].soft is None else swatches[0].soft.channels.shape[2]
        self.tones = np.zeros((*self.shape, channels), np.float32)
        """The channels that are levelled, without their grain."""
        self.calm = np.zeros_like(self.edge)
        """See `SoftTone`."""
        self.grain = np.zeros(self.shape, np.float32)
        """The typical change from one pixel to the next."""
        self.room = np.zeros(self.shape, np.float32)
        """Distance to the nearest pixel that may not be copied."""
        layers = [self._describe(swatch) for swatch in swatches]
        for index, view in enumerate(views):
            self._add(index, view, layers[view.swatch], swatches[view.swatch].usable)
        soft = [swatch.soft for swatch in swatches if swatch.soft is not None]
        self.has_courses = any(swatch.courses is not None for swatch in swatches)
        self.mean_tone = np.mean([own.channels.mean(axis=(0, 1)) for own in soft] or [0], axis=0)
        self.softness = float(np.mean([own.calm.mean() for own in soft])) if soft else 0.0
        """How much of a step in tone is levelled away, on the whole."""
        self.mean_grain = float(self.grain[self.room > 0].mean()) if self.room.any() else 0.0
        """In standard deviations of the whole swatch: near 0 for smooth objects, near 1 for noise."""
        self.cell = max(2, self.side // USAGE_CELLS)
        _, y, x = np.indices((1, *self.shape[1:]), np.int32, sparse=True)
        self.cell_shape = (len(views), self.shape[1] // self.cell + 1, self.shape[2] // self.cell + 1)
        first = np.arange(len(views), dtype=np.int32)[:, None, None] * self.cell_shape[1]
        places = ((first + y // self.cell) * self.cell_shape[2] + x // self.cell).ravel()
        self.cells = places * TONES + self._tones()
        """Each pixel's usage cell: a place on the swatch and a tone."""
        self.first_standout = int(np.prod(self.cell_shape)) * TONES
        """What stands out has usage cells of its own, from this one on."""
        self.standouts = self._mark_standouts(swatches)
        self._add_pieces(swatches)
        self._supply = self._shares(np.flatnonzero(self.room), None)
        rare = self.cells[self.cells >= self.first_standout] - self.first_standout
        self.standout_areas = np.maximum(np.bincount(rare, minlength=self.standouts), 1) / len(views)
        self.wraps = all(view.wraps for view in views)
        if self.wraps:
            self._wrap_round()

    @cached_property
    def fibres(self) -> list[complex]:
        """For each view, see `appearance.fibres`."""
        views = map(self.where, range(len(self.views)))
        return [appearance.fibres(self.features[where][..., :3], self.room[where] > 0) for where in views]

    @cached_property
    def is_rippled(self) -> bool:
        return bool(self.fibres[0]) and appearance.is_rippled(self.features[self.where(0)], self.fibres[0])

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
        return (rows * self.width).astype(np.int32)[:, None] + columns.astype(np.int32)

    def apart(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """Return the shortest way, as x + iy, to some places from others. Two views are far apart."""
        (view, x, y), (other, across, down) = self.locate(first), self.locate(second)
        x, y = (x - across).astype(np.float32), (y - down).astype(np.float32)
        if self.wraps:
            width, height = np.array([own.size for own in self.views], np.float32).T[:, view]
            x, y = x - np.rint(x / width) * width, y - np.rint(y / height) * height
        return np.asarray(x + 1j * (y + (view != other) * np.float32(self.shape[1])))

    def look(self, index: np.ndarray, *, smooth: bool = False) -> np.ndarray:
        table = self.smooth if smooth else self.features
        return table.reshape(-1, appearance.CHANNELS).take(index, axis=0, mode="clip")

    def overuse(self, used: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
        """Return for each usage cell how much more than its share of `used` comes from it.

        Zero is a fair share and -1 is unused.
        """
        if not len(used):
            return np.zeros(self.first_standout + self.standouts, np.float32)
        shares = self._shares(used, weights)
        by_place, by_tone = (
            np.minimum(got / np.maximum(fair, 1e-9) - 1, 4) for got, fair in zip(shares, self._supply, strict=True)
        )
        return np.append(by_place[:, None] + TONE_WEIGHT * by_tone, np.zeros(self.standouts)).astype(np.float32)

    def _shares(self, used: np.ndarray, weights: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
        ordinary = self.cells[used] < self.first_standout
        places, tones = np.divmod(self.cells[used][ordinary], TONES)
        weights = None if weights is None else weights[ordinary]
        by_place = np.bincount(places, weights, int(np.prod(self.cell_shape))).reshape(self.cell_shape)
        total = by_place.sum() + 1e-12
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

    def where(self, index: int) -> tuple[int, slice, slice]:
        """Return the index of one view's pixels in any of the sheet's planes."""
        width, height = self.views[index].size
        return index, slice(self.margin, self.margin + height), slice(self.margin, self.margin + width)

    def wrapped(self, plane: np.ndarray) -> np.ndarray:
        """Repeat each view over its margin in one of the sheet's planes, if they wrap; and return that plane."""
        for index, view in enumerate(self.views if self.wraps else ()):
            margins = [
                (self.margin, whole - own - self.margin)
                for whole, own in zip(self.shape[1:], view.size[::-1], strict=True)
            ]
            plane[index] = np.pad(plane[self.where(index)], margins + [(0, 0)] * (plane.ndim - 3), mode="wrap")
        return plane

    def _wrap_round(self) -> None:
        planes: list[np.ndarray] = [self.features, self.smooth, self.edge, self.grain, self.owner, self.broad_owner]
        for plane in (*planes, self.piece, self.depth, self.tones, self.calm, self.cells.reshape(self.shape)):
            self.wrapped(plane)
        down, across = (np.minimum(np.arange(n), np.arange(n)[::-1]) for n in self.shape[1:])
        self.room[:] = np.minimum(down[:, None], across)

    def _mark_standouts(self, swatches: Sequence[Findings]) -> int:
        found = [swatch.standouts for swatch in swatches]
        firsts = np.cumsum([0, *(numbers.max() for numbers in found)])
        for index, view in enumerate(self.views):
            numbers = view.warp(found[view.swatch][..., None].astype(np.float32), order=0)[..., 0].astype(np.int32)
            cells = self.cells.reshape(self.shape)[self.where(index)]
            np.copyto(cells, self.first_standout + firsts[view.swatch] + numbers - 1, where=numbers > 0)
        return int(firsts[-1])

    def _add_pieces(self, swatches: Sequence[Findings]) -> None:
        self.half_width = 0.0
        """Of the usual piece, or zero if there are none."""
        self.shapes: PieceShapes | None = None
        """The whole pieces, if there are enough to lay side by side."""
        self.tints: Tints | None = None
        """For stones of which few are whole, by their numbers."""
        self.piles: list[Pile] = []
        """Or else, if they lie on one another, the pile that each view shows."""
        found = [swatch.pieces for swatch in swatches if swatch.pieces is not None]
        if len(found) < len(swatches):
            return
        shapely, tone, piles = [np.zeros(1, bool)], np.zeros_like(self.depth), []
        for index, view in enumerate(self.views):
            pieces, where = found[view.swatch], self.where(index)
            labels = view.warp(pieces.labels[..., None].astype(np.float32), order=0)[..., 0].astype(np.int32)
            self.piece[where] = np.where(labels > 0, labels + sum(map(len, shapely)), 0)
            self.depth[where] = depths(labels)
            tone[where] = view.warp(pixels.blur(pieces.tone, 1)[..., None], order=1)[..., 0]
            shapely.append(pieces.shapely)
            if all(one.piled for one in found):
                piles.append(self._pile(index, replace(pieces, labels=labels, tone=tone[where])))
        self.piles = [pile for pile in piles if pile] if all(piles) else []
        self.half_width = float(np.mean([pieces.half_width for pieces in found]))
        self.shapely, at = np.concatenate(shapely), np.flatnonzero(self.piece)
        numbers, count = self.piece.flat[at], len(self.shapely)
        firsts = np.cumsum([1, *(len(pieces.shapely) for pieces in found)])
        self.piece_originals = np.concatenate([[0], *(np.arange(*firsts[own.swatch :][:2]) for own in self.views)])
        """For each piece, a number that it has in every view."""
        areas = np.maximum(np.bincount(numbers, minlength=count), 1)
        looks, inner = self.look(at)[:, :3], self.depth.flat[at] > 2
        cut, cored = (np.bincount(numbers, part, count) for part in (self.room.flat[at] <= 1, inner))
        face = inner | (cored == 0)[numbers]
        self.piece_tones = pixels.means_of(numbers[face], looks[face], count)
        standing_out = np.bincount(numbers, self.cells[at] >= self.first_standout, count) / areas
        self.piece_rarity = np.maximum(standing_out, odd_joints(numbers, looks[:, 0], inner, count))
        self.piece_salience = salience(numbers, looks, inner, count)
        """How easily each is known again. See `salience`."""
        whole = np.flatnonzero((cut == 0) & (cored > 0))
        planes = [plane.reshape(-1, self.width) for plane in (self.piece, self.depth, tone)]
        if all(pieces.loose for pieces in found) and self.shapely[whole].any():
            joint_width = min(one.joint_width for one in found) if all(one.paved for one in found) else None
            self.shapes = PieceShapes(planes[0], planes[1], planes[2], whole, joint_width)
            if joint_width is not None and len(whole) <= FEW * len(self.views):
                self.tints = self._tints(swatches, joint_width)

    def _tints(self, swatches: Sequence[Findings], joint_width: float) -> Tints:
        means, areas = [np.zeros((1, swatches[0].channels.shape[2]))], [np.zeros(1)]
        for swatch in (swatches[view.swatch] for view in self.views):
            assert swatch.pieces is not None
            labels, count = swatch.pieces.labels, len(swatch.pieces.shapely)
            faces = labels * (swatch.usable & (depths(labels) > joint_width / 2 + 1))
            means.append(pixels.means_of(faces, swatch.channels, count))
            areas.append(np.bincount(faces[faces > 0], minlength=count).astype(float))
        return Tints(np.vstack(means), np.concatenate(areas))

    def _pile(self, index: int, pieces: Pieces) -> Pile | None:
        """The pieces lie as in one view. A mask may leave too few of them."""
        where, labels = self.where(index), pieces.labels
        if len(np.unique(labels[(self.depth[where] > pieces.half_width / 2) & (self.room[where] > 2)])) < FEWEST_PILED:
            return None
        first = int(self.index(index, 0, 0))
        return Pile.of(pieces, self.features[where][..., :3], self.room[where] > 0, first, self.width)

    def _describe(self, swatch: Findings) -> np.ndarray:
        look, edge, distance, owner = swatch.look, swatch.edge, swatch.edge_distance, swatch.owner
        grain = pixels.blur(appearance.gradient(look, 0), 1.5)
        if swatch.pieces is not None and swatch.pieces.loose:
            # Joints must meet, whatever the colours of the pieces between them.
            distance = np.sqrt(np.minimum(depths(swatch.pieces.labels), swatch.pieces.half_width))
            distance = (distance - distance.mean()) / (distance.std() + 1e-6) * np.float32(JOINT_WEIGHT)
            look = look * np.float32(PIECE_COLOUR_WEIGHT)
        elif swatch.courses is not None:
            distance = swatch.courses.pull * np.float32(COURSE_WEIGHT)
        tones = [] if swatch.soft is None else [swatch.soft.channels, swatch.soft.calm]
        return np.dstack([look, distance, *tones, owner.real, owner.imag, edge, grain])

    def _add(self, index: int, view: View, layers: np.ndarray, usable: np.ndarray) -> None:
        warped, where = view.warp(layers, order=1), self.where(index)
        allowed = view.warp(usable[..., None].astype(np.float32), order=1, outside=0)[..., 0] > WHOLLY_USABLE
        self.features[where] = warped[..., : appearance.CHANNELS]
        self.smooth[where] = pixels.blur(warped[..., : appearance.CHANNELS], 0.4 * self.stride)
        if self.tones.size:
            self.tones[where], self.calm[where] = warped[..., appearance.CHANNELS : -5], warped[..., -5]
        self.edge[where], self.grain[where] = warped[..., -2], warped[..., -1]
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
