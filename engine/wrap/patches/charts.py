"""Local charts: a neighbourhood of the surface laid flat in the swatch's pixels, following the field."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import cKDTree

from ...raster.analysis.repeats.lattice import Lattice
from ...surface.flattening import edge_weights, integrated
from ...surface.mesh import Mesh, phase
from ...vector.affine import affine
from ..phasing.lattice_phases import field_steps, in_phase

SHARPEST_BEND = -0.35  # A chart ends where the surface has turned a little past a right angle.
FOLLOWED, IGNORED = 0.6, 1.2  # Radians that the field may swing within one chart.
MOST_STRETCH = 1.45  # Beyond this the eye sees the swatch as stretched.


@dataclass(frozen=True)
class Chart:
    faces: np.ndarray
    corners: np.ndarray
    """(faces, 3) complex: working pixels from the centre, y down."""
    sound: np.ndarray
    """Which faces lie flat without much stretch."""
    phase: np.ndarray | None
    """The (x, y) on the swatch's lattice that the centre lies at."""

    def moved(self, shift: complex) -> "Chart":
        phase_at = None if self.phase is None else self.phase - (shift.real, shift.imag)
        return Chart(self.faces, self.corners + shift, self.sound, phase_at)


class Charts:
    def __init__(self, mesh: Mesh, ups: np.ndarray, pixel_sizes: np.ndarray, lattice: Lattice | None) -> None:
        """`pixel_sizes` is a working pixel's world length on each face."""
        phasing = in_phase(mesh, ups, pixel_sizes, _in_courses(lattice)) if lattice else None
        self.mesh, self.ups, self.pixel_sizes = phasing.mesh if phasing else mesh, ups, pixel_sizes
        self._phasing, self._steps = phasing, phasing.steps if phasing else field_steps(mesh, ups, pixel_sizes)
        self._tree = cKDTree(mesh.centres)
        self._longest = float(np.abs(mesh.edges).max())
        self._weights = edge_weights(mesh)
        self._local = np.full(len(mesh.faces) + 1, -1)

    def around(self, face: int, spot: complex, radius: float) -> Chart:
        """Return the chart about a spot of a face, out to `radius` working pixels or a sharp bend."""
        mesh = self.mesh
        faces = self.region(face, spot, radius)
        # Near a pole the field swings right round. There the centre's direction is carried on instead.
        normal, up = mesh.normals[face], mesh.direction(np.array([face]), self.ups[[face]])[0]
        normals = mesh.normals[faces]
        carried = mesh.flatten(faces, up - (normals @ up / (1 + normals @ normal))[:, None] * (normals + normal))
        swing = np.angle(self.ups[faces] * phase(carried).conj())
        followed = np.clip((IGNORED - np.abs(swing)) / (IGNORED - FOLLOWED), 0, 1)
        steps = self._steps[faces] * np.exp(-1j * swing * (1 - followed))[:, None]

        corners = integrated(mesh.faces[faces], self._weights[faces], steps, np.zeros(1, int))
        corners, phase_at = self._in_step(faces, corners - corners[0].mean(), radius)
        # An affine map of a sliver could throw the spot anywhere.
        centre = mesh.weights(faces[:1], np.array([spot]))[0] @ (corners[0, ::-1] if mesh.flipped[face] else corners[0])
        corners -= centre

        _, mirrored, even = (np.abs(part) * self.pixel_sizes[faces] for part in affine(mesh.corners[faces], corners))
        sound = (even + mirrored < MOST_STRETCH) & (even - mirrored > 1 / MOST_STRETCH)
        return Chart(
            faces, corners, sound, None if phase_at is None else phase_at + np.array([centre.real, centre.imag])
        )

    def region(self, face: int, spot: complex, radius: float) -> np.ndarray:
        """Return the faces that can be reached from `face` within the radius, starting with it."""
        mesh = self.mesh
        centre = mesh.lift(np.array([face]), np.array([spot]))[0]
        faces = np.array(
            self._tree.query_ball_point(centre, 1.1 * radius * self.pixel_sizes[face] + 0.7 * self._longest), int
        )
        faces = np.append(face, faces[(mesh.normals[faces] @ mesh.normals[face] > SHARPEST_BEND) & (faces != face)])
        self._local[faces] = np.arange(len(faces))
        beside = self._local[mesh.twins[faces] // 3]
        self._local[faces] = -1
        linked = beside >= 0
        graph = sparse.csr_matrix(
            (np.ones(linked.sum()), beside[linked], np.append(0, np.cumsum(linked.sum(axis=1)))),
            shape=(len(faces),) * 2,
        )
        return faces[csgraph.breadth_first_order(graph, 0, return_predecessors=False)]

    def _in_step(self, faces: np.ndarray, corners: np.ndarray, radius: float) -> tuple[np.ndarray, np.ndarray | None]:
        """Bend a chart to agree with the surface's lattice phase; return it and its centre's phase."""
        if self._phasing is None:
            return corners, None
        lattice = self._phasing.lattice
        places = np.stack([corners.real, corners.imag], axis=-1) @ lattice.waves
        votes = self._phasing.phases[self.mesh.faces[faces]] * np.exp(-2j * np.pi * places)
        weights = self.mesh.areas[faces, None] / (1 + (3 * np.abs(corners) / radius) ** 4)
        centre = np.einsum("fc,fcw->w", weights, votes)
        slip = np.angle(votes * centre.conj()) / (2 * np.pi)
        # Around a fault in the courses the slip jumps by a period, so it is eased to nothing there.
        slip = np.sign(slip) * np.minimum(np.abs(slip), 3 * (0.5 - np.abs(slip)))
        return corners + slip @ lattice.vectors @ np.array([1, 1j]), np.angle(centre) / (2 * np.pi) @ lattice.vectors


def _in_courses(lattice: Lattice) -> Lattice:
    """Return the same lattice with a vector along its rows, so that rows close into rings, not a spiral."""
    if len(lattice.vectors) == 1:
        return lattice
    bases = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[1, 1], [0, 1]], [[1, -1], [0, 1]]]) @ lattice.vectors
    return Lattice(min(bases, key=lambda basis: abs(basis[0, 1]) / np.hypot(*basis[0])), lattice.strength)
