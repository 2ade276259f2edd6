"""Unroll each course on its own: along its midline, and from bed to bed.

Everything here lies as if the courses ran across, in working pixels with y down. Course number n has its
middle at n times their height.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...algebra.rowwise import extremes, grouped, middles, runs
from ...raster.replay.layers import Patch
from ...surface.mesh import Mesh, dot, phase
from ...vector import polylines
from ...vector.affine import affine
from ..phasing.lattice_phases import in_phase
from . import bond_phase
from .levels import Levels
from .midlines import Midlines, trace
from .rows import Rows

OVERLAP = 0.12  # Of a course: so far past its pieces does its chart go.
ASTRAY = 0.6  # In courses: a corner that lands so far from where its face would have it has met the line elsewhere.
LEAST_RING = 2.0  # In courses. Round a shorter one, a whole piece would be crushed.
HIGHEST = 1e3  # Of the mesh's size. A higher course looks no different, and its middle would be lost in rounding.
FAR = 10.0  # Of the mesh's size: what keeps a search to one part, or to one line.
Pieces = Iterator[tuple[int, list[Patch]]]
"""The numbers of courses, and patches that lie where `Rows.in_swatch` has each. Later ones lie on top."""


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


class _Guides:
    """The midlines, measured so that points near them can be placed."""

    def __init__(
        self, mesh: Mesh, lines: Midlines, places: np.ndarray, onward: np.ndarray, downward: np.ndarray
    ) -> None:
        # A face whose corners were welded into one has no frame, and its points borrow the next one's.
        framed = np.flatnonzero(downward[lines.edges // 3].any(axis=1) & onward[lines.edges // 3].any(axis=1))
        self._hosts = lines.edges[framed.take(np.searchsorted(framed, np.arange(len(places))), mode="clip")] // 3
        self._mesh, self.places = mesh, places
        self.lines, ends = np.repeat(np.arange(len(lines.counts)), lines.counts), np.cumsum(lines.counts)
        self.rings = np.where(lines.is_ring, places[ends - 1] - places[ends - lines.counts], 0)
        before, after = polylines.neighbours(lines.counts)
        paces = ((lines.runs[after] - lines.runs[before]) / (places[after] - places[before])).clip(1 / 3, 3)
        self.frames = np.stack([lines.points, onward[self._hosts] * paces[:, None], downward[self._hosts]], axis=1)

    def nearest(self, points: np.ndarray, faces: np.ndarray, height: float) -> np.ndarray:
        """Return the lines' point for each point on some faces. The far side of a thin part is a `height` off."""
        mesh = self._mesh
        own, others = (
            np.column_stack([at, height * mesh.normals[on], FAR * mesh.extent * mesh.parts[on]])
            for at, on in ((self.frames[:, 0], self._hosts), (points, faces))
        )
        return np.asarray(cKDTree(own).query(others)[1])

    def steps(self, points: np.ndarray, at: np.ndarray, axis: int) -> np.ndarray:
        """Return how many pixels points lie from the lines' own: along for an `axis` of 1, and down for 2."""
        way = self.frames[at, axis]
        return np.asarray(dot(points - self.frames[at, 0], way) / dot(way, way))

    def along(self, feet: np.ndarray, at: np.ndarray, height: float) -> np.ndarray:
        """Return the x of (n, 3, 3) triangles about some of the lines' points. A course is `height` pixels."""
        plain, apart = self.places[at, None] + self.steps(feet, at[:, None], 1), FAR * self._mesh.extent
        tree = cKDTree(np.column_stack([self.frames[:, 0], apart * self.lines]))
        own = tree.query(np.column_stack([feet.reshape(-1, 3), apart * self.lines[at].repeat(3)]))[1].reshape(-1, 3)
        misses, rings = self.places[own] + self.steps(feet, own, 1) - plain, self.rings[self.lines[at], None]
        misses -= rings * np.rint(misses / np.maximum(rings, 1e-9))
        return np.asarray(plain + misses * (np.abs(misses) < ASTRAY * height))


def find_courses(mesh: Mesh, ups: np.ndarray, pixel_sizes: np.ndarray, rows: Rows) -> list[Course]:
    pixel_sizes = np.minimum(pixel_sizes, HIGHEST * mesh.extent / rows.height)
    phasing, pixel = in_phase(mesh, ups, pixel_sizes, rows.lattice), float(np.median(pixel_sizes))
    mesh, levels = phasing.mesh, Levels.of(phasing)
    heights = levels.wholes + levels.fractions[mesh.faces]
    onward, downward = _ways(mesh, rows, heights, -1j * ups * pixel_sizes)
    lines = trace(mesh, levels, onward, pixel_sizes, LEAST_RING * rows.height)
    places = bond_phase.along_lines(lines, phasing, rows) if rows.period else lines.runs
    guides = _Guides(mesh, lines, places, onward, downward)

    # Each face is there once for every course that reaches it, with its corners dropped onto that one's middle.
    (low, high), beyond = extremes(heights), rows.reach + OVERLAP
    first = np.ceil(low - beyond).astype(int)
    faces, ranks = runs((np.floor(high + beyond).astype(int) - first + 1) * (mesh.areas > 0))
    drops, vertices = (heights[faces] - (first[faces] + ranks)[:, None]) * rows.height, mesh.faces[faces]
    totals = mesh.vertex_sums(np.column_stack([downward, np.ones(len(downward))]))
    feet = mesh.vertices[vertices] - (totals[:, :3] / totals[:, 3:].clip(1e-300))[vertices] * drops[..., None]
    centres = middles(feet)
    nearest = guides.nearest(centres, faces, rows.height * pixel)
    # A course whose own middle is past the border, or past a pole, goes by the line of one beside it.
    sides = np.rint(guides.steps(centres, nearest, 2) / rows.height).astype(int)
    corners = guides.along(feet, nearest, rows.height) - rows.stagger * sides[:, None] + 1j * drops
    if rows.must_meet:
        corners += bond_phase.leaning(phasing, rows, pixel, vertices, corners)

    names, numbers = np.unique(np.column_stack([guides.lines[nearest], sides]), axis=0, return_inverse=True)
    courses, points = list[Course](), grouped(np.arange(len(places)), guides.lines)
    for (line, side), own in zip(names.tolist(), grouped(np.arange(len(faces)), numbers.ravel()), strict=True):
        frames, start = guides.frames[points[line]], 0 if rows.period else corners[own].real.min()
        frames[:, 0] += side * rows.height * frames[:, 2]
        lying = corners[own] + complex(-start, len(courses) * rows.height)
        x = places[points[line]] - side * rows.stagger
        courses.append(Course(faces[own], lying, float(guides.rings[line]), x - start, frames))
    return courses


def _ways(mesh: Mesh, rows: Rows, heights: np.ndarray, rights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return for each face the steps in the world for a pixel along its course, and for one down.

    `rights` are the steps in the faces' frames for a pixel to the right in the swatch.
    """
    along, across = (rights * way.conjugate() for way in (rows.along, rows.across))
    slopes = 2 * affine(mesh.corners, heights * complex(rows.height))[2]
    # Where a course runs out, or a face is a sliver, its own slope says nothing.
    changes = np.where(np.abs(slopes * across.conj() - 1) < 0.5, slopes * across.conj(), 1)
    return mesh.direction(slice(None), along * phase(changes)), mesh.direction(slice(None), across / changes.conj())
