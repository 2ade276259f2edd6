"""Lay herringbone plank by plank, from the parts of planks that a close view shows."""

from itertools import product

import numpy as np

from ...progress import Progress
from ..analysis.repeats.herringbone import Herringbone
from ..analysis.repeats.lattice import Lattice
from ..replay.layers import Field, Layer, Patch
from .twins import Twins

DRAWN_OUT = 1.5  # Planks are made this much longer than what shows of them. Along the grain, that is not seen.
LENGTHS = (2, 6)  # In widths.
JOINT = 1.0  # Pixels: a plank's side joints reach this far over its neighbours, whose ends have none.
FAINT = 0.02  # Of full cover, at a plank's ends: enough to fill the corner where two joints meet.
SIGHT, CHANCE = 4.0, 0.15  # In widths: how far a plank keeps from its twin; and, against one right beside, chance.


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
        planks, twins = found.planks[way], Twins(2 * len(found.planks[way]), size, SIGHT * found.width, wraps)
        turned = (complex(*swatch_size) - 1 - 1j - planks)[:, ::-1, ::-1]
        for done, centre in enumerate(rng.permutation(centres).tolist()):
            progress((way + done / len(centres)) / 2)
            seen = twins.near(centre)
            chosen = int((seen + np.roll(seen, len(planks)) / 2 + CHANCE * rng.random(len(seen))).argmin())
            twins.note(chosen, centre)
            view, plank = divmod(chosen, len(planks))
            layers.append(_plank((planks, turned)[view][plank], view, centre, long, short))
    return layers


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
