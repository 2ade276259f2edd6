"""Measure a swatch's pieces as rectangles, if that is what they are."""

from dataclasses import dataclass, replace

import numpy as np

from ...sources.feature_sheet import Sheet
from ...sources.piece_shapes import PieceShapes

MOSTLY = 0.7  # Of the whole pieces' area, that must be squared.
STATIONS = np.linspace(0, 1, 9)  # Along a side: where it is measured.
CORNER = 0.35  # In half widths: a side is not measured so near to its ends, where it is rounded off.
CROOKED = 0.16  # Of its shorter side: how far a block's outline may stray from its rectangle.
BITTEN = 4  # Times as far as the usual block's does.
FEWEST = 6
VARIED = 0.17  # The spread of the logarithms of their sides, below which they are all one brick.
COURSED = 0.88  # If the joints of one direction run on past this share of the corners, the pieces lie in courses.


@dataclass(frozen=True)
class Blocks:
    numbers: np.ndarray
    """On the sheet."""
    sides: np.ndarray
    """(n, 4, stations) in the swatch: the x of each left and right side, and the y of each top and bottom."""
    upright: bool = False
    """Whether the joints that run on the most are the upright ones."""

    @property
    def boxes(self) -> np.ndarray:
        return np.asarray(np.median(self.sides, axis=2))

    @property
    def sizes(self) -> np.ndarray:
        return self.boxes[:, 1::2] - self.boxes[:, ::2]

    @property
    def wander(self) -> float:
        """How many pixels a side usually strays from a straight line."""
        return float(np.median(self.sides.std(axis=2)))


def find_blocks(sheet: Sheet) -> Blocks | None:
    if (shapes := sheet.shapes) is None:
        return None
    every = Blocks(shapes.numbers, np.array([_sides(shapes, row) for row in range(len(shapes.numbers))]) - sheet.margin)
    strays = np.abs(every.sides - every.boxes[..., None]).max(axis=(1, 2))
    squared = strays < np.minimum(CROOKED * every.sizes.min(axis=1), BITTEN * np.median(strays)) + 1
    squared &= sheet.shapely[shapes.numbers]
    for row, (left, right, top, bottom) in enumerate(np.rint(every.boxes).astype(int) + sheet.margin):
        squared[row] &= sheet.room[0, top : bottom + 1, left : right + 1].all()
    areas = shapes.figures.areas
    if squared.sum() < FEWEST or areas[squared].sum() < MOSTLY * areas.sum():
        return None
    blocks = Blocks(every.numbers[squared], every.sides[squared])
    level, upright = _running_on(sheet, blocks)
    if np.log(blocks.sizes).std(axis=0).max() < VARIED or max(level, upright) > COURSED:
        return None
    return replace(blocks, upright=upright > level)


def _sides(shapes: PieceShapes, row: int) -> np.ndarray:
    centre = shapes.figures.centres[row]
    halves = np.sqrt(3) * np.linalg.norm(shapes.figures.spreads[row], axis=1) + 1
    inner = halves - CORNER * halves.min()
    across, down = (np.clip((2 * STATIONS - 1) * half, -most, most) for half, most in zip(halves, inner, strict=True))
    outward = np.array([-1, 1, -1j, 1j])[:, None]
    points = outward * halves.repeat(2)[:, None] + np.array([1j * down, 1j * down, across, across])
    for _ in range(3):
        points += outward * shapes.depth_at(row, points.astype(np.complex64))[0]
    return np.vstack([(points[:2] + centre).real, (points[2:] + centre).imag])


def _running_on(sheet: Sheet, blocks: Blocks) -> tuple[float, float]:
    """Return the shares of the blocks' corners past which a level joint runs on, and an upright one."""
    reach = max(2.0, float(np.quantile(blocks.sizes, 0.1)) / 4) * np.array([-1, 1])

    def pieces(across: int, down: int) -> np.ndarray:
        x, y = blocks.boxes[:, :2] + across * reach, blocks.boxes[:, 2:] + down * reach
        return sheet.piece[0][tuple(np.rint(own + sheet.margin).astype(int) for own in (y[:, :, None], x[:, None]))]

    opposite = pieces(1, 1)
    return float((pieces(1, -1) != opposite).mean()), float((pieces(-1, 1) != opposite).mean())
