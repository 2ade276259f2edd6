"""Lay herringbone plank by plank, from the parts of planks that a close view shows."""

from itertools import product

import numpy as np
from scipy.spatial import cKDTree

from ...progress import Progress
from ..analysis.repeats.herringbone import Herringbone
from ..analysis.repeats.lattice import Lattice
from ..replay.layers import Field, Layer, Patch

DRAWN_OUT = 1.5  # Planks are made this much longer than what shows of them. Along the grain, that is not seen.
LENGTHS = (2, 6)  # In widths.
JOINT = 1.0  # Pixels: a plank's side joints reach this far over its neighbours, whose ends have none.
FAINT = 0.02  # Of full cover, at a plank's ends: enough to fill the corner where two joints meet.
NEIGHBOURS, FALLOFF = 14, 3.0  # A twin among so many is noticed, by this power of its nearness;
TURNED, CHANCE = 0.4, 0.02  # and, against one right beside, so much counts a twin that is turned round, and chance.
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
    swatch_size: tuple[int, int],
    size: tuple[int, int],
    period: tuple[int, int] | None,
    rng: np.random.Generator,
    progress: Progress,
) -> list[Layer]:
    """Return patches from two views: the swatch, and the swatch turned half way round.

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
    layers = list[Layer]()
    for way, (middle, long, short) in enumerate(
        [((length / 2, 0.5), length * along, across), ((length + 0.5, 1 - length / 2), length * across, along)]
    ):
        centres = np.round((cells @ tile + middle) @ axes, 6)
        centres = centres[((centres >= -reach) & (centres < np.add(size, reach))).all(axis=1)] @ np.array([1, 1j])
        planks = found.planks[way]
        turned = (complex(*swatch_size) - 1 - 1j - planks)[:, ::-1, ::-1]
        dealt = _dealt(centres / found.width, len(planks), np.divide(size, found.width) if wraps else None, rng)
        for done, (centre, chosen) in enumerate(zip(centres.tolist(), dealt.tolist(), strict=True)):
            progress((way + done / len(centres)) / 2)
            view, plank = divmod(chosen, len(planks))
            layers.append(_plank((planks, turned)[view][plank], view, centre, long, short))
    return layers


def _dealt(centres: np.ndarray, count: int, period: np.ndarray | None, rng: np.random.Generator) -> np.ndarray:
    """Return for each centre one of `count` planks, or `count` more if it is turned. Lengths are in widths."""
    points = np.column_stack([centres.real, centres.imag])
    tree = cKDTree(points if period is None else points % period % period, boxsize=period)
    apart, others = tree.query(tree.data, range(2, NEIGHBOURS + 2))
    nearness, dealt = np.maximum(apart, 1) ** -FALLOFF, np.full(len(points) + 1, 2 * count)
    # Each is dealt again once all its neighbours are known.
    for index in np.tile(rng.permutation(len(points)), ROUNDS).tolist():
        seen = np.bincount(dealt[others[index]], nearness[index], 2 * count + 1)[:-1]
        dealt[index] = (seen + TURNED * np.roll(seen, count) + CHANCE * rng.random(2 * count)).argmin()
    return dealt[:-1]


def _plank(corners: np.ndarray, view: int, centre: complex, long: complex, short: complex) -> Patch:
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
