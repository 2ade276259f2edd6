import numpy as np
import pytest
from scipy import ndimage

from swatchwork import engine
from swatchwork.engine.raster.sources.survey import Working, surveys

HEIGHT, FIRST = 24, 11


def floor(seed, slope=0.0):
    """Boards whose grain and knots are darker than their grey joints. Each has one end, 30 pixels after the last's."""
    rng, (y, x) = np.random.default_rng(seed), np.indices((170, 300), float)
    board, down = np.divmod(y - FIRST - slope * (x - 149.5) + 0.5, HEIGHT)
    waver = ndimage.gaussian_filter1d(rng.normal(size=(10, 300)), 25)[board.astype(int) + 1, x.astype(int)]
    grain = ndimage.gaussian_filter1d(rng.normal(size=600), 0.7)
    tone = 0.8 + 0.16 * np.interp(down + 25 * waver + 40 * (board + 3), np.arange(600), grain)
    for number in range(6):
        tone *= 1 - 0.8 * np.exp(-((x - 280 + 20 * number) ** 2) / 20 - (y - FIRST - HEIGHT * (number + 0.5)) ** 2 / 60)
    joints = np.maximum(np.clip(1.2 - np.minimum(np.abs(down - 0.5), HEIGHT + 0.5 - down), 0, 1), x == 30 * board + 20)
    wood = tone[..., None] * (0.7, 0.45, 0.2)
    return np.float32(wood + joints[..., None] * (0.36 - wood) + rng.normal(0, 0.004, wood.shape))


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("slope", [0, 0.012, -0.03])
def test_joints_are_told_from_grain_and_knots(seed, slope):
    sample = floor(seed, slope)
    joints = surveys([Working(sample, np.ones(sample.shape[:2], bool), [])], levelled=True)[0].joints
    true = FIRST + HEIGHT * np.arange(7)[:, None] + slope * (np.arange(300) - 149.5)
    assert joints.beds == pytest.approx(true, abs=1)
    assert [heads[:, 0].tolist() for heads in joints.heads] == [[pytest.approx(30 * n + 20, abs=1)] for n in range(6)]


@pytest.mark.parametrize("upright", [False, True])
def test_boards_that_lie_a_little_askew_are_laid_level(upright):
    sample = floor(0, 0.02)
    image = engine.synthesize(sample.swapaxes(0, 1) if upright else sample, (600, 600)).image
    image = image.swapaxes(0, 1) if upright else image
    is_grey = (image[..., 2] > 0.5 * image[..., 0]).mean(axis=1) > 0.9
    assert ndimage.label(is_grey)[1] == pytest.approx(600 / HEIGHT, abs=1.5)
