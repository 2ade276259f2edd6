import numpy as np
import pytest
import samples
from scipy import fft, ndimage

from swatchwork import engine
from swatchwork.engine.endless.lookup.outlines import Jigsaw, Rims


def discs():
    y, x = np.indices((200, 200))
    near = np.hypot(*(np.dstack([x, y])[:, :, None] - 2 * samples.scattered(60, 10.5)).T).T
    tones = np.random.default_rng(0).uniform(0.55, 0.85, near.shape[2])[near.argmin(axis=2)]
    image = ndimage.gaussian_filter(np.where(near.min(axis=2) < 7, tones, 0.1), 0.6)
    return np.float32(image[..., None] + np.random.default_rng(1).normal(0, 0.008, (200, 200, 1))).repeat(3, axis=2)


SWATCHES = {
    "stones": (lambda: samples.paving("stones"), Rims),
    "bricks": (lambda: samples.paving("bricks"), Jigsaw),
    "planks": (lambda: samples.paving("planks"), Jigsaw),
    "upright planks": (lambda: samples.paving("planks").swapaxes(0, 1), Jigsaw),
    "herringbone": (samples.herringbone, Jigsaw),
    "discs": (discs, Jigsaw),
}


@pytest.fixture(scope="module", params=SWATCHES)
def paved(request):
    make, outlines = SWATCHES[request.param]
    texture = engine.build_endless(make(), seed=1)
    assert isinstance(texture.outlines, outlines)
    return texture


def test_pieces_stay_whole_in_a_small_atlas(paved):
    assert samples.spliced_share(paved.region(10**7, -(10**7), 900, 900)) < 0.05
    assert paved.atlas()[..., 0].size <= 16 * np.prod(paved.swatch_size)


def test_the_lowest_tiers_borders_are_always_hidden(paved):
    own = paved.honeycomb.own_pixels()
    y, x = (np.argwhere(own & ~ndimage.binary_erosion(own)) - paved.honeycomb.reach[::-1]).T
    for seed in range(20):
        laid, showing = paved.with_seed(seed), 1.0
        for tier in (1, 2):
            patches, across, down = laid._placed(*laid.honeycomb.cells(laid.honeycomb.triangles(x, y), tier), tier)
            showing = showing * (1 - laid.outlines.at(patches, x - across, y - down) / 255)
        assert showing.max() < 0.02


def test_nothing_repeats_at_any_shift(endless):
    image = endless.region(0, 0, 900, 900)[..., 0].astype(float)
    image -= image.mean()
    alike = fft.irfft2(np.abs(fft.rfft2(image)) ** 2) / (image**2).sum()
    assert max(alike[24:-24].max(), alike[:, 24:-24].max()) < 0.08
    assert samples.correlation(image, endless.with_seed(4).region(0, 0, 900, 900)[..., 0]) < 0.1


def test_soft_tone_has_no_crease_and_keeps_its_contrast():
    sample = samples.clouds()
    image = engine.build_endless(sample).region(0, 0, 900, 900)
    assert samples.creases(image) < 1.3 * samples.creases(sample)
    grain = [ndimage.uniform_filter(np.diff(one[..., 0]) ** 2, 25) ** 0.5 for one in (image, sample)]
    assert np.quantile(grain[0], 0.02) > 0.9 * np.quantile(grain[1], 0.02)


def test_a_lattice_is_kept_for_ever():
    sample = samples.dots([[12, 0], [0, 12]], (60, 60), noise=0.06)
    texture = engine.build_endless(sample)
    near, far = (texture.region(start, start, 240, 240) for start in (0, 12 * 10**9))
    assert samples.lattice_strength(far, np.eye(2) * 12) > 0.9 * samples.lattice_strength(sample, np.eye(2) * 12)
    assert 0.8 < samples.correlation(near, far) < 0.999


def test_a_slanting_lattice_is_hardly_stretched_and_tiles_keep_it_in_place():
    texture = engine.build_endless(samples.dots([[17.3, 2.6], [-1.1, 21.7]], noise=0.04))
    assert np.abs(texture.source_map.views[0].linear - np.eye(2)).max() < 0.04
    assert 0.8 < samples.correlation(texture.region(0, 0, 300, 300), texture.region(texture.period, 0, 300, 300)) < 1
