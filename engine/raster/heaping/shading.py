"""Find how densely a heap must lie, and what shade its pieces must cast, to look like its swatch."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import ndimage

from ... import pixels
from ...algebra.fitting import least_squares
from ...progress import Progress
from ..analysis.pieces import Pieces
from ..sources.pile import crevice_of
from ..sources.survey import Survey
from .jostling import Torus, jostled
from .ovals import Ovals
from .stamps import Stamp, Stamps

DENSITIES = (1.0, 1.15, 1.3)  # The pieces' areas over the heap's.
USUAL, DEEPEST = (1.0, 0.3, 0.1, 0.05), (2.5, 2.0, 0.4, 0.4)  # The four depths of a `Shade`.
MOST_CAST = 0.25  # Of the swatch's range.
CAST_COST, HUE_COST = 0.1, 0.7  # Of a cast and of its hue, against a miss in one quantile.
TRIAL, SAMPLES = 160, 2500  # Pieces in each heap that is tried, and pixels of it that are looked at.
RANKS = np.linspace(0.1, 0.99, 20) ** 2  # The quantiles that are compared. Most lie in the gaps.
TRAITS = [[1.5], [1.5], [0.7]]  # The weights of tone, crevices and richness.
CREVICE = 0.2  # In half widths: a crevice is a pixel that is darker than those this far from it.
ROUNDS = 3  # Of fitting, at each density.
LEVELS = 4  # Of depth.
DEEPENING = (0.35, 2.0)  # Of a soft shadow: a top piece's, and how much more the lowest one casts.
SUNKEN = 0.45  # And what lies on the ground before any piece does.
VOID = 0.015  # Shadows have the usual colour of this darkest share of the swatch.


@dataclass(frozen=True)
class Shade:
    density: float
    soft: float
    contact: float
    """The depths of a piece's two shadows: logarithms of the light that they take."""
    rounding: float
    """How much darker a piece's rim is made than its middle. Its outline was cut inside its darkest edge."""
    gloom: float
    """How much darker the lowest pieces are, all over."""
    cast: np.ndarray
    """What is added to the colour of the void. Light that has bounced between pieces is richer in their colour."""

    def around(self, stamp: Stamp, level: int) -> np.ndarray:
        """Return how much of the void's colour a piece's shadow gives."""
        soft, contact = stamp.shadows
        return np.asarray(1 - np.exp(-self.soft * _deepening(level) * soft - self.contact * contact))


def void_of(survey: Survey, pile: Pieces) -> tuple[int, int]:
    """Return the (x, y) of a pixel that is like the darkest in all its maps."""
    swatch = survey.swatch
    return crevice_of(pile.tone, np.dstack([swatch.image, *swatch.reliefs]), swatch.usable, VOID)


def fitted(survey: Survey, ovals: Ovals, stamps: Stamps, void: tuple[int, int], half_width: float) -> Shade:
    colour, usable, reach = pixels.colour(survey.swatch.image), survey.swatch.usable, round(CREVICE * half_width + 0.5)
    scale, clear = float(np.ptp(colour[usable])) + 1e-9, ndimage.minimum_filter(usable, 2 * reach + 1, mode="constant")
    colour = colour / np.float32(scale)
    wanted, limits = _traits(_crosses(colour, clear if clear.any() else usable, reach)), (colour.min(), colour.max())
    most = np.array([*DEEPEST, *[MOST_CAST] * colour.shape[2]])
    most[2:] *= survey.tones is not None  # Or else it takes no correction of its tone.
    bounds, values, tried = np.array([np.append(np.zeros(4), -most[4:]), most]), np.append(USUAL, 0 * most[4:]), []

    def misses(seen: np.ndarray, values: np.ndarray) -> np.ndarray:
        depths, cast = values[:4, None, None], values[4:]
        dark, (soft, contact, rim, low) = (colour[void[::-1]] + cast)[:, None, None], depths * seen[-4:]
        shown = dark + (seen[:-4] - dark) * ((1 - rim - low) * np.exp(-soft - contact))
        return np.concatenate(
            [_traits(shown.clip(*limits)) - wanted, CAST_COST * cast, HUE_COST * (cast - cast.mean())]
        )

    for density in DENSITIES:
        trial = _trial(ovals, stamps, colour, usable, density)
        seen = _crosses(trial, np.ones(trial.shape[:2], bool), reach)
        cost, values = least_squares(partial(misses, seen), values, bounds, ROUNDS)
        tried.append((cost, density, values))
    _, density, values = min(tried, key=lambda one: one[0])
    soft, contact, rounding, gloom = values[:4].tolist()
    return Shade(density, soft, contact, rounding, gloom, values[4:] * scale)


