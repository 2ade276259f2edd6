import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from swatchwork import engine

places = st.integers(-(10**12), 10**12) | st.integers(-300, 300)


@given(places, places, st.integers(1, 90), st.integers(1, 90))
def test_regions_and_single_pixels_agree(endless, x, y, width, height):
    region = endless.region(x, y, width, height)
    assert np.array_equal(region, endless.region(x - 7, y - 31, width + 50, height + 31)[31:, 7 : 7 + width])
    xy = np.indices((height, width))[::-1].reshape(2, -1).T + np.array([x, y])
    assert np.array_equal(endless.sample(xy[::-1]), region.reshape(-1, 3)[::-1])


def test_rejected_patches_are_left_out_and_marked(endless):
    number = endless.arrangements[0][0]
    without = endless.without([number])
    assert not any(number in chosen for chosen in without.arrangements)
    assert not np.array_equal(without.atlas(), endless.atlas())
    assert 0 < (without.sheet() != endless.sheet()).any(axis=2).mean() < 0.05
    with pytest.raises(engine.SwatchworkError, match="no patch 9999"):
        endless.without([9999])
