"""What elements keep away from."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...surface.mesh import face_areas
from ...surface.refine import refine
from ...vector import polylines
from ..view.camera import Camera, DepthMap

MOST_SAMPLES = 100_000  # Cells on the solids' surfaces, however small the clearance.
CELL = 0.4  # Of the distance that is kept.


@dataclass(frozen=True)
class Obstacle:
    name: str
    triangles: np.ndarray
    """(n, 3, 3)."""
    lines: list[np.ndarray]
    """The middles of roads."""
    discs: np.ndarray
    """(n, 4): another layer's elements, and their radii."""

    def blocks(self, points: np.ndarray, rooms: np.ndarray, on_land: bool) -> np.ndarray:
        """Return which elements come within their `rooms` of it. On land, a road and a roof count at any height."""
        blocked, cell = np.zeros(len(points), bool), CELL * float(np.median(rooms))
        if len(self.triangles):
            blocked |= self._near_solid(points, rooms, cell) | self._covers(points, on_land)
        if self.lines:
            line, counts, axes = np.vstack(self.lines), np.array([len(own) for own in self.lines]), slice(3 - on_land)
            spans = polylines.sizes(line[polylines.neighbours(counts)[1]] - line)
            at, shares, _ = polylines.divided(spans / max(cell, spans.sum() / MOST_SAMPLES), counts)
            blocked |= _near(polylines.between(line, at, shares)[:, axes], points[:, axes], np.hypot(rooms, cell / 2))
        if len(self.discs):
            reach = rooms.max() + self.discs[:, 3].max()
            distances, near = cKDTree(self.discs[:, :3]).query(points, 4, distance_upper_bound=reach, workers=-1)
            blocked |= (distances < rooms[:, None] + self.discs[:, 3].take(near, mode="clip")).any(axis=1)
        return blocked

    def _near_solid(self, points: np.ndarray, rooms: np.ndarray, cell: float) -> np.ndarray:
        vertices, faces = self.triangles.reshape(-1, 3), np.arange(3 * len(self.triangles)).reshape(-1, 3)
        cell = max(
            cell,
            float(np.sqrt(face_areas(vertices, faces).sum() / MOST_SAMPLES)),
            1e-4 * np.ptp(vertices, axis=0).max(),
        )
        return _near(refine(vertices, faces, cell).vertices, points, np.hypot(rooms, cell / np.sqrt(3)))

    def _covers(self, points: np.ndarray, on_land: bool) -> np.ndarray:
        """Return which points have it above them, and unless they are on land, below them too."""
        low, high = self.triangles.min(axis=(0, 1)), self.triangles.max(axis=(0, 1))
        covered = ((points >= low) & (points <= high))[:, :2].all(axis=1) & (high > low)[:2].all()
        for way in ((-1,) if on_land else (-1, 1)) if covered.any() else ():
            halves, middle = (high - low) / 2, (high + low) / 2
            halves[2] = 2 * way * (halves.max() + np.abs(points[:, 2] - middle[2]).max())
            to_clip = np.vstack([np.column_stack([np.diag(1 / halves), -middle / halves]), [0, 0, 0, 1]])
            across, down = np.maximum(1000 * halves[:2] / halves[:2].max(), 1).astype(int).tolist()
            covered[covered] = ~DepthMap(Camera(to_clip, (across, down)), self.triangles, 1000).sees(points[covered])
        return np.asarray(covered)


def _near(samples: np.ndarray, points: np.ndarray, reaches: np.ndarray) -> np.ndarray:
    return np.asarray(cKDTree(samples).query(points, distance_upper_bound=reaches.max(), workers=-1)[0] < reaches)
