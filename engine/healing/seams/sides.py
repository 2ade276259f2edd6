"""Read a texture on the two sides of some edges."""

from dataclasses import dataclass

import numpy as np

from ... import pixels
from ...algebra import rowwise
from ...surface.mesh import CREASE, dot, phase
from ..places.skin import Skin
from ..places.texels import in_texels

INSET = 0.7  # Texels from an edge at which each side is read.
WELL_INSIDE = (5, 13)  # One of these is clear of a joint that runs along it.
PLAINLY_BROKEN, FAINT = 2.0, 0.004  # A step across so many times the step beside, and this much more.


@dataclass(frozen=True)
class Sides:
    """Each array is (2, n), for spots a texel apart."""

    skin: Skin
    edges: np.ndarray
    points: np.ndarray
    """In texels."""
    inward: np.ndarray

    @classmethod
    def of(cls, skin: Skin, chosen: np.ndarray) -> "Sides":
        """`chosen` is (faces, 3)."""
        starts, twins = in_texels(skin.places, skin.size), skin.mesh.twins
        spans, third = np.roll(starts, -1, axis=1) - starts, np.roll(starts, 1, axis=1) - starts
        inward = (1j * phase(spans) * np.sign((spans.conj() * third).imag)).ravel()
        edges = np.flatnonzero(chosen & (twins > np.arange(twins.size).reshape(-1, 3)))
        edges = np.array([edges, twins.flat[edges]])
        edges = edges[:, (inward[edges] != 0).all(axis=0)]
        middles = (starts + spans / 2).take(edges)
        edges = np.take_along_axis(edges, np.argsort(middles, axis=0), axis=0)  # Neighbours then agree in their order.
        counts = np.ceil(np.abs(spans.take(edges)).max(axis=0)).astype(int)
        owners, steps = rowwise.runs(counts)
        edges, along = edges[:, owners], (steps + 0.5) / counts[owners]
        return cls(skin, edges, starts.take(edges) + spans.take(edges) * np.array([along, 1 - along]), inward[edges])

    def __len__(self) -> int:
        return int(self.edges.shape[1])

    def only(self, kept: np.ndarray) -> "Sides":
        return Sides(self.skin, self.edges[:, kept], self.points[:, kept], self.inward[:, kept])

    def places(self, inset: float = INSET) -> np.ndarray:
        at = self.points + inset * self.inward + (0.5 + 0.5j)
        return at.real / self.skin.size[0] + 1j * at.imag / self.skin.size[1]

    def read(self, image: np.ndarray, inset: float = INSET) -> np.ndarray:
        """Return (2, n, channels)."""
        values = self.skin.texels(pixels.size_of(image)).read(image, self.places(inset).ravel())
        return values.reshape(2, len(self), image.shape[2])

    def across(self, image: np.ndarray) -> np.ndarray:
        """Return how much the image changes from one side to the other."""
        return np.asarray(np.abs(np.subtract(*self.read(image))).mean(axis=1))

    def beside(self, image: np.ndarray, inset: float = INSET) -> np.ndarray:
        """Return how much it changes over as long a way, from `inset` inward."""
        return np.asarray(np.abs(self.read(image, inset) - self.read(image, inset + 2 * INSET)).mean(axis=(0, 2)))


def broken_creases(skin: Skin, image: np.ndarray, marks: np.ndarray) -> np.ndarray:
    """Return (faces, 3): the creases at which the texture ends outside the marks, as courses do on top of a wall."""
    mesh = skin.mesh
    creased = (dot(mesh.normals[:, None], mesh.normals[mesh.twins // 3]) < np.cos(CREASE)) & (mesh.twins >= 0)
    if not creased.any():
        return creased
    panels = mesh.cut_along(creased).parts.astype(np.int64)
    own, other = panels[:, None], panels[mesh.twins // 3]
    pairs = np.unique(np.minimum(own, other) << 32 | np.maximum(own, other), return_inverse=True)[1].ravel()
    sides = Sides.of(skin, creased)
    marked = marks.ravel()[skin.texels().nearest(np.vstack([sides.places(inset) for inset in (INSET, *WELL_INSIDE)]))]
    sides, broken = sides.only(~marked.any(axis=0)), np.zeros(pairs.max() + 1, bool)
    for inset in WELL_INSIDE:
        excess = sides.across(image) - PLAINLY_BROKEN * sides.beside(image, inset) - FAINT
        broken |= np.bincount(pairs[sides.edges[0]], excess, len(broken)) > 0
    return np.asarray(creased & broken[pairs].reshape(-1, 3))
