"""Find how densely a heap must lie, and how deep a shade its pieces must cast, to have the tones of its swatch."""

import numpy as np

from ... import pixels
from ...progress import Progress
from ..analysis.pieces import Pieces
from ..sources.pile import crevice_of
from ..sources.survey import Survey
from .jostling import Torus, jostled
from .ovals import Ovals
from .stamps import Stamp, Stamps

DENSITIES = (1.0, 1.15, 1.3)  # The pieces' areas over the heap's.
SHADES = (0.0, 0.2, 0.4, 0.6, 0.8, 1.0, 1.25, 1.5, 1.8, 2.2)
TRIAL = 160  # Pieces in each heap that is tried.
RANKS = np.linspace(0.1, 0.99, 50) ** 2  # The quantiles of tone that are compared. Most lie in the gaps.
LEVELS = 6  # Of depth.
DEEPENING = (0.35, 2.0)  # Of the shade: a top piece's, and how much more the lowest one casts.
SUNKEN = 0.45  # And what lies on the ground before any piece does.
VOID = 0.015  # Shadows have the usual colour of this darkest share of the swatch.


def darkness(stamp: Stamp, level: int) -> np.ndarray:
    """Return a piece's shadow for a shade of 1: the logarithm of the light that it takes."""
    return stamp.shadow * np.float32(DEEPENING[0] + DEEPENING[1] * ((level + 0.5) / LEVELS) ** 2)


def void_of(survey: Survey, pile: Pieces) -> tuple[int, int]:
    """Return the (x, y) of a pixel that is like the darkest in all its maps."""
    swatch = survey.swatch
    return crevice_of(pile.tone, np.dstack([swatch.image, *swatch.reliefs]), swatch.usable, VOID)


def fitted(survey: Survey, ovals: Ovals, stamps: Stamps, void: tuple[int, int]) -> tuple[float, float]:
    """Return the best of the `DENSITIES` and `SHADES`."""
    tone, misses = pixels.to_rgb(survey.swatch.image).max(axis=2), {}  # Shade lowers it alike on pieces of any hue.
    wanted, dark = np.quantile(tone[survey.swatch.usable], RANKS), tone[void[::-1]]
    for density in DENSITIES:
        lit, shaded = (plane[::3, ::3] for plane in _trial(ovals, stamps, tone, survey.swatch.usable, density))
        for shade in SHADES:
            tried = np.sort(dark + (lit - dark) * np.exp(-shade * shaded), axis=None)
            misses[density, shade] = np.abs(tried[(RANKS * len(tried)).astype(int)] - wanted).mean()
    return min(misses, key=misses.__getitem__)


def _trial(
    ovals: Ovals, stamps: Stamps, tone: np.ndarray, usable: np.ndarray, density: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the tone of a small heap without its shadows, and their `darkness`."""
    side, rng = int(np.sqrt(TRIAL * ovals.area / density)), np.random.default_rng(0)
    floor = Torus((side, side), density / ovals.area, rng)
    lying, faces = jostled(ovals, floor, rng, Progress(None)), dict[int, np.ndarray]()
    lit, shaded = np.resize(tone[usable], (side, side)), np.full((side, side), SUNKEN, np.float32)

    def under(corner: complex, mask: np.ndarray) -> tuple[np.ndarray, ...]:
        return np.ix_(
            *((int(at) + np.arange(n)) % side for at, n in zip((corner.imag, corner.real), mask.shape, strict=True))
        )

    for index in np.argsort(-lying.depths).tolist():
        stamp = stamps.of(int(lying.rows[index]), 0)
        if stamp.row not in faces:
            faces[stamp.row] = pixels.bilinear(tone, *stamp.sources())
        corner, bare = floor.places[index] + stamp.corner, stamp.alpha < 128
        shaded[under(corner - stamp.margin * (1 + 1j), stamp.shadow)] += darkness(
            stamp, int(lying.depths[index] * LEVELS)
        )
        where = under(corner, bare)
        lit[where], shaded[where] = np.where(bare, lit[where], faces[stamp.row]), shaded[where] * bare
    return lit, shaded
