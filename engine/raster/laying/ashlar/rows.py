"""Fill an area with rectangles in courses or in a grid, as a swatch's slabs lie."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...analysis.sawn.slabs import Slabs
from .dealing import Dealer
from .packing import BARRED, STRAIN

ONE_SIZE, MOST = 0.08, 0.85  # If so many sizes are so near the usual one, by their logarithms, they are of one brick.
ONE_COURSE = 0.15  # And heights that are so near are of one course.
NEAR_MISS = 0.25  # Of the shortest length: how far a joint keeps from those of the course before.


@dataclass(frozen=True)
class Rows:
    sizes: np.ndarray
    """(n, 2) lengths and heights to draw from."""
    stagger: float | None
    """Of a length, by which every other course is moved; or None if their joints keep no order."""
    kinds: np.ndarray | None = None
    """In a chequer, 0 or 1 for each block."""

    @classmethod
    def of(cls, slabs: Slabs, upright: bool) -> "Rows":
        sizes = _true_sizes(slabs)[:, :: -1 if upright else 1]
        usual = np.median(sizes, axis=0)
        is_one = np.quantile(np.abs(np.log(sizes / usual)), MOST, axis=0) < ONE_SIZE
        sizes = np.where(is_one, usual, sizes)
        if slabs.is_grid or not is_one[0]:
            return cls(sizes, 0 if slabs.is_grid else None)
        along = np.s_[2:] if upright else np.s_[:2]
        joints = slabs.boxes[:, along][~slabs.cut[:, along]] / sizes[0, 0]
        return cls(sizes, float(np.abs((joints - joints[0] + 0.5) % 1 - 0.5).max()))

    def lengths(self, height: float) -> np.ndarray:
        """Return those of the slabs that suit a course."""
        strains = np.abs(np.log(self.sizes[:, 1] / height))
        return self.sizes[strains < strains.min() + ONE_COURSE, 0]


def in_rows(
    rows: Rows, wraps: bool, sizes: np.ndarray, area: tuple[int, int], dealer: Dealer, rng: np.random.Generator
) -> Iterator[tuple[int, tuple[float, float, float, float]]]:
    """Yield what `packed` does."""
    is_chequer = rows.kinds is not None
    beds = divided(rows.sizes[:, 1], area[1], wraps, rng, even=bool(rows.stagger) or is_chequer)
    heads = first = divided(rows.sizes[:, 0], area[0], wraps, rng, even=is_chequer)
    for course, (top, bottom) in enumerate(pairwise(beds.tolist())):
        if rows.stagger is None:
            lengths = rows.lengths(bottom - top)
            heads = _clear_of(heads, divided(lengths, area[0], wraps, rng), lengths.min(), rng)
        else:
            heads = first + course % 2 * rows.stagger * first[1]
        for column, (left, right) in enumerate(pairwise(heads.tolist())):
            place, size = complex(left + right, top + bottom) / 2, np.array([right - left, bottom - top])
            yield fittest(rows, sizes, size, dealer, place, (course + column) % 2), (left, right, top, bottom)


def fittest(rows: Rows | None, sizes: np.ndarray, size: np.ndarray, dealer: Dealer, place: complex, kind: int) -> int:
    """Deal the block, of those with `sizes`, that best fills a place. Its `kind` counts only in a chequer."""
    cost = STRAIN * (np.log(size / sizes) ** 2).sum(axis=1) + dealer.costs(place)
    if rows and rows.kinds is not None:
        cost += BARRED * (rows.kinds != kind)
    dealer.note(row := int(cost.argmin()), place)
    return row


def _true_sizes(slabs: Slabs) -> np.ndarray:
    """Return the sizes of the whole slabs, and of any that is as large though cut; or else one size made of both."""
    sizes, is_whole = slabs.sizes[slabs.is_large], slabs.is_whole[slabs.is_large]
    largest = np.where(is_whole.any(axis=0), (sizes * is_whole).max(axis=0), sizes.max(axis=0))
    is_known = is_whole | (sizes > largest - slabs.slack)
    return sizes[is_known.all(axis=1)] if is_known.all(axis=1).any() else largest[None]


def divided(
    sizes: np.ndarray, length: float, fits: bool, rng: np.random.Generator, *, even: bool = False
) -> np.ndarray:
    """Return the ends of some sizes in a row from 0, which reach past `length` or are stretched to fit it."""
    ends = np.append(0, rng.choice(sizes, int(length / sizes.min()) + 3).cumsum())
    if not fits:
        return ends[: np.searchsorted(ends, length) + 1]
    step = 1 + even
    last = step * (1 + np.abs(np.log(ends[step::step] / length)).argmin())
    return np.asarray(ends[: last + 1] * length / ends[last])


def _clear_of(before: np.ndarray, heads: np.ndarray, shortest: float, rng: np.random.Generator) -> np.ndarray:
    """Slide a course along by chance, and move its joints off those of the one before. Both come round."""
    period, least = heads[-1], NEAR_MISS * shortest
    heads = heads[:-1] + rng.uniform(0, heads[1])
    misses = (heads[:, None] - before + period / 2) % period - period / 2
    nearest = misses[np.arange(len(heads)), np.abs(misses).argmin(axis=1)]
    heads += np.copysign((least - np.abs(nearest)).clip(0), nearest)
    return np.append(heads, heads[0] + period)
