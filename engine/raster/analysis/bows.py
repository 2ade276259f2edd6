"""How far each joint strays from the straight line between its ends."""

import numpy as np
from scipy import ndimage

from ...algebra.small_matrices import solve
from .pieces import borders

WAVES = np.arange(1, 7)  # Half waves along a joint. What is finer is the roughness of the stone.
STIFFNESS = 0.1  # In points: keeps a joint of very few from bowing.
USUAL = 0.5  # Of the joints' length: so much is no more bowed than is usual.


class Bows:
    def __init__(self, points: np.ndarray, joints: np.ndarray) -> None:
        """`points` are x + iy along the joints, which `joints` numbers from 0."""

        def sums(values: np.ndarray) -> np.ndarray:
            return np.bincount(joints, values.real) + 1j * np.bincount(joints, values.imag)

        points = points - (sums(points) / np.bincount(joints))[joints]
        ways = np.exp(0.5j * np.angle(sums(points**2)))
        self.normals, points, numbers = 1j * ways, points * ways[joints].conj(), np.arange(len(ways))
        starts = np.asarray(ndimage.minimum(points.real, joints, numbers)) - 0.5
        self.lengths = np.asarray(ndimage.maximum(points.real, joints, numbers)) + 0.5 - starts
        shares = (points.real - starts[joints]) / self.lengths[joints]
        waves = np.sin(np.pi * shares * WAVES[:, None])
        terms = [np.ones_like(shares), shares, *waves]
        system = np.array([[np.bincount(joints, one * other) for one in (*terms, points.imag)] for other in terms])
        system, stiffness = np.moveaxis(system, 2, 0), np.diag([1e-6, 1e-6, *[STIFFNESS] * len(WAVES)])
        weights = solve(system[..., :-1] + stiffness, system[..., -1:])[:, 2:, 0]
        self.strays = (waves * weights[joints].T).sum(axis=0)
        """Of each point, along its joint's normal. They are nothing at its ends."""
        self.bows = np.sqrt((weights**2).sum(axis=1) / 2) / self.lengths
        """Of each joint: the root mean square of that, over its length."""


def usual_bow(labels: np.ndarray) -> float:
    """Return the usual one of `Bows.bows`, between pieces that are numbered from 1."""
    (y, x), beyond, joints = borders(labels)
    if not (between := (labels[y, x] > 0) & (beyond > 0)).any():
        return np.inf
    found = Bows((x + 1j * y)[between], np.unique(joints[between], return_inverse=True)[1])
    order = np.argsort(found.bows)
    lengths = np.cumsum(found.lengths[order])
    return float(found.bows[order[np.searchsorted(lengths, USUAL * lengths[-1])]])
