import numpy as np
import pytest
import samples

from swatchwork import engine
from swatchwork.engine.raster.analysis.repeats.fourier_mask import extract


@pytest.mark.parametrize("side", [64, 28])
def test_planted_fractional_frequencies_extend_far_past_the_swatch(side):
    """At 28 pixels the swatch shows barely more than one period."""
    planted = np.array([[0.0437, 0.0], [0.0, 0.0471]])

    def waves(size):
        y, x = np.indices((size, size))
        tone = sum(0.15 * np.cos(2 * np.pi * (u * x + v * y) + k) for k, (u, v) in enumerate(planted))
        return np.float32(0.5 + tone[..., None] * (1, 0.8, 0.3))

    mask = engine.fourier_mask(waves(side))
    for frequency in planted:
        assert np.abs(np.abs(mask.frequencies) - frequency).max(axis=1).min() < 1e-4
    assert np.abs(mask.image((300, 300)) - waves(300)).max() < 0.03
    periods = np.array(mask.tileable_size((200, 200))) * planted.diagonal()
    assert periods == pytest.approx(np.round(periods), abs=0.03)


@pytest.mark.parametrize("seed", range(3))
def test_the_threshold_keeps_planted_waves_and_no_grain(seed):
    grain = samples.blobs((96, 96), seed, 0.7)
    y, x = np.indices((96, 96))
    waves = 0.1 * np.cos(2 * np.pi * 0.083 * x) + 0.06 * np.cos(2 * np.pi * (0.031 * x + 0.127 * y))
    assert len(engine.fourier_mask(grain).frequencies) == 0
    found = extract(grain + np.float32(waves)[..., None], None).frequencies
    assert np.abs(found) == pytest.approx(np.array([[0.083, 0], [0.031, 0.127]]), abs=0.002)
