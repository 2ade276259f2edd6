import numpy as np
import pytest
import samples

from swatchwork import engine

VECTORS = np.array([[15.4, 0], [0, 12.7]])


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("auto", {}),
        ("tile", {}),
        ("lattice", {}),
        ("lattice", {"measure": "ncc", "seam": "blend"}),
        ("lattice", {"lattice": VECTORS}),
        ("fourier", {}),
        ("fourier", {"guidance": "pixel"}),
        ("fourier", {"guidance": "cluster"}),
    ],
)
def test_regular_methods_keep_the_lattice_and_wrap(method, options):
    sample = samples.dots(VECTORS, (72, 72), noise=0.05)
    result = engine.synthesize(sample, (160, 120), method, True, effort=0.2, **options)
    stretched = VECTORS @ result.stretch.T
    assert np.divide((160, 120), stretched.diagonal()) == pytest.approx([10, 9], abs=0.02)
    assert "Stretched" in result.notes[0]
    assert samples.lattice_strength(result.image, stretched) > 0.8 * samples.lattice_strength(sample, VECTORS)


def test_lattice_does_its_best_on_an_irregular_swatch_and_says_so():
    result = engine.synthesize(samples.blobs(), (90, 90), "lattice")
    assert result.image.std() == pytest.approx(0.15, abs=0.03) and "lattice" in result.notes[0]
