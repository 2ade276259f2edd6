import numpy as np
import pytest
import samples
from scipy import ndimage

from swatchwork import engine


@pytest.mark.parametrize("seed", [0, 1])
def test_soft_tone_runs_on_across_seams_and_keeps_its_contrast(seed):
    sample = samples.clouds(seed=seed)
    levelled, plain = (engine.synthesize(sample, (480, 480), method, seed=seed).image for method in ("auto", "quilt"))
    assert samples.creases(levelled) < 1.25 * samples.creases(sample) < samples.creases(plain)
    broad = [ndimage.gaussian_filter(image[..., 1], 4).std() for image in (levelled, sample)]
    assert broad[0] == pytest.approx(broad[1], rel=0.3)


def test_a_map_that_is_unlike_the_colour_takes_no_correction():
    result = engine.synthesize(samples.clouds(), (400, 400))
    numbers = result.apply(np.float32(samples.blobs((192, 192), sigma=12)[..., 0] > 0.5), kind="data")
    assert ((numbers > 0.001) & (numbers < 0.999)).mean() < 0.1
