"""Place unrolled charts on a tileable texture, so that walls end on a joint and rings close."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ... import pixels, validate
from ...raster.analysis.appearance import appearance
from ...raster.analysis.coursing.courses import find_courses
from ...raster.analysis.coursing.joints import trace_joints
from ...surface.charts.unrolling import Unrolled, squared_floors, unroll
from ...surface.direction_fields import Direction, flat_directions, mean_up
from ...surface.mesh import Mesh, unit

STRIP, RUN_ON = 256, 48  # Beds are sought in a strip one swatch wide, of so many pixels, that runs on past its ends.
COLUMNS, ROWS, BESIDE = 512, 192, 5  # A ring's seam is chosen on a copy of this size, by so many columns.
SLIVER, NEARLY_WHOLE = 0.4, 0.85  # Of a course: a wall does not end in less than the one, or in more than the other.
WHOLE_STRETCH, CHART_STRETCH, RING_STRETCH = 0.1, 0.12, 0.05  # The most that all courses, a wall and a ring may give.
STRETCH_COST, CHANCE = 0.05, 0.02  # Of the usual mismatch: for a ring's whole stretch, and to tell like rings apart.
WALL = 0.9  # The least share of a wall's up that is along the axis.
LEVEL_EDGE, SAME_LEVEL = 0.03, 2e-3  # An edge's slope, and a difference in height against the mesh's size.
TWO_SIDED = 0.25  # A wall's top counts if it is this long against its foot.


@dataclass(frozen=True)
class Tile:
    size: tuple[float, float]
    """Its width and height in the world."""
    beds: np.ndarray
    """The heights of the joints between its courses, from 0 up to 1. Empty if it has none."""
    mismatches: np.ndarray
    """(shifts, columns): how a column differs from the one that lies so many farther on. One is usual."""

    @classmethod
    def of(cls, picture: np.ndarray, size: tuple[float, float], swatch_width: float) -> "Tile":
        """`swatch_width` is in the world too."""
        picture = pixels.without_nans(picture)[0]
        share = min(1.0, swatch_width / size[0])
        strip = picture[:, : max(1, round(share * picture.shape[1]))]
        strip = pixels.resize(strip, (STRIP, max(1, round(STRIP * size[1] / (share * size[0])))))
        columns = np.moveaxis(pixels.to_rgb(pixels.resize(picture, (COLUMNS, ROWS))), 1, 0).reshape(COLUMNS, -1)
        products = (columns - columns.mean()) @ (columns - columns.mean()).T
        apart, at = np.diag(products) + np.diag(products)[:, None] - 2 * products, np.arange(COLUMNS)
        apart = ndimage.uniform_filter1d(apart[at, (at + at[:, None]) % COLUMNS], BESIDE, axis=1, mode="wrap")
        return cls(size, _beds(strip), apart / (apart.mean() + 1e-12))

    def course_at(self, heights: np.ndarray) -> np.ndarray:
        """Return heights in the world as numbers of courses, which are whole at the beds."""
        turns = np.floor(heights / self.size[1] - self.beds[0])
        within = np.interp(heights / self.size[1] - turns, self._closed, np.arange(len(self.beds) + 1))
        return np.asarray(turns * len(self.beds) + within)

    def height_of(self, courses: np.ndarray) -> np.ndarray:
        turns, within = np.divmod(courses, len(self.beds))
        return np.asarray((turns + np.interp(within, np.arange(len(self.beds) + 1), self._closed)) * self.size[1])

    @property
    def _closed(self) -> np.ndarray:
        return np.append(self.beds, self.beds[0] + 1)


@dataclass(frozen=True)
class _Levels:
    """For each chart, its longest level border of one kind."""

    lengths: np.ndarray
    places: np.ndarray
    """Its y in the chart."""
    heights: np.ndarray
    """Along the axis."""


def aligned_uvs(mesh: Mesh, direction: Direction, tile: Tile, seed: int, polygons: np.ndarray | None) -> np.ndarray:
    """Return (faces, 3, 2) UVs in which the tile is one unit square."""
    directions = direction.on(mesh)
    ups, axis = flat_directions(mesh, directions), mean_up(mesh, directions)
    if direction.kind == "axis" and not direction.angle:
        axis = unit(np.asarray(direction.axis, float))
        ups = squared_floors(mesh, ups, axis)
    places = fitted(mesh, unroll(mesh, ups, axis, polygons), axis, tile, validate.generator(seed))
    return mesh.wound(np.stack([places.real, places.imag], axis=-1))


def fitted(mesh: Mesh, unrolled: Unrolled, axis: np.ndarray, tile: Tile, rng: np.random.Generator) -> np.ndarray:
    """Return (faces, 3) complex places, in tiles with y up."""
    charts, corners = unrolled.charts, unrolled.corners
    starts, zooms = _across(mesh, unrolled, tile, rng)
    lifts, stretches = _upward(mesh, unrolled, mesh.vertices[mesh.faces] @ axis, tile)
    places = (corners.real * zooms[charts, None] + starts[charts, None]) / tile.size[0]
    places = places + 1j * (corners.imag * stretches[charts, None] + lifts[charts, None]) / tile.size[1]
    some = places[np.unique(charts, return_index=True)[1], 0]
    return np.asarray(places - (np.floor(some.real) + 1j * np.floor(some.imag))[charts, None])


def _beds(strip: np.ndarray) -> np.ndarray:
    (look,) = appearance([np.pad(strip, ((RUN_ON, RUN_ON), (0, 0), (0, 0)), "wrap")])
    courses = find_courses(look)
    joints = trace_joints(look, []) if courses and (courses.crossed or not courses.upright) else None
    rows = (joints.beds.mean(axis=1) + 0.5 - RUN_ON) / len(strip) if joints else np.zeros(0)
    beds = np.sort(1 - rows[(rows > 0) & (rows <= 1)])
    # One on the tile's border may be found at both ends.
    return beds[np.diff(beds, append=beds[:1] + 1) * len(strip) > 2]


def _across(mesh: Mesh, unrolled: Unrolled, tile: Tile, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Return each chart's shift and zoom. A ring starts at a column that the one at its other end carries on."""
    count, column = unrolled.charts.max() + 1, tile.size[0] / COLUMNS
    starts, zooms = rng.random(count) * tile.size[0], np.ones(count)
    faces, corners = np.nonzero(unrolled.slips > 0)
    longest = np.argsort(np.abs(mesh.edges[faces, corners]))
    seams = dict(zip(unrolled.charts[faces[longest]].tolist(), longest.tolist(), strict=True))
    for chart, seam in seams.items():
        face, corner = faces[seam], corners[seam]
        around = unrolled.slips[face, corner] / column
        shifts = np.arange(np.ceil(around * (1 - RING_STRETCH)), around * (1 + RING_STRETCH))[:, None].astype(int)
        if len(shifts := shifts[np.argsort(np.abs(shifts[:, 0] - around))[:COLUMNS]]):
            costs = tile.mismatches[shifts[:, 0] % COLUMNS] + STRETCH_COST * np.abs(shifts / around - 1) / RING_STRETCH
            best, start = np.unravel_index((costs + CHANCE * rng.random(COLUMNS)).argmin(), costs.shape)
            zooms[chart] = shifts[best, 0] / around
            starts[chart] = (start + 0.5) * column - unrolled.corners[face, [corner, corner - 2]].real.mean() * zooms[
                chart
            ]
    return starts, zooms


