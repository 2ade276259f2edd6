import numpy as np
import pytest
import samples

from swatchwork import engine
from swatchwork.addon.gallery import catalog
from swatchwork.cli.files.images import read_image


def test_maps_of_any_resolution_and_depth_stay_aligned():
    sample = samples.blobs()
    result = engine.synthesize(sample, (120, 90), effort=0.2)
    deep = result.apply(np.uint16(sample[..., 0].repeat(2, 0).repeat(2, 1) * 65535), kind="data")
    assert deep.dtype == np.uint16 and deep.shape == (90, 120)
    assert np.abs(deep / 65535 - result.image[..., 0]).max() < 0.03


@pytest.mark.parametrize(("kind", "green"), [("normal", 1), ("normal_directx", -1)])
def test_normals_turn_with_their_patches(kind, green):
    def normals(height):
        down, across = np.gradient(height * 6)
        vectors = np.dstack([-across, green * down, np.ones_like(height)])
        return vectors / np.linalg.norm(vectors, axis=2, keepdims=True)

    height = samples.blobs(sigma=3)[..., 0]
    result = engine.synthesize(height, (128, 128), rotations=(45, 90, 180), mirror=True, effort=0.2)
    turned = result.apply(normals(height) / 2 + 0.5, kind=kind) * 2 - 1
    assert np.linalg.norm(turned, axis=2) == pytest.approx(1, abs=1e-4)
    assert samples.correlation(turned[..., :2], normals(result.image)[..., :2]) > 0.85
    unturned = result.apply(normals(height), kind="data")
    assert samples.correlation(unturned[..., :2], normals(result.image)[..., :2]) < 0.6


def test_cut_outs_get_no_dark_fringe_and_opaque_stays_opaque():
    solid = samples.blobs()[..., :1] > 0.5
    leaves = engine.synthesize(np.float32(solid * (0.2, 0.8, 0.3, 1)), (100, 100), effort=0.2).image
    assert np.abs(leaves[leaves[..., 3] > 0.1][:, :3] - (0.2, 0.8, 0.3)).max() < 0.01
    opaque = np.dstack([np.uint8(samples.blobs() * 255), np.full((64, 64), 255, np.uint8)])
    assert (engine.synthesize(opaque, (100, 100), effort=0.2).image[..., 3] == 255).all()


@pytest.mark.parametrize("method", ["auto", "hybrid", "quilt", "fourier"])
def test_a_flat_colour_stays_exact(method):
    assert (engine.synthesize(np.full((61, 97, 3), 128, np.uint8), (90, 70), method, effort=0.2).image == 128).all()


def test_maps_replayed_together_are_what_each_gives_alone():
    rng, sample = np.random.default_rng(0), read_image(catalog.path("cobbles"))[::4, ::4]
    result = engine.synthesize(sample, (200, 160), rotations=[np.pi / 2], tileable=True)
    maps = [
        (sample, "color"),
        (rng.integers(0, 65536, (128, 128), np.uint16), "data"),
        (rng.random((128, 128, 3), np.float32), "normal_directx"),
        (rng.random((256, 256, 4), np.float32), "color"),
        (rng.integers(0, 256, (64, 64, 3), np.uint8), "normal"),
    ]
    for (image, kind), together in zip(maps, result.apply_all(maps), strict=True):
        alone = result.apply(image, kind=kind)
        assert together.dtype == image.dtype and np.array_equal(together, alone)


def test_an_exact_pattern_keeps_its_grain_between_pixels():
    def roughness(image):
        return np.abs(np.diff(image, axis=1)).mean()

    waves, (y, x) = np.random.default_rng(0).integers(-13, 14, (40, 2)), np.indices((96, 96)) * 2 * np.pi / 37.37
    sample = np.float32(0.5 + sum(np.sin(a * x + b * y + a * b) for a, b in waves) / 40)
    assert roughness(engine.synthesize(sample, (200, 200), "tile").image) == pytest.approx(roughness(sample), rel=0.04)
