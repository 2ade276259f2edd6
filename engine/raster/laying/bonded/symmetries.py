"""Find the ways in which a bond's pieces can be turned or mirrored without showing it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .... import pixels
from ...replay.turned_views import Facing
from ...varying.mirrors import SQUARE_WAYS, is_lopsided, unnoticed

PLENTY = 560  # Pieces, counting each way that one lies. More would take longer, and not be told apart.
FEWEST = 4  # With fewer, what they have in common is not known.
MISFIT, OFF_CENTRE = 1.0, 1.7  # Pixels by which the mould's outline may miss itself, and its pieces be moved in it.
GRAIN_STEPS, CROSS_GRAINED = np.exp(1j * np.pi * np.arange(4) / 4), 1.25  # Their change along a step, against before.
RIM = 3.0  # Pixels. A thin joint counts for too little in a whole piece.
POINTS, ROUNDS = 300, 2
Looks = Callable[[np.ndarray], np.ndarray]
"""From offsets in a mould to the (pieces, offsets, channels) that show there."""


@dataclass(frozen=True)
class Way:
    facing: Facing | None = None
    shift: complex = 0
    """An outline seldom runs just along the middle of a joint, so a piece is not quite centred in its mould."""

    def __call__(self, offsets: np.ndarray) -> np.ndarray:
        return (self.facing(offsets) if self.facing else offsets) + self.shift


def other_ways(inside: np.ndarray, outline: np.ndarray, looks: Looks, look: np.ndarray) -> list[Way]:
    """The arguments are those of a `Mould`, and its swatch's `look`."""
    middle = complex(*inside.shape[::-1]) / 2 - (0.5 + 0.5j)
    parts = (inside > 0) & (inside < RIM), inside > 0, inside > inside.max() / 3
    some = (np.random.default_rng(0).permutation(np.argwhere(part))[:POINTS] for part in parts)
    rim, points, face = (part @ (1j, 1) - middle for part in some)
    if not FEWEST <= len(own := looks(points)) <= PLENTY // 2:
        return []
    edges, found = looks(rim), []
    grains = np.array([((looks(face + step) - looks(face - step)) ** 2).mean() + 1e-9 for step in GRAIN_STEPS])
    for facing in unnoticed(look, SQUARE_WAYS, compared=True):
        turned, steps = facing(outline) + middle, np.rint(np.angle(facing(GRAIN_STEPS)) * 4 / np.pi).astype(int) % 4
        misfit = np.abs(pixels.bilinear(inside, turned.real, turned.imag)).mean()
        if misfit < MISFIT and (grains / grains[steps]).max() < CROSS_GRAINED:
            way = Way(facing, _shift(looks, facing(rim), edges.mean(axis=0)))
            shows = is_lopsided(edges, looks(way(rim))) or is_lopsided(own, looks(way(points)))
            found += [way] if abs(way.shift) < OFF_CENTRE and not shows else []
    return found[: PLENTY // len(own) - 1]


def _shift(looks: Looks, points: np.ndarray, wanted: np.ndarray) -> complex:
    """Return how far to move some points for the mean piece to show what is `wanted` there."""
    shift = 0j
    for _ in range(ROUNDS):
        here, *ends = (looks(points + shift + step).mean(axis=0).ravel() for step in (0, 0.5, -0.5, 0.5j, -0.5j))
        slopes = np.column_stack([ends[0] - ends[1], ends[2] - ends[3]])
        shift += complex(*np.linalg.lstsq(slopes, wanted.ravel() - here, rcond=0.05)[0])
    return shift
