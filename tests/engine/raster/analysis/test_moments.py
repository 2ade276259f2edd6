import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from swatchwork.engine.raster.analysis.moments import Runs


@given(arrays(np.int32, array_shapes(min_dims=2, max_dims=2, max_side=12), elements=st.integers(0, 3)))
def test_runs_give_the_sums_over_pixels(numbers):
    y, x = np.nonzero(numbers)
    direct = [np.bincount(numbers[y, x], term, 4) for term in (None, x, y, x * x, x * y, y * y)]
    assert Runs.of(numbers).moments(4) == pytest.approx(np.array(direct))
