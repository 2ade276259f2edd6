"""The texels of an image, grouped by the face that each one shows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...algebra import rowwise
from ...surface import uv_atlas
from ...vector import scanlines
from ...vector.affine import affine, apply_affine

MARGIN = 2  # Texels around each island that truly carry on its texture, for filtering to read.


@dataclass(frozen=True)
class Atlas:
    corners: np.ndarray
    """(faces, 3) complex: pixels, unless it has `steps`."""
    size: tuple[int, int]
    texels: np.ndarray
    """Flat pixels."""
    faces: np.ndarray
    """For each texel, ascending."""
    places: np.ndarray
    """For each texel, measured as `corners` are."""
    steps: np.ndarray | None = None
    """(texels, 2): a step of z pixels moves a texel's place by a z + b conj(z)."""

    @classmethod
    def of(cls, corners: np.ndarray, size: tuple[int, int]) -> "Atlas":
        shown = uv_atlas.with_margin(uv_atlas.with_slivers(scanlines.face_map(corners, size), corners), MARGIN).ravel()
        texels = np.flatnonzero(shown >= 0).astype(np.int32)
        texels = texels[np.argsort(shown[texels], kind="stable")]
        places = np.empty(len(texels), np.complex64)
        places.imag, places.real = np.divmod(texels, size[0])
        return cls(corners, size, texels, shown[texels], places)

    @cached_property
    def firsts(self) -> np.ndarray:
        """Where each face's texels begin, and then where the last one's end."""
        return np.append(0, np.cumsum(np.bincount(self.faces, minlength=len(self.corners))))

    def at_texels(self, corner_values: np.ndarray) -> np.ndarray:
        """Interpolate (faces, 3) values."""
        return apply_affine(
            tuple(part[self.faces] for part in affine(self.corners, corner_values.astype(complex))), self.places
        ).real

    def placed(self, faces: np.ndarray, corners: np.ndarray, open_: np.ndarray) -> tuple[np.ndarray, ...]:
        """Return the texels of some faces whose entry in `open_` is above zero, and where a chart has them.

        Then follow for each the a and b by which a step of z pixels goes a z + b conj(z) in the chart.
        """
        firsts, own = self.firsts[faces], self.corners[faces]
        slots, places = rowwise.runs(self.firsts[faces + 1] - firsts)
        at = firsts[slots] + places
        free = open_[at] > 0
        at, slots = at[free], slots[free]
        start, a, b = (part.astype(np.complex64)[slots] for part in affine(own - own[:, :1], corners))
        found = apply_affine((start, a, b), self.places[at] - own[:, 0].astype(np.complex64)[slots])
        if self.steps is not None:
            even, mirrored = self.steps[at].T
            a, b = a * even + b * mirrored.conj(), a * mirrored + b * even.conj()
        return at, found, a, b
