import numpy as np
import samples
from scipy import ndimage
from scipy.spatial import cKDTree

from swatchwork import engine
from swatchwork.engine.raster.analysis.appearance import appearance
from swatchwork.engine.raster.analysis.pieces import depths, find_pieces
from swatchwork.engine.raster.analysis.rubble import find_rubble

SIDE = 200


def wall(shrunk=0):
    """Return stones of every lightness in mortar that differs only in hue, and their numbers."""
    rng, (y, x) = np.random.default_rng(0), np.indices((SIDE, SIDE))
    numbers = cKDTree(samples.scattered(50, 10) * SIDE / 100).query(np.dstack([x, y]))[1] + 1
    numbers *= depths(numbers) > 2 + shrunk
    mottle = ndimage.gaussian_filter(rng.normal(0, 0.4, (SIDE, SIDE)), 1.5)
    tones = np.append(0.5, rng.uniform(0.4, 0.6, numbers.max()))[numbers] + mottle
    return np.float32(tones[..., None] + (numbers == 0)[..., None] * (0.025, 0, -0.05)), numbers


def found(find, image):
    return find(appearance([image])[0], np.ones(image.shape[:2], bool))


def test_stones_are_found_in_mortar_of_their_own_lightness():
    sample, numbers = wall()
    assert found(find_pieces, sample) is None
    labels = found(find_rubble, sample).labels
    agreeing = sum(np.bincount(labels[numbers == number]).max() for number in np.unique(numbers)[1:])
    assert agreeing > 0.95 * np.count_nonzero(numbers) and labels.max() > 0.85 * numbers.max()


def test_they_are_laid_whole():
    sample, numbers = wall()
    result = engine.synthesize(sample, (360, 360))
    stones, count = ndimage.label(ndimage.binary_erosion(result.apply(np.float32(numbers > 0), kind="data") > 0.9))
    spreads = ndimage.standard_deviation(result.apply(np.float32(numbers), kind="data"), stones, np.arange(count) + 1)
    assert (spreads > 0.5).mean() < 0.1


def test_neither_grain_nor_pebbles_on_open_ground_are_rubble():
    sample, numbers = wall(shrunk=3)
    pebbles = np.where(numbers[..., None] > 0, sample - 0.2, np.float32(0.9))
    assert not any(
        found(find_rubble, own) for own in (pebbles, *(samples.blobs((SIDE, SIDE), sigma=s) for s in (2, 6)))
    )
