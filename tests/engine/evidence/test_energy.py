import numpy as np
import pytest
import samples

from swatchwork.engine.evidence import energy


def test_texture_energy_is_the_lab_distance_to_the_nearest_patch():
    sample = samples.blobs()
    assert energy.texture_energy(sample, sample[9:50, 3:]) == pytest.approx(0, abs=1e-3)
    assert energy.texture_energy(np.zeros((16, 16, 3)), np.ones((20, 20, 3))) == pytest.approx(100, abs=0.1)


def test_hold_out_follows_the_thesis():
    image = samples.coordinates((95, 90))
    swatch, reference = energy.hold_out(image)
    assert np.array_equal(swatch, image[:30, :30]) and np.array_equal(reference, image[:, 30:90])
