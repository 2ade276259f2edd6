"""A camera, and which points it sees."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from ...surface.direction_fields import Seen
from ...surface.ink import Lines
from ...surface.mesh import Mesh, dot, lengths, unit
from ...surface.refine import Refined, refine, trim
from ...vector import planar, polylines, scanlines

DEPTH_MAP_SIDE = 2400  # Finer than a plotter's pen on a sheet of A4.
NEAREST = 1e-4  # Keeps points in the camera's own plane from dividing by zero.
MARGINS = np.array([[1.02], [1.02], [1.0]])  # So that strokes run off the picture, and do not end at its edge.
CROP_ROOM = 0.08  # Of a subject's longer side: left around it, for outlines that overshoot.
INSET, TOUCHING = 0.04, 0.45  # A subject only just fits if, over this share of the picture, it narrows to this share.
TESTED_EVERY = 5  # Pixels of the depth map, along a line.


@dataclass(frozen=True)
class Camera:
    to_clip: np.ndarray
    """4x4, from world to clip space, as OpenGL and Blender have it."""
    size: tuple[int, int]

    def project(self, points: np.ndarray) -> np.ndarray:
        """Return (..., 4) clip coordinates."""
        return points @ self.to_clip[:, :3].T + self.to_clip[:, 3]

    def on_page(self, clip: np.ndarray) -> np.ndarray:
        x, y = np.moveaxis(clip[..., :2] / np.maximum(clip[..., 3:], NEAREST), -1, 0)
        return (x + 1) / 2 * self.size[0] + 1j * (1 - y) / 2 * self.size[1]

    def page(self, points: np.ndarray) -> np.ndarray:
        return self.on_page(self.project(points))

    def cropped_to(self, points: np.ndarray) -> "Camera":
        """Return the part of the view that holds some points, as a picture with the same diagonal."""
        clip = self.project(points)
        if (clip[:, 3] < NEAREST).any():  # What passes behind the camera has no bounds on the page.
            return self
        places = clip[:, :2] / clip[:, 3:]
        room = CROP_ROOM * (np.ptp(places.clip(-1, 1), axis=0) * self.size).max() / self.size
        low, high = (places.min(axis=0) - room).clip(-1, 1), (places.max(axis=0) + room).clip(-1, 1)
        if not (high > low).all():
            return self
        crop, size = np.diag([*(2 / (high - low)), 1, 1]), (high - low) * self.size
        crop[:2, 3] = -(low + high) / (high - low)
        width, height = np.maximum(np.round(size * np.hypot(*self.size) / np.hypot(*size)), 1)
        return Camera(crop @ self.to_clip, (int(width), int(height)))

    def pixel(self, points: np.ndarray) -> np.ndarray:
        """Return the length in the world that one pixel covers, at some points' distance."""
        distances = np.abs(points @ self.to_clip[3, :3] + self.to_clip[3, 3])
        return np.asarray(np.maximum(distances, NEAREST) / lengths(self.to_clip[0, :3]) * 2 / self.size[0])

    def toward(self, points: np.ndarray) -> np.ndarray:
        """Return the directions from some points to the camera."""
        eye = np.linalg.solve(self.to_clip, [0, 0, -1, 0])
        return unit(eye[:3] - eye[3] * points)

    def seeing(self, mesh: Mesh) -> Seen:
        right, forward = unit(self.to_clip[[0, 2], :3])
        return Seen(unit(forward + unit(np.cross(right, forward))), right, self.sides(mesh))

    def sides(self, mesh: Mesh) -> np.ndarray:
        """Return 1 for each face that it sees from the front, and -1 for the others."""
        return np.where(dot(mesh.normals, self.toward(mesh.centres)) < 0, -1, 1)

    @property
    def planes(self) -> np.ndarray:
        """(6, 4): the sides of the view, a little outside the picture, facing in."""
        return np.vstack([self.to_clip[3] * MARGINS + way * self.to_clip[:3] for way in (1, -1)])

    def divided(self, vertices: np.ndarray, faces: np.ndarray, longest: float) -> Refined:
        """Return the part of a surface that is in view, with no edge longer than so many pixels."""
        part = refine(vertices, faces, np.inf)
        for plane in self.planes:
            if ((depths := part.vertices @ plane[:3] + plane[3]) <= 0).any():
                part = part.then(trim(part.vertices, part.faces, depths))
        clip = self.project(part.vertices)
        flat = refine(planar.pairs(self.on_page(clip)), part.faces, longest)
        if flat.weights is None:
            return part
        corners = part.faces[flat.parents]
        weights = flat.weights / clip[corners, 3][:, None]
        weights /= weights.sum(axis=2, keepdims=True)
        points = np.zeros((len(flat.vertices), 3))
        points[flat.faces] = weights @ part.vertices[corners]
        return part.then(Refined(points, flat.faces, flat.parents, weights))

    def within(self, lines: Lines) -> Lines:
        """Return the parts of lines that are in view."""
        for plane in self.planes:
            lines = lines.trimmed(lines.points @ plane[:3] + plane[3])
        return lines


