import numpy as np
import pytest
import samples
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

from swatchwork import engine


@pytest.mark.parametrize("light_joints", [False, True])
@pytest.mark.parametrize("kind", ["stones", "planks"])
def test_joints_are_grooves_and_pieces_are_level_whatever_their_tone(kind, light_joints):
    image = samples.paving(kind, 240)
    joints, faces = image[..., 1] < 0.2, ndimage.binary_erosion(image[..., 1] > 0.35, iterations=3)
    maps = {role: one[..., 0] for role, one in engine.derive_maps(1 - image if light_joints else image).items()}
    assert maps["height"][faces].mean() - maps["height"][joints].mean() > 5 * maps["height"][faces].std()
    dark = image[faces, 1] < np.median(image[faces, 1])
    assert maps["height"][faces][dark].mean() == pytest.approx(maps["height"][faces][~dark].mean(), abs=0.04)
    assert maps["roughness"][joints].mean() > maps["roughness"][faces].mean() + 0.05
    assert maps["occlusion"][joints].mean() < maps["occlusion"][faces].mean() - 0.05


def test_fine_shading_is_relief_and_paint_is_not():
    bumps = samples.blobs((256, 256), sigma=1.5)[..., 0]
    paint = np.indices((256, 256))[1] // 50 % 2
    maps = engine.derive_maps((0.7 + 0.4 * bumps) * (0.3 + 0.5 * paint))
    assert samples.correlation(maps["height"], bumps) > 0.7 > 0.3 > abs(samples.correlation(maps["height"], paint))
    down, across = np.gradient(maps["height"][..., 0])
    assert samples.correlation(maps["normal"][..., :2], np.dstack([-across, down])) > 0.95


@settings(max_examples=15)
@given(st.integers(8, 120), st.integers(8, 120), st.integers(1, 4), st.sampled_from([0, 1, 40]))
def test_any_image_gives_maps_in_range(width, height, channels, spread):
    maps = engine.derive_maps(0.3 + spread * np.random.default_rng(width).normal(size=(height, width, channels)))
    assert all(one.shape[:2] == (height, width) and 0 <= one.min() <= one.max() <= 1 for one in maps.values())
    assert np.linalg.norm(maps["normal"] * 2 - 1, axis=2) == pytest.approx(1, abs=1e-4)
