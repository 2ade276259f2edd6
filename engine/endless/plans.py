"""How large the atlas and its cells are, and by which steps a patch may be moved."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..errors import SwatchworkError
from ..raster.analysis.repeats.lattice import Lattice
from ..raster.replay.layers import Layer
from ..raster.stock.swatch_stock import Stock
from ..vector.planar import SPREAD
from .lookup.honeycomb import Honeycomb
from .lookup.outlines import Jigsaw, Rims

ATLAS = 3.2  # Swatch widths across, where patches may come from anywhere in it.
JIGSAW_AREA = 14.0  # Swatch areas in it, where they may come from only a few places.
CELL = 1.6  # Swatch widths between cells. Larger ones have fewer seams, but come back as larger twins.
JITTER = 0.05  # Of that: enough that two pairs of twins seldom lie the same way.
TILT = np.radians(14)  # Rows of cells run with neither the swatch's grain nor a camera that looks along an axis.
MOST_PIXELS = 1900**2  # A larger swatch counts as this large, to keep the atlas within about 7000 pixels square.
LEAST_SIDE = 24  # Working pixels. A smaller one counts as this, to leave room for outlines.
LARGEST_ATLAS = 16384  # The longest side that graphics cards take.
STRAIN = 0.012  # A lattice may be stretched this much to repeat after few whole pixels,
LONGEST_STEP, ATLAS_RANGE = 1.15, (0.85, 1.15)  # if that is within so many swatch widths; or else over the atlas.
IN_STEP, FEWEST_PLACES = 0.15, 24  # Pixels that a patch may be off the lattice, unless that leaves fewer places.
MISS_COST = 0.35  # Of a cell's neighbour being off the lattice, against its being a whole spacing out of place.
FIRST_REACH = 40  # Pixels around its place that a neighbour is first looked for in.
WIDEST = 2.5  # A swatch that is longer than this times its width offers no larger patches.
MOST_PATCHES = 108  # More would not be told apart, and would crowd the review sheet.


@dataclass(frozen=True)
class Cover:
    """A tileable atlas and the patches to be cut from it. Only `outlines` is in the swatch's own pixels."""

    grid: tuple[int, int]
    layers: list[Layer]
    honeycomb: Honeycomb
    patches: np.ndarray
    outlines: Rims | Jigsaw
    keeps_contrast: bool = False


@dataclass(frozen=True)
class Plan:
    """In working pixels."""

    grid: tuple[int, int]
    honeycomb: Honeycomb
    allowed: np.ndarray
    """(n, 2): the places in the atlas that a patch may be centred on, which keep any lattice in step."""

    def places(self, rng: np.random.Generator) -> np.ndarray:
        """Return up to `MOST_PATCHES` different places, spread evenly over the atlas."""
        if len(self.allowed) <= 4 * MOST_PATCHES:
            return rng.permutation(self.allowed)[:MOST_PATCHES]
        wanted = (np.arange(MOST_PATCHES)[:, None] * SPREAD + rng.random(2)) % 1 * self.grid
        some = self.allowed[rng.integers(len(self.allowed), size=min(len(self.allowed), 100 * MOST_PATCHES))]
        return some[cKDTree(some).query(wanted)[1]]


def side_of(stock: Stock) -> float:
    """Return the swatch's width in working pixels, as if it were square."""
    short, long = sorted(stock.views[0].swatch_size)
    return float(max(LEAST_SIDE, min((short * long) ** 0.5, WIDEST * short, MOST_PIXELS**0.5 / stock.factor)))


def whole_step(lattice: Lattice | None, side: float) -> tuple[int, int]:
    """Return a width and height that hold whole periods of a lattice, once it is stretched a little."""
    if lattice is None:
        return 1, 1
    least, most = (round(share * ATLAS * side) for share in ATLAS_RANGE)
    lengths, step = np.arange(1, max(most, round(1.1 * np.abs(lattice.vectors).max())) + 1), []
    for waves in lattice.waves:
        periods = np.outer(lengths, waves)
        strain = np.linalg.norm((periods - np.round(periods)) @ lattice.vectors, axis=1) / lengths
        gentle = (strain <= STRAIN) & (strain <= np.append(strain[1:], 1) + 1e-9) & (lengths <= LONGEST_STEP * side)
        step.append(int(lengths[gentle.argmax() if gentle.any() else least + strain[least:].argmin()]))
    return step[0], step[1]


def plan(stock: Stock, lattice: Lattice | None, step: tuple[int, int], least_cell: float = 0) -> Plan:
    """`lattice` has been fitted to the `step`."""
    side = side_of(stock)
    width, height = (max(1, round(ATLAS * side / own)) * own for own in step)
    check_size((width, height), stock.factor)
    spacing = max(CELL * side, least_cell)

    def misses(points: np.ndarray) -> np.ndarray:
        return np.abs(lattice.miss(points)).max(axis=-1) if lattice else np.zeros(points.shape[:-1])

    def neighbour(wanted: complex, beside: complex) -> tuple[int, int]:
        """Return the whole point in step that is nearest to one, and clockwise of another."""
        reach = min(round(spacing), FIRST_REACH)
        while True:
            span = np.arange(-reach, reach + 1)
            points = (span + 1j * span[:, None] + np.round(wanted)).ravel()
            points = points[np.abs(np.angle(points / beside) - np.pi / 2) < np.radians(60)]
            off = np.sqrt(misses(np.column_stack([points.real, points.imag])))
            costs = (np.abs(points - wanted) / spacing) ** 2 + MISS_COST * off
            if reach == round(spacing) or costs.min(initial=np.inf) < ((reach - 1) / spacing) ** 2:
                return int(points[costs.argmin()].real), int(points[costs.argmin()].imag)
            reach = min(round(spacing), 2 * reach)

    wanted = spacing * np.exp(1j * TILT)
    first = neighbour(wanted, wanted / 1j)
    second = neighbour(complex(*first) * (0.5 + 0.75**0.5 * 1j * spacing / abs(complex(*first))), complex(*first))
    wide, high = (round(JITTER * spacing) * (own == 1) for own in step)
    everywhere = np.indices((width, height), np.int32).reshape(2, -1).T
    off = misses(everywhere)
    allowed = everywhere[off <= np.clip(np.partition(off, FEWEST_PLACES)[FEWEST_PLACES], IN_STEP, 0.5)]
    return Plan((width, height), Honeycomb((first, second), (wide, high)), allowed.astype(int))


def check_size(grid: tuple[int, int], factor: int) -> None:
    if max(grid) * factor > LARGEST_ATLAS:
        raise SwatchworkError(
            "The swatch's pattern is too large for a graphics card to hold as an endless texture. Shrink the swatch."
        )
