import numpy as np
import pytest
import samples
from scipy import ndimage

from swatchwork import engine
from swatchwork.engine.raster.stock.options import Sourcing
from swatchwork.engine.raster.stock.swatch_stock import Stock

PERIOD, COUNT = 48, 4


def tiles(shift=0):
    """Return a seamless floor of sixteen tiles, and the number of each pixel's tile."""
    rng, (y, x) = np.random.default_rng(0), np.indices((PERIOD * COUNT,) * 2)
    numbers = y // PERIOD * COUNT + x // PERIOD
    joints = (np.minimum(x % PERIOD, y % PERIOD) < 2) | (np.maximum(x % PERIOD, y % PERIOD) >= PERIOD - 2)
    image = np.where(joints[..., None], 0.1, rng.uniform(0.55, 0.75, (COUNT**2, 3))[numbers])
    image = np.float32(image + rng.normal(0, 0.01, (*x.shape, 1)))
    return np.roll(image, (shift, shift), (0, 1)), np.roll(np.where(joints, -1, numbers), (shift, shift), (0, 1))


def laid(result, numbers, zoom=1):
    """Return the least and the greatest number in each tile of a result."""
    shown = result.apply(np.float32(numbers).repeat(zoom, 0).repeat(zoom, 1), kind="data")
    labels, count = ndimage.label(ndimage.binary_erosion(result.image[..., 0] > 0.4, iterations=3))
    return (np.rint(end(shown, labels, np.arange(1, count + 1))) for end in (ndimage.minimum, ndimage.maximum))


@pytest.mark.parametrize(("shift", "tileable", "zoom"), [(0, False, 1), (17, False, 2), (17, True, 1)])
def test_every_tile_of_a_seamless_swatch_is_laid_whole_in_every_map(shift, tileable, zoom):
    sample, numbers = tiles(shift)
    least, most = laid(engine.synthesize(sample, (490, 470), tileable=tileable), numbers, zoom)
    assert (least == most).all() and set(least) == set(range(COUNT**2))


def test_the_tiles_that_a_crop_cuts_are_not_joined():
    sample, numbers = (plane[20:, 20:] for plane in tiles())
    least, most = laid(engine.synthesize(sample, (400, 400)), numbers)
    assert (least == most).all() and not set(least) & {0, 1, 2, 3, 4, 8, 12}


def test_a_curved_surface_gets_them_too():
    sample, numbers = tiles()
    result = engine.synthesize_on_mesh(sample, *samples.sphere(16), (400, 400), scale=1.5)
    shown = result.apply(np.float32(np.isin(numbers, [5, 6, 9, 10])), kind="data")
    assert shown.mean() < 0.5 and (result.image[..., 0] < 0.3).mean() == pytest.approx((numbers < 0).mean(), rel=0.35)


def made_seamless(image):
    """Blend a picture with itself, moved by half its size."""
    tent = 1 - np.abs(np.linspace(-1, 1, len(image), endpoint=False))
    own, moved = np.outer(tent, tent) + 1e-6, np.outer(1 - tent, 1 - tent) + 1e-6
    shares = np.float32(own / (own + moved))[..., None]
    return shares * image + (1 - shares) * np.roll(image, (len(image) // 2,) * 2, (0, 1))


@pytest.mark.parametrize(("kept", "squashed"), [(160, 1), (134, 1), (160, 2)])
def test_a_swatch_that_an_editor_made_seamless_is_mixed(kept, squashed):
    sample = made_seamless(samples.blobs((160, 160)))[:kept:squashed, :kept]
    result = engine.synthesize(sample, (320, 320))
    assert result.method == "collage" and "blending" in result.notes[0]
    assert samples.correlation(result.image[80 // squashed :, 80:], result.image[: -80 // squashed, :-80]) < 0.5


@pytest.mark.parametrize("kept", [200, 160, 150, 134, 120])
def test_a_half_drop_print_never_fails_and_repeats_if_it_holds_its_tile(kept):
    y, x = np.indices((200, 200))
    motif = np.hypot((x + y) % 160 - 80, 0.6 * ((x - y) % 160 - 80)) % 14 < 5
    motif &= np.hypot((x + y) % 160 - 80, (x - y) % 160 - 80) < 60
    sample = np.float32(ndimage.gaussian_filter(motif.astype(float), 1))[:kept, :kept, None]
    image = engine.synthesize(sample, (240, 240)).image
    assert image.std() == pytest.approx(sample.std(), rel=0.25)
    assert kept < 160 or samples.correlation(image[80:, 80:], image[:-80, :-80]) > 0.95


@pytest.mark.parametrize("fault", ["mask", "NaN", "height"])
def test_a_swatch_is_not_carried_on_if_part_is_unusable_or_its_height_does_not_tile(fault):
    (sample, numbers), options = tiles(17), {}
    if fault == "NaN":
        sample[numbers == 5] = np.nan
    if fault == "mask":
        options["mask"] = np.float32(numbers == 5)
    if fault == "height":
        options["match"] = [sample[..., :1] + np.linspace(0, 0.5, len(sample), dtype=np.float32)[:, None]]
    assert not any(Stock(sample, Sourcing(**options), 352, pliable=True).unrolled().views[0].beyond)
