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
from ..sources.swatch_stock import Stock
from .parquet_blocks import Parquet, blocks_of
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


def lay_herringbone(
    found: Herringbone,
    stock: Stock,
    size: tuple[int, int],
    period: tuple[int, int] | None,
    rng: np.random.Generator,
    progress: Progress,
) -> list[Layer]:
    """Return patches from the stock's two views, which lie at a right angle, so that each plank serves both ways.

    With a `period` that divides the size, the planks lie alike in each, and the result wraps.
    """
    length, wraps = _length(found), period is not None
    axes = np.array([[way.real, way.imag] for way in found.ways]) * found.width
    tile = np.array([[1, 1], [length, -length]])
    if period is not None:
        axes = axes @ herringbone_lattice(found).stretch_to_fit(period).T
    reach = 0 if wraps else length * found.width
    steps = np.array(list(product(*((-reach, n + reach) for n in size)))) @ np.linalg.inv(tile @ axes)
    cells = np.array(
        list(
            product(*(range(int(low) - 2, int(high) + 3) for low, high in zip(steps.min(0), steps.max(0), strict=True)))
        )
    )
    along, across = axes @ np.array([1, 1j])
    shapes, places = [(length * along, across), (length * across, along)], []
    for middle in ((length / 2, 0.5), (length + 0.5, 1 - length / 2)):
        centres = np.round((cells @ tile + middle) @ axes, 6)
        places.append(centres[((centres >= -reach) & (centres < np.add(size, reach))).all(axis=1)])
    blocks, points = blocks_of(found, stock.surveys[0]), np.vstack(places)
    ways = np.repeat((0, 1), list(map(len, places)))
    line = (along / abs(along)) ** 2
    facings = [Facing(), Facing(-1), Facing(line, True), Facing(-line, True)] if stock.may_mirror else [Facing()]
    around = np.divide(size, found.width) if wraps else None
    flips, dealt = np.divmod(_dealt(points / found.width, ways, blocks, len(facings), around, rng), len(blocks.planks))
    tints = [Field(np.float32(TINT) * own[:, None, None], 0, 0, 1) for own in blocks.tones if stock.surveys[0].tones]
    lying, layers = [[blocks.lying(stock.views, *shape, own) for own in facings] for shape in shapes], list[Layer]()
    for done, (centre, way, flip, block) in enumerate(
        zip((points @ (1, 1j)).tolist(), ways, flips, dealt, strict=True)
    ):
        progress(done / len(points))
        view, corners = lying[way][flip][block]
        plank = _plank(view, corners, centre, *shapes[way])
        plank = plank.faced(facings[flip]) if flip else plank
        layers.append(replace(plank, tone=tints[rng.integers(len(tints))]) if tints else plank)
    return layers


def _dealt(
    points: np.ndarray,
    ways: np.ndarray,
    blocks: Parquet,
    flips: int,
    period: np.ndarray | None,
    rng: np.random.Generator,
) -> np.ndarray:
    """Return a block for each (x, y) centre, counting on through the `flips`. Lengths are in widths."""
    tree = cKDTree(points if period is None else points % period % period, boxsize=period)
    count, serves = flips * len(blocks.planks), np.tile(blocks.serves, flips)
    apart, others = tree.query(tree.data, range(2, NEIGHBOURS + 2))
    nearness, dealt = np.maximum(apart, 1) ** -FALLOFF, np.full(len(points) + 1, count)
    # What two parts of one plank have in common is the plainer one.
    clashes = (blocks.planks == blocks.planks[:, None]) * np.minimum(blocks.glares, blocks.glares[:, None])
    clashes = np.kron(np.where(np.eye(flips), 1, OTHER_WAY / SAME_WAY), clashes)
    # Each is dealt again once all its neighbours are known.
    for index in np.tile(rng.permutation(len(points)), ROUNDS).tolist():
        seen = np.bincount(dealt[others[index]], nearness[index], count + 1)[:-1]
        dealt[index] = np.where(serves[ways[index]], clashes @ seen + CHANCE * rng.random(count), np.inf).argmin()
    return dealt[:-1]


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
