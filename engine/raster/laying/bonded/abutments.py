"""Judge how well the pieces of a bond abut. Each brings half of a joint, and the two halves should be alike."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from .... import pixels
from .kinships import kinships
from .moulds import Mould

BAND = 0.25  # In half widths to either side of a border: what both neighbours show, and is compared,
POINTS, FEWEST = 24, 12  # at so many points. A border with fewer pixels is only a corner.
GOOD_ENOUGH = 0.15  # The best share of the pieces fits equally well, or each would keep its neighbours from the swatch.
RIDGE = 0.02  # Colours that vary by less than this share explain nothing.
Beside = Callable[[complex, int], np.ndarray]
"""From a step in the swatch and a kind, to the place of that kind that lies so from each place; or -1."""


class Abutments:
    """For the places of one kind."""

    def __init__(self, moulds: Sequence[Mould], kind: int, beside: Beside) -> None:
        self._sides: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []
        for other, step, band in _borders(moulds, kind):
            looks = moulds[kind].looks(band), moulds[other].looks(band - step)
            mine, theirs = map(_apart_from_faces, looks, (moulds[kind], moulds[other]))
            self._sides.append((beside(step, other), mine, theirs))
        self._usual = np.mean([mine.var(axis=0).sum() for _, mine, _ in self._sides] or [0]) * 2 + 1e-6
        for step, traits in kinships(moulds[kind]):
            self._sides += [(beside(way, kind), self._usual * traits, traits) for way in (step, -step)]

    def costs(self, place: int, laid: np.ndarray) -> np.ndarray | float:
        """Return how much worse than usual each piece fits a place. `laid` has the piece at each place, or -1.

        It is a covariance and no distance, which would shun odd pieces and so lower the contrast.
        """
        found = [
            -(mine @ theirs[laid[beside[place]]])
            for beside, mine, theirs in self._sides
            if beside[place] >= 0 and laid[beside[place]] >= 0
        ]
        if not found:
            return 0.0
        costs = np.sum(found, axis=0) / self._usual
        rank = int(GOOD_ENOUGH * len(costs))
        return np.asarray(np.maximum(costs, np.partition(costs, rank)[rank]))


def _apart_from_faces(looks: np.ndarray, mould: Mould) -> np.ndarray:
    """Return what pieces' own colours do not explain of their joints. Or else like pieces would gather in pools."""
    faces = np.tile(mould.bond.sheet.piece_tones[mould.shapes.numbers[mould.rows]], (len(mould.ways), 1))
    looks, faces = looks - looks.mean(axis=0), faces - faces.mean(axis=0)
    gram = faces.T @ faces
    return np.asarray(
        looks - faces @ np.linalg.solve(gram + (RIDGE * gram.trace() + 1e-9) * np.eye(3), faces.T @ looks)
    )


def _borders(moulds: Sequence[Mould], kind: int) -> Iterator[tuple[int, complex, np.ndarray]]:
    """Yield for each neighbour of a mould its kind, the step to its centre, and some points along their border."""
    mould = moulds[kind]
    own, width = mould.bond.kinds.centres[kind], BAND * mould.bond.sheet.half_width + 0.5
    band = np.argwhere(np.abs(mould.inside) < width) @ (1j, 1) - complex(*mould.reach)
    reach = complex(*(mould.reach + np.max([other.reach for other in moulds], axis=0)))
    centres, kinds = mould.bond.within(own - reach, own + reach)
    for step, other in zip((centres - own).tolist(), kinds.tolist(), strict=True):
        there = band - step + complex(*moulds[other].reach)
        shared = band[np.abs(pixels.bilinear(moulds[other].inside, there.real, there.imag)) < width]
        if abs(step) > 1 and len(shared) >= FEWEST + (2 * width) ** 2:
            yield other, step, np.random.default_rng(0).permutation(shared)[:POINTS]
