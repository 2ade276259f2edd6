import numpy as np
import pytest
import samples

from swatchwork import engine
from swatchwork.engine.raster.analysis.repeats.lattice_detection import gncc


@pytest.mark.parametrize(("dx", "dy"), [(0, 0), (3, -2), (-5, 4), (11, 7)])
def test_gncc_is_the_direct_sum(dx, dy):
    first, second = samples.blobs((20, 16), 1, 1), samples.blobs((14, 12), 2, 1)
    rows, columns = np.arange(max(0, dy), min(16, 12 + dy)), np.arange(max(0, dx), min(20, 14 + dx))
    a, b = first[np.ix_(rows, columns)], second[np.ix_(rows - dy, columns - dx)]
    a, b = a - a.mean(axis=(0, 1)), b - b.mean(axis=(0, 1))
    direct = (a * b).sum() / np.sqrt((a**2).sum(axis=(0, 1)) * (b**2).sum(axis=(0, 1))).sum()
    assert gncc(first, second)[dy + 11, dx + 13] == pytest.approx(direct, abs=1e-4)


@pytest.mark.parametrize("vectors", [[[17.3, 0], [0, 13.6]], [[20.4, 2.2], [-3.1, 15.7]], [[22.5, 0], [7.2, 18.4]]])
def test_lattice_is_found_below_a_pixel(vectors):
    assert engine.find_lattice(samples.dots(vectors, (128, 112))).vectors == pytest.approx(np.array(vectors), abs=0.08)


def test_stripes_have_one_vector():
    y, x = np.indices((96, 96))
    image = (
        0.5 + 0.3 * np.sin(2 * np.pi * (0.6 * x + 0.8 * y) / 11.5)[..., None] + 0.3 * (samples.blobs((96, 96)) - 0.5)
    )
    assert engine.find_lattice(image).vectors == pytest.approx(np.array([[0.6, 0.8]]) * 11.5, abs=0.15)
    assert engine.analyze(image).kind == "stripes"


@pytest.mark.parametrize("seed", range(3))
def test_noise_has_no_lattice(seed):
    assert engine.find_lattice(samples.blobs((96, 96), seed, 1 + seed)) is None
