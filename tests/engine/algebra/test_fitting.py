import numpy as np
import pytest

from swatchwork.engine.algebra.fitting import least_squares


@pytest.mark.parametrize(("most", "wanted"), [(5, 2), (1.5, 1.5)])
def test_a_decay_is_fitted_within_its_bounds(most, wanted):
    times = np.linspace(0, 2, 20)

    def misses(values):
        return values[0] * np.exp(-values[1] * times) + values[2] - 3 * np.exp(-2 * times)

    _, found = least_squares(misses, np.ones(3), np.array([[0, 0, 0], [5, most, 0]]), 6)
    assert found[1:] == pytest.approx([wanted, 0], abs=0.02) and found[0] == pytest.approx(3, rel=0.15)
