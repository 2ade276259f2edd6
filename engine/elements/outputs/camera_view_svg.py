"""Draw grown elements as a camera sees them, as SVG with hidden lines removed, for plotters and print."""

from dataclasses import dataclass, replace

import numpy as np

from ...formats.svg.write import drawing_svg
from ...surface import uv_atlas
from ...surface.mesh import Mesh, dot, lengths, unit
from ...vector.shapes import Drawing, Path, Shape
from ..growth.result import Grown
from .drape_curves import drape_lines

DEPTH_MAP_SIDE = 2400  # Finer than a plotter's pen on a sheet of A4.
NEAREST = 1e-4  # Keeps points in the camera's own plane from dividing by zero.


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


def camera_svg(layers: list[tuple[Grown, Mesh]], camera: Camera, occluders: np.ndarray) -> str:
    """Return an SVG of the marks in `layers` that no triangle of (n, 3, 3) `occluders` hides."""
    depths = _DepthMap(camera, occluders)
    shapes = [shape for grown, mesh in layers for shape in _visible_shapes(grown, mesh, camera, depths)]
    return drawing_svg(Drawing(camera.size, shapes))


def _visible_shapes(grown: Grown, mesh: Mesh, camera: Camera, depths: "_DepthMap") -> list[Shape]:
    lines = drape_lines(grown, mesh)
    owners = np.repeat(np.arange(len(lines.counts)), lines.counts)
    radii = lines.radii[owners]
    page = camera.on_page(camera.project(lines.points))
    # A long segment may pass behind something between its ends, so it is tested along its length.
    steps = np.where(
        np.append(np.diff(owners) == 0, False), np.ceil(np.abs(np.diff(page, append=0)) / 3).clip(1, 200), 1
    ).astype(int)
    at, places = uv_atlas.runs(steps)
    points = (
        lines.points[at]
        + (lines.points[np.minimum(at + 1, len(owners) - 1)] - lines.points[at]) * (places / steps[at])[:, None]
    )
    page = camera.on_page(camera.project(points))
    sideways = unit(camera.to_clip[0, :3]) * radii[at, None]
    widths = 2 * np.abs(camera.on_page(camera.project(points + sideways)) - page)
    seen = depths.sees(points, lines.normals[at], radii[at])
    needed = seen & ((places == 0) | ~np.roll(seen, 1) | ~np.roll(seen, -1))
    breaks = np.flatnonzero((np.diff(owners[at]) != 0) | (np.diff(seen) != 0)) + 1
    shapes: list[Shape] = []
    last = -1
    for run in np.split(np.arange(len(at)), breaks) if len(at) else ():
        if not seen[run[0]] or len(run) < 2:
            continue
        line, path = owners[at[run[0]]], Path.through(page[run[needed[run]]])
        stroke, fill = ((r, g, b, a) for r, g, b, a in (lines.colours[line].tolist(), lines.fills[line].tolist()))
        shape = Shape(
            (path,), fill if fill[3] else None, stroke, float(widths[run].mean()), "round", "round", even_odd=True
        )
        element = lines.elements[line]
        if (
            shape.fill
            and element == last
            and shapes[-1].fill == fill
            and shapes[-1].paths[0].encloses(path.points[:1])[0]
        ):
            shapes[-1] = replace(shapes[-1], paths=(*shapes[-1].paths, path))  # A hole in the outline before it.
        else:
            shapes.append(shape)
        last = element
    return shapes


class _DepthMap:
    """The nearest triangle under each pixel. A point is tested against that triangle's exact plane."""

    def __init__(self, camera: Camera, triangles: np.ndarray) -> None:
        self.camera, self.zoom = camera, DEPTH_MAP_SIDE / max(camera.size)
        size = (int(np.ceil(camera.size[0] * self.zoom)), int(np.ceil(camera.size[1] * self.zoom)))
        clip = _in_front(camera.project(triangles))
        corners, depths = camera.on_page(clip) * self.zoom - (0.5 + 0.5j), clip[..., 2] / clip[..., 3]
        spans, rises = corners[:, 1:] - corners[:, :1], depths[:, 1:] - depths[:, :1]
        area = (spans[:, 0].conj() * spans[:, 1]).imag
        self.slopes = 1j * (rises[:, 1] * spans[:, 0] - rises[:, 0] * spans[:, 1]) / np.where(area == 0, np.inf, area)
        self.bases = depths[:, 0] - (self.slopes.conj() * corners[:, 0]).real
        nearest = np.full(size[0] * size[1], np.inf)
        self.shown = np.full(size[::-1], -1, np.int32)
        for owners, at in uv_atlas.cover(corners, size):
            depth = self._depth(owners, at % size[0] + 1j * (at // size[0]))
            np.minimum.at(nearest, at, depth)
            self.shown.flat[at[depth <= nearest[at]]] = owners[depth <= nearest[at]]

    def sees(self, points: np.ndarray, normals: np.ndarray, radii: np.ndarray) -> np.ndarray:
        clip = self.camera.project(points)
        inside = (np.abs(clip[:, :3]) < clip[:, 3:]).all(axis=1)
        # Lifted by its own half width and a pixel, a mark clears the faces that it lies on.
        pixel = np.abs(clip[:, 3]) / lengths(self.camera.to_clip[0, :3]) * 2 / (self.camera.size[0] * self.zoom)
        eye = np.linalg.solve(self.camera.to_clip, [0, 0, -1, 0])
        toward = unit(eye[:3] - eye[3] * points)
        lifted = self.camera.project(
            points + (radii + 2 * pixel)[:, None] * (toward + 0.3 * normals * np.sign(dot(normals, toward))[:, None])
        )
        place = self.camera.on_page(lifted) * self.zoom - (0.5 + 0.5j)
        row, column = (
            np.round(place.imag).clip(0, len(self.shown) - 1),
            np.round(place.real).clip(0, self.shown.shape[1] - 1),
        )
        front = self.shown[row.astype(int), column.astype(int)]
        if not len(self.bases):
            return inside
        return inside & ((front < 0) | (lifted[:, 2] / np.maximum(lifted[:, 3], NEAREST) <= self._depth(front, place)))

    def _depth(self, triangles: np.ndarray, places: np.ndarray) -> np.ndarray:
        return self.bases[triangles] + (self.slopes[triangles].conj() * places).real


def _in_front(clip: np.ndarray) -> np.ndarray:
    """Cut (n, 3, 4) triangles at the camera's near plane, as a floor under the camera needs."""
    ahead = clip[..., 2] + clip[..., 3] > 0
    parts = [clip[ahead.all(axis=1)]]
    for count in (1, 2):
        chosen = ahead.sum(axis=1) == count
        odd = (ahead[chosen] == (count == 1)).argmax(axis=1)
        a, b, c = (clip[chosen][np.arange(len(odd)), (odd + k) % 3] for k in range(3))
        ab, ac = (a + (end - a) * (a[:, 2:].sum(axis=1) / (a - end)[:, 2:].sum(axis=1))[:, None] for end in (b, c))
        parts += [np.stack(corners, axis=1) for corners in ([(a, ab, ac)] if count == 1 else [(ab, b, c), (ab, c, ac)])]
    return np.concatenate(parts)
