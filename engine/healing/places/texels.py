"""Read and write an image by places on a mesh. A place in the image is u + i (1 - v), whatever its size."""

from functools import cached_property

import numpy as np

from ... import pixels
from ...algebra import rowwise
from ...surface import uv_atlas
from ...vector import scanlines

MARGIN = 3  # Texels around each island that are written with it, for filtering to read.
SHARPNESS = -0.75  # Of the cubic filter. The usual -0.5 would soften grain enough to show.
ON_GRID = 0.02  # Of a texel: a place this near to a centre is read with no filter.
_STEPS = np.arange(-1, 3)
_NEAREST_FIRST = np.argsort(np.hypot(_STEPS[:, None] - 0.5, _STEPS - 0.5).ravel(), kind="stable")


def places_of(uvs: np.ndarray) -> np.ndarray:
    return uvs[..., 0] + 1j * (1 - uvs[..., 1])


def in_texels(places: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    return places.real * size[0] - 0.5 + 1j * (places.imag * size[1] - 0.5)


def rows_of(image: np.ndarray) -> np.ndarray:
    """Return a contiguous image as (texels, channels), sharing its memory."""
    return image.reshape(-1, image.shape[2])


class Texels:
    """Where the faces lie in an image of one size."""

    def __init__(self, places: np.ndarray, size: tuple[int, int]) -> None:
        """`places` is (faces, 3)."""
        self.size, self.corners = size, in_texels(places, size)
        faces = scanlines.face_map(self.corners, size)
        self._inside = (faces >= 0).ravel()
        self.covered = (uv_atlas.with_slivers(faces, self.corners) >= 0).ravel()
        self.faces = uv_atlas.with_margin(faces, MARGIN).ravel()
        """For each texel, the last face over or beside it, or -1."""

    def centres(self, texels: np.ndarray) -> np.ndarray:
        rows, columns = np.divmod(texels, self.size[0])
        return columns + 1j * rows

    def nearest(self, places: np.ndarray) -> np.ndarray:
        at = in_texels(places, self.size)
        return self._flat(np.rint(at.real), np.rint(at.imag))

    def under(self, faces: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the texels of some faces with their margins, and the first of those faces that has each."""
        slots, texels = map(np.concatenate, zip(*scanlines.cover(self.corners[faces], self.size), strict=True))
        beside, starts = self._margins
        owners, places = rowwise.runs(starts[faces + 1] - starts[faces])
        texels, first = np.unique(np.append(texels, beside[starts[faces][owners] + places]), return_index=True)
        return texels, np.append(slots, owners)[first]

    def averaged(self, image: np.ndarray, places: np.ndarray, width: float) -> np.ndarray:
        """Return (..., channels): a quick estimate of the mean over a square `width` texels wide."""
        at, reach = in_texels(places.ravel(), self.size), width / 4
        offsets = reach * np.array([1 + 1j, -1 - 1j, 1 - 1j, -1 + 1j]) if width > 1 else np.zeros(1)
        at = at.astype(np.complex64) + offsets.astype(np.complex64)[:, None]
        taps = self._on_islands(self._flat(np.rint(at.real), np.rint(at.imag)))
        return pixels.to_float(rows_of(image).take(taps, axis=0)).mean(axis=0).reshape(*places.shape, -1)

    def read(self, image: np.ndarray, places: np.ndarray) -> np.ndarray:
        """Return (n, channels) at full sharpness."""
        at, rows = in_texels(places, self.size), rows_of(image)
        texels = self.nearest(places)
        values = pixels.to_float(rows.take(texels, axis=0))
        between = np.flatnonzero((np.abs(at - self.centres(texels)) > ON_GRID) | ~self.covered[texels])
        if not len(between):
            return values
        left, top = np.floor(at.real[between]), np.floor(at.imag[between])
        across, down = _cubic(at.real[between] - left), _cubic(at.imag[between] - top)
        taps = self._flat(left + _STEPS[:, None], top + _STEPS[:, None, None]).reshape(16, -1)[_NEAREST_FIRST]
        weights, total = (down[:, None] * across).reshape(16, -1)[_NEAREST_FIRST], np.float32(0)
        for tap, weight in zip(self._on_islands(taps), weights, strict=True):
            total = total + weight[:, None] * pixels.to_float(rows.take(tap, axis=0))
        values[between] = total
        return values

    @cached_property
    def _margins(self) -> tuple[np.ndarray, np.ndarray]:
        texels = np.flatnonzero((self.faces >= 0) & ~self._inside)
        texels = texels[np.argsort(self.faces[texels], kind="stable")]
        return texels, np.searchsorted(self.faces[texels], np.arange(len(self.corners) + 1))

    def _flat(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        width, height = self.size
        return y.clip(0, height - 1).astype(np.int32) * width + x.clip(0, width - 1).astype(np.int32)

    def _on_islands(self, taps: np.ndarray) -> np.ndarray:
        """Move those of (taps, n) that fall between islands, where anything may be, to the first that does not."""
        on = self.covered.take(taps)
        astray = np.flatnonzero(~on.all(axis=0))
        taps[:, astray] = np.where(on[:, astray], taps[:, astray], taps[on[:, astray].argmax(axis=0), astray])
        return taps


def _cubic(fractions: np.ndarray) -> np.ndarray:
    """Return (4, n) weights of Keys's filter."""
    after = fractions.astype(np.float32)
    before, sharp = 1 - after, np.float32(SHARPNESS)
    inner = [((sharp + 2) * step - (sharp + 3)) * step**2 + 1 for step in (after, before)]
    return np.array([sharp * after * before**2, *inner, sharp * before * after**2])
