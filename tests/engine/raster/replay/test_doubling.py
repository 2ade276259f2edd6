import numpy as np
import pytest

from swatchwork.engine.raster.replay.doubling import doubled, read_between


def test_grain_survives_being_read_between_pixels():
    planes = np.random.default_rng(0).normal(size=(1, 64, 64)).astype(np.float32)
    y, x = np.indices((60, 60), np.float32)
    assert np.array_equal(read_between(doubled(planes), planes.shape, x, y), planes[:, :60, :60])
    assert read_between(doubled(planes), planes.shape, x + 0.5, y + 0.5).std() == pytest.approx(1, abs=0.15)
