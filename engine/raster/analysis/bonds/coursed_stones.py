"""Take the stones of courses from their traced joints, which show where no one line around a stone does."""

from itertools import pairwise

import numpy as np

from ..pieces import Pieces, depths
from ..repeats.joints import Joints

FEWEST = 12  # Whole stones,
LEAST_WHOLE = 0.4  # over so much of the swatch.
LONGEST = 5.0  # In course heights: a longer piece is a board, or has joints that were missed.
JOINT = 3.0  # Pixels: how wide a joint is taken to be.


def coursed_stones(joints: Joints, shape: tuple[int, ...], upright: bool) -> Pieces | None:
    """Return them, or None if too few are whole. `shape` is the swatch's, as its joints lie."""
    y = np.arange(shape[0])[:, None]
    labels, shapely = np.where(y <= joints.beds[0], 1, 2).astype(np.int32), [False] * 3
    for (top, bottom), heads in zip(pairwise(joints.beds), joints.heads, strict=True):
        rows, columns = np.nonzero((y > top) & (y <= bottom))
        shares, order = (rows - top[columns]) / (bottom - top)[columns], np.zeros(len(rows), np.int32)
        for head in heads:
            order += columns > np.interp(shares, np.linspace(0, 1, len(head)), head)
        labels[rows, columns] = len(shapely) + order
        lengths = np.diff([-np.inf, *(head.mean() for head in heads), np.inf])
        shapely += (lengths < LONGEST * (bottom - top).mean()).tolist()
    whole = np.array(shapely)
    if whole.sum() < FEWEST or whole[labels].mean() < LEAST_WHOLE:
        return None
    labels = labels.T.copy() if upright else labels
    half_width = float(np.median(np.diff(joints.beds.mean(axis=1)))) / 2
    return Pieces(labels, whole, True, half_width, np.minimum(depths(labels), JOINT), int(whole.sum()), False)
