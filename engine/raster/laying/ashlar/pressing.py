"""Press a block into its rectangle, so that every joint meets exactly."""

import numpy as np
from scipy import ndimage

from ...analysis.sawn.tracing import STATIONS
from ...replay.layers import Field, Patch
from ..bonded.moulds import OVERLAP
from .blocks import Blocks, Faces

CELL = 3  # Pixels between the stored bend's values.
RIM = 0.3  # Of the small blocks' side: an edge's unevenness and its bevel reach this far in, and are not stretched.
WANDER = 1.5  # Joints stray this many times as far as one side does from its own line.
WAVES = 4  # Values of that straying, along the usual side.
BEVEL, FADE = 2.0, 2.0  # In half joints: how deep a borrowed side is whole, and over how many more it fades.
SHORT = 1.2  # Pixels that a block stops short of a side that it borrows, or its face would show in the joint.
KIN, CHANCE = 1.5, 0.25  # Against the logarithm of its stretch: a standard deviation of tone, and chance.


class Press:
    def __init__(self, blocks: Blocks, area: np.ndarray, origin: np.ndarray, rng: np.random.Generator) -> None:
        """Rectangles lie in an `area` that wraps, whose corner is at `origin` on the canvas."""
        self.blocks, self.origin, self.rng = blocks, origin, rng
        self.rim = RIM * float(np.quantile(blocks.sizes, 0.1))
        if blocks.faces:
            self.rim = min(self.rim, _reach(blocks.faces))
        self._wander = _Wander(blocks, area, rng) if blocks.wander else None

    def pressed(self, row: int, edges: np.ndarray) -> list[Patch]:
        """Return the layers of a block, which is to reach (2, 2) low and high x and y.

        A side that it lacks is borrowed from another block.
        """
        layers = [self._patch(row, edges)]
        if faces := self.blocks.faces:
            layers += [self._borrowed(row, edges, side, faces) for side in range(4) if self.blocks.cut[row, side]]
        return layers

    def _patch(self, row: int, edges: np.ndarray) -> Patch:
        corner, size = self._frame(edges)
        here, depths = self._depths(edges, corner, size)
        short = SHORT * self.blocks.cut[row, :, None, None]
        alpha = np.clip(_fine(depths - short, size).min(axis=0) + OVERLAP, 0, 1)
        return self._laid(row, corner, here, alpha, self._sources(row, edges, depths))

    def _borrowed(self, row: int, edges: np.ndarray, side: int, faces: Faces) -> Patch:
        (axis, end), sizes = divmod(side, 2), self.blocks.sizes
        donor = self._donor(row, side, float(np.ptp(edges[1 - axis])), faces)
        reach = min(_reach(faces), sizes[[row, donor], axis].min() / 2)
        # The donor keeps its own size across the side, and only a strip of it is drawn.
        own, strip = edges.copy(), edges.copy()
        own[axis, 1 - end], strip[axis, 1 - end] = edges[axis, end] + (-1) ** end * np.array(
            [sizes[donor, axis], reach]
        )
        corner, size = self._frame(strip)
        here, depths = self._depths(own, corner, size)
        fine = _fine(depths, size)
        depth, beside = fine[side], fine.reshape(2, 2, *fine.shape[1:])[1 - axis].min(axis=0)
        fade = np.interp(depth, (min(BEVEL * faces.joint, reach / 2), reach), (1, 0))
        mitre = np.clip((beside - depth) / (1 + depth.clip(0) / 2) + 1, 0, 1)  # It leaves the next side its joint.
        alpha, tone = np.clip(np.minimum(depth, beside) + OVERLAP, 0, 1) * fade * mitre, None
        if faces.tones is not None:  # Its stone takes the block's tone, and its mortar keeps its own.
            steps = np.multiply.outer(faces.tones[row] - faces.tones[donor], np.clip(depth / faces.joint - 0.5, 0, 1))
            tone = Field(steps.astype(np.float32), 0, 0, 1)
        return self._laid(donor, corner, here, alpha, self._sources(donor, own, depths), tone)

    def _donor(self, row: int, side: int, length: float, faces: Faces) -> int:
        across, along = np.roll(self.blocks.sizes.T, side // 2, axis=0)
        costs = np.abs(np.log(along / length)) + KIN * np.linalg.norm(faces.looks - faces.looks[row], axis=1)
        costs += (across < 2 * _reach(faces)) + CHANCE * self.rng.random(len(costs))
        return int(np.where(self.blocks.cut[:, side], np.inf, costs).argmin())

    def _frame(self, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the corner and the size of the pixels that a rectangle may touch."""
        reach = 2 + (int(self._wander.most) if self._wander else 0)
        corner = np.floor(edges[:, 0] - reach).astype(int)
        return corner, (edges[:, 1] + reach + 1).astype(int) - corner

    def _depths(self, edges: np.ndarray, corner: np.ndarray, size: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the x and y of a coarse grid, and how far within the left, right, top and bottom each point lies."""
        here = np.array(np.meshgrid(*(at + np.arange(0, n + CELL, CELL) for at, n in zip(corner, size, strict=True))))
        there = here + self._wander.at(*here) if self._wander else here
        return here, (there.repeat(2, axis=0) - edges.reshape(4, 1, 1)) * np.reshape((1, -1, 1, -1), (4, 1, 1))

    def _sources(self, row: int, edges: np.ndarray, depths: np.ndarray) -> np.ndarray:
        low, high = depths[::2], depths[1::2]
        shares, sources = low / (low + high), []
        for axis, (first, last) in enumerate(self.blocks.sides[row].reshape(2, 2, -1)):
            (start, end), length = self.blocks.boxes[row].reshape(2, 2)[axis], edges[axis, 1] - edges[axis, 0]
            kept = min(self.rim, length / 3, (end - start) / 3)
            inner = np.clip((low[axis] - kept) / (length - 2 * kept), 0, 1)
            source = start + low[axis] + inner * (end - start - length)
            for side, depth in ((first - start, low[axis]), (last - end, high[axis])):
                source += np.interp(shares[1 - axis], STATIONS, side) * np.exp(-np.maximum(depth, 0) / (2 * self.rim))
            sources.append(source)
        return np.array(sources)

    def _laid(
        self,
        row: int,
        corner: np.ndarray,
        here: np.ndarray,
        alpha: np.ndarray,
        sources: np.ndarray,
        tone: Field | None = None,
    ) -> Patch:
        bend = sources - here + corner[:, None, None]
        source = np.round(bend.mean(axis=(1, 2)))
        field = Field((bend - source[:, None, None]).astype(np.float16), 0, 0, CELL)
        (x, y), (left, top) = (corner + self.origin).tolist(), source.tolist()
        return Patch(x, y, (alpha * 255).astype(np.uint8), 0, (left, top), field, tone).faced(self.blocks.facing(row))


class _Wander:
    """Smooth shifts that wrap. All blocks share them, and so stay in touch."""

    def __init__(self, blocks: Blocks, area: np.ndarray, rng: np.random.Generator) -> None:
        counts = np.maximum(np.round(WAVES * area / np.median(blocks.sizes)), 1).astype(int)
        shifts = ndimage.gaussian_filter(rng.standard_normal((2, *counts[::-1]), np.float32), (0, 1, 1), mode="wrap")
        self._shifts, self._zoom = shifts * WANDER * blocks.wander / (shifts.std() + 1e-9), counts / area
        self.most = float(np.abs(self._shifts).max())

    def at(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        places = y * self._zoom[1], x * self._zoom[0]
        return np.array([ndimage.map_coordinates(own, places, order=1, mode="grid-wrap") for own in self._shifts])


def _fine(depths: np.ndarray, size: np.ndarray) -> np.ndarray:
    return Field(depths.astype(np.float32), 0, 0, CELL).on_grid(np.arange(size[1]), np.arange(size[0]))


def _reach(faces: Faces) -> float:
    """Return how deep a borrowed side goes."""
    return (BEVEL + FADE) * faces.joint + 2
