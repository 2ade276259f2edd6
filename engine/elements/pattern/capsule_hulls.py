"""A few capsules around each element, to measure the gap between two placed copies."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from ...algebra.rowwise import runs
from ...vector import planar
from ...vector.shapes import Path, Shape

MOST_CAPSULES = 14  # For each element: a gap costs the square of their number.
ROUND = 0.86  # An outline that stays this near its circle is treated as one disc.
SLENDER = 0.3  # An element this narrow against its length is covered along its axis.
CHUNK = 20_000  # Small enough to stay in the processor's cache.
CLOSED = 0.05  # Of the element's radius: a line whose ends are this near is a loop.
OBLONG = 1.3  # A loop this much longer than wide needs three discs to fill it.


class Hulls:
    """Offsets and turns are complex, with y up."""

    def __init__(self, elements: Sequence[Sequence[Shape]]) -> None:
        capsules = [_capsules(shapes) for shapes in elements]
        self.counts = np.array([len(part) for part in capsules])
        self.firsts = np.cumsum(self.counts) - self.counts
        table = np.concatenate(capsules)
        self.starts, self.spans, self.pens = table[:, 0].conj(), (table[:, 1] - table[:, 0]).conj(), table[:, 2].real
        self.radii = np.array([(np.abs(part[:, :2]).max(axis=1) + part[:, 2].real).max() for part in capsules])
        self.discs = (self.counts == 1) & (self.spans[self.firsts] == 0)

        self.axes, self.girths = (np.array(column) for column in zip(*map(_envelope, capsules), strict=True))
        """Half the length, as a vector, and the half width of one capsule through the centre that holds the rest."""

    def gaps(
        self, a: np.ndarray, b: np.ndarray, offsets: np.ndarray, turns: np.ndarray, enough: np.ndarray | float = np.inf
    ) -> np.ndarray:
        """Return the gap from element `a` to `b` at `offsets`, turned and scaled by `turns`.

        It is negative where they touch, and never more than the true gap. A gap over `enough` is only rough.
        """
        gaps = np.abs(offsets) - self.radii[a] - self.radii[b] * np.abs(turns)
        shaped = np.flatnonzero(~(self.discs[a] & self.discs[b]))
        i, j, turn = a[shaped], b[shaped], turns[shaped]
        mine, theirs = self.axes[i], self.axes[j] * turn
        rough = _between(-mine, 2 * mine, offsets[shaped] - theirs, 2 * theirs)
        gaps[shaped] = rough - self.girths[i] - self.girths[j] * np.abs(turn)
        shaped = shaped[(gaps < enough)[shaped]]
        work = self.counts[a[shaped]] * self.counts[b[shaped]]
        for chunk in np.split(shaped, np.flatnonzero(np.diff(np.cumsum(work) // CHUNK)) + 1) if len(shaped) else ():
            counts = self.counts[a[chunk]] * self.counts[b[chunk]]
            owners, places = runs(counts)
            pair = chunk[owners]
            i, j = np.divmod(places, self.counts[b[pair]])
            i, j, turn = i + self.firsts[a[pair]], j + self.firsts[b[pair]], turns[pair]
            apart = _between(self.starts[i], self.spans[i], offsets[pair] + turn * self.starts[j], turn * self.spans[j])
            apart -= self.pens[i] + self.pens[j] * np.abs(turn)
            gaps[chunk] = np.minimum.reduceat(apart, np.cumsum(counts) - counts)
        return gaps


def _between(p: np.ndarray, u: np.ndarray, q: np.ndarray, v: np.ndarray) -> np.ndarray:
    """Return the distances between the segments from p along u and from q along v."""
    apart = np.minimum(
        np.minimum(planar.to_segment(p, q, v), planar.to_segment(p + u, q, v)),
        np.minimum(planar.to_segment(q, p, u), planar.to_segment(q + v, p, u)),
    )
    return apart * ~planar.crossing(p, u, q, v)


def _envelope(capsules: np.ndarray) -> tuple[complex, float]:
    ends, pens = capsules[:, :2].conj(), capsules[:, 2:].real
    heading = np.exp(0.5j * np.angle((ends**2).sum()))
    along = ends / heading
    axis = heading * max(float((np.abs(along.real) + pens).max() - (np.abs(along.imag) + pens).max()), 0)
    return axis, float((planar.to_segment(ends, -axis, np.array(2 * axis)) + pens).max())


def _capsules(shapes: Sequence[Shape]) -> np.ndarray:
    """Return rows of (start, end, radius) that cover an element and the inside of its outlines."""
    outer = max(np.abs(shape.points).max() + shape.pen for shape in shapes)
    lines = [
        (np.append(path.points, path.points[0]) if shape.fill else path.points, shape.pen, path)
        for shape in shapes
        for path in shape.paths
    ]
    loops = [(line, path) for line, _, path in lines if len(line) > 3 and abs(line[0] - line[-1]) < CLOSED * outer]
    inner = max(
        (
            planar.to_segment(np.zeros(1), line[:-1], np.diff(line)).min()
            for line, path in loops
            if path.encloses(np.zeros(1))[0]
        ),
        default=0,
    )
    if inner + max(shape.pen for shape in shapes) >= ROUND * outer:
        return np.array([[0, 0, outer]], complex)
    if len(loops) == len(lines) == 1 and (spine := _spine(*lines[0][:2])) is not None:
        return spine
    if len(lines) > MOST_CAPSULES:
        lines = [
            (_around(np.concatenate([line for line, _, _ in lines])), max(pen for _, pen, _ in lines), lines[0][2])
        ]
        loops = [(lines[0][0], Path.through(lines[0][0]))]
    for tolerance in outer * np.geomspace(0.02, 2, 12):
        rows = [
            (start, end, pen + error) for line, pen, _ in lines for start, end, error in _simplified(line, tolerance)
        ]
        if len(rows) <= MOST_CAPSULES:
            break
    for line, path in loops[:2]:
        # Discs inside a closed outline keep small marks from landing in it.
        centre, length, width, angle = planar.oriented_box(line)
        along = np.array([-0.25, 0, 0.25]) if length > OBLONG * width else np.zeros(1)
        spots = centre + np.exp(1j * angle) * length * along
        spots = spots[path.encloses(spots)]
        rows += [
            (spot, spot, room)
            for spot, room in zip(
                spots, cKDTree(planar.pairs(planar.along(line, outer / 20))).query(planar.pairs(spots))[0], strict=True
            )
        ]
    return np.array(rows, complex)


def _spine(line: np.ndarray, pen: float) -> np.ndarray | None:
    """Return three capsules down the middle of a slender closed outline, such as a brush stroke."""
    centre, length, width, angle = planar.oriented_box(line)
    if width > SLENDER * length:
        return None
    heading = np.exp(1j * angle)
    points = (planar.along(line, length / 40) - centre) / heading
    thirds = np.digitize(points.real, (-length / 4, length / 4))
    rows = []
    for part in (points[thirds == third] for third in range(3)):
        middle, slope = part.mean(), np.polyfit(part.real, part.imag, 1)[0]
        axis = np.exp(1j * np.arctan(slope))
        local = (part - middle) / axis
        half, level = np.ptp(local.imag) / 2, 0.5j * (local.imag.max() + local.imag.min())
        start, end = local.real.min() + 0.5 * half + level, local.real.max() - 0.5 * half + level
        reach = planar.to_segment(local, start, np.array(end - start)).max()
        rows.append(
            (centre + heading * (middle + axis * start), centre + heading * (middle + axis * end), 1.02 * reach + pen)
        )
    return np.array(rows, complex)


def _around(points: np.ndarray) -> np.ndarray:
    """Return a closed polygon of twelve sides around points."""
    normals = np.exp(2j * np.pi * np.arange(13) / 12)
    reach = (points * normals.conj()[:, None]).real.max(axis=1)
    corners = normals[:-1] * (reach[:-1] + 1j * (reach[1:] - reach[:-1] * np.cos(np.pi / 6)) / np.sin(np.pi / 6))
    return np.append(corners, corners[0])


def _simplified(line: np.ndarray, tolerance: float) -> list[tuple[complex, complex, float]]:
    """Return chords of a polyline, each with how far the line strays from it (Douglas-Peucker)."""
    errors = planar.to_segment(line, line[0], np.array(line[-1] - line[0]))
    worst = int(errors.argmax())
    if errors[worst] <= tolerance:
        return [(line[0], line[-1], float(errors[worst]))]
    return _simplified(line[: worst + 1], tolerance) + _simplified(line[worst:], tolerance)
