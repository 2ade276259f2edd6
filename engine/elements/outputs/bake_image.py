"""Paint grown elements into an image in the mesh's UVs."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...algebra import rowwise
from ...surface import uv_atlas
from ...surface.direction_fields import checked_uvs
from ...surface.ink import Fills, Lines
from ...surface.mesh import Mesh, lengths, phase
from ...vector import planar, polylines, scanlines
from ...vector.affine import affine, apply_affine
from ...vector.triangles import paint
from ..growth.result import Grown
from .drape_curves import CHUNK, element_frames

CORNERS = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j])
NUDGES = np.array([[-0.125 - 0.375j], [0.375 - 0.125j], [0.125 + 0.375j], [-0.375 + 0.125j]])  # Within a texel.


@dataclass(frozen=True)
class _Marks:
    """Things to paint, each in a plane of its own with y down."""

    faces: np.ndarray
    centres: np.ndarray
    frames: np.ndarray
    """As `element_frames` gives them."""
    radii: np.ndarray
    boxes: np.ndarray
    """(n, 4) corners around each."""
    sample: Callable[[np.ndarray, np.ndarray], np.ndarray]
    """From some of them and (4, n) points to their mean colours, with alpha multiplied in."""


def bake(
    grown: Grown | None,
    mesh: Mesh,
    uvs: np.ndarray,
    size: tuple[int, int],
    tile: int = uv_atlas.FIRST_UDIM,
    lines: Lines | None = None,
    fills: Fills | None = None,
) -> np.ndarray:
    """Return elements, lines and fills as a (height, width, 4) sRGB image in the mesh's UVs, clear between them.

    Each texel looks itself up in the marks that reach its face, so they cross UV seams whole.
    """
    texels = uv_atlas.in_pixels(checked_uvs(mesh, uvs), size, tile)
    texels = np.where(mesh.flipped[:, None], texels[:, ::-1], texels)
    shown, picture = scanlines.face_map(texels, size), np.zeros((size[0] * size[1], 4), np.float32)
    if fills is not None and len(fills.corners):
        faces = fills.faces.ravel()
        corners = apply_affine(
            affine(mesh.corners[faces], texels[faces]), mesh.spots_of(faces, fills.corners.reshape(-1, 3))
        )
        picture = paint(corners.reshape(-1, 3), fills.colours, size).reshape(-1, 4)
        # Along an island's edge, the samples that fall outside it would thin the ink.
        picture[:, 3] /= np.maximum(
            paint(texels, np.ones((len(texels), 4)), size)[..., 3].ravel(), picture[:, 3] + 1e-9
        )
        picture[:, :3] *= picture[:, 3:]
    if grown is not None:
        stamps, radii = _Stamps(grown), grown.pattern.hulls.radii[grown.sources]
        marks = _Marks(
            grown.faces,
            *element_frames(grown, mesh),
            radii,
            radii[:, None] * CORNERS,
            lambda at, points: np.mean([stamps.sample(grown.sources[at], own) for own in points], axis=0),
        )
        _paint(picture, marks, mesh, texels, shown)
    if lines is not None and len(lines.counts):
        _paint(picture, _segments(lines, mesh), mesh, texels, shown)
    ink = picture[:, :3].sum(axis=0, dtype=float) / max(picture[:, 3].sum(dtype=float), 1e-9)
    picture[:, :3] = np.where(picture[:, 3:] > 0, picture[:, :3] / np.maximum(picture[:, 3:], 1e-9), ink)
    return picture[uv_atlas.nearest_covered(shown >= 0)] if (shown >= 0).any() else picture.reshape(size[1], size[0], 4)


def _segments(lines: Lines, mesh: Mesh) -> _Marks:
    """Each runs from 0 to 1 along its own x, and has round ends."""
    at = np.flatnonzero(polylines.neighbours(lines.counts)[1] > np.arange(len(lines.points)))
    spans = lines.points[at + 1] - lines.points[at]
    at, spans = at[lengths(spans) > 0], spans[lengths(spans) > 0]
    faces, colours = lines.faces[at], lines.colours[polylines.owners(lines.counts)[at]].astype(np.float32)
    starts, ends = lines.radii[[at, at + 1]] / lengths(spans)
    colours[:, :3] *= colours[:, 3:]

    def sample(which: np.ndarray, points: np.ndarray) -> np.ndarray:
        along = points.real.clip(0, 1)
        inside = np.abs(points - along) < starts[which] + along * (ends - starts)[which]
        return np.asarray(colours[which] * inside.mean(axis=0, dtype=np.float32)[:, None])

    frames, widest = phase(mesh.flatten(faces, spans)) * lengths(spans), np.maximum(starts, ends)
    boxes = widest[:, None] * CORNERS + (CORNERS.real > 0)
    return _Marks(faces, mesh.spots_of(faces, lines.points[at]), frames, 1 + widest, boxes, sample)


def _paint(picture: np.ndarray, marks: _Marks, mesh: Mesh, texels: np.ndarray, shown: np.ndarray) -> None:
    (elements, faces, centres, frames), size = _footprints(marks, mesh), shown.shape[::-1]
    # The affine map from an element's own plane to each face's texels.
    spans, edges = texels[faces, 1:] - texels[faces, :1], mesh.corners[faces, 1:]
    area = (edges[:, 0].conj() * edges[:, 1]).imag

    def to_texels(points: np.ndarray) -> np.ndarray:
        u, v = (points.conj() * edges[:, 1:]).imag, (edges[:, :1].conj() * points).imag
        return texels[faces, :1] + (u * spans[:, :1] + v * spans[:, 1:]) / area[:, None]

    origin, right, down = to_texels(centres[:, None] + frames[:, None] * np.array([0, 1, -1j])).T
    right, down = right - origin, down - origin
    boxes = origin[:, None] + right[:, None] * marks.boxes[elements].real + down[:, None] * marks.boxes[elements].imag
    low, high = (
        np.maximum(planar.pairs(boxes).min(axis=1), planar.pairs(texels[faces]).min(axis=1)) - 0.51,
        np.minimum(planar.pairs(boxes).max(axis=1), planar.pairs(texels[faces]).max(axis=1)) + 0.51,
    )
    low, high = np.ceil(low).clip(0, size).astype(int), np.ceil(high).clip(0, size).astype(int)
    extent = np.maximum(high - low, 0)
    skew = (right.conj() * down).imag
    counts = extent.prod(axis=1) * (np.abs(skew) > 1e-12)
    for chunk in np.split(np.arange(len(counts)), np.flatnonzero(np.diff(np.cumsum(counts) // CHUNK)) + 1):
        owners, places = rowwise.runs(counts[chunk])
        owners = chunk[owners]
        y, x = np.divmod(places, extent[owners, 0])
        x, y = x + low[owners, 0], y + low[owners, 1]
        mine = shown[y, x] == faces[owners]
        owners, x, y = owners[mine], x[mine], y[mine]
        offsets = x + 1j * y - origin[owners] + NUDGES
        own = ((offsets.conj() * down[owners]).imag + 1j * (right[owners].conj() * offsets).imag) / skew[owners]
        value = marks.sample(elements[owners], own)
        order = np.flatnonzero(value[:, 3])
        order = order[np.argsort(value[order, 3], kind="stable")]
        at, value = (y * size[0] + x)[order], value[order]
        stronger = value[:, 3] > picture[at, 3]
        picture[at[stronger]] = value[stronger]


class _Stamps:
    """A small picture of each element, with alpha multiplied in."""

    def __init__(self, grown: Grown) -> None:
        pattern = grown.pattern
        self.radii = pattern.hulls.radii
        pens = np.array(
            [min((shape.pen for shape in shapes if shape.pen), default=np.inf) for shapes in pattern.elements]
        )
        self.sides = np.clip(5 * self.radii / pens, 32, np.clip(4000 / np.sqrt(len(pens)), 32, 384)).astype(int)
        self.firsts = np.cumsum(self.sides**2) - self.sides**2
        pictures = [
            paint((part.corners / radius + 1 + 1j) * (side - 3) / 2 + 1 + 1j, part.colours, (side, side)).reshape(-1, 4)
            for part, radius, side in zip(pattern.triangles, self.radii, self.sides, strict=True)
        ]
        self.pixels = np.concatenate(pictures)
        self.pixels[:, :3] *= self.pixels[:, 3:]

    def sample(self, sources: np.ndarray, points: np.ndarray) -> np.ndarray:
        sides = self.sides[sources]
        x, y = np.clip(
            np.round((planar.pairs(points).T / self.radii[sources] + 1) * (sides - 3) / 2 + 1), 0, sides - 1
        ).astype(int)
        return self.pixels.take(self.firsts[sources] + y * sides + x, axis=0)


def _footprints(marks: _Marks, mesh: Mesh) -> tuple[np.ndarray, ...]:
    """Unfold the faces that each element reaches. Return rows of element, face, and its centre and frame there."""
    elements, faces, centres, frames = np.arange(len(marks.faces)), marks.faces, marks.centres, marks.frames
    reach = marks.radii * np.abs(frames)
    found, seen = [(elements, faces, centres, frames)], elements * len(mesh.faces) + faces
    while len(elements):
        near = planar.to_segment(centres[:, None], mesh.corners[faces], mesh.edges[faces]) < reach[elements, None]
        rows, sides = np.nonzero(near & (mesh.twins[faces] >= 0))
        own = 3 * faces[rows] + sides
        other = mesh.twins.take(own)
        keys, first = np.unique(elements[rows] * len(mesh.faces) + other // 3, return_index=True)
        new = seen.take(np.searchsorted(seen, keys), mode="clip") != keys
        first, seen = first[new], np.sort(np.append(seen, keys[new]), kind="stable")
        rows, own, other = rows[first], own[first], other[first]
        turn = mesh.turns.take(own)
        centres = (centres[rows] - mesh.corners.take(own)) * turn + mesh.corners.take(other) + mesh.edges.take(other)
        elements, faces, frames = elements[rows], other // 3, frames[rows] * turn
        found.append((elements, faces, centres, frames))
    return tuple(np.concatenate(column) for column in zip(*found, strict=True))
