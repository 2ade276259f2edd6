"""Tell whether a swatch is seamless: whether each of its sides carries on into the opposite one."""

import numpy as np
from scipy import ndimage

from ..analysis.repeats.lattice import Lattice
from ..sources.survey import Working

BESIDE = 1.5  # The step across the border, against those beside it.
BESIDE_JOINT, BY_CHANCE = 1.3, 0.8  # The same where it may be a joint; and against the steps between distant rows.
RELIEF_SLACK = 2.0  # The colour has already shown it, so its other maps need only not deny it.
ALONG = 1 / 80  # Of the border: its steps are averaged over this much.
OUT_OF_STEP = 0.015  # Of its side: by how much the swatch may miss holding a whole number of its lattice's periods.


def closes(swatch: Working, lattice: Lattice | None, *, jointed: bool = False) -> bool:
    """A `jointed` swatch may step at its border, as it does at any joint, if its sides are still much alike."""
    size = np.array(swatch.usable.shape[::-1], float)
    if lattice and np.abs(lattice.miss(np.diag(size))).max() > OUT_OF_STEP * size.max():
        return False
    maps = [(swatch.image, 1.0), *((relief, RELIEF_SLACK) for relief in swatch.reliefs)]
    return all(meets_itself(way, slack, jointed) for own, slack in maps for way in (own, own.swapaxes(0, 1)))


def meets_itself(image: np.ndarray, slack: float = 1.0, jointed: bool = False) -> bool:
    """Whether the last row carries on into the first."""
    rows, count = image if jointed else image[[0, 1, -2, -1]], len(image)
    rows = ndimage.uniform_filter1d(rows, max(1, int(ALONG * image.shape[1])), axis=1)
    to_first, to_last = (np.linalg.norm(own - own[0], axis=2).mean(axis=1) for own in (rows, rows[::-1]))
    most = (BESIDE_JOINT if jointed else BESIDE) * max(to_first[1], to_last[1])
    if jointed:
        most = max(most, BY_CHANCE * np.quantile([own[count // 3 : -count // 8] for own in (to_first, to_last)], 0.1))
    return bool(to_first[-1] < slack * most + 1e-4)
