import numpy as np
import samples
from scipy import ndimage

from swatchwork import engine


def test_one_stain_does_not_come_back_in_every_swatch_area():
    sample = samples.blobs((128, 128), sigma=1.2)
    sample[58:68, 58:68] = (1, 0, 1)
    image = engine.synthesize(sample, (640, 640)).image
    stains = ndimage.binary_opening(np.abs(image - (1, 0, 1)).max(axis=2) < 0.15, iterations=2)
    assert ndimage.label(stains)[1] <= 7
