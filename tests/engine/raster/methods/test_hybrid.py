import numpy as np
import samples

from swatchwork import engine
from swatchwork.engine.raster.methods import hybrid
from swatchwork.engine.raster.methods.hybrid import traversal_map
from swatchwork.engine.raster.replay.layers import Mosaic, Patch


def test_traversal_map_counts_rings_inward():
    invalid = np.pad(np.ones((3, 5), bool), 1)
    assert traversal_map(invalid)[1:-1, 1:-1].tolist() == [[1] * 5, [1, 2, 2, 2, 1], [1] * 5]


def patch_widths(sample):
    layers = engine.synthesize(sample, (192, 192), "hybrid", patch_size=48)._map.layers
    return np.array([layer.alpha.shape[1] for layer in layers if isinstance(layer, Patch)])


def test_only_blocks_that_match_badly_are_split():
    repeating, grainy = (
        patch_widths(samples.dots([[8, 0], [0, 8]], noise=0)),
        patch_widths(samples.blobs((96, 96), 0, 1)),
    )
    assert np.ptp(repeating) <= 1
    assert len(grainy) > 3 * len(repeating) and np.median(grainy) < 0.6 * repeating.min()


def test_repair_gives_clashing_pixels_the_swatchs_own_values(monkeypatch):
    """Blending two patches that disagree makes greys, which a black and white swatch does not have."""
    sample = np.float32(samples.blobs((96, 96), sigma=3)[..., 0] > 0.5)

    def greys():
        result = engine.synthesize(sample, (160, 160), "hybrid")
        return (np.abs(result.image - 0.5) < 0.4).mean(), any(isinstance(one, Mosaic) for one in result._map.layers)

    repaired, has_single_pixels = greys()
    monkeypatch.setattr(hybrid, "PIXEL_TOLERANCE", np.inf)
    assert has_single_pixels and repaired < 0.9 * greys()[0]


def test_splitting_goes_deeper_than_two_levels():
    assert patch_widths(samples.blobs((96, 96), 0, 1)).min() < patch_widths(samples.dots([[8, 0], [0, 8]])).max() / 4
