"""A smooth field of lines on a mesh, and walks along it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ...surface.mesh import Mesh, dot, phase
from ..growth.neighbour_index import independent

STEP = 2.0  # In spacings, from point to point of a line.
SHARPEST = 0.55  # Radians in one step: a line ends where the field swings faster.
LOOKS_EVERY = 6  # Steps, after which lines that have met another stop.


@dataclass(frozen=True)
class Places:
    """Points of lines, or seeds for them."""

    faces: np.ndarray
    spots: np.ndarray
    headings: np.ndarray
    """Complex, in the face's frame."""
    passes: np.ndarray
    patches: np.ndarray
    """Lines keep apart within a patch, and know nothing of those in others."""

    def __len__(self) -> int:
        return len(self.faces)

    def __getitem__(self, chosen: np.ndarray) -> "Places":
        return Places(*(column[chosen] for column in vars(self).values()))

    @staticmethod
    def joined(parts: list["Places"]) -> "Places":
        return Places(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))


class Flow:
    def __init__(
        self, mesh: Mesh, headings: np.ndarray, angles: tuple[float, ...], spacings: np.ndarray, tones: np.ndarray
    ) -> None:
        """`headings` are complex, for each face. `spacings` and `tones` are at each face's corners."""
        self.mesh, self._turns = mesh, np.exp(2j * np.array(angles))
        self.slants, self.pressures = np.ones(1, complex), np.ones(1)
        """For each patch: what turns its squared direction, and what its tones are multiplied by."""
        along = mesh.direction(slice(None), headings)
        # A line has no front or back, so it is the directions' squares that are averaged.
        squares = mesh.vertex_sums((along[:, :, None] * along[:, None]).reshape(-1, 9)).reshape(-1, 3, 3)
        frame = mesh.across + 1j * mesh.along
        doubled = np.column_stack([dot(frame, np.einsum("nab,nb->na", squares[own], frame)) for own in mesh.faces.T])
        self._doubled, self._spacings, self._tones = (
            self._planes(values) for values in (phase(doubled), spacings, tones)
        )

    def _planes(self, values: np.ndarray) -> np.ndarray:
        """Return (3, faces): a value at each face's first corner, and how it grows along x and y."""
        (_, second, third), rises = self.mesh.corners.T, values[:, 1:] - values[:, :1]
        across = rises[:, 0] / np.where(self.mesh.areas > 0, second.real, np.inf)
        return np.array(
            [
                values[:, 0],
                across,
                (rises[:, 1] - across * third.real) / np.where(self.mesh.areas > 0, third.imag, np.inf),
            ]
        )

    @staticmethod
    def _at(planes: np.ndarray, faces: np.ndarray, spots: np.ndarray) -> np.ndarray:
        first, across, along = planes.take(faces, axis=1)
        return np.asarray(first + across * spots.real + along * spots.imag)

    def spacings(self, places: Places) -> np.ndarray:
        return self._at(self._spacings, places.faces, places.spots)

    def tones(self, places: Places) -> np.ndarray:
        return np.asarray(self._at(self._tones, places.faces, places.spots) * self.pressures[places.patches])

    def points(self, places: Places) -> np.ndarray:
        return self.mesh.lift(places.faces, places.spots)

    def keys(self, places: Places, *, by_patch: bool = True) -> np.ndarray:
        """Return (n, 4) points that lie far apart if they are of other passes, or on two sides of a crease."""
        groups = self.mesh.parts[places.faces] * 8.0 + places.passes
        if by_patch and len(self.slants) > 1:
            groups = places.patches
        return np.column_stack([self.points(places), groups * 10.0 * self.mesh.extent])

    def apart(self, places: Places, room: float, rng: np.random.Generator) -> np.ndarray:
        """Choose some places about `room` spacings apart."""
        order, keys = rng.permutation(len(places)), self.keys(places)
        reach = min(room * float(np.median(self.spacings(places))), 5 * self.mesh.extent) if len(places) else 1.0
        cells = np.floor(keys / (reach / 2)) @ np.array([1, np.pi * 1e3, np.e * 1e6, np.sqrt(2)])
        some = order[np.unique(cells[order], return_index=True)[1]]
        pairs = cKDTree(keys[some]).query_pairs(reach, output_type="ndarray")
        return np.asarray(some[independent(pairs[:, 0], pairs[:, 1], rng.random(len(some)))])

    def aligned(self, places: Places) -> Places:
        """Return the places heading along the field, whichever way is nearer to their own."""
        turns = self._turns[places.passes] * self.slants[places.patches]
        along = np.sqrt(phase(self._at(self._doubled, places.faces, places.spots) * turns))
        along[(along * places.headings.conj()).real < 0] *= -1
        return replace(places, headings=along)

    def moved(self, places: Places, steps: np.ndarray | complex) -> tuple[Places, np.ndarray]:
        """Walk so many spacings ahead, and i times so many to the left. Return who arrived too."""
        faces, spots, turns, arrived = self.mesh.walk(
            places.faces, places.spots, steps * places.headings * self.spacings(places)
        )
        return replace(places, faces=faces, spots=spots, headings=places.headings * turns), arrived

    def trace(
        self, seeds: Places, steps: int, is_free: Callable[[Places], np.ndarray]
    ) -> tuple[Places, np.ndarray, np.ndarray]:
        """Follow the field both ways while it is free. Return the points in order, and each one's seed and step."""
        count = len(seeds)
        here = Places.joined([seeds, replace(seeds, headings=-seeds.headings)])
        walkers, swings, stops = np.arange(2 * count), np.zeros(2 * count), np.full(2 * count, steps + 1)
        found, unseen = [(seeds, walkers[:count], np.zeros(count, int))], 1
        for step in range(1, steps + 1):
            ahead, arrived = self.moved(here, STEP * np.exp(0.5j * swings))
            here = self.aligned(ahead)
            swings = np.angle(here.headings * ahead.headings.conj())
            going = np.abs(swings) < SHARPEST
            found.append((here[going], walkers[going], np.full(going.sum(), step)))
            going &= arrived
            if step % LOOKS_EVERY == 0 or step == steps or not going.any():
                places, who, when = _gathered(found[unseen:])
                blocked, unseen = np.flatnonzero(~is_free(places))[::-1], len(found)
                stops[who[blocked]] = when[blocked]
                going &= stops[walkers] > step
            here, walkers, swings = here[going], walkers[going], swings[going]
            if not len(walkers):
                break
        places, who, when = _gathered(found)
        signs, kept = np.where(who < count, 1, -1), np.flatnonzero(when < stops[who])
        order = kept[np.lexsort(((signs * when)[kept], who[kept] % count))]
        forward = replace(places, headings=places.headings * signs)
        return forward[order], who[order] % count, (signs * when)[order]


def _gathered(parts: list[tuple[Places, np.ndarray, np.ndarray]]) -> tuple[Places, np.ndarray, np.ndarray]:
    places, who, when = zip(*parts, strict=True)
    return Places.joined(list(places)), np.concatenate(who), np.concatenate(when)
