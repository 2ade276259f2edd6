"""Share an area out among eased pieces, and cut each one's mask and bend so that their joints meet exactly."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from ..replay.layers import Field, Patch
from ..seams.feather import crisp
from ..sources.feature_sheet import Sheet
from ..sources.piece_shapes import PieceShapes
from .dressing import dressed
from .easing import Loose
from .stencils import Stack, Stencils
from .swelling import swollen, tucked_in

REACH = 0.9  # In half widths: how far around its outline a piece can swell to fill a gap.
GROUND_REACH = 1.8  # And with its ground, over what is left of an object that was taken away.
FAR = np.float32(-1e3)


@dataclass(frozen=True)
class Piece:
    """A whole piece, cut to fit its place in a window."""

    patch: Patch
    indices: np.ndarray
    """Over the patch's mask: what it shows of the sheet,"""
    inside: np.ndarray
    """and where."""

    def tinted(self, tint: np.ndarray, shares: np.ndarray) -> "Piece":
        """`shares` lie over the patch's mask, and may go on beyond it."""
        steps = np.multiply.outer(tint, shares[: len(self.inside), : self.inside.shape[1]])
        return replace(self, patch=replace(self.patch, tone=Field(steps.astype(np.float16), 0, 0, 1)))

    def moved(self, across: int, down: int) -> "Piece":
        return replace(self, patch=replace(self.patch, x=self.patch.x + across, y=self.patch.y + down))


