import numpy as np
import pytest
import samples

from swatchwork import engine


def test_rectify_maps_corners_and_the_diagonals_crossing():
    corners = np.array([[30, 10], [70, 10], [90, 90], [10, 90]])
    places = engine.rectify(samples.coordinates((100, 100)) + 0.5, corners, size=(201, 201))[..., :2]
    assert places[[0, 0, -1, -1], [0, -1, -1, 0]] == pytest.approx(corners, abs=0.6)
    assert places[100, 100] == pytest.approx([50, 10 + 80 / 3], abs=0.05)
