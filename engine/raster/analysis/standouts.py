"""Find what stands out in a swatch: a knot, a stain, an odd stone. Seen twice, it gives a result away."""

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from ... import pixels

SIDE = 34  # Places across the swatch that are compared.
APART = 5  # Places: nearer ones are the same thing, and do not count as its like.
LIKES = 6  # A place is as rare as its distance from this many others.
RARE = 2.6  # Times the distance that nine places in ten stay within.
MOST_AREA = 0.03  # Of the swatch. More than this is part of the material.
MOST_THINGS = 8  # And so are more things than this, such as the stars of a print.
SPECK, SPECKS_APART = (0.7, 2.5), 1 / 12  # Pixels: the two blurs that a speck lies between. And of the swatch's side.
LONE = 1.4  # A speck stands out if it is this much stronger than all but a few.
HUE_BLUR, FAINTEST_HUE = 1.2, 0.12  # Pixels, and standard deviations of the swatch.
KINDRED = 3  # A piece is as salient as its distance from this many others,
MARKS_WEIGHT, MOST_SALIENT = 2.0, 5.0  # where its marks count this much against its colour; up to a limit.
CHINK, FAINT_CHINK = (1.2, 2.0), 0.15  # Marks in a joint stand out at so many times the usual ones and this much more.


def find_standouts(look: np.ndarray) -> np.ndarray:
    """Return (height, width) numbers from 1 over each thing that stands out, and 0 elsewhere."""
    small = pixels.shrink(look, SIDE)
    if min(small.shape[:2]) <= 3 * APART:
        return np.zeros(look.shape[:2], np.int32)
    grain = np.sqrt(np.maximum(pixels.shrink((look**2).sum(axis=2), SIDE) - (small**2).sum(axis=2), 0))
    rows = np.dstack([small, pixels.blur(small, 1.2), grain]).reshape(small[..., 0].size, -1)
    lengths, (y, x) = (rows**2).sum(axis=1), np.indices(small.shape[:2], np.int16).reshape(2, -1)
    distances = lengths[:, None] + lengths - 2 * rows @ rows.T
    distances[(np.abs(y[:, None] - y) < APART) & (np.abs(x[:, None] - x) < APART)] = np.inf
    rarity = np.sqrt(np.maximum(np.partition(distances, LIKES, axis=1)[:, LIKES], 0)).reshape(small.shape[:2])
    least = max(RARE * np.quantile(rarity, 0.9), np.quantile(rarity, 1 - MOST_AREA), 1e-2)
    rare = ndimage.binary_dilation(rarity > least).astype(np.float32)
    if ndimage.label(rare)[1] > MOST_THINGS:
        rare[:] = 0
    return ndimage.label((pixels.resize(rare, pixels.size_of(look)) > 0.5) | _specks(look))[0]


def _specks(look: np.ndarray) -> np.ndarray:
    """Return a mask over what is too small to change its place's tone yet catches the eye, like a twig in sand."""
    strength = np.linalg.norm(pixels.blur(look, SPECK[0]) - pixels.blur(look, SPECK[1]), axis=2)
    # A bold pattern drowns a faint mark, unless that has the hue in which the swatch varies least.
    hue = np.abs(pixels.blur(look[..., 2], HUE_BLUR) - np.median(look[..., 2]))
    least = max(_lone(hue), FAINTEST_HUE)
    found = (strength > max(_lone(strength), 1e-2)) | ndimage.binary_propagation(hue > least, mask=hue > least / LONE)
    return np.asarray(ndimage.maximum_filter(found, round(np.sqrt(found.size) / SIDE) | 1))


def _lone(strength: np.ndarray) -> float:
    """Return the strength above which a peak has few like it."""
    apart = max(3, round(SPECKS_APART * np.sqrt(strength.size)))
    peaks = np.sort(strength[strength >= ndimage.maximum_filter(strength, apart)])
    return float(LONE * peaks[-min(LIKES + 1, len(peaks))])


def odd_joints(numbers: np.ndarray, tones: np.ndarray, inner: np.ndarray, count: int) -> np.ndarray:
    """Return from 0 to 1 how surely each piece's joint strays from its face the other way from most, as a chink does.

    The arrays are like those of `salience`.
    """
    areas, lengths = (np.bincount(numbers[part], minlength=count) for part in (inner, ~inner))
    if not (present := (areas > 0) & (lengths > 0)).any():
        return np.zeros(count)
    steps = (tones - pixels.means_of(numbers[inner], tones[inner, None], count)[numbers, 0])[~inner]
    against = (-np.sign(steps.mean()) * steps).clip(0)
    marks = (np.bincount(numbers[~inner], against**4, count) / np.maximum(lengths, 1)) ** 0.25
    return np.interp(marks / (np.median(marks[present]) + FAINT_CHINK), CHINK, (0, 1))


def salience(numbers: np.ndarray, looks: np.ndarray, inner: np.ndarray, count: int) -> np.ndarray:
    """Return how easily each of `count` pieces is known again, by its colour and marks: 1 for the usual one.

    The arrays have a row for each pixel: its piece, its appearance, and whether it is clear of the joints.
    """
    numbers, looks = numbers[inner], looks[inner]
    areas = np.bincount(numbers, minlength=count)
    if (present := areas > 0).sum() <= KINDRED:
        return np.ones(count)
    means = pixels.means_of(numbers, looks, count)
    marks = (
        np.bincount(numbers, ((looks - means[numbers]) ** 2).sum(axis=1) ** 2, count) / np.maximum(areas, 1)
    ) ** 0.25
    rows = np.column_stack([means, MARKS_WEIGHT * marks])[present]
    apart = (
        cKDTree(rows).query(rows, [KINDRED + 1])[0][:, 0] + np.maximum(marks - np.median(marks[present]), 0)[present]
    )
    found = np.ones(count)
    found[present] = np.clip(apart / (np.median(apart) + 1e-3), 1, MOST_SALIENT)
    return found
