import numpy as np
import samples
from scipy import ndimage
from scipy.spatial import cKDTree

from swatchwork import engine

TILE = 20


def tiled(tones):
    """Return square tiles of (rows, columns) tones, in dark joints."""
    image = np.kron(tones, np.pad(np.ones((TILE - 2, TILE - 2)), 1)) + 0.1
    return np.float32(image[..., None] * (1, 0.9, 0.8) + np.random.default_rng(0).normal(0, 0.005, (*image.shape, 1)))


def faces_of(image):
    """Return the (rows, columns) tones of a result's tiles."""
    down, across = (image[..., 0].mean(axis=axis).reshape(-1, TILE).mean(axis=0).argmin() for axis in (1, 0))
    return image[(down + TILE // 2) % TILE :: TILE, (across + TILE // 2) % TILE :: TILE, 0]


def likeness(tones, down, across):
    return np.corrcoef(tones[down:, across:].ravel(), tones[: len(tones) - down, : len(tones) - across].ravel())[0, 1]


def test_a_strand_keeps_its_tone_along_its_length():
    rng = np.random.default_rng(1)
    strands = 0.55 + rng.normal(0, 0.04, 12) + rng.normal(0, 0.015, (12, 12))
    tones = faces_of(engine.synthesize(tiled(strands)[7:-5, 7:-5], (600, 600), effort=0.5).image)
    assert likeness(tones, 1, 0) > 0.8 and likeness(tones, 10, 0) > 0.5 and abs(likeness(tones, 0, 1)) < 0.35


def test_a_chink_in_one_joint_seldom_comes_back():
    sample = tiled(np.random.default_rng(1).normal(0.45, 0.03, (9, 9)))
    sample[82:98, 79:81] = 1
    result = engine.synthesize(sample[7:-5, 7:-5], (600, 600), effort=0.5).image
    assert (
        ndimage.label(ndimage.binary_dilation(result[..., 2] > 0.7, iterations=3))[1] <= 3
    )  # It holds thirteen swatches.


def test_herringbone_deals_a_marked_plank_less_often_and_both_ways():
    sample = samples.herringbone()
    planks, marks = ndimage.label(sample.mean(axis=2) > 0.4)[0], np.zeros(sample.shape[:2], np.float32)
    own = planks == np.bincount(planks[planks > 0]).argmax()
    marks[ndimage.binary_erosion(own, iterations=8) & (np.indices(own.shape)[1] % 12 < 4)] = 1
    result = engine.synthesize(sample - 0.15 * marks[..., None], (1200, 1200))
    parts, count = ndimage.label(ndimage.binary_opening(result.apply(np.float32(own), kind="data") > 0.5, iterations=4))
    slants = [np.cov(points)[0, 1] for points in ndimage.value_indices(parts, ignore_value=0).values()]
    assert 2 < count < 0.1 * 1200**2 / (4 * 44**2) and min(slants) < 0 < max(slants)


def test_herringbone_of_two_tones_keeps_each_to_its_own_way():
    sample = samples.herringbone()
    planks, lying = ndimage.label(sample.mean(axis=2) > 0.3)[0], np.zeros(sample.shape[:2], bool)
    for points in ndimage.value_indices(planks, ignore_value=0).values():
        lying[points], sample[points] = np.cov(points)[0, 1] > 0, sample[points] - sample[points].mean(axis=0) + 0.6
    sample[lying] += 0.25
    image = engine.synthesize(sample, (700, 700)).image.mean(axis=2)
    parts = ndimage.value_indices(ndimage.label(image > 0.5)[0], ignore_value=0).values()
    found = [(np.cov(own)[0, 1] > 0, image[own].mean() > 0.72) for own in parts if len(own[0]) > 2.5 * 44**2]
    assert len(found) > 20 and all(way == is_pale for way, is_pale in found)


def test_clean_tiles_that_differ_a_little_in_tone_do_not_repeat():
    tones = np.random.default_rng(1).normal(0.55, 0.02, (12, 12))
    laid = faces_of(engine.synthesize(tiled(tones)[7:-5, 7:-5], (400, 400), effort=0.5).image)
    assert laid.std() > 0.7 * tones.std() and likeness(laid, 2, 2) < 0.3
    assert engine.synthesize(tiled(0 * tones + 0.55)[7:-5, 7:-5], (400, 400)).method == "tile"
    assert [engine.analyze(tiled(own)[7:-5, 7:-5]).method for own in (tones, 0 * tones + 0.55)] == ["collage", "tile"]


def test_tiles_of_unrelated_tones_keep_their_contrast_and_do_not_pool():
    tones = np.random.default_rng(1).normal(0.3, 0.05, (19, 19))
    laid = faces_of(engine.synthesize(tiled(tones)[7:-6, 7:-6], (500, 500), effort=0.5).image)
    assert laid.std() > 0.75 * tones.std() and likeness(laid, 1, 0) < 0.12


def test_the_few_whole_stones_of_a_close_view_take_the_tones_of_the_cut_ones():
    rng = np.random.default_rng(2)
    centres = (np.indices((6, 6)).reshape(2, -1).T - 0.5 + rng.uniform(-0.35, 0.35, (36, 2))) * 42
    stones = cKDTree(centres).query(np.moveaxis(np.indices((180, 180)), 0, 2))[1]
    tones, joints = np.full(36, 0.6), ndimage.maximum_filter(stones, 3) != ndimage.minimum_filter(stones, 3)
    tones[np.unique(np.append(stones[[0, -1]], stones[:, [0, -1]]))[::2]] = 0.68
    sample = np.float32(np.where(joints, 0.1, tones[stones])[..., None] + rng.normal(0, 0.005, (180, 180, 3)))
    image = engine.synthesize(sample, (450, 450)).image.mean(axis=2)
    assert (image > 0.65).mean() > 0.4 * (sample.mean(axis=2) > 0.65).mean()
