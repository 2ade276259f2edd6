import numpy as np
import pytest
import samples
from hypothesis import given
from hypothesis import strategies as st

from swatchwork import engine
from swatchwork.engine.endless.lookup import patchwork

places = st.integers(-(10**15), 10**15) | st.integers(-300, 300)


@pytest.fixture(scope="module", params=["rims", "jigsaw", "format 1"])
def texture(request, endless):
    if request.param == "format 1":
        return engine.load_endless(samples.FIXTURES / "format-1.endless")
    return endless if request.param == "rims" else engine.build_endless(samples.paving("planks"))


@given(places, places, st.integers(1, 200), st.integers(1, 200))
def test_regions_and_single_pixels_agree(texture, x, y, width, height):
    region = texture.region(x, y, width, height)
    assert np.array_equal(region, texture.region(x - 7, y - 31, width + 50, height + 31)[31:, 7 : 7 + width])
    xy = np.indices((height, width))[::-1].reshape(2, -1).T + np.array([x, y])
    assert np.array_equal(texture.sample(xy[::-1]), region.reshape(width * height, -1)[::-1])


def test_outlines_too_large_to_keep_and_bands_give_the_same_pixels(endless, monkeypatch):
    expected = endless.region(-300, 10**9, 700, 500)
    monkeypatch.setattr(patchwork, "KEPT_PIXELS", 0)
    monkeypatch.setattr(patchwork, "BAND_PIXELS", 700 * 37)
    assert np.array_equal(endless.with_seed(endless.seed).region(-300, 10**9, 700, 500), expected)


def test_a_rejected_patch_changes_the_picture_and_is_marked(texture):
    without = texture.without([1 if isinstance(texture, patchwork.Patchwork) else texture.arrangements[0][0]])
    assert not np.array_equal(without.region(0, 0, 1500, 1500), texture.region(0, 0, 1500, 1500))
    assert 0 < (without.sheet() != texture.sheet()).any(axis=2).mean() < 0.05
    with pytest.raises(engine.SwatchworkError, match="no patch 9999"):
        texture.without([9999])


def test_only_the_kept_patches_are_laid(endless):
    few = endless.without(set(range(108)) - {5, 40, 41, 100})
    assert [own.tolist() for own in few.choices] == [[5], [40, 41], [100]]
    step = np.add(*few.honeycomb.basis)  # From a cell to the next of its tier, which now shows the same patch.
    x, y = few.honeycomb.centres(0, 0, 2)
    centre, wider = few.region(x - 4, y - 4, 8, 8), few.region(x + step[0] - 16, y + step[1] - 16, 32, 32)
    assert (np.lib.stride_tricks.sliding_window_view(wider, centre.shape) == centre).all(axis=(3, 4, 5)).any()
    with pytest.raises(engine.SwatchworkError, match="36 to 71 must be kept"):
        endless.without(range(36, 72))


def test_a_number_that_format_1_could_have_had_is_only_noted():
    texture = engine.build_endless(samples.paving("planks")).without([3, 104])
    assert texture.rejected == {3} and "no patch 104" in texture.notes[-1]
