"""Turn what is marked on a mesh into a region of its image."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...surface import uv_atlas
from ...surface.mesh import lengths
from ...surface.refine import refine
from ...vector import scanlines
from ...vector.affine import affine, apply_affine
from .texels import in_texels, places_of

LONGEST = 0.25  # Of the image's width: a longer edge is split, so that little is drawn in vain.
MOST_REPEATS = 64  # Marks that span so many repeats of an image are taken to cover it.


@dataclass(frozen=True)
class Marks:
    """Either is given."""

    weights: np.ndarray | None = None
    """(faces, 3): marked where they are over a half."""
    dabs: np.ndarray | None = None
    """(n, 4): the centres and radii of balls."""

    def region(self, vertices: np.ndarray, faces: np.ndarray, uvs: np.ndarray, size: tuple[int, int]) -> np.ndarray:
        """Return (height, width) bool. UVs outside the image wrap round."""
        weights = np.zeros(faces.shape) if self.weights is None else self.weights
        corners = np.dstack([vertices[faces], weights, uvs])  # x, y, z, weight, u, v
        region, corners = np.zeros(size[::-1], bool), corners[self._touch(corners)]
        while (span := np.ptp(corners[..., 4:], axis=1).max(initial=0)) > LONGEST:
            if self.dabs is None and uv_atlas.areas(corners[..., 4:]).sum() > MOST_REPEATS:
                return ~region
            flat = np.pad(corners[..., 4:].reshape(-1, 2), ((0, 0), (0, 1)))
            corners = refine(flat, np.arange(len(flat)).reshape(-1, 3), max(span / 4, 0.99 * LONGEST)).at_corners(
                corners
            )
            corners = corners[self._touch(corners)]
            if len(corners) > len(faces) + MOST_REPEATS**3:
                return ~region
        places = places_of(corners[..., 4:])
        places -= np.floor(places.real.min(axis=1, keepdims=True)) + 1j * np.floor(
            places.imag.min(axis=1, keepdims=True)
        )
        triangles, (width, height) = in_texels(places, size), size
        maps = [affine(triangles, corners[..., axis] + 1j * corners[..., axis + 1]) for axis in (0, 2)]
        for slots, texels in scanlines.cover(triangles, (2 * width, 2 * height)) if len(corners) else ():
            rows, columns = np.divmod(texels, 2 * width)
            xy, zw = (apply_affine(tuple(part[slots] for part in own), columns + 1j * rows) for own in maps)
            inside = zw.imag > 0.5 if self.dabs is None else self._near(np.column_stack([xy.real, xy.imag, zw.real]), 0)
            region[rows[inside] % height, columns[inside] % width] = True
        return region

    def _touch(self, corners: np.ndarray) -> np.ndarray:
        if self.dabs is None:
            return np.asarray(corners[..., 3].max(axis=1) > 0.5)
        centres = corners[..., :3].mean(axis=1)
        return self._near(centres, lengths(corners[..., :3] - centres[:, None]).max(axis=1))

    def _near(self, points: np.ndarray, slack: np.ndarray | float) -> np.ndarray:
        """Return which points may lie within `slack` of a dab; with none, which lie in one."""
        assert self.dabs is not None
        if not len(self.dabs):
            return np.zeros(len(points), bool)
        # Lifted into a fourth dimension by the right amount, balls of any radius become balls of the largest.
        largest = self.dabs[:, 3].max()
        tree = cKDTree(np.column_stack([self.dabs[:, :3], np.sqrt(largest**2 - self.dabs[:, 3] ** 2)]))
        bound = largest + np.max(slack, initial=0)
        apart, boxed = np.full(len(points), np.inf), np.arange(len(points))
        for axis, low, high in zip(points.T, tree.mins - bound, tree.maxes + bound, strict=False):
            boxed = boxed[(axis[boxed] >= low) & (axis[boxed] <= high)]
        apart[boxed] = tree.query(np.pad(points[boxed], ((0, 0), (0, 1))), distance_upper_bound=bound)[0]
        return np.asarray(apart < largest + slack)


def repeated(region: np.ndarray, repeats: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the vertices, faces and UVs of a wall that repeats a tileable image, with the region in its middle."""
    lines = []
    for marked in (region.sum(axis=0), region.sum(axis=1)[::-1]):
        middle = np.angle(marked @ np.exp(2j * np.pi * (np.arange(len(marked)) + 0.5) / len(marked))) / (2 * np.pi)
        first = np.round((middle - repeats / 2) * len(marked)) / len(marked)
        lines.append(np.unique([first, *np.arange(np.ceil(first), first + repeats), first + repeats]))
    points = np.dstack(np.meshgrid(*lines)).reshape(-1, 2)
    numbers = np.arange(len(points)).reshape(len(lines[1]), -1)
    quads = np.stack([numbers[:-1, :-1], numbers[:-1, 1:], numbers[1:, 1:], numbers[1:, :-1]], axis=-1).reshape(-1, 4)
    # The last face over a texel stands for it, so the middle ones come last.
    quads = quads[np.argsort(-np.abs(points[quads].mean(axis=1) - points.mean(axis=0)).max(axis=1))]
    faces = quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    uvs = points[faces] - np.floor(points[faces].mean(axis=1, keepdims=True))
    return np.insert(points * region.shape[::-1], 1, 0, axis=1), faces, uvs