def lowness(level: int) -> float:
    return level / (LEVELS - 1)


def _deepening(level: int) -> float:
    return DEEPENING[0] + DEEPENING[1] * ((level + 0.5) / LEVELS) ** 2


def _crosses(image: np.ndarray, usable: np.ndarray, reach: int) -> np.ndarray:
    """Return (channels, 5, samples): some pixels, and the four that lie within `reach` of each."""
    y, x = np.random.default_rng(0).choice(np.argwhere(usable), SAMPLES).T
    down, across = reach * np.array([[0, 1, -1, 0, 0], [0, 0, 0, 1, -1]])[..., None]
    return np.ascontiguousarray(np.moveaxis(image[(y + down) % len(image), (x + across) % image.shape[1]], 2, 0), float)


def _traits(crosses: np.ndarray) -> np.ndarray:
    """Return the quantiles of tone, of the depth of crevices, and of the richness of colour; and the mean colour."""
    tone = crosses.max(axis=0)  # Shade lowers it alike on pieces of any hue.
    own = np.sort([tone[0], tone[0] - tone[1:].mean(axis=0), tone[0] - crosses[:, 0].min(axis=0)])
    sums = np.cumsum(crosses[:, 0, np.argsort(tone[0])], axis=1)
    ranks = (RANKS * SAMPLES).astype(int)
    return np.append(own[:, ranks] * TRAITS, sums[:, ranks[4::4]] / ranks[4::4])


def _trial(ovals: Ovals, stamps: Stamps, colour: np.ndarray, usable: np.ndarray, density: float) -> np.ndarray:
    """Return a small heap's colours, and a channel for each of the four depths of a `Shade`."""
    side, rng = int(np.sqrt(TRIAL * ovals.area / density)), np.random.default_rng(0)
    floor = Torus((side, side), density / ovals.area, rng)
    lying, faces = jostled(ovals, floor, rng, Progress(None)), dict[int, np.ndarray]()
    heap = np.empty((side, side, colour.shape[2] + 4), np.float32)
    heap[..., :-4], heap[..., -4:] = np.resize(colour[usable], (side, side, colour.shape[2])), (SUNKEN, 0, 0, 0)

    def under(corner: complex, shape: tuple[int, ...]) -> tuple[np.ndarray, ...]:
        return np.ix_(
            *((int(at) + np.arange(n)) % side for at, n in zip((corner.imag, corner.real), shape, strict=True))
        )

    for index in np.argsort(-lying.depths).tolist():
        stamp, level = stamps.of(int(lying.rows[index]), 0), int(lying.depths[index] * LEVELS)
        if stamp.row not in faces:
            faces[stamp.row] = np.dstack(
                [pixels.bilinear(colour, *stamp.sources()), stamp.rim[..., None] * (0, 0, 1, 0)]
            )
        faces[stamp.row][..., -1] = lowness(level)
        where = under(floor.places[index] + stamp.corner - stamp.margin * (1 + 1j), stamp.shadows.shape[1:])
        part, (height, width) = heap[where], stamp.alpha.shape
        part[..., -4] += _deepening(level) * stamp.shadows[0]
        part[..., -3] += stamp.shadows[1]
        body = part[stamp.margin :, stamp.margin :][:height, :width]
        body += (faces[stamp.row] - body) * (stamp.alpha[..., None] / np.float32(255))
        heap[where] = part
    return heap
