"""Share an area out among eased pieces, and cut each one's mask and bend so that their joints meet exactly."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from ...algebra.small_matrices import solve
from ..replay.layers import Field, Patch
from ..seams.feather import crisp
from ..sources.feature_sheet import Sheet
from ..sources.piece_shapes import PieceShapes, quadratic
from .easing import Loose

REACH = 0.7  # In half widths: how far around its outline a piece can fill a gap with its joint.
GROUND_REACH = 1.8  # And with its ground, over what is left of an object that was taken away.
ABSORBED = 0.55  # In half widths: a narrower gap is closed by the pieces, and the rest by their joints.
FADE = 0.5  # In half widths: how far inward that last fit fades.
FAR = np.float32(-1e3)


@dataclass(frozen=True)
class Piece:
    """A whole piece, cut to fit its place in a window."""

    patch: Patch
    indices: np.ndarray
    """Over the patch's mask: what it shows of the sheet,"""
    inside: np.ndarray
    """and where."""

    def moved(self, across: int, down: int) -> "Piece":
        return replace(self, patch=replace(self.patch, x=self.patch.x + across, y=self.patch.y + down))


@dataclass(frozen=True)
class Stencil:
    """One piece over a box of the window."""

    box: tuple[slice, slice]
    sources: np.ndarray
    """Complex offsets from the piece's centre."""
    depth: np.ndarray
    inward: np.ndarray


class Claims:
    """Which piece lies deepest at every `step`-th pixel of a window, and how deep it and the next one lie."""

    def __init__(self, shapes: PieceShapes, loose: Loose, shape: tuple[int, ...], half_width: float, step: int) -> None:
        self.shapes, self.rows, self.half_width = shapes, loose.rows, half_width
        shape = tuple(-(-n // step) for n in shape)
        self.owner = np.full(shape, -1, np.int32)
        self.first, self.second = np.full(shape, FAR), np.full(shape, FAR)
        self.stencils = _stencils(
            shapes, loose, shape, (REACH if shapes.paved else GROUND_REACH) * half_width + 1, step
        )
        for index, one in enumerate(self.stencils):
            first, second = self.first[one.box], self.second[one.box]
            self.owner[one.box][one.depth > first] = index
            np.maximum(second, np.minimum(first, one.depth), out=second)
            np.maximum(first, one.depth, out=first)

    def cuts(self, sheet: Sheet, paintable: np.ndarray, walls: np.ndarray) -> list[Piece]:
        """Return the pieces, cut to fit. `walls` are those that stay."""
        clearance = ndimage.distance_transform_cdt(~walls, "taxicab").astype(np.float32) - 0.5
        # A wall counts as a piece that is just as deep where the wall begins.
        second = np.maximum(self.second, self.first - 2 * clearance) if walls.any() else self.second
        overlap = np.maximum((self.first + second) / 2, -ABSORBED * self.half_width * self.shapes.paved)
        outward = overlap * np.exp((second - self.first) / np.float32(2 * FADE * self.half_width))
        owner = np.where(paintable, self.owner, -1)
        outward = _soften(outward * (owner >= 0)) / np.maximum(_soften((owner >= 0).astype(np.float32)), 1e-3)
        found = []
        for index, box in enumerate(ndimage.find_objects(owner + 1)):
            if box is not None:
                own = self.stencils[index].box
                box = tuple(
                    slice(max(a.start - 1, b.start), min(a.stop + 1, b.stop)) for a, b in zip(box, own, strict=True)
                )
                if min(side.stop - side.start for side in box) > 1:
                    found.append(self._cut(sheet, index, box, owner[box] == index, outward[box]))
        return found

    def _cut(self, sheet: Sheet, index: int, box: tuple[slice, ...], inside: np.ndarray, outward: np.ndarray) -> Piece:
        one, centre = self.stencils[index], self.shapes.figures.centres[self.rows[index]]
        crop = tuple(slice(a.start - b.start, a.stop - b.start) for a, b in zip(box, one.box, strict=True))
        sources = one.sources[crop] + one.inward[crop] * np.maximum(-outward, -one.depth[crop])
        sources += np.complex64(centre)
        indices = np.rint(sources.imag).astype(np.int32) * sheet.width + np.rint(sources.real).astype(np.int32)
        (height, width), (column, row) = inside.shape, (round(centre.real), round(centre.imag))
        view, x, y = map(int, sheet.locate(row * sheet.width + column))
        left, top = column - width // 2, row - height // 2
        bend = np.empty((2, height, width), np.float16)
        bend[0] = sources.real - np.arange(left, left + width, dtype=np.float32)
        bend[1] = sources.imag - np.arange(top, top + height, dtype=np.float32)[:, None]
        # It covers all of its own pixels, and fades over its neighbours' first.
        alpha = np.maximum(crisp(inside), inside * np.uint8(255))
        patch = Patch(box[1].start, box[0].start, alpha, view, (x - width // 2, y - height // 2), Field(bend, 0, 0, 1))
        return Piece(patch, indices, inside)


def _stencils(shapes: PieceShapes, loose: Loose, shape: tuple[int, ...], reach: float, step: int) -> list[Stencil]:
    offsets = shapes.outlines[loose.rows]
    offsets = np.concatenate([offsets, offsets / 2, offsets + reach * shapes.normals[loose.rows]], axis=1)
    placed = loose.placed(shapes, offsets) / step
    centres = placed.mean(axis=1)
    sizes = np.abs(placed - centres[:, None]).max(axis=1)
    # The way back from the window to each piece is a quadratic too, near enough.
    terms = quadratic((placed - centres[:, None]) / sizes[:, None])
    turned, targets = terms.transpose(0, 2, 1), np.stack([offsets.real, offsets.imag], axis=2)
    solved = solve(turned @ terms + 1e-6 * np.eye(6), turned @ targets)
    backs = (solved[..., 0] + 1j * solved[..., 1]).astype(np.complex64)
    tops, bottoms, lefts, rights = (
        np.clip(edge, 0, length).astype(int).tolist()
        for axis, length in ((placed.imag, shape[0]), (placed.real, shape[1]))
        for edge in (axis.min(axis=1), axis.max(axis=1) + 2)
    )
    stencils = []
    for index, (row, centre, size, back) in enumerate(
        zip(loose.rows, centres.tolist(), sizes.tolist(), backs, strict=True)
    ):
        x = (np.arange(lefts[index], rights[index], dtype=np.float32) - centre.real) / size
        y = (np.arange(tops[index], bottoms[index], dtype=np.float32)[:, None] - centre.imag) / size
        sources = (back[0] + (back[1] + back[3] * x) * x) + (back[2] + back[5] * y + back[4] * x) * y
        box = np.s_[tops[index] : bottoms[index], lefts[index] : rights[index]]
        stencils.append(Stencil(box, sources, *shapes.depth_at(row, sources)))
    return stencils


def _soften(plane: np.ndarray) -> np.ndarray:
    return ndimage.uniform_filter(plane, 3, mode="nearest")
