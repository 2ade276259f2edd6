"""What is to be hatched, as images of the page: how dark, which way, and within which borders."""

from dataclasses import dataclass

import numpy as np

from ... import pixels
from ..view.camera import DepthMap
from ..view.on_page import RELIEF, Pressed

NOTHING, SMALL = -1, -2  # In place of a part: bare paper or an edge; and any that is too small to be hatched alone.
CELLS, MOST_CELLS = 4.0, 2400  # To a spacing of the strokes; and along the picture's longer side.
STEP = 2.5  # In spacings: a greater step in depth is an edge that no stroke crosses.
LEAST_PART = 7.0  # In spacings: the side of a square.


@dataclass(frozen=True)
class ShadingPlan:
    zoom: float
    """Cells to a pixel of the page."""
    tones: np.ndarray
    ways: np.ndarray
    """The square of the strokes' direction, as x + iy with y down."""
    parts: np.ndarray

    @classmethod
    def of(
        cls, pressed: Pressed, tones: np.ndarray, headings: np.ndarray, hidden: DepthMap, own: int, spacing: float
    ) -> "ShadingPlan":
        """`tones` are for the pressed mesh's vertices, and (faces, 3) `headings` lie in it.

        The first `own` triangles of the depth map are the surface's, and the others hide it.
        """
        mesh, surface, camera = pressed.mesh, pressed.surface, pressed.camera
        side = min(round(CELLS * max(camera.size) / spacing), MOST_CELLS)
        seen = DepthMap(camera, surface.vertices[surface.given_faces], side)
        rows, columns = (
            ((np.arange(count) + 0.5) * hidden.zoom / seen.zoom).astype(int).clip(max=most - 1)
            for count, most in zip(seen.shown.shape, hidden.shown.shape, strict=True)
        )
        shows = (seen.triangles >= 0) & (hidden.triangles[np.ix_(rows, columns)] < own)
        (y, x), faces = np.nonzero(shows), seen.triangles[shows]
        planes = np.zeros((2, *shows.shape), np.float32)
        values = np.array([tones, mesh.vertices[:, 2] * seen.zoom / RELIEF])[:, mesh.given_faces]
        corners = (mesh.vertices[:, 0] - 1j * mesh.vertices[:, 1])[mesh.given_faces] * seen.zoom
        planes[:, y, x] = _between(values, corners, faces, x + 0.5 + 1j * (y + 0.5))

        cells, parts = spacing * seen.zoom, np.full(shows.shape, NOTHING, np.int32)
        is_small = np.bincount(mesh.parts[faces]) < (LEAST_PART * cells) ** 2
        parts[y, x] = np.where(is_small[mesh.parts[faces]], SMALL, mesh.parts[faces])
        parts[_steps(planes[1], parts, STEP * cells)] = NOTHING
        ways = np.zeros(shows.shape, np.complex64)
        ways[y, x] = ((headings[:, 0] - 1j * headings[:, 1]) ** 2)[faces]
        soft, weights = (pixels.blur(plane, cells / 4) for plane in (planes[0], shows.astype(np.float32)))
        return cls(seen.zoom, soft / np.maximum(weights, 1e-3) * shows, ways, parts)

    def cells(self, points: np.ndarray) -> np.ndarray:
        """Return flat indices for x + iy that are measured in cells. Beyond the page, they are those of its edge."""
        height, width = self.parts.shape
        return np.asarray(
            points.imag.clip(0, height - 1).astype(int) * width + points.real.clip(0, width - 1).astype(int)
        )


def _between(values: np.ndarray, corners: np.ndarray, faces: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Return (..., points) from (..., faces, 3) values at the complex `corners` of the points' faces."""
    spans, rises = corners[:, 1:] - corners[:, :1], values[..., 1:] - values[..., :1]
    areas = (spans[:, 0].conj() * spans[:, 1]).imag
    slopes = 1j * (rises[..., 1] * spans[:, 0] - rises[..., 0] * spans[:, 1]) / np.where(areas == 0, np.inf, areas)
    found = values[..., faces, 0] + (slopes[..., faces].conj() * (points - corners[faces, 0])).real
    return np.asarray(found.clip(values.min(axis=-1)[..., faces], values.max(axis=-1)[..., faces]))


def _steps(depths: np.ndarray, parts: np.ndarray, least: float) -> np.ndarray:
    """Return where one part passes in front of itself, as a chin does in front of a neck."""
    found = np.zeros(parts.shape, bool)
    for own, numbers, marks in ((depths, parts, found), (depths.T, parts.T, found.T)):
        within = (numbers[1:-1] == numbers[2:]) & (numbers[1:-1] == numbers[:-2]) & (numbers[1:-1] >= 0)
        marks[1:-1] |= within & (np.abs(np.diff(own, 2, axis=0)) > least)
    return found
