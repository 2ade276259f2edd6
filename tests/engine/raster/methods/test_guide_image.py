import numpy as np
import samples

from swatchwork import engine


def test_a_guide_steers_light_and_dark():
    guide = np.float32(np.arange(8) >= 4)[None].repeat(8, 0)
    image = engine.synthesize(samples.blobs(sigma=6).mean(axis=2), (160, 160), guide=guide, effort=0.2).image
    assert image[:, 90:].mean() - image[:, :70].mean() > 0.5 * image.std()
