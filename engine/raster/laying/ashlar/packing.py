"""Fill an area with rectangles of given sizes as a mason does: always in the lowest gap, each a little stretched."""

from collections.abc import Iterator

import numpy as np

from .dealing import Dealer

STRAIN = 22.0  # Of the squared logarithm of a stretch: a fifth more costs about as much as a twin right beside.
NEAR_MISS = 0.6  # Of the small blocks' side: two joints that are nearer look like a mistake, unless they meet.
STEP, CROSSING = 1.2, 0.7  # Of such a miss, and of a joint that rises from the one below it.
LONG_JOINT, LONG_BED = 0.12, 0.15  # Of each usual side by which a joint runs on,
BED_SIGHT = 8  # up to so many.
BARRED = 1e3


def packed(
    sizes: np.ndarray, area: tuple[int, int], dealer: Dealer, rng: np.random.Generator, *, walled: bool = False
) -> Iterator[tuple[int, tuple[int, int, int, int]]]:
    """Yield each block's row in `sizes`, and its left, right, top and bottom.

    The area wraps from right to left, unless it is `walled`.
    """
    (width, height), usual, small = area, np.median(sizes, axis=0), np.quantile(sizes, 0.1, axis=0)
    levels = np.append(np.zeros(width, int), np.full(int(walled), height))
    width, joints = len(levels), np.zeros(len(levels))
    """For each column: how far it is filled, and how long the joint at its left has run."""
    misfits = [_misfits(sizes[:, axis], area[axis], small[axis]) for axis in range(2)]
    while (level := int(levels.min())) < height:
        left, room = _lowest_gap(levels, rng)
        way = 1 if rng.random() < 0.5 else -1
        start = left if way == 1 else left + room
        beside, beyond = levels[np.array([left - 1, left + room])[::way] % width] - level

        # Axis 1 is the choice of width, and axis 2 that of height.
        own = np.rint(sizes).astype(int)
        widths = np.minimum(own[:, :1] + np.round(np.array([0, 1, -1]) * NEAR_MISS * small[0]).astype(int), room)
        widths = np.column_stack([widths.clip(1), np.full(len(own), room)])[..., None]
        heights = np.column_stack([own[:, 1], *np.full((len(own), 3), (beside, beyond, height - level)).T])[:, None]
        heights, fills = heights.clip(1, height - level), widths == room
        cost = STRAIN * (np.log(widths / sizes[:, :1, None]) ** 2 + np.log(heights / sizes[:, 1:, None]) ** 2)
        cost += misfits[0][room - widths] + misfits[1][height - level - heights]
        for step, touches, edge in ((beside, True, start), (beyond, fills, start + way * room)):
            is_near = (heights != step) & (np.abs(heights - step) < NEAR_MISS * small[1])
            run_on = LONG_JOINT * (joints[edge % width] / usual[1]) * (heights != step)
            cost += touches * (STEP * is_near + run_on) * (step > 0)
        below = np.flatnonzero(joints[(start + way * np.arange(1, room)) % width]) + 1
        if len(below):
            cost += CROSSING * (np.abs(widths - below).min(axis=2, keepdims=True) < NEAR_MISS * small[0] - 1) * ~fills
        behind = levels[(start - (way == 1) - way * np.arange(round(BED_SIGHT * usual[0]))) % width] == level + beside
        cost += (heights == beside) * LONG_BED * np.append(behind, False).argmin() / usual[0]
        place = complex(start + way * min(room, usual[0]) / 2, level + usual[1] / 2)
        cost += dealer.costs(place)[:, None, None]

        row, wide, high = map(int, np.unravel_index(cost.argmin(), cost.shape))
        wide, high = int(widths[row, wide, 0]), int(heights[row, 0, high])
        left = min(start, start + way * wide)
        columns, ends = np.arange(left, left + wide) % width, np.array([left, left + wide]) % width
        levels[columns], joints[columns[1:]] = level + high, 0
        joints[ends] += high / 2  # Each of its two sides adds half.
        dealer.note(row, complex(left + wide / 2, level + high / 2))
        yield row, (left % width, left % width + wide, level, level + high)


def _lowest_gap(levels: np.ndarray, rng: np.random.Generator) -> tuple[int, int]:
    """Return its first column and its width."""
    is_low = levels == levels.min()
    if is_low.all():
        return int(rng.integers(len(levels))), len(levels)
    left = int((is_low & ~np.roll(is_low, 1)).argmax())
    return left, int(np.roll(is_low, -left).argmin())


def _misfits(sides: np.ndarray, most: int, small: float) -> np.ndarray:
    """Return, for each length that may be left over, how badly the blocks would fill it."""
    lengths, some = np.arange(1, most + 1), np.quantile(sides, np.linspace(0.1, 0.9, 9))
    counts = np.maximum(np.rint(lengths[:, None] / some), 1)
    strains = (counts * np.log(lengths[:, None] / (counts * some)) ** 2).min(axis=1)
    return np.append(0, STRAIN * strains + BARRED * (lengths < NEAR_MISS * small))
