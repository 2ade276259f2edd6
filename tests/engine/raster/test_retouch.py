import numpy as np
import samples

from swatchwork import engine


def test_make_tileable_changes_only_a_border():
    sample = samples.blobs((96, 80))
    image = engine.make_tileable(sample, border=0.2).image
    assert np.allclose(image[17:-17, 20:-20], sample[17:-17, 20:-20], atol=1e-6)
    assert samples.border_step(image) < 1.6 < samples.border_step(sample)


def test_fill_hole_paints_over_the_hole_alone():
    sample, hole = samples.blobs((96, 96)), np.zeros((96, 96))
    hole[40:56, 40:56], sample[40:56, 40:56] = 1, 9
    image = engine.fill_hole(sample, hole).image
    assert image.max() <= 1 and image[40:56, 40:56].std() > 0.07
    assert np.allclose(image[:25], sample[:25], atol=1e-6)
