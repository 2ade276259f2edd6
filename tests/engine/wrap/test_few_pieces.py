import numpy as np
import pytest
import samples
from scipy import ndimage

from swatchwork import engine

MOUND = samples.grid(lambda u, v: (u, v, 0.08 * np.exp(-9 * ((u - 0.5) ** 2 + (v - 0.5) ** 2))), 12, 12)


def wrapped(sample, side=560, **options):
    up, sizes = np.tile([0.0, 1, 0], (len(MOUND[1]), 1)), np.ones(len(MOUND[0]))
    scale = sample.shape[1] / side
    return engine.synthesize_on_mesh(sample, *MOUND, (side, side), scale=scale, directions=up, sizes=sizes, **options)


def inner_areas(image):
    labels, count = ndimage.label(ndimage.binary_opening(image.mean(axis=2) > 0.4, border_value=1))
    inner = np.setdiff1d(np.arange(1, count + 1), np.append(labels[[0, -1]], labels[:, [0, -1]]))
    return np.bincount(labels.ravel())[inner]


def test_close_herringbone_has_whole_planks_and_its_other_maps_follow():
    sample = samples.herringbone()
    result = wrapped(sample, match=[sample[..., 0]])
    areas, height = inner_areas(result.image), result.apply(sample[::2, ::2, 0], kind="data")
    assert len(areas) > 20 and np.quantile(areas, 0.9) < 1.25 * np.quantile(areas, 0.1)
    assert np.median(areas) / 42**2 == pytest.approx(round(np.median(areas) / 42**2), abs=0.3)
    assert samples.correlation(height, result.image[..., 0]) > 0.8
    with pytest.raises(engine.SwatchworkError, match="one map for each"):
        result.apply([sample, sample])


def test_a_close_view_of_slabs_has_no_joint_that_stops_dead():
    y, x = np.indices((180, 190))
    slabs = np.where(x > 120, np.digitize(y, (45, 130)), np.where(y < 70, 3, np.where(x < 45, 4, 5 + (y > 140))))
    joints = ndimage.maximum_filter(slabs, 5) > ndimage.minimum_filter(slabs, 5)
    tones = np.where(joints, 0.1, np.random.default_rng(1).permutation(np.linspace(0.5, 0.9, 7))[slabs])
    image = wrapped(np.float32(tones[..., None] + np.random.default_rng(1).normal(0, 0.008, (180, 190, 3)))).image
    assert len(inner_areas(image)) > 12 and samples.spliced_share(image) < 0.1
