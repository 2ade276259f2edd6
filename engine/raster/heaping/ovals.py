"""The pieces of a pile that can lie anywhere, and how many of each make up the swatch's mix."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ... import pixels
from ..analysis.heaps.uppermost import matt
from ..analysis.pieces import Pieces, depths
from ..analysis.standouts import salience
from ..replay.turned_views import Facing
from ..sources.survey import Survey
from ..varying.mirrors import along_the_light
from .outlines import smooth_outlines

SMALLEST = 1.1  # In squared half widths.
WHOLE = 0.8  # The wholeness of a piece that counts as whole.
PLENTY, STRICTNESS = (15, 40), (3.5, 12)  # With more whole ones to choose from, a higher power of that is its worth.
FLAWED, WORST = 1.9, 0.97  # A piece has half its worth if this quantile of its marks is so many times the usual.
SWELLING = (1.4, 1.1)  # The most that a small piece grows toward the usual size: if it is not whole, and if it is.
REGROWN = 1.05  # And all do by this, since they are cut a little inside their edges.
KINDRED, TONE_WEIGHT = 0.02, 1.0  # The squared distance between hues that stand in for each other; and tone's part.
SINKING = (0.3, 0.4)  # Of the heap's depth: how much lower a piece tends to lie if it is not whole, or the smallest.
HIDING = 0.7  # For each such depth, the logarithm of how much less of it shows.


@dataclass(frozen=True)
class Ovals:
    """Places and ways are x + iy."""

    labels: np.ndarray
    """Over the swatch: each one's row, and -1 elsewhere."""
    centres: np.ndarray
    swellings: np.ndarray
    """How much larger each is laid than the swatch shows it. The next two are for that size."""
    radii: np.ndarray
    """The root of the mean square of its two."""
    slants: np.ndarray
    """Half the difference of their squares, times the square of the way that the longer one lies."""
    is_whole: np.ndarray
    sinking: np.ndarray
    salience: np.ndarray
    roles: np.ndarray
    """(ovals, the pile's numbers): the area of each piece that it stands for."""
    shares: np.ndarray
    """Of all the pieces that are laid."""
    mirror: Facing | None
    """How half of them lie, if they may be mirrored."""

    @property
    def reach(self) -> float:
        """The longest radius of any."""
        return float(np.sqrt(self.radii**2 + np.abs(self.slants)).max())

    @property
    def area(self) -> float:
        """The mean of those that are laid."""
        return float(np.pi * np.sqrt(self.radii**4 - np.abs(self.slants) ** 2) @ self.shares)


def find_ovals(survey: Survey, pile: Pieces, may_mirror: bool) -> Ovals | None:
    """Return the whole pieces, and the lower ones that can be trimmed to pass for whole; or None if none is whole."""
    count, shown = int(pile.labels.max()) + 1, pile.labels * survey.swatch.usable
    kept, wholeness = smooth_outlines(pile, survey.swatch.usable)
    areas, centres, squares, slants = _ellipses(kept, count)
    is_oval = (areas >= SMALLEST * pile.half_width**2) & (np.arange(count) > 0)
    numbers = np.flatnonzero(is_oval)
    if not (is_whole := wholeness[numbers] >= WHOLE).any():
        return None
    labels, areas = np.where(is_oval, np.cumsum(is_oval) - 1, -1)[kept], areas[numbers]
    small = np.minimum(areas / np.median(areas[is_whole]), 1)
    swellings = np.minimum(small**-0.5, np.take(SWELLING, is_whole)) * REGROWN
    worth = areas * small * wholeness[numbers] ** np.interp(is_whole.sum(), PLENTY, STRICTNESS)
    worth /= 1 + (_marks(survey, pile, labels) / FLAWED) ** 6
    claims = _likeness(survey.swatch.image, shown, count, numbers) * worth[:, None]
    roles = claims / claims.sum(axis=0) * np.bincount(shown.ravel(), shown.ravel() > 0, count)
    sinking = SINKING[0] * ~is_whole + SINKING[1] * (-areas).argsort(kind="stable").argsort() / len(areas)
    counts = roles.sum(axis=1) / (areas * swellings**2) * np.exp(HIDING * sinking)
    return Ovals(
        labels,
        centres[numbers],
        swellings,
        np.sqrt(squares[numbers]) * swellings,
        slants[numbers] * swellings**2,
        is_whole,
        sinking,
        salience(labels, survey.look, depths(labels + 1) > 2, len(numbers)),
        roles,
        counts / counts.sum(),
        along_the_light(survey.look) if may_mirror else None,
    )


def _ellipses(labels: np.ndarray, count: int) -> tuple[np.ndarray, ...]:
    """Return each number's area and centre, and the mean square radius and slant of the ellipse with its moments."""
    y, x = np.indices(labels.shape)
    across, down, xx, yy, xy = pixels.means_of(labels, np.dstack([x, y, x * x, y * y, x * y]), count).T
    centres, areas = across + 1j * down, np.bincount(labels.ravel(), minlength=count)
    return areas, centres, 2 * (xx + yy - np.abs(centres) ** 2) + 1 / 3, 2 * (xx - yy + 2j * xy - centres**2)


def _marks(survey: Survey, pile: Pieces, labels: np.ndarray) -> np.ndarray:
    """Return how far each strays from smooth shading, against the usual one. It may hold a bit of a neighbour."""
    look, inner, marks = matt(survey.look, pile.half_width), depths(labels + 1) > 1, []
    for row, box in enumerate(ndimage.find_objects(labels + 1)):
        y, x = np.nonzero(own := (labels[box] == row) & inner[box])
        terms, values = np.column_stack([x**0, x, y, x * x, x * y, y * y]), look[box][own]
        left = values - terms @ np.linalg.lstsq(terms, values, rcond=None)[0]
        marks.append(np.quantile(np.linalg.norm(left, axis=1), WORST))
    return np.asarray(np.divide(marks, np.median(marks) + 0.02))


def _likeness(image: np.ndarray, shown: np.ndarray, count: int, numbers: np.ndarray) -> np.ndarray:
    """Return (`numbers`, count): how like each piece they are in colour, where the likest has 1."""
    colours = pixels.means_of(shown, pixels.to_rgb(image).clip(0), count) / max(image.max(), 1)
    hues = 3 * colours / (colours.sum(axis=1, keepdims=True) + 0.1)
    hues = np.column_stack([hues, TONE_WEIGHT * colours.mean(axis=1)])
    apart = ((hues - hues[numbers, None]) ** 2).sum(axis=2)
    return np.asarray(np.exp((apart.min(axis=0) - apart) / KINDRED))
