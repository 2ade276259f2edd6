"""Try a lattice against the joints of slabs, and find the one that their corners keep to."""

import numpy as np
from scipy.spatial import cKDTree

from ..repeats.joint_lattice import MOST_STRENGTH
from ..repeats.lattice import Lattice, reduce_basis
from .slabs import Slabs
from .tracing import STATIONS

# Of the joints that a step leaves in the swatch, so many may land in the middle of a slab. A lattice that the picture
# itself gives is allowed more, since a crack may have passed for a joint.
MOST_ASTRAY, ALLOWED_ASTRAY = 0.1, 0.2
LEAST_KEPT = 0.18  # Of the swatch's area, that a step must leave in it to show anything.
UNSEEN = 0.4  # Of the shorter part of a slab that is seen: added to the longer, which leaves patches room to overlap.
ANCHORS, MOST_STEPS = 4, 48  # From the corners of so many slabs to those of the others; the shortest so many.


def keeps_joints(slabs: Slabs, lattice: Lattice) -> bool:
    """Whether its two steps take joints onto joints."""
    first, second = lattice.vectors
    steps = np.array([first, second, first + second, first - second])
    is_short = _is_short(slabs, steps)
    return bool(is_short[:2].all() and _fit(slabs, steps[is_short], ALLOWED_ASTRAY).all())


def slab_lattice(slabs: Slabs) -> Lattice | None:
    points = slabs.boxes[:, [(0, 2), (1, 2), (0, 3), (1, 3)]]
    is_corner = ~slabs.cut[:, [(0, 2), (1, 2), (0, 3), (1, 3)]].any(axis=2)
    corners = [points[is_corner[:, kind], kind] for kind in range(4)]
    steps = np.vstack([(own - _central(own, slabs)[:, None]).reshape(-1, 2) for own in corners])
    steps = np.vstack([steps, *(_unseen_steps(slabs, axis) for axis in range(2))])
    steps = steps[(np.abs(steps).max(axis=1) > 2 * slabs.slack) & _is_short(slabs, steps)]
    steps = steps[np.unique(np.rint(steps / slabs.slack), axis=0, return_index=True)[1]]
    steps = steps[np.argsort(np.linalg.norm(steps, axis=1), kind="stable")[:MOST_STEPS]]
    if not len(steps := steps[_fit(slabs, steps, MOST_ASTRAY)]):
        return None
    aside = np.abs(steps @ (steps[0, ::-1] * (1, -1))) / np.linalg.norm(steps[0])
    if not len(others := steps[aside > 2 * slabs.slack]):
        return None
    vectors = reduce_basis(np.array([_refined(step, corners, slabs.slack) for step in (steps[0], others[0])]))
    return Lattice(vectors, MOST_STRENGTH)


def _unseen_steps(slabs: Slabs, axis: int) -> np.ndarray:
    """Where only one joint lies across an axis, return steps that put the next one safely out of the swatch."""
    own, others = (slabs.boxes[:, ends][~slabs.cut[:, ends]] for ends in np.roll([(0, 1), (2, 3)], axis, axis=0))
    if np.ptp(own) > slabs.slack:
        return np.zeros((0, 2))
    nearer, farther = sorted((own.mean(), slabs.size[axis] - own.mean()))
    sideways = (others - others[:, None]).ravel()
    return np.roll(np.column_stack(np.broadcast_arrays(farther + UNSEEN * nearer, sideways)), axis, axis=1)


def _central(points: np.ndarray, slabs: Slabs) -> np.ndarray:
    return points[np.argsort(np.linalg.norm(points - np.divide(slabs.size, 2), axis=1), kind="stable")[:ANCHORS]]


def _is_short(slabs: Slabs, steps: np.ndarray) -> np.ndarray:
    return np.asarray((1 - np.abs(steps) / slabs.size).clip(0).prod(axis=1) > LEAST_KEPT)


def _fit(slabs: Slabs, steps: np.ndarray, most: float) -> np.ndarray:
    """Return which of some steps, taken forward and back, bring hardly any joint of either direction into a slab."""
    fits, reach = np.ones(len(steps), bool), round(slabs.slack)
    for axis in range(2):
        boxes, cut = (np.roll(own, -2 * axis, axis=1) for own in (slabs.boxes, slabs.cut))
        size = np.roll(slabs.size, axis)
        kinds = np.zeros(size + 2, np.uint8)  # By x and y as rolled: 1 for what is known, 2 in a slab's middle.
        for low, high, start, end in np.rint(boxes).astype(int).clip(0) + 1:
            kinds[low : high + 1, start : end + 1] = 1
            kinds[low + reach : max(high + 1 - reach, 0), start + reach : max(end + 1 - reach, 0)] = 2
        rows, sides = np.nonzero(~cut[:, :2])
        lengths = (boxes[rows, 3] - boxes[rows, 2])[:, None]
        points = np.stack(np.broadcast_arrays(boxes[rows, sides, None], boxes[rows, 2, None] + lengths * STATIONS), -1)
        moved = points + np.multiply.outer((1, -1), np.roll(steps, axis, axis=1))[:, :, None, None]
        landed = kinds[tuple(np.moveaxis((np.rint(moved).astype(int) + 1).clip(0, size + 1), -1, 0))]
        astray, known = ((own * lengths).sum(axis=(0, 2, 3)) for own in (landed == 2, landed > 0))
        fits &= astray <= most * known
    return fits


def _refined(step: np.ndarray, corners: list[np.ndarray], slack: float) -> np.ndarray:
    """Return the mean of all the steps from corner to corner that are like one, or that one if there are none."""
    found = [step[None]]
    for own in filter(len, corners):
        misses, nearest = cKDTree(own).query(own + step)
        found.append((own[nearest] - own)[misses < slack])
    return np.asarray(np.vstack(found).mean(axis=0))
