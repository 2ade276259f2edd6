"""A mesh with its places in a texture."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import cKDTree

from ...errors import SwatchworkError
from ...surface import uv_atlas
from ...surface.direction_fields import checked_uvs
from ...surface.mesh import Mesh, dot
from ...surface.refine import refine
from ...vector.affine import affine, apply_affine
from .texels import Texels, in_texels, places_of

KNIFE_EDGE = -0.2  # No one expects a texture to run on over a fold whose faces' normals agree less.


class Skin:
    def __init__(
        self, vertices: ArrayLike, faces: ArrayLike, uvs: ArrayLike | None, size: tuple[int, int], edge: float
    ) -> None:
        """Edges are split until none is much over `edge` texels of an image of this size."""
        if uvs is None:
            raise SwatchworkError("The mesh has no UVs, so no image lies on it. Unwrap it first.")
        given = Mesh(vertices, faces)
        corners = checked_uvs(given, uvs)
        spread = uv_atlas.areas(corners) * size[0] * size[1] * (given.areas > 0)
        if not spread.sum() >= 1:
            raise SwatchworkError("The mesh's UVs cover no pixel of the image. Unwrap it first.")
        if uv_atlas.astray_share(given.vertices, given.given_faces, corners) > uv_atlas.ASTRAY:
            raise SwatchworkError("The mesh has UVs outside the image, so its texture repeats or lies in other tiles.")
        self.density = float(np.sqrt(spread.sum() / given.areas[spread > 0].sum()))
        """Texels to a unit of length, on the whole."""
        fine = refine(given.vertices, given.given_faces, edge / self.density)
        mesh = given if fine.is_unchanged else Mesh(fine.vertices, fine.faces)
        self.mesh = mesh.cut_along(dot(mesh.normals[:, None], mesh.normals[mesh.twins // 3]) < KNIFE_EDGE)
        self.size, self.places = size, places_of(mesh.wound(fine.at_corners(corners)))
        self.longest = float(np.abs(mesh.edges).max())
        self._texels: dict[tuple[int, int], Texels] = {}

    @cached_property
    def tree(self) -> cKDTree:
        return cKDTree(self.mesh.centres, balanced_tree=False, compact_nodes=False)

    def texels(self, size: tuple[int, int] | None = None) -> Texels:
        if (size := size or self.size) not in self._texels:
            self._texels[size] = Texels(self.places, size)
        return self._texels[size]

    def spots(self, texels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each texel's face, and its spot in that face's frame."""
        faces = self.texels().faces[texels]
        own, slots = np.unique(faces, return_inverse=True)
        maps = affine(in_texels(self.places[own], self.size), self.mesh.corners[own])
        return faces, apply_affine(tuple(part[slots] for part in maps), self.texels().centres(texels))
