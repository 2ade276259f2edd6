"""Paint grown elements into an image in the mesh's UVs."""

import numpy as np

from ...surface import uv_atlas
from ...surface.direction_fields import checked_uvs
from ...surface.mesh import Mesh
from ...vector import planar
from ...vector.triangles import paint
from ..growth.result import Grown
from .drape_curves import CHUNK, element_frames


def bake(
    grown: Grown, mesh: Mesh, uvs: np.ndarray, size: tuple[int, int], tile: int = uv_atlas.FIRST_UDIM
) -> np.ndarray:
    """Return the elements as a (height, width, 4) sRGB image in the mesh's UVs, clear between them.

    Each texel looks itself up in the elements that reach its face, so marks cross UV seams whole.
    """
    texels = uv_atlas.in_pixels(checked_uvs(mesh, uvs), size, tile)
    texels = np.where(mesh.flipped[:, None], texels[:, ::-1], texels)
    shown = uv_atlas.face_map(texels, size)
    elements, faces, centres, frames = _footprints(grown, mesh)
    # The affine map from an element's own plane to each face's texels.
    spans, edges = texels[faces, 1:] - texels[faces, :1], mesh.corners[faces, 1:]
    area = (edges[:, 0].conj() * edges[:, 1]).imag
    stamps = _Stamps(grown)
    picture = np.zeros((size[0] * size[1], 4), np.float32)

    def to_texels(points: np.ndarray) -> np.ndarray:
        u, v = (points.conj() * edges[:, 1:]).imag, (edges[:, :1].conj() * points).imag
        return texels[faces, :1] + (u * spans[:, :1] + v * spans[:, 1:]) / area[:, None]

    radii = grown.pattern.hulls.radii[grown.sources[elements], None]
    origin, right, down = to_texels(centres[:, None] + frames[:, None] * np.array([0, 1, -1j])).T
    right, down = right - origin, down - origin
    boxes = origin[:, None] + radii * (right[:, None] * (-1, 1, 1, -1) + down[:, None] * (-1, -1, 1, 1))
    low, high = (
        np.maximum(planar.pairs(boxes).min(axis=1), planar.pairs(texels[faces]).min(axis=1)) - 0.51,
        np.minimum(planar.pairs(boxes).max(axis=1), planar.pairs(texels[faces]).max(axis=1)) + 0.51,
    )
    low, high = np.ceil(low).clip(0, size).astype(int), np.ceil(high).clip(0, size).astype(int)
    extent = np.maximum(high - low, 0)
    skew = (right.conj() * down).imag
    counts = extent.prod(axis=1) * (np.abs(skew) > 1e-12)
    for chunk in np.split(np.arange(len(counts)), np.flatnonzero(np.diff(np.cumsum(counts) // CHUNK)) + 1):
        owners, places = uv_atlas.runs(counts[chunk])
        owners = chunk[owners]
        y, x = np.divmod(places, extent[owners, 0])
        x, y = x + low[owners, 0], y + low[owners, 1]
        mine = shown[y, x] == faces[owners]
        owners, x, y = owners[mine], x[mine], y[mine]
        value = np.zeros((len(owners), 4), np.float32)
        for nudge in (-0.125 - 0.375j, 0.375 - 0.125j, 0.125 + 0.375j, -0.375 + 0.125j):
            offset = x + 1j * y + nudge - origin[owners]
            own = ((offset.conj() * down[owners]).imag + 1j * (right[owners].conj() * offset).imag) / skew[owners]
            value += stamps.sample(grown.sources[elements[owners]], own) / 4
        order = np.argsort(value[:, 3], kind="stable")
        at, value = (y * size[0] + x)[order], value[order]
        stronger = value[:, 3] > picture[at, 3]
        picture[at[stronger]] = value[stronger]
    picture[:, :3] = np.where(picture[:, 3:] > 0, picture[:, :3] / np.maximum(picture[:, 3:], 1e-9), stamps.ink)
    return picture[uv_atlas.nearest_covered(shown >= 0)] if (shown >= 0).any() else picture.reshape(size[1], size[0], 4)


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
        self.ink = self.pixels[:, :3].sum(axis=0) / max(self.pixels[:, 3].sum(), 1e-9)

    def sample(self, sources: np.ndarray, points: np.ndarray) -> np.ndarray:
        sides = self.sides[sources]
        x, y = np.clip(
            np.round((planar.pairs(points).T / self.radii[sources] + 1) * (sides - 3) / 2 + 1), 0, sides - 1
        ).astype(int)
        return self.pixels.take(self.firsts[sources] + y * sides + x, axis=0)


def _footprints(grown: Grown, mesh: Mesh) -> tuple[np.ndarray, ...]:
    """Unfold the faces that each element reaches. Return rows of element, face, and its centre and frame there."""
    elements, faces = np.arange(len(grown)), grown.faces
    centres, frames = element_frames(grown, mesh)
    reach = grown.pattern.hulls.radii[grown.sources] * grown.sizes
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
