import numpy as np
import pytest
from scipy import ndimage

from swatchwork import engine

PERIOD, ROWS = 32, (60, 190)


def sheet(screws=True):
    """Upright ribs in red, streaks in green, and screws in blue."""
    y, x = np.indices((256, 256))
    streaks = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=x.shape), (16, 2))
    dots = sum(np.exp(-((y - row) ** 2 + (x % PERIOD - 9) ** 2) / 6) for row in ROWS)
    ribs = 0.5 + 0.3 * np.tanh(3 * np.sin(2 * np.pi * x / PERIOD))
    return np.dstack([ribs, 0.5 + 0.04 * streaks / streaks.std(), 0.2 + 0.25 * dots * screws]).astype(np.float32)


@pytest.mark.parametrize("tileable", [False, True])
@pytest.mark.parametrize("upright", [False, True])
def test_screws_stay_in_rows_across_straight_ribs(tileable, upright):
    turned = (lambda image: image) if upright else (lambda image: image.swapaxes(0, 1))
    image = turned(engine.synthesize(turned(sheet()), (640, 640), tileable=tileable, seed=1).image)
    screws = image[..., 2] > 0.32
    labels, count = ndimage.label(screws.any(axis=1))
    rows = np.ravel(ndimage.center_of_mass(labels > 0, labels, np.arange(1, count + 1)))
    assert count >= 4 and np.diff(rows) == pytest.approx(np.ptp(ROWS), abs=6)
    assert ndimage.label(screws)[1] >= 19 * count
    assert image[..., 0].std(axis=0).max() < 0.03


@pytest.mark.parametrize("seed", [0, 1])
def test_no_streak_stops_dead(seed):
    streaks = engine.synthesize(sheet(screws=False), (640, 640), tileable=True, seed=seed).image[..., 1]
    own = sheet()[..., 1]
    assert np.abs(streaks - np.roll(streaks, 1, axis=0)).max() < 2 * np.abs(np.diff(own, axis=0)).max()
    assert streaks.std() > 0.75 * own.std()
