"""Unroll each course on its own: along its midline, and from bed to bed.

Everything here lies as if the courses ran across, in working pixels with y down. Course number n has its
middle at n times their height.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from ...algebra.rowwise import extremes, middles, runs
from ...surface.mesh import dot, lengths, unit
from ...vector import polylines
from ...vector.affine import affine
from ..phasing.lattice_phases import Phasing
from .midlines import Levels, Midlines, trace

OVERLAP = 0.12  # Of a course: so far past its beds does its chart go.
EASING, SAMPLES = 0.8, 6  # In periods: how far a bond's slip is spread along a course; and its samples to one.
MOST_STRETCH = 1.5  # A ring whose bond would be stretched more takes the nearest whole number of periods.
MOST_SLANT = 0.2  # Of the joints in a grid, which must meet those of the next course.
ASTRAY = 0.6  # In courses: a corner that lands so far from where its face would have it has met another line.


@dataclass(frozen=True)
class Rows:
    """How courses lie in the swatch."""

    along: complex
    across: complex
    """These two are units, as x + iy."""
    height: float
    period: float = 0.0
    """Along a course, if they keep a bond,"""
    stagger: float = 0.0
    """and how far each lies along from the one before."""

    def in_swatch(self, places: np.ndarray) -> np.ndarray:
        return np.asarray(places.real * self.along + places.imag * self.across)

    def lying(self, steps: np.ndarray) -> np.ndarray:
        return np.asarray((steps / self.along).real + 1j * (steps / self.across).real)

    @property
    def vectors(self) -> np.ndarray:
        """Those of their lattice, the one across them last."""
        steps = self.in_swatch(np.array([self.period, self.stagger + 1j * self.height]))
        return np.column_stack([steps.real, steps.imag])[int(not self.period) :]


@dataclass(frozen=True)
class Course:
    faces: np.ndarray
    corners: np.ndarray
    ring: float
    """Its length, if it comes round; or else zero."""
    places: np.ndarray
    """The x of each of its line's points, ascending."""
    frames: np.ndarray
    """(points, 3, 3): each one in the world, and the steps there for a pixel along and for one down."""

    @property
    def span(self) -> tuple[float, float]:
        return float(self.corners.real.min()), float(self.corners.real.max())

    def frames_at(self, x: np.ndarray) -> np.ndarray:
        x = (x - self.places[0]) % self.ring + self.places[0] if self.ring else x
        frames = self.frames[at := np.searchsorted(self.places, x).clip(0, len(self.places) - 1)]
        frames[:, 0] += frames[:, 1] * (x - self.places[at])[:, None]
        return frames


def find_courses(phasing: Phasing, rows: Rows, pixel_sizes: np.ndarray) -> list[Course]:
    mesh, levels = phasing.mesh, Levels.of(phasing)
    heights = levels.wholes + levels.fractions[mesh.faces]
    onward, downward = _ways(phasing, rows, heights, pixel_sizes)
    lines = trace(mesh, levels, onward, pixel_sizes)
    owners, hosts, ends = (
        np.repeat(np.arange(len(lines.counts)), lines.counts),
        lines.edges // 3,
        np.cumsum(lines.counts),
    )
    places = _in_bond(lines, phasing, rows) if rows.period else lines.runs
    rings = np.where(lines.is_ring, places[ends - 1] - places[ends - lines.counts], 0)
    before, after = polylines.neighbours(lines.counts)
    paces = ((lines.runs[after] - lines.runs[before]) / (places[after] - places[before])).clip(1 / 3, 3)
    frames = np.stack([lines.points, onward[hosts] * paces[:, None], downward[hosts]], axis=1)

    low, high = extremes(heights)
    first = np.rint(low - OVERLAP).astype(int)
    faces, ranks = runs((np.rint(high + OVERLAP).astype(int) - first + 1) * (mesh.areas > 0))
    drops, vertices = (heights[faces] - (first[faces] + ranks)[:, None]) * rows.height, mesh.faces[faces]
    totals = mesh.vertex_sums(np.column_stack([downward, np.ones(len(downward))]))
    feet = mesh.vertices[vertices] - (totals[:, :3] / totals[:, 3:].clip(1e-300))[vertices] * drops[..., None]
    reach = rows.height * float(np.median(pixel_sizes))

    def marked(points: np.ndarray, own: np.ndarray) -> np.ndarray:
        """The far side of a thin part is far off, and another part is out of reach."""
        return np.column_stack([points, reach * mesh.normals[own], 10 * mesh.extent * mesh.parts[own]])

    def along(points: np.ndarray, at: np.ndarray) -> np.ndarray:
        return np.asarray(
            places[at] + dot(points - lines.points[at], frames[at, 1]) / dot(frames[at, 1], frames[at, 1])
        )

    tree, centres = cKDTree(marked(lines.points, hosts)), middles(feet)
    nearest = tree.query(marked(centres, faces))[1]
    line, middle = owners[nearest], along(centres, nearest)
    # A course whose own middle is past the border, or past a pole, goes by its neighbour's.
    aside = dot(centres - lines.points[nearest], frames[nearest, 2]) / dot(frames[nearest, 2], frames[nearest, 2])
    sides = np.rint(aside / rows.height).clip(-1, 1).astype(int)
    near = cKDTree(np.column_stack([lines.points, 10 * mesh.extent * owners])).query(
        np.column_stack([feet.reshape(-1, 3), 10 * mesh.extent * line.repeat(3)])
    )[1]
    offsets, ring = along(feet.reshape(-1, 3), near).reshape(-1, 3) - middle[:, None], rings[line, None]
    offsets -= ring * np.rint(offsets / np.maximum(ring, 1e-9))
    plain = along(feet, nearest[:, None]) - middle[:, None]
    corners = middle[:, None] + np.where(np.abs(offsets - plain) < ASTRAY * rows.height, offsets, plain) + 1j * drops

    names, numbers = np.unique(3 * line + sides + 1, return_inverse=True)
    members = np.split(np.argsort(numbers, kind="stable"), np.cumsum(np.bincount(numbers))[:-1])
    courses = []
    for number, (name, own) in enumerate(zip(names.tolist(), members, strict=True)):
        index, side = name // 3, name % 3 - 1
        points = slice(ends[index] - lines.counts[index], ends[index])
        shift = side * rows.stagger if rows.period else corners[own].real.min()
        moved = frames[points].copy()
        moved[:, 0] += side * rows.height * moved[:, 2]
        lying = corners[own] + complex(-shift, number * rows.height)
        courses.append(Course(faces[own], lying, float(rings[index]), places[points] - shift, moved))
    return courses


