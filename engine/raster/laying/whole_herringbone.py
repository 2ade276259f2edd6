"""Lay herringbone plank by plank, from the parts of planks that a close view shows."""

from dataclasses import replace
from itertools import product

import numpy as np
from scipy.spatial import cKDTree

from ...progress import Progress
from ..analysis.repeats.herringbone import Herringbone
from ..analysis.repeats.lattice import Lattice
from ..replay.layers import Field, Layer, Patch
from ..replay.turned_views import Facing
from ..stock.swatch_stock import Stock
from .parquet_blocks import blocks_of
from .twins import OTHER_WAY, SAME_WAY

DRAWN_OUT = 1.5  # Planks are made this much longer than what shows of them. Along the grain, that is not seen.
LENGTHS = (2, 6)  # In widths.
JOINT = 1.0  # Pixels: a plank's side joints reach this far over its neighbours, whose ends have none.
FAINT = 0.02  # Of full cover, at a plank's ends: enough to fill the corner where two joints meet.
NEIGHBOURS, FALLOFF = 40, 1.5  # A twin among so many is noticed, by this power of its nearness;
CHANCE = 0.25  # and so much counts chance, against one right beside.
TINT = 0.5  # Of how some plank differs in tone from the rest: what each takes on.
ROUNDS = 2


def herringbone_lattice(found: Herringbone) -> Lattice:
    """Return the lattice that its planks are laid in."""
    length = _length(found)
    return Lattice(np.array([[1, 1], [length, -length]]) @ [[way.real, way.imag] for way in found.ways] * found.width)


def _length(found: Herringbone) -> int:
    shown = np.concatenate([np.abs(np.diff(planks[:, 0])).ravel() for planks in found.planks]) / found.width
    return int(np.clip(round(DRAWN_OUT * float(np.median(shown))), *LENGTHS))


