"""Deal ovals out over a floor, each at a depth of its own, and let them push one another apart."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.spatial import cKDTree

from ...progress import Progress
from ...vector import planar
from .ovals import Ovals

MOST_TURN, PLAY = 0.55, 0.4  # Radians: from how the swatch shows a piece, whose light turns with it; and by jostling.
THICKNESS = 0.9  # Of the heap, from its highest centre to its lowest, in the widths of its pieces.
IN_SIGHT, SWAPS = 24, 10  # Twins are kept from among so many neighbours, in so many rounds of changing places.
AROUND, EVENINGS = 8, 2  # A depth is measured from the mean of so many neighbours, so many times.
NEIGHBOURS, NEARLY = 16, 1.3  # So many may touch a piece, if they are within this times the distance at which they do.
MOMENTUM, PUSH, TWIST = 0.75, 0.25, 0.5
BATCH = 2**14  # Contacts that stay in the processor's cache.


class Floor(Protocol):
    """The places of some pieces. Offsets and moves are x + iy in working pixels, as each piece sees them."""

    rounds: tuple[int, ...]
    """Steps of jostling, from one search for neighbours to the next."""

    def __len__(self) -> int: ...

    def nearest(self, count: int) -> np.ndarray:
        """Return (pieces, count) neighbours, the nearest first."""

    def offsets(self, own: np.ndarray, others: np.ndarray) -> np.ndarray: ...

    def move(self, steps: np.ndarray) -> None: ...


class Torus:
    """A flat floor whose opposite sides meet."""

    rounds: tuple[int, ...] = (6, 10, 14, 20)

    def __init__(self, size: tuple[float, float], per_pixel: float, rng: np.random.Generator) -> None:
        self._size, count = size, max(round(size[0] * size[1] * per_pixel), 1)
        columns, rows = (int(np.ceil(side * np.sqrt(count / size[0] / size[1]))) for side in size)
        down, across = np.divmod(np.sort(rng.permutation(columns * rows)[:count]), columns) + rng.random((2, count))
        self.places = across * size[0] / columns + 1j * down * size[1] / rows

    def __len__(self) -> int:
        return len(self.places)

    def nearest(self, count: int) -> np.ndarray:
        points = planar.pairs(self.places) % self._size % self._size  # Rounding may reach the size.
        return np.asarray(cKDTree(points, boxsize=self._size).query(points, range(1, count + 2))[1][:, 1:])

    def offsets(self, own: np.ndarray, others: np.ndarray) -> np.ndarray:
        offsets = (self.places[others] - self.places[own]).astype(np.complex64)
        for axis, side in zip((offsets.real, offsets.imag), self._size, strict=True):
            axis -= np.rint(axis / side) * side
        return offsets

    def move(self, steps: np.ndarray) -> None:
        moved = self.places + steps
        self.places = moved.real % self._size[0] + 1j * (moved.imag % self._size[1])


@dataclass(frozen=True)
class Lying:
    """For each piece on a floor."""

    rows: np.ndarray
    """Which oval it is."""
    turns: np.ndarray
    mirrored: np.ndarray
    depths: np.ndarray
    """From 0 at the top to 1."""


def jostled(ovals: Ovals, floor: Floor, rng: np.random.Generator, progress: Progress) -> Lying:
    count, near = len(floor), floor.nearest(min(IN_SIGHT, len(floor) - 1))
    rows = _dealt(ovals, near, rng)
    depths = _depths(rng.random(count) + ovals.sinking[rows], near[:, :AROUND])
    first = rng.uniform(-MOST_TURN, MOST_TURN, count).astype(np.float32)
    limits = np.maximum(first - PLAY, -MOST_TURN), np.minimum(first + PLAY, MOST_TURN)
    radii, slants = ovals.radii[rows].astype(np.float32), (ovals.slants / ovals.radii)[rows].astype(np.complex64)
    mirrored = np.zeros(count, bool)
    if ovals.mirror:
        mirrored = _mirrored(rows, near, rng)
        slants[mirrored] = ovals.mirror.turn**2 * slants[mirrored].conj()
    turns, speeds = first, np.zeros(count, np.complex64)
    for done, steps in enumerate(floor.rounds if count > 1 else ()):
        progress(done / len(floor.rounds))
        contacts, moved = _Contacts(floor, radii, slants * _doubled(turns), depths), np.zeros_like(speeds)
        for _ in range(steps):
            forces, torques = contacts.pushes(moved, slants * _doubled(turns))
            speeds = MOMENTUM * speeds + PUSH * forces
            moved += speeds
            turns = np.clip(turns + TWIST * torques, *limits)
        floor.move(moved)
    return Lying(rows, turns, mirrored, depths)


def _doubled(turns: np.ndarray) -> np.ndarray:
    return np.asarray(np.cos(2 * turns) + 1j * np.sin(2 * turns), np.complex64)


def _depths(wanted: np.ndarray, near: np.ndarray) -> np.ndarray:
    """Return ranks from 0 to 1, evened so that low pieces do not gather into dark blotches."""
    for _ in range(EVENINGS if near.size else 0):
        wanted = wanted - (wanted + wanted[near].sum(axis=1)) / (near.shape[1] + 1)
    return wanted.argsort(kind="stable").argsort().astype(np.float32) / len(wanted)


def _dealt(ovals: Ovals, near: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Give each oval its share of the places, and let those that lie near a twin change with others."""
    count = len(near)
    rows = rng.permutation(np.searchsorted(np.cumsum(ovals.shares)[:-1], (np.arange(count) + rng.random()) / count))
    glares = _glares(near)

    def costs(places: np.ndarray, tried: np.ndarray) -> np.ndarray:
        return np.asarray((rows[near[places]] == tried[:, None]) @ glares * ovals.salience[tried])

    for _ in range(SWAPS):
        a, b = rng.permutation(count)[: count // 4 * 2].reshape(2, -1)
        better = costs(a, rows[b]) + costs(b, rows[a]) < costs(a, rows[a]) + costs(b, rows[b])
        rows[a[better]], rows[b[better]] = rows[b[better]], rows[a[better]]
    return rows


def _mirrored(rows: np.ndarray, near: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Return which pieces are mirrored: about half, and seldom both of two twins that lie near each other."""
    sides, twins = rng.choice(np.array([-1, 1], np.float32), len(rows)), (rows[near] == rows[:, None]) * _glares(near)
    for some in np.array_split(rng.permutation(len(rows)), SWAPS) * 2:
        sides[some] = np.where((twins[some] * sides[near[some]]).sum(axis=1) * sides[some] > 0, -1, 1) * sides[some]
    return np.asarray(sides < 0)


def _glares(near: np.ndarray) -> np.ndarray:
    return np.linspace(1, 0.2, near.shape[1], dtype=np.float32) ** 2


class _Contacts:
    """The pairs that touch, or soon may. Two ovals touch as a point does the oval that is their sum."""

    def __init__(self, floor: Floor, radii: np.ndarray, slants: np.ndarray, depths: np.ndarray) -> None:
        near = floor.nearest(min(NEIGHBOURS, len(floor) - 1))
        own, others = np.arange(len(near)).repeat(near.shape[1]), near.ravel()
        self._radii, self._batches = radii, []
        for start in range(0, len(own), 2 * BATCH):
            a, b = own[start : start + 2 * BATCH], others[start : start + 2 * BATCH]
            parts = a, b, floor.offsets(a, b), radii[a] + radii[b], (THICKNESS * (depths[b] - depths[a])) ** 2
            is_near = _apart(parts[2], parts[3], slants[a] + slants[b])[0] + parts[4] < NEARLY**2
            self._batches += [tuple(part[is_near] for part in parts)] if is_near.any() else []

    def pushes(self, moved: np.ndarray, slants: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the force and torque on each piece, once they have `moved`. Slants are over their radii."""
        forces, torques = np.zeros_like(moved), np.zeros_like(self._radii)
        for own, others, offsets, widths, drops in self._batches:
            first, slant = own[0], slants[own]
            flat, normals = _apart(offsets + moved[others] - moved[own], widths, slant + slants[others])
            distances = np.sqrt(flat + drops) + np.float32(1e-6)
            pressures = np.maximum(1 / distances - 1, 0) * np.sqrt(flat) * widths
            normals /= np.abs(normals) + np.float32(1e-9)
            across, down, twists = (
                np.bincount(own - first, pressures * part)
                for part in (normals.real, normals.imag, (slant * normals.conj() ** 2).imag)
            )
            forces[first : own[-1] + 1] -= across + 1j * down
            torques[first : own[-1] + 1] += twists
        return forces, torques / self._radii**2


def _apart(offsets: np.ndarray, widths: np.ndarray, slants: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the squared distances of pairs, which are 1 where they touch, and the ways in which they part soonest."""
    normals = widths * offsets - slants * offsets.conj()
    return np.abs((normals * offsets.conj()).real) / (widths * (widths**2 - np.abs(slants) ** 2)), normals
