"""Measure a swatch's pieces as rectangles, if that is what they are."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...analysis.sawn.tracing import STATIONS
from ...replay.turned_views import Facing
from ...sources.feature_sheet import Sheet
from ...sources.piece_shapes import PieceShapes
from .rows import Rows

MOSTLY = 0.7  # Of the whole pieces' area, that must be squared.
CORNER = 0.35  # In half widths: a side is not measured so near to its ends, where it is rounded off.
CROOKED = 0.16  # Of its shorter side: how far a block's outline may stray from its rectangle.
BITTEN = 4  # Times as far as the usual block's does.
FEWEST = 6
VARIED = 0.17  # The spread of the logarithms of their sides, below which they are all one brick.
COURSED = 0.88  # If the joints of one direction run on past this share of the corners, the pieces lie in courses.
RULED = 0.4  # Pixels: sides that stray less are sawn straight.


@dataclass(frozen=True)
class Faces:
    looks: np.ndarray
    """The mean appearance of each block,"""
    tones: np.ndarray | None
    """and its mean colour and height, if the swatch may be levelled."""
    joint: float
    """Half the usual joint's width."""


@dataclass(frozen=True)
class Blocks:
    sides: np.ndarray
    """(n, 4, stations) in the swatch: the x of each left and right side, and the y of each top and bottom."""
    cut: np.ndarray
    """(n, 4): whether a side is no whole joint, as where the swatch ends."""
    rarity: np.ndarray
    """The share of each that stands out in the swatch."""
    salience: np.ndarray
    """How easily each is known again."""
    sight: float
    """The swatch's side."""
    upright: bool
    """Whether the joints that run on the most are the upright ones."""
    wander: float = 0.0
    """How many pixels a side usually strays from a straight line."""
    rows: Rows | None = None
    """How they lie, if in courses or a grid."""
    faces: Faces | None = None
    """Needed if any side is cut."""
    facings: tuple[Facing | None, ...] = (None,)
    """An equal share of the blocks lies each way, and has its `sides` where that way would find them."""

    def facing(self, row: int) -> Facing | None:
        return self.facings[row * len(self.facings) // len(self.sides)]

    @property
    def originals(self) -> np.ndarray:
        """For each, the row in which it lies plainly."""
        return np.arange(len(self.sides)) % (len(self.sides) // len(self.facings))

    @cached_property
    def boxes(self) -> np.ndarray:
        return np.asarray(np.median(self.sides, axis=2))

    @property
    def sizes(self) -> np.ndarray:
        return self.boxes[:, 1::2] - self.boxes[:, ::2]

    @property
    def lying_sizes(self) -> np.ndarray:
        """Along the joints that run on the most, and across them."""
        return self.sizes[:, :: -1 if self.upright else 1]


def find_blocks(sheet: Sheet) -> Blocks | None:
    if (shapes := sheet.shapes) is None:
        return None
    sides = np.array([_sides(shapes, row) for row in range(len(shapes.numbers))]) - sheet.margin
    boxes = np.median(sides, axis=2)
    strays, sizes = np.abs(sides - boxes[..., None]).max(axis=(1, 2)), boxes[:, 1::2] - boxes[:, ::2]
    squared = strays < np.minimum(CROOKED * sizes.min(axis=1), BITTEN * np.median(strays)) + 1
    squared &= sheet.shapely[shapes.numbers]
    for row, (left, right, top, bottom) in enumerate(np.rint(boxes).astype(int) + sheet.margin):
        squared[row] &= sheet.room[0, top : bottom + 1, left : right + 1].all()
    areas = shapes.figures.areas
    if squared.sum() < FEWEST or areas[squared].sum() < MOSTLY * areas.sum():
        return None
    numbers, sides, boxes, sizes = (own[squared] for own in (shapes.numbers, sides, boxes, sizes))
    level, upright = _running_on(sheet, boxes, sizes)
    if np.log(sizes).std(axis=0).max() < VARIED or max(level, upright) > COURSED:
        return None
    if (wander := float(np.median(sides.std(axis=2)))) <= RULED:
        wander, sides = 0.0, boxes[..., None].repeat(len(STATIONS), axis=2)
    rarity, marks = sheet.piece_rarity[numbers], sheet.piece_salience[numbers]
    return Blocks(sides, np.zeros(boxes.shape, bool), rarity, marks, sheet.side, upright > level, wander)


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


def _running_on(sheet: Sheet, boxes: np.ndarray, sizes: np.ndarray) -> tuple[float, float]:
    """Return the shares of the blocks' corners past which a level joint runs on, and an upright one."""
    reach = max(2.0, float(np.quantile(sizes, 0.1)) / 4) * np.array([-1, 1])

    def pieces(across: int, down: int) -> np.ndarray:
        x, y = boxes[:, :2] + across * reach, boxes[:, 2:] + down * reach
        return sheet.piece[0][tuple(np.rint(own + sheet.margin).astype(int) for own in (y[:, :, None], x[:, None]))]

    opposite = pieces(1, 1)
    return float((pieces(1, -1) != opposite).mean()), float((pieces(-1, 1) != opposite).mean())