class Planks:
    """They come from the stock's two views, which lie at a right angle, so that each serves both ways."""

    def __init__(self, found: Herringbone, stock: Stock, period: tuple[int, int] | None = None) -> None:
        """With a `period`, they are stretched to lie alike in each."""
        self._width, length = found.width, _length(found)
        self.axes = np.array([[way.real, way.imag] for way in found.ways]) * found.width
        """A plank's width along each way. The next two are in those."""
        self.tile = np.array([[1, 1], [length, -length]])
        self.middles = np.array([(length / 2, 0.5), (length + 0.5, 1 - length / 2)])
        if period is not None:
            self.axes = self.axes @ herringbone_lattice(found).stretch_to_fit(period).T
        along, across = self.axes @ np.array([1, 1j])
        self.shapes = [(length * along, across), (length * across, along)]
        """For each way, a plank's long and short side as x + iy."""
        self._blocks, line = blocks_of(found, stock.surveys[0]), (along / abs(along)) ** 2
        self._facings = [None, Facing(-1), Facing(line, True), Facing(-line, True)] if stock.may_mirror else [None]
        self._lying = [
            [block for own in self._facings for block in self._blocks.lying(stock.views, *shape, own or Facing())]
            for shape in self.shapes
        ]
        tones = self._blocks.tones if stock.surveys[0].tones else ()
        self._tints = [Field(np.float32(TINT) * own[:, None, None], 0, 0, 1) for own in tones]

    def dealt(
        self, points: np.ndarray, ways: np.ndarray, size: tuple[int, int] | None, rng: np.random.Generator
    ) -> np.ndarray:
        """Return a plank for each centre, which has any number of coordinates. They come round after a `size`."""
        blocks, flips = self._blocks, len(self._facings)
        tree = cKDTree(points if size is None else points % size % size, boxsize=size)
        count, serves = flips * len(blocks.planks), np.tile(blocks.serves, flips)
        apart, others = tree.query(tree.data, range(2, NEIGHBOURS + 2))
        nearness, dealt = np.maximum(apart / self._width, 1) ** -FALLOFF, np.full(len(points) + 1, count)
        # What two parts of one plank have in common is the plainer one.
        clashes = (blocks.planks == blocks.planks[:, None]) * np.minimum(blocks.glares, blocks.glares[:, None])
        clashes = np.kron(np.where(np.eye(flips), 1, OTHER_WAY / SAME_WAY), clashes)
        # Each is dealt again once all its neighbours are known.
        for index in np.tile(rng.permutation(len(points)), ROUNDS).tolist():
            seen = np.bincount(dealt[others[index]], nearness[index], count + 1)[:-1]
            dealt[index] = np.where(serves[ways[index]], clashes @ seen + CHANCE * rng.random(count), np.inf).argmin()
        return dealt[:-1]

    def patch(self, number: int, way: int, centre: complex, rng: np.random.Generator) -> Patch:
        plank = _plank(*self._lying[way][number], centre, *self.shapes[way])
        plank = plank.faced(self._facings[number // len(self._blocks.planks)])
        return replace(plank, tone=self._tints[rng.integers(len(self._tints))]) if self._tints else plank


def lay_herringbone(
    found: Herringbone,
    stock: Stock,
    size: tuple[int, int],
    period: tuple[int, int] | None,
    rng: np.random.Generator,
    progress: Progress,
) -> list[Layer]:
    """With a `period` that divides the size, the planks lie alike in each, and the result wraps."""
    planks, reach = Planks(found, stock, period), 0 if period else _length(found) * found.width
    steps = np.array(list(product(*((-reach, n + reach) for n in size)))) @ np.linalg.inv(planks.tile @ planks.axes)
    ranges = (range(int(low) - 2, int(high) + 3) for low, high in zip(steps.min(0), steps.max(0), strict=True))
    centres = np.round((np.array(list(product(*ranges))) @ planks.tile + planks.middles[:, None]) @ planks.axes, 6)
    shows = ((centres >= -reach) & (centres < np.add(size, reach))).all(axis=2)
    points, ways, layers = centres[shows], np.nonzero(shows)[0], list[Layer]()
    dealt = planks.dealt(points, ways, size if period else None, rng)
    for done, (number, way, centre) in enumerate(zip(dealt, ways, (points @ (1, 1j)).tolist(), strict=True)):
        progress(done / len(points))
        layers.append(planks.patch(number, way, centre, rng))
    return layers


def _plank(view: int, corners: np.ndarray, centre: complex, long: complex, short: complex) -> Patch:
    """Return a patch that shows a plank's (sides, ends) corners over a parallelogram."""
    half = np.abs([[long.real, long.imag], [short.real, short.imag]]).sum(axis=0) / 2 + 2
    left, top = np.floor([centre.real, centre.imag] - half).astype(int).tolist()
    y, x = np.indices(np.ceil(2 * half[::-1]).astype(int) + 1, sparse=True)
    offsets, area = x + left + 1j * (y + top) - centre, (long.conjugate() * short).imag
    along, across = (offsets.conj() * short).imag / area, (long.conjugate() * offsets).imag / area
    ends, sides = (0.5 - np.abs(along)) * abs(long), (0.5 - np.abs(across)) * abs(short)
    alpha = np.maximum((ends - JOINT + 0.5).clip(0, 1), FAINT * (ends > -1)) * (sides + JOINT + 0.5).clip(0, 1)
    cell = max(2, int(abs(short) / 3))
    y, x = (axis * cell for axis in np.indices(np.array(alpha.shape) // cell + 2, sparse=True))
    offsets = x + left + 1j * (y + top) - centre
    along, across = (offsets.conj() * short).imag / area + 0.5, (long.conjugate() * offsets).imag / area + 0.5
    first, second = (start + along * (end - start) for start, end in corners)
    middle = complex(corners.mean()) - (centre - complex(left, top))
    bend = first + across * (second - first) - middle - (x + 1j * y)
    field = Field(np.array([bend.real, bend.imag], np.float32), 0, 0, cell)
    return Patch(left, top, (alpha * 255).astype(np.uint8), view, (middle.real, middle.imag), field)
