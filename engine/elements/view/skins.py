"""The colour images on a surface, read no finer than a drawing can show them."""

from dataclasses import dataclass

import numpy as np

from ... import pixels
from ...surface.mesh import Mesh, dot
from ...surface.refine import Refined
from ...surface.uv_atlas import areas
from ...vector.affine import affine
from .camera import DepthMap

BROAD = 5.0  # In widths of a face: a tone is the mean over so much.
GRAINED, GRAIN_SIDE = 0.3, 256  # So much more of an image's change runs one way, in a copy of this size.
STRETCHED, MOSTLY = 0.55, 0.7  # Its UVs are skewed less than this, on this share of its area.
WHITE, LEAST_WHITE = 0.85, 0.25  # This share of the usual tone is taken for paper, but none that is darker than this.


@dataclass(frozen=True)
class Skins:
    images: tuple[np.ndarray, ...]
    """(height, width) lightness from 0 to 1, top row first. They repeat."""
    numbers: np.ndarray
    """For each face, its image or -1."""
    uvs: np.ndarray
    """(faces, 3, 2)."""

    def tones(self, fine: Refined, plain: np.ndarray) -> np.ndarray:
        """Return (fine faces, 3) lightness, which is `plain` where there is no image.

        Nearly any photograph is darker than paper, so the lighter of them count as white.
        """
        numbers, uvs = fine.at_faces(self.numbers), fine.at_corners(self.uvs)
        if not (covered := numbers >= 0).any():
            return plain
        uvs, tones = uvs[covered], plain.copy()
        own = self._read(numbers[covered], uvs.mean(axis=1), BROAD * np.sqrt(2 * np.abs(areas(uvs))))
        tones[covered] = np.minimum(own / max(WHITE * np.median(own), LEAST_WHITE), 1)[:, None]
        return tones

    def along_grain(self, mesh: Mesh) -> np.ndarray:
        """Return for each face the way of its image's grain or courses, complex in the face; or 0 if it has none."""
        _, even, mirrored = affine(self.uvs @ np.array([1, 1j]), mesh.corners)
        # A palette is laid on anyhow, and its stripes are no grain.
        is_true = np.minimum(np.abs(even), np.abs(mirrored)) < STRETCHED * np.maximum(np.abs(even), np.abs(mirrored))
        true, whole = (
            np.bincount(self.numbers + 1, own, len(self.images) + 1) for own in (mesh.areas * is_true, mesh.areas)
        )
        ways = (np.array([0, *map(_grain, self.images)]) * (true > MOSTLY * whole))[self.numbers + 1]
        return np.asarray(even * ways + mirrored * ways.conj())

    def on_page(self, mesh: Mesh, depths: DepthMap, step: float) -> tuple[np.ndarray, np.ndarray]:
        """Return the lightness at every `step` pixels of the page, and the face there; -1 if it has no image."""
        camera = depths.camera
        x, y = ((np.arange(int(n / step)) + 0.5) * step for n in camera.size)
        faces = depths.triangles[np.ix_((y * depths.zoom).astype(int), (x * depths.zoom).astype(int))]
        faces = np.where((faces < len(self.numbers)) & (self.numbers.take(faces, mode="clip") >= 0), faces, -1)
        rows, columns = np.nonzero(faces >= 0)
        own, points = faces[rows, columns], depths.surface_at(x[columns] + 1j * y[rows])[0]
        uvs = np.einsum("nk,nkd->nd", mesh.weights(own, mesh.spots_of(own, points)), self.uvs[own])
        densities = np.abs(areas(self.uvs)) / np.maximum(mesh.areas, 1e-300)
        facing = np.abs(dot(mesh.normals[own], camera.toward(points))).clip(0.02)
        picture = np.zeros(faces.shape, np.float32)
        widths = step * camera.pixel(points) * np.sqrt(densities[own] / facing)
        picture[rows, columns] = self._read(self.numbers[own], uvs, widths)
        return picture, faces

    def _read(self, numbers: np.ndarray, uvs: np.ndarray, widths: np.ndarray) -> np.ndarray:
        """Return the mean over about `widths` around some UVs."""
        values = np.zeros(len(numbers), np.float32)
        for number in np.unique(numbers).tolist():
            at, image = np.flatnonzero(numbers == number), self.images[number]
            levels = np.log2(np.maximum(widths[at] * np.sqrt(image.size), 1)).clip(max=np.log2(max(image.shape)))
            for level in range(int(levels.max()) + 2):
                shares = 1 - np.abs(levels - level)
                u, v = (uvs[at[shares > 0]] % 1 * pixels.size_of(image)).T
                around = np.pad(image, 1, mode="wrap")
                values[at[shares > 0]] += shares[shares > 0] * pixels.bilinear(around, u + 0.5, len(image) - v + 0.5)
                image = pixels.resize(image, (-(-image.shape[1] // 2), -(-len(image) // 2)))
        return values


def _grain(image: np.ndarray) -> complex:
    """Return the way that an image's lines run, as u + iv."""
    if min((small := pixels.shrink(image, GRAIN_SIDE)).shape) < 2:
        return 0
    down, across = np.gradient(small)
    doubled = complex(((across - 1j * down) ** 2).sum())
    way = 1j * np.exp(0.5j * np.angle(doubled)) * (abs(doubled) > GRAINED * (across**2 + down**2).sum())
    return complex(way.real / small.shape[1], way.imag / len(small))
