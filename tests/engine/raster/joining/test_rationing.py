import numpy as np
import samples
from scipy import ndimage

from swatchwork import engine
from swatchwork.engine.raster.analysis.standouts import find_standouts


def test_one_stain_does_not_come_back_in_every_swatch_area():
    sample = samples.blobs((128, 128), sigma=1.2)
    sample[58:68, 58:68] = (1, 0, 1)
    image = engine.synthesize(sample, (640, 640)).image
    stains = ndimage.binary_opening(np.abs(image - (1, 0, 1)).max(axis=2) < 0.15, iterations=2)
    assert ndimage.label(stains)[1] <= 7


def test_a_speck_too_small_to_change_the_tone_stands_out():
    look = 0.6 * np.random.default_rng(0).normal(size=(300, 300, 3)).astype(np.float32)
    assert not find_standouts(look).any()
    look[140:143, 200:202, 0] -= 3.5
    assert find_standouts(look)[141, 200]


def test_a_faint_mark_of_an_odd_hue_stands_out_of_a_bold_pattern():
    look = np.random.default_rng(0).normal(size=(300, 300, 3)).astype(np.float32) * (0.3, 0.1, 0.05)
    look[..., 0] += np.sin(np.arange(300) / 2)
    assert not find_standouts(look)[100:200, 100:200].any()
    look[140:152, 150:153, 2] += 0.4
    assert find_standouts(look)[141:151, 151].all()


def test_the_stars_of_a_print_are_not_rationed():
    rng, (y, x), sample = np.random.default_rng(0), np.indices((200, 200)), np.full((200, 200, 1), 0.1, np.float32)
    for across, down in samples.scattered(40, 13) * 2:
        sample[np.hypot(x - across, y - down) < rng.choice([1, 2, 3, 4.5])] = 1
    assert (find_standouts(np.dstack([sample, 0 * sample, 0 * sample]) * 8)[sample[..., 0] > 0.5] > 0).mean() < 0.2