class DepthMap:
    """The nearest triangle under each pixel. A point is tested against that triangle's exact plane."""

    def __init__(self, camera: Camera, triangles: np.ndarray, side: int = DEPTH_MAP_SIDE) -> None:
        self.camera, self.zoom = camera, side / max(camera.size)
        size = (int(np.ceil(camera.size[0] * self.zoom)), int(np.ceil(camera.size[1] * self.zoom)))
        clip, self._sources = _in_front(camera.project(triangles))
        corners, depths = camera.on_page(clip) * self.zoom - (0.5 + 0.5j), clip[..., 2] / clip[..., 3]
        spans, rises = corners[:, 1:] - corners[:, :1], depths[:, 1:] - depths[:, :1]
        area = (spans[:, 0].conj() * spans[:, 1]).imag
        self.slopes = 1j * (rises[:, 1] * spans[:, 0] - rises[:, 0] * spans[:, 1]) / np.where(area == 0, np.inf, area)
        self.bases = depths[:, 0] - (self.slopes.conj() * corners[:, 0]).real
        nearest = np.full(size[0] * size[1], np.inf)
        self.shown = np.full(size[::-1], -1, np.int32)
        for owners, at in scanlines.cover(corners, size):
            depth = self._depth(owners, at % size[0] + 1j * (at // size[0]))
            np.minimum.at(nearest, at, depth)
            in_front = depth <= nearest[at]
            self.shown.flat[at[in_front]] = owners[in_front]

    @cached_property
    def triangles(self) -> np.ndarray:
        """For each pixel, the one of those given that it shows, or -1."""
        return np.append(self._sources, -1).astype(np.int32)[self.shown]

    @property
    def cut_sides(self) -> tuple[bool, ...]:
        """Whether the subject runs off the picture at the left, right, top and bottom."""
        sides, inset = (
            (self.shown.T, self.shown.T[::-1], self.shown, self.shown[::-1]),
            int(INSET * min(self.shown.shape)),
        )
        return tuple(bool((side[0] >= 0).sum() > TOUCHING * (side[inset] >= 0).sum()) for side in sides)

    def sees(self, points: np.ndarray, nearer: np.ndarray | float = 0.0) -> np.ndarray:
        """Return which points show, if they were so much `nearer` in the world."""
        camera, clip = self.camera, self.camera.project(points)
        inside = (np.abs(clip[:, :3]) <= 1.001 * MARGINS.T * clip[:, 3:]).all(axis=1)
        if not len(self.bases):
            return inside
        lifted = camera.project(points + (nearer + camera.pixel(points) / self.zoom)[:, None] * camera.toward(points))
        place, depth = camera.on_page(clip) * self.zoom - (0.5 + 0.5j), lifted[:, 2] / np.maximum(lifted[:, 3], NEAREST)
        shows = np.zeros(len(points), bool)
        left, top = np.floor(planar.pairs(place).clip(-1, 1e6)).astype(int).T
        for down, across in product((0, 1), repeat=2):  # On an edge, one pixel may show either side.
            front = self.shown[
                (top + down).clip(0, len(self.shown) - 1), (left + across).clip(0, self.shown.shape[1] - 1)
            ]
            shows |= (front < 0) | (depth <= self._depth(front, place))
        return np.asarray(inside & shows)

    def surface_at(self, page: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the points that show at some places of the page, and whether any does."""
        (height, width), place = self.shown.shape, page * self.zoom - (0.5 + 0.5j)
        front = self.shown[
            place.imag.round().clip(0, height - 1).astype(int), place.real.round().clip(0, width - 1).astype(int)
        ]
        flat = planar.pairs(page) / self.camera.size * (2, -2) + (-1, 1)
        clip = np.column_stack([flat, self._depth(front, place).clip(-1, 1), np.ones(len(page))])
        points = clip @ np.linalg.inv(self.camera.to_clip).T
        return points[:, :3] / points[:, 3:], front >= 0

    def finer(self, lines: Lines) -> tuple[Lines, np.ndarray]:
        """Return lines with enough points to be tested, since a segment may pass behind something between its ends.

        Return too how deep each point may have sunk into a surface that bulges between those ends.
        """
        lines = self.camera.within(lines)
        clip, after = self.camera.project(lines.points), polylines.neighbours(lines.counts)[1]
        page, spans = self.camera.on_page(clip), lengths(lines.points[after] - lines.points)
        at, shares, counts = polylines.divided(np.abs(page[after] - page) * self.zoom / TESTED_EVERY, lines.counts)
        shares = shares * clip[at, 3] / (shares * clip[at, 3] + (1 - shares) * clip[after[at], 3])
        return lines.between(at, shares, counts), shares * (1 - shares) * spans[at]

    def visible(self, lines: Lines) -> Lines:
        lines, sunk = self.finer(lines)
        return lines.where(self.sees(lines.points, np.minimum(sunk, 6 * lines.radii)))

    def _depth(self, triangles: np.ndarray, places: np.ndarray) -> np.ndarray:
        return self.bases[triangles] + (self.slopes[triangles].conj() * places).real


def _in_front(clip: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Cut (n, 3, 4) triangles at the near plane, as a floor under the camera needs. Return their sources too."""
    ahead = clip[..., 2] + clip[..., 3] > 0
    parts, sources = [clip[ahead.all(axis=1)]], [np.flatnonzero(ahead.all(axis=1))]
    for count in (1, 2):
        chosen = ahead.sum(axis=1) == count
        odd = (ahead[chosen] == (count == 1)).argmax(axis=1)
        a, b, c = (clip[chosen][np.arange(len(odd)), (odd + k) % 3] for k in range(3))
        ab, ac = (a + (end - a) * (a[:, 2:].sum(axis=1) / (a - end)[:, 2:].sum(axis=1))[:, None] for end in (b, c))
        parts += [np.stack(corners, axis=1) for corners in ([(a, ab, ac)] if count == 1 else [(ab, b, c), (ab, c, ac)])]
        sources += [np.flatnonzero(chosen)] * count
    return np.concatenate(parts), np.concatenate(sources)
