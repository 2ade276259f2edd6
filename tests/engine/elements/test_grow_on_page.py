import numpy as np
import pytest
from samples import svg
from scipy.spatial import cKDTree

from swatchwork import engine
from swatchwork.addon.gallery import catalog


def test_a_tileable_page_keeps_its_spacing_across_the_border(discs):
    page = engine.grow_on_page(discs, (300, 200), tileable=True)
    assert len(page.positions) == pytest.approx(360, rel=0.08)
    points = page.positions % (300, 200)
    assert cKDTree(points, boxsize=(300, 200)).query(points, 2)[0][:, 1].min() > 7.5


def test_a_regular_swatch_stays_on_its_grid(write):
    body = "".join(f'<circle cx="{10 + 20 * (n % 5)}" cy="{10 + 20 * (n // 5)}" r="3"/>' for n in range(25))
    positions = engine.grow_on_page(engine.read_pattern(write(svg(body))), (400, 400), tileable=True).positions
    assert len(positions) == 400
    assert np.abs((positions - positions[0] + 10) % 20 - 10).max() < 0.1


@pytest.mark.parametrize("spread", [False, True])
def test_density_from_an_image(discs, spread):
    tones = np.repeat([[0, 0.3, 1]], 60, axis=1).repeat(60, axis=0)
    x = engine.grow_on_page(discs, (1200, 400), density=tones, spread=spread).positions[:, 0]
    assert np.histogram(x, 3, (0, 1200))[0] / 960 == pytest.approx([0, 0.3, 1], abs=0.12)


@pytest.mark.parametrize("name", catalog.DRAWINGS)
def test_gallery_drawings_grow_at_their_own_density(name):
    pattern = engine.read_pattern(catalog.path(name))
    assert not pattern.warnings
    assert len(engine.grow_on_page(pattern, (300, 300), tileable=True).sources) / len(
        pattern.positions
    ) == pytest.approx(9, rel=0.15)