def _upward(mesh: Mesh, unrolled: Unrolled, heights: np.ndarray, tile: Tile) -> tuple[np.ndarray, np.ndarray]:
    """Return each chart's lift and stretch. Walls share their courses, unless that leaves one a sliver."""
    charts, ys = unrolled.charts, unrolled.corners.imag
    areas = np.maximum(np.bincount(charts, mesh.areas), 1e-300)
    lifts = np.bincount(charts, (heights - ys).mean(axis=1) * mesh.areas) / areas
    if not len(tile.beds):
        return lifts, np.ones(len(lifts))
    climbs = np.ptp(heights, axis=1) / np.maximum(np.ptp(ys, axis=1), 1e-300)
    walls = np.bincount(charts, np.minimum(climbs, 1) * mesh.areas) / areas > WALL
    foot, top = (_levels(mesh, unrolled, heights, way) for way in (1, -1))
    ground, stretch = _storey(foot, top, walls, SAME_LEVEL * mesh.extent, tile)
    # A roof starts with a whole course at its eaves.
    lifts = np.where(walls | (foot.lengths == 0), lifts, foot.heights - foot.places)
    lifts = (lifts - ground) * stretch + tile.height_of(np.zeros(1))
    low, high = (ends.places * stretch + lifts for ends in (foot, top))
    first, last = tile.course_at(low), tile.course_at(high)
    shown = -first % 1, last % 1
    awkward = [(part < SLIVER) | (part > NEARLY_WHOLE) for part in shown]
    moves_foot = (awkward[0] | ~walls) & (foot.lengths > 0)
    moves_top = awkward[1] & (top.lengths > TWO_SIDED * foot.lengths)
    down, up = (tile.height_of(np.round(courses)) - at for courses, at in ((first, low), (last, high)))
    # A wall that is too low to stretch moves as a whole, and keeps its foot on a joint.
    down, up = np.where(moves_foot, down, 0), np.where(moves_top, up, np.where(walls, 0, down * moves_foot))
    both = (foot.lengths > 0) & (top.lengths > 0) & (high > low)
    extra = (up - down) / np.where(both, high - low, np.inf)
    rigid = ~both | (
        np.abs(np.log(np.maximum(1 + extra, 1e-9) * stretch)) > np.log(1 + CHART_STRETCH + WHOLE_STRETCH / 2)
    )
    down, extra = np.where(rigid & ~moves_foot, up, down), np.where(rigid, 0, extra)
    return lifts + down + extra * (lifts - low), stretch * (1 + extra)


