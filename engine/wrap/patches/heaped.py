"""Heap a pile's pieces on a surface. They are jostled over all of it at once, and then laid chart by chart."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import cKDTree

from ...progress import Progress
from ...raster.heaping.heap import Heap
from ...raster.heaping.jostling import jostled
from ...surface.mesh import lengths, phase
from ...vector.affine import affine, apply_affine
from .charts import Chart, Charts
from .covering import Laid, goes_on, spans_of

FACING = 0.8  # In the pieces' longest radii: how much farther apart two count for each radian between their normals.
BACK_TO_BACK = 0.9  # The sine of half the angle between the normals of two sides of a thin part.
CHART, LONE_CHART = 6.0, 1.6  # In those radii: a chart for many pieces, and one for a piece where the surface bends.


class Surface:
    """A `Floor` on a mesh. Its pieces start less evenly, and two of them may not see the same way as up."""

    rounds: tuple[int, ...] = (3, 3, 4, 4) + (6,) * 12

    def __init__(self, charts: Charts, heap: Heap, rng: np.random.Generator) -> None:
        self._mesh = mesh = charts.mesh
        self._to_pixels, self._reach = (
            1j * charts.ups.conj() / charts.pixel_sizes,
            heap.ovals.reach * charts.pixel_sizes,
        )
        weights = heap.per_pixel / charts.pixel_sizes**2
        faces, spots = mesh.scatter(round(mesh.areas @ weights), rng, weights)
        # Even the smallest loose part gets a piece.
        bare = np.flatnonzero(~np.isin(mesh.parts, mesh.parts[faces]) & (mesh.areas > 0))
        bare = bare[np.unique(mesh.parts[bare], return_index=True)[1]]
        self.faces, self.spots = np.append(faces, bare), np.append(spots, mesh.corners[bare].mean(axis=1))
        self._points = mesh.lift(self.faces, self.spots)

    def __len__(self) -> int:
        return len(self.faces)

    def nearest(self, count: int) -> np.ndarray:
        points = np.hstack([self._points, FACING * np.median(self._reach) * self._mesh.normals[self.faces]])
        return np.asarray(cKDTree(points).query(points, range(1, count + 2))[1][:, 1:])

    def offsets(self, own: np.ndarray, others: np.ndarray) -> np.ndarray:
        """One that lies on another part, or on the far side of this one, is out of reach."""
        mesh, faces, beside = self._mesh, self.faces[own], self.faces[others]
        apart, turned = self._points[others] - self._points[own], mesh.normals[beside] - mesh.normals[faces]
        # Along the arc that both normals are square to.
        half_sine = (lengths(turned) / 2).clip(1e-9, 1)
        far = lengths(apart) * np.arcsin(half_sine) / half_sine
        far += 4 * self._reach[faces] * ((mesh.parts[faces] != mesh.parts[beside]) | (half_sine > BACK_TO_BACK))
        return np.asarray((phase(mesh.flatten(faces, apart)) * far * self._to_pixels[faces]).conj(), np.complex64)

    def move(self, steps: np.ndarray) -> None:
        self.faces, self.spots, *_ = self._mesh.walk(self.faces, self.spots, steps.conj() / self._to_pixels[self.faces])
        self._points = self._mesh.lift(self.faces, self.spots)


class Heaping:
    def __init__(self, charts: Charts, heap: Heap, rng: np.random.Generator) -> None:
        self._charts, self._heap, self._rng = charts, heap, rng
        self._ground, self._pieces = list[Laid](), list[tuple[float, list[Laid]]]()
        self.is_whole = False

    @property
    def laid(self) -> list[Laid]:
        return self._ground + [one for _, own in sorted(self._pieces, key=lambda piece: -piece[0]) for one in own]

    def lay(self, progress: Progress) -> None:
        heap, floor = self._heap, Surface(self._charts, self._heap, self._rng)
        lying = jostled(heap.ovals, floor, self._rng, progress.part(0, 0.3))
        for chart, radius, pieces, places in _charted(self._charts, floor, heap.ovals.reach, progress.part(0.3, 1)):
            middle = complex(radius, radius)
            spans = spans_of(corners := (chart.corners + middle).astype(np.complex64))
            tiles = heap.ground((2 * radius, 2 * radius), self._rng)
            self._ground += [Laid(tile, chart.faces, corners).trimmed(spans) for tile in tiles]
            for piece, place in zip(pieces.tolist(), np.rint(places + middle).tolist(), strict=True):
                stamp = heap.stamps.of(int(lying.rows[piece]), lying.turns[piece], bool(lying.mirrored[piece]))
                depth = float(lying.depths[piece])
                patches = heap.sprite(stamp, depth, int(place.real), int(place.imag)).patches()
                self._pieces.append((depth, [Laid(patch, chart.faces, corners).trimmed(spans) for patch in patches]))
        self.is_whole = True


def _charted(
    charts: Charts, floor: Surface, reach: float, progress: Progress
) -> Iterator[tuple[Chart, int, np.ndarray, np.ndarray]]:
    """Yield charts and their radii, each with the pieces that lie whole on it and their places, until all have one."""
    mesh, waiting, slots = charts.mesh, np.ones(len(floor), bool), np.full(len(charts.mesh.faces), -1)
    tree = cKDTree(points := mesh.lift(floor.faces, floor.spots))
    for first, (face, spot) in enumerate(zip(floor.faces.tolist(), floor.spots.tolist(), strict=True)):
        if not waiting[first]:
            continue
        progress(first / len(floor))
        chart = charts.around(face, spot, radius := round(CHART * reach))
        near = np.array(tree.query_ball_point(points[first], radius * charts.pixel_sizes[face]))
        slots[chart.faces] = np.arange(len(chart.faces))
        near = near[waiting[near] & (slots[floor.faces[near]] >= 0)]
        own = floor.faces[near]
        places = apply_affine(affine(mesh.corners[own], chart.corners[slots[own]]), floor.spots[near])
        slots[chart.faces] = -1
        ends = chart.corners[~chart.sound | goes_on(mesh, chart.faces)].ravel()
        is_clear = np.abs(places[:, None] - ends).min(axis=1, initial=np.inf) > reach
        if is_clear.any():
            waiting[near[is_clear]] = False
            yield chart, radius, near[is_clear], places[is_clear]
        if waiting[first]:
            waiting[first], radius = False, round(LONE_CHART * reach)
            yield charts.around(face, spot, radius), radius, np.array([first]), np.zeros(1, complex)
