"""Measure a swatch, and choose the patch size that suits it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, ndimage

from ... import pixels, validate
from . import appearance
from .repeats.lattice import Lattice
from .repeats.lattice_detection import find_lattice

SMALLEST_PATCH, LARGEST_PATCH = 0.56, 0.6  # Of the swatch's shorter side.
EXACT_REPEAT = 0.985  # A lattice this strong has no irregularity left to synthesize.
EVEN_ENOUGH = 0.6  # Below this stationarity, the drift shows as blotches in a result.
REGULAR = 0.9  # Above this strength, every repeat looks the same.
TONE_SIDE = 352  # Pixels across the copy on which tiles are compared.
TONE_BLUR, UNLIKE = 1 / 8, 0.012  # Of a tile's width; and of white, the usual step in tone between tiles that shows.


@dataclass(frozen=True)
class Analysis:
    lattice: Lattice | None
    feature_size: float
    """The width in pixels of a typical blob, brick or grain."""
    stationarity: float
    """1 if every part of the swatch has the same tone, falling toward 0 as light or colour drifts."""
    patch_size: int
    """The spacing of patches, in pixels."""
    tiles_differ: bool = False
    """Whether the tiles of a lattice that looks exact differ in tone."""

    @property
    def regularity(self) -> float:
        return self.lattice.strength if self.lattice else 0.0

    @property
    def kind(self) -> str:
        if self.lattice is None:
            return "irregular"
        if len(self.lattice.vectors) == 1:
            return "stripes"
        return "regular" if self.regularity > REGULAR else "near-regular"

    @property
    def method(self) -> str:
        """The method that "auto" uses."""
        is_exact = self.kind == "regular" and self.regularity >= EXACT_REPEAT and not self.tiles_differ
        return "tile" if is_exact else "collage"

    @property
    def advice(self) -> str:
        return "" if self.stationarity >= EVEN_ENOUGH else "Its tone drifts: flattening the light may help."

    def as_dict(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "lattice": self.lattice and np.round(self.lattice.vectors, 3).tolist(),
            "regularity": round(self.regularity, 3),
            "feature_size": round(self.feature_size, 1),
            "stationarity": round(self.stationarity, 3),
            "method": self.method,
            "patch_size": self.patch_size,
        }


def analyze(sample: ArrayLike) -> Analysis:
    """Measure the regularity, feature size and stationarity of a (height, width, channels) swatch."""
    return measure(validate.image(sample), find_lattice(sample))


def measure(image: np.ndarray, lattice: Lattice | None) -> Analysis:
    """Like `analyze`, with the lattice already settled."""
    small = pixels.shrink(pixels.without_nans(image)[0], 128)
    look = appearance.appearance([small])[0]
    y, x = np.meshgrid(*(np.linspace(-1, 1, n) for n in look.shape[:2]), indexing="ij")
    trends = np.stack([np.ones_like(x), x, y, x * y, x**2 + y**2], axis=-1).reshape(-1, 5)
    drift = (trends @ np.linalg.lstsq(trends, look.reshape(-1, 3), rcond=None)[0]).reshape(look.shape)
    feature = _feature_size(look - drift) * image.shape[1] / small.shape[1]
    side = min(image.shape[:2])
    return Analysis(
        lattice=lattice,
        feature_size=feature,
        stationarity=float(np.clip(1 - 2 * (drift**2).sum(axis=2).mean(), 0, 1)),
        # Large objects need large patches to stay whole; fine grain repeats less with small ones.
        patch_size=max(4, round(float(np.clip(10 * feature, SMALLEST_PATCH * side, LARGEST_PATCH * side)))),
        tiles_differ=bool(lattice and lattice.strength >= EXACT_REPEAT and _differ_in_tone(image, lattice)),
    )


def draw_lattice(sample: ArrayLike, lattice: Lattice | None) -> np.ndarray:
    """Return the swatch as float RGB with the lattice's lines drawn over it."""
    picture = np.clip(pixels.to_rgb(validate.image(sample)), 0, 1)
    if lattice is not None:
        y, x = np.indices(picture.shape[:2], np.float32)
        steps = np.dstack([x - picture.shape[1] / 2, y - picture.shape[0] / 2]) @ lattice.waves
        distance = (np.abs(steps - np.round(steps)) / np.linalg.norm(lattice.waves, axis=0)).min(axis=2)
        line = np.clip(max(1.0, min(x.shape) / 300) + 0.2 - distance, 0, 1)[..., None]
        picture = (picture + line * ((1.0, 0.1, 0.6) - picture)).astype(np.float32)
    return picture


def _differ_in_tone(image: np.ndarray, lattice: Lattice) -> bool:
    """Strong joints make a lattice look exact, though its tiles differ in tone enough to show if a few repeated."""
    small = pixels.colour(pixels.shrink(pixels.without_nans(image)[0], TONE_SIDE))
    vectors = lattice.vectors * pixels.size_of(small) / pixels.size_of(image)
    tone = pixels.blur(small, blur := TONE_BLUR * float(np.linalg.norm(vectors, axis=1).min()))
    here = np.indices(tone.shape[:2])[::-1, ::2, ::2].reshape(2, -1).T
    here, there = np.tile(here, (len(vectors), 1)), (here + vectors[:, None]).reshape(-1, 2)
    rooms = np.minimum(np.minimum(here, there), np.array(tone.shape[1::-1]) - 1 - np.maximum(here, there))
    clear = rooms.min(axis=1) > 3 * blur
    steps = pixels.bilinear(tone, *there[clear].T) - tone[here[clear, 1], here[clear, 0]]
    return bool(clear.any() and steps.std() >= UNLIKE * max(tone.max(), 1))


def _feature_size(look: np.ndarray) -> float:
    """Return the diameter over which the autocorrelation stays above 1/e."""
    shape = (2 * look.shape[0], 2 * look.shape[1])
    power = (np.abs(fft.rfft2(look, shape, axes=(0, 1))) ** 2).sum(axis=2)
    correlation = fft.fftshift(fft.irfft2(power, shape))
    if correlation.max() < 1e-6:
        return 1.0
    labels = ndimage.label(correlation > correlation.max() / np.e)[0]
    return float(2 * np.sqrt((labels == labels[look.shape[:2]]).sum() / np.pi))
