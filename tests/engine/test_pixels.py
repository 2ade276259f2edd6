import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy import ndimage

from swatchwork.engine import pixels

PLANES = arrays(np.int32, array_shapes(min_dims=2, max_dims=2, max_side=14), elements=st.integers(0, 5))


@given(PLANES, st.integers(0, 9))
def test_the_quick_filters_agree_with_scipys(plane, reach):
    assert np.array_equal(pixels.widest(plane, reach), ndimage.maximum_filter(plane, 2 * reach + 1, mode="nearest"))
    assert np.array_equal(pixels.dilated(plane > 3), ndimage.binary_dilation(plane > 3))