def _ways(phasing: Phasing, rows: Rows, heights: np.ndarray, pixel_sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return for each face the steps in the world for a pixel along its course, and for one down."""
    mesh = phasing.mesh

    def slopes(values: np.ndarray) -> np.ndarray:
        return 2 * affine(mesh.corners, values.astype(complex))[2]

    def at_corners(steps: np.ndarray) -> np.ndarray:
        return np.column_stack([0 * steps[:, 0], steps[:, 0], -steps[:, 2]])

    plain = rows.lying(at_corners(phasing.plain))
    down, wanted = slopes(heights * rows.height), slopes(plain.imag) + 1e-300
    down = np.where(np.abs(down / wanted - 1) < 0.5, down, wanted)
    onward = down / np.abs(down) * 1j * np.sign((slopes(plain.real) / (1j * wanted)).real + 1e-300)
    downward = 1 / down.conj()
    if rows.period and abs(rows.stagger) < 0.1 * rows.height:
        across = slopes(rows.lying(at_corners(phasing.steps)).real).conj()
        slants = (across * down / np.abs(down)).real / np.maximum((across * onward).real, 0.5 / pixel_sizes)
        downward -= onward * np.abs(downward) * slants.clip(-MOST_SLANT, MOST_SLANT)
    return mesh.direction(slice(None), onward * pixel_sizes), mesh.direction(slice(None), downward)


def _in_bond(lines: Midlines, phasing: Phasing, rows: Rows) -> np.ndarray:
    """Return the points' places along their lines, in step with the bond but for an eased slip at its faults."""
    tails = phasing.phases[phasing.mesh.faces.take(lines.edges), 0]
    turns = np.angle(tails) / (2 * np.pi) + lines.shares * phasing.periods[..., 0].take(lines.edges)
    found, cuts = [], np.cumsum(lines.counts)[:-1]
    for run, own, is_ring in zip(
        np.split(lines.runs / rows.period, cuts), np.split(turns, cuts), lines.is_ring, strict=True
    ):
        slips = np.unwrap(own - run, period=1)
        gained = slips[-1] - slips[0]
        if is_ring and not 1 / MOST_STRETCH < 1 + gained / run[-1] < MOST_STRETCH:
            found.append(slips[0] + run * max(round(run[-1]), 1) / run[-1])
            continue
        even, trend = np.linspace(0, run[-1], int(SAMPLES * run[-1]) + 2), gained * is_ring / run[-1]
        rest, blur = np.interp(even, run, slips - trend * run), EASING / even[1].clip(1 / (4 * SAMPLES))
        rest = ndimage.gaussian_filter1d(rest[: len(rest) - is_ring], blur, mode="wrap" if is_ring else "nearest")
        eased = np.interp(run, even, np.append(rest, rest[:1])[: len(even)]) + (1 + trend) * run
        found.append(np.maximum.accumulate(eased - run / 4) + run / 4)
    return np.concatenate(found) * rows.period
