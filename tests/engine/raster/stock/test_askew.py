import numpy as np
import pytest
import samples
from scipy import ndimage

from swatchwork import engine
from swatchwork.engine.raster.replay.straightening import in_turn, straightened


def planks():
    return ndimage.zoom(samples.paving("planks"), (1.5, 1.5, 1), order=1)


def askew(image, degrees):
    return ndimage.rotate(image, degrees, reshape=False)[30:-30, 30:-30].clip(0, 1)


@pytest.mark.parametrize("degrees", [-4, 6])
def test_planks_that_lie_askew_come_out_level_and_unbroken(degrees):
    result = engine.synthesize(askew(planks(), degrees), (420, 420))
    beds, count = ndimage.label(np.median(result.image[..., 1], axis=1) < 0.4)
    assert count == pytest.approx(420 / 21, abs=1) and np.ptp(np.bincount(beds)[2:-1]) <= 1
    assert "levelled" in " ".join(result.notes)


def test_stripes_of_grain_keep_their_slant():
    grain = ndimage.gaussian_filter(np.random.default_rng(0).normal(0.5, 1, (240, 240, 1)), (1, 12, 0))
    assert not engine.synthesize(askew(np.float32(grain), 5), (200, 200)).notes


def test_an_endless_texture_of_them_is_level_and_reopens_the_same(tmp_path):
    made = engine.build_endless(askew(planks(), 5))
    region = made.region(0, 0, 420, 420)
    assert ndimage.label(region[..., 1].max(axis=1) < 0.4)[1] == pytest.approx(420 / 21, abs=2)
    engine.save_endless(made, tmp_path / "planks.endless")
    assert np.array_equal(engine.load_endless(tmp_path / "planks.endless").region(0, 0, 420, 420), region)


def test_two_warps_in_turn_are_one():
    places, rng = samples.coordinates((90, 60)), np.random.default_rng(0)
    first, second = (np.float32(ndimage.zoom(rng.uniform(-0.12, 0.12, (2, 2, 2)), (1, n, n), order=1)) for n in (4, 9))
    twice, once = straightened(straightened(places, first), second), straightened(places, in_turn(first, second))
    inner = np.s_[18:-18, 24:-24]  # Each reading is good to about an eighth of a pixel.
    assert (
        np.abs(twice - once)[inner].max()
        < 0.4
        < np.abs(twice - straightened(places, in_turn(second, first)))[inner].max()
    )