class Claims:
    """Which piece lies deepest at every `step`-th pixel of a window, and how deep it and the next one lie."""

    def __init__(self, shapes: PieceShapes, loose: Loose, shape: tuple[int, ...], half_width: float, step: int) -> None:
        self.shapes, self.rows, self.half_width = shapes, loose.rows, half_width
        shape = tuple(-(-n // step) for n in shape)
        self.owner = np.full(shape, -1, np.int32)
        self.first, self.second = np.full(shape, FAR), np.full(shape, FAR)
        self.areas = np.zeros(len(loose.rows), int)
        """How many of the pixels each piece would cover alone."""
        reach = (REACH if shapes.paved else GROUND_REACH) * half_width + 1
        self.stencils = Stencils(shapes, loose, shape, reach, step)
        for stack in self.stencils.stacks(np.arange(len(loose.rows)), self.stencils.boxes):
            for index, (top, left, bottom, right), padded in zip(stack.pieces, stack.boxes, stack.depth, strict=True):
                box, depth = (slice(top, bottom), slice(left, right)), padded[: bottom - top, : right - left]
                first, second = self.first[box], self.second[box]
                np.copyto(self.owner[box], index, where=depth > first)
                np.maximum(second, np.minimum(first, depth), out=second)
                np.maximum(first, depth, out=first)
                self.areas[index] = np.count_nonzero(depth > 0)

    def cuts(
        self, sheet: Sheet, paintable: np.ndarray, walls: np.ndarray, tinting: np.random.Generator | None = None
    ) -> list[Piece]:
        """Return the pieces, cut to fit. `walls` are those that stay, and `tinting` draws any tints."""
        clearance = ndimage.distance_transform_cdt(~walls, "taxicab").astype(np.float32) - 0.5
        clearance = clearance if walls.any() else np.full_like(clearance, -FAR)
        owner, inside = np.where(paintable, self.owner, -1), np.minimum((self.first - self.second) / 2, clearance)
        if self.shapes.paved:
            owner, inside = dressed(owner, inside, clearance, self.shapes.usual_bow, self.half_width)
        # One more row and column, which nothing owns, for what a stack reads beyond the window.
        owner, inside = np.pad(owner, (0, 1), constant_values=-1), np.pad(inside, (0, 1))
        room = _room(owner, inside) if self.shapes.paved else inside
        boxes = np.zeros_like(self.stencils.boxes)
        for index, box in enumerate(ndimage.find_objects(owner + 1)):
            if box is not None:
                boxes[index] = box[0].start - 1, box[1].start - 1, box[0].stop + 1, box[1].stop + 1
        boxes = boxes.clip(np.tile(self.stencils.boxes[:, :2], 2), np.tile(self.stencils.boxes[:, 2:], 2))
        showing, found = np.flatnonzero((boxes[:, 2:] - boxes[:, :2]).min(axis=1) > 1), dict[int, Piece]()
        for stack in self.stencils.stacks(showing, boxes[showing]):
            at = stack.indices(owner.shape)
            own, rows = owner.take(at) == np.array(stack.pieces, np.int32)[:, None, None], self.rows[stack.pieces]
            offsets = stack.x + 1j * stack.y
            if self.shapes.paved:
                offsets = swollen(self.shapes, rows, offsets, own, inside.take(at))
                offsets = tucked_in(self.shapes, rows, offsets, own, room.take(at))
            # Beyond its outline, its joint or its ground is drawn out, or it would bring parts of its old neighbours.
            depth, inward = self.shapes.depth_at(rows[:, None, None], offsets)
            offsets -= inward * np.minimum(depth, 0)
            found.update(zip(stack.pieces, self._cut(sheet, stack, own, offsets), strict=True))
            if sheet.tints and tinting:  # The middle of a joint keeps its own colour.
                faces = (2 * depth / max(self.shapes.joint_width, 2)).clip(0, 1)
                for index, face in zip(stack.pieces, faces, strict=True):
                    tint = sheet.tints.draw(self.shapes.numbers[self.rows[index]], tinting)
                    found[index] = found[index].tinted(tint, face)
        return [found[index] for index in showing.tolist() if found[index].inside.any()]

    def _cut(self, sheet: Sheet, stack: Stack, inside: np.ndarray, offsets: np.ndarray) -> Iterator[Piece]:
        """`offsets` are where each pixel's source lies from its piece's centre."""
        centres, boxes = self.shapes.figures.centres[self.rows[stack.pieces]], np.array(stack.boxes)
        middles, halves = np.rint([centres.imag, centres.real]).astype(np.int32), (boxes[:, 2:] - boxes[:, :2]).T // 2
        fractions = ([centres.imag, centres.real] - middles).astype(np.float32)[..., None, None]
        y, x = offsets.imag + fractions[0], offsets.real + fractions[1]
        firsts = middles[0] * sheet.width + middles[1]
        indices = np.rint(y).astype(np.int32) * sheet.width + np.rint(x).astype(np.int32) + firsts[:, None, None]
        y -= (np.arange(y.shape[1]) - halves[0, :, None]).astype(np.float32)[:, :, None]
        x -= (np.arange(x.shape[2]) - halves[1, :, None]).astype(np.float32)[:, None]
        # Far outside its piece, a ray can run past what half floats hold.
        bends = np.stack([x, y], axis=1).clip(-sheet.width, sheet.width).astype(np.float16)
        # It covers all of its own pixels, and fades over its neighbours' first.
        alphas = np.maximum(crisp(inside), inside * np.uint8(255))
        views, columns, rows = sheet.locate(firsts)
        sources = np.column_stack([views, columns - halves[1], rows - halves[0]]).tolist()
        for one, ((top, left, bottom, right), (view, column, row)) in enumerate(zip(stack.boxes, sources, strict=True)):
            crop = (one, ..., slice(bottom - top), slice(right - left))
            patch = Patch(left, top, alphas[crop].copy(), view, (column, row), Field(bends[crop].copy(), 0, 0, 1))
            yield Piece(patch, indices[crop], inside[crop])


def _room(owner: np.ndarray, inside: np.ndarray) -> np.ndarray:
    """A cell that the picture's border cuts has no joint there, yet need lie no deeper than its outline."""
    return np.minimum(inside, ndimage.distance_transform_cdt(owner >= 0) + np.float32(1), dtype=np.float32)
