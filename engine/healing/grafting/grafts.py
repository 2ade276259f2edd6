"""A graft: one patch of a texture copied to another place on the mesh. It replays on any map, at any size."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ... import pixels
from ...surface.mesh import phase
from ...vector.affine import affine, apply_affine
from ..places.sites import Window
from ..places.skin import Skin
from ..places.texels import Texels, rows_of

TONE_CELLS = 32  # Across a graft.
TONE_BANDS = ((6.0, 0.1), (2.5, 0.3), (1.0, 0.6))  # Blurs in cells, and how much is held back of the step in each.
CALM, CHANCE = 0.06, 0.4  # Above this contrast a step is mostly held back; and so is a mean under this share of it.


@dataclass(frozen=True)
class Graft:
    faces: np.ndarray
    corners: np.ndarray
    """(faces, 3) positions in its square."""
    here: Window
    there: Window
    alpha: np.ndarray
    """uint8."""
    rim: np.ndarray
    """The positions along its cut at which its tone must agree with what lies there."""
    step: float
    """Texels to a working pixel, at the skin's own size."""

    def texels(self, texels: Texels) -> tuple[np.ndarray, ...]:
        """Return the texels that it shows on, with their positions, weights and slots in `faces`."""
        targets, slots = texels.under(self.faces)
        maps = affine(texels.corners[self.faces], self.corners)
        positions = apply_affine(tuple(part[slots] for part in maps), texels.centres(targets))
        weights = pixels.bilinear(self.alpha, positions.real, positions.imag) / np.float32(255)
        shown = np.flatnonzero(weights)
        return targets[shown], positions[shown], weights[shown], slots[shown]

    def lay(self, skin: Skin, image: np.ndarray, source: np.ndarray, kind: str, on: tuple[np.ndarray, ...]) -> None:
        """Copy from `source` into `image`, `on` what `texels` returned."""
        (targets, positions, weights, slots), texels = on, skin.texels(pixels.size_of(image))
        values = texels.read(source, self.there.places(positions))
        if kind.startswith("normal") and image.shape[2] >= 3:
            self._turn(values, skin, positions, slots, 1 if kind == "normal" else -1)
        elif len(self.rim):
            width, zoom = self.step * texels.size[0] / skin.size[0], (TONE_CELLS - 1) / (len(self.alpha) - 1)
            old, new = (
                texels.averaged(picture, window.places(self.rim), width)
                for picture, window in ((image, self.here), (source, self.there))
            )
            tone = _membrane(self.rim * zoom, old - new, float(new.std(axis=0).mean()))
            values += pixels.bilinear(tone, positions.real * zoom, positions.imag * zoom)
        if image.dtype.kind == "f":  # The filter overshoots, and a float has no limits of its own.
            values = np.maximum(values, min(0, source[::8, ::8].min()))
        rows = rows_of(image)
        mixed = weights[:, None] * values + (1 - weights[:, None]) * pixels.to_float(rows[targets])
        rows[targets] = pixels.to_depth(mixed, image.dtype)

    def _turn(self, values: np.ndarray, skin: Skin, positions: np.ndarray, slots: np.ndarray, green: int) -> None:
        """Take normals from their source's tangent frame to the square's, and on to their target's."""
        _, a, b = self.there.maps_at(positions)
        area = np.abs(a) ** 2 - np.abs(b) ** 2
        out_a, out_b = _slope_turns(a.conj() * np.sign(area), -b * np.sign(area)).T
        in_a, in_b = _slope_turns(*affine(skin.places[self.faces], self.corners)[1:])[slots].T
        slopes = values[:, 0] - 0.5 + 1j * green * (values[:, 1] - 0.5)
        slopes = out_a.conj() * slopes + out_b * slopes.conj()
        slopes = in_a * slopes + in_b * slopes.conj()
        values[:, 0], values[:, 1] = slopes.real + 0.5, green * slopes.imag + 0.5


def _membrane(positions: np.ndarray, steps: np.ndarray, contrast: float) -> np.ndarray:
    """Return (cells, cells, channels) that passes smoothly near (n, channels) steps, one band after another.

    In a texture of high `contrast` most of a step is chance, and levelling it would only smudge.
    """
    cells = np.rint(positions.imag).astype(int) * TONE_CELLS + np.rint(positions.real).astype(int)
    counts = np.bincount(cells, minlength=TONE_CELLS**2)
    known = (counts > 0).astype(np.float32)
    means = np.array([np.bincount(cells, channel, TONE_CELLS**2) for channel in steps.T]) / np.maximum(counts, 1)
    field = np.zeros_like(means) + means.sum(axis=1, keepdims=True) / (known.sum() + TONE_CELLS / 2)
    field *= (own := np.mean(field**2)) / (own + (CHANCE * contrast) ** 2 + 1e-12)
    for sigma, held in TONE_BANDS:
        planes = np.vstack([known, (means - field) * known]).reshape(-1, TONE_CELLS, TONE_CELLS)
        blurred = ndimage.gaussian_filter(planes, (0, sigma, sigma), mode="constant").reshape(len(planes), -1)
        held += (contrast / CALM) ** 2 * (1 + held)
        field += blurred[1:] / (blurred[0] + held / (2.5 * sigma))  # A line blurs to 1 / (2.5 sigma).
    return np.ascontiguousarray(field.T.reshape(TONE_CELLS, TONE_CELLS, -1), np.float32)


def _slope_turns(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Return (c, d) that take a slope z to c z + d conj(z), where texels go to a square by a z + b conj(z).

    A renderer's tangent runs along u, and its bitangent is square to that, on the side of v.
    """
    tangent = phase(a + b).conj()
    mirrored = np.abs(b) > np.abs(a)
    return np.column_stack([tangent.conj() * ~mirrored, tangent * mirrored]).astype(np.complex64)