def _storey(foot: _Levels, top: _Levels, walls: np.ndarray, near: float, tile: Tile) -> tuple[float, float]:
    """Return the height that most wall stands on, and the stretch that puts the usual top on a joint too."""

    def usual(levels: _Levels) -> float:
        steps = np.unique(np.round(levels.heights / near), return_inverse=True)[1]
        weights = levels.lengths * walls
        return float(levels.heights[(np.bincount(steps, weights)[steps] + 1e-6 * weights).argmax()])

    ground, base = usual(foot), tile.height_of(np.zeros(1))
    if (height := usual(top) - ground) <= near:
        return ground, 1.0
    stretch = float((tile.height_of(np.round(tile.course_at(base + height))) - base)[0] / height)
    return ground, stretch if abs(stretch - 1) <= WHOLE_STRETCH else 1.0


def _levels(mesh: Mesh, unrolled: Unrolled, heights: np.ndarray, way: int) -> _Levels:
    """An edge that runs to the right (`way` is 1) has its face above it."""
    steps = np.roll(unrolled.corners, -1, axis=1) - unrolled.corners
    faces, corners = np.nonzero(unrolled.borders & (np.abs(steps.imag) < LEVEL_EDGE * way * steps.real))
    charts, places = unrolled.charts[faces].astype(np.int64), unrolled.corners[faces, corners].imag
    rungs = np.round(places / (SAME_LEVEL * mesh.extent)).astype(np.int64)
    groups = np.unique(charts * 2**32 + rungs, return_inverse=True)[1]
    lengths = np.bincount(groups, np.abs(steps[faces, corners]))[groups]
    found, order = np.zeros((3, unrolled.charts.max() + 1)), np.argsort(lengths)
    found[:, charts[order]] = np.array([lengths, places, heights[faces, corners]])[:, order]
    return _Levels(*found)
