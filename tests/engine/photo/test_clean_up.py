import numpy as np
import pytest
import samples
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

from swatchwork import engine


def broad(image):
    return ndimage.gaussian_filter(np.log(image.mean(axis=2) + 0.04), len(image) / 10).std()


def level_beds(image):
    return ndimage.label(np.quantile(image[..., 0], 0.9, axis=1) < 0.35)[1]


@pytest.mark.parametrize("seed", [0, 1])
def test_a_snapshot_comes_out_even_square_and_without_its_leaf(seed):
    photo = samples.snapshot(samples.paving("bricks", 400, seed))
    before, cleaned = photo.copy(), engine.clean_photo(photo)
    assert broad(cleaned.image) < 0.025 < 0.1 < broad(photo)
    assert level_beds(photo) < 4 and level_beds(cleaned.image) == pytest.approx(len(cleaned.image) / 16, abs=2.5)
    assert samples.leaves(photo) > 200 and samples.leaves(cleaned.image) == 0 and 0 < cleaned.mask.mean() < 0.05
    assert all(word in cleaned.notes[0] for word in ("light", "tilt", "litter")) and np.array_equal(photo, before)
    assert engine.synthesize(cleaned, (64, 64), mask=cleaned.mask).image.shape == (64, 64, 3)


@pytest.mark.parametrize("image", [samples.clouds(256), samples.paving("stones", 256), samples.herringbone()])
def test_an_even_image_is_left_alone(image):
    cleaned = engine.clean_photo(image)
    assert np.array_equal(cleaned.image, image) and cleaned.mask is None and not cleaned.notes


def test_crooked_checks_are_straightened():
    y, x = np.indices((360, 480))
    x, y = x + 9 * np.sin(y / 70), y + 7 * np.sin(x / 110)
    checks = 0.15 + 0.3 * (x // 16 % 2) + 0.3 * (y // 16 % 2) + np.random.default_rng(0).normal(0, 0.02, x.shape)
    cleaned = engine.clean_photo(checks, straighten=True).image
    straightness = [(one.mean(axis=0).var() + one.mean(axis=1).var()) / one.var() for one in (checks, cleaned)]
    assert straightness[0] < 0.5 and straightness[1] > 0.8


def test_glare_and_blur_are_left_out():
    y, x = np.indices((400, 400)) - 120
    grain = samples.blobs((400, 400), sigma=0.7) * 0.5
    grain[:, 300:] = ndimage.gaussian_filter(grain, (2, 2, 0))[:, 300:]
    cleaned = engine.clean_photo(np.minimum(grain + np.exp(-(x**2 + y**2) / 50**2)[..., None], 1), light=True)
    assert cleaned.mask[120, 120] and cleaned.mask[300, 385] and not cleaned.mask[320, 150] and cleaned.shiny


def test_a_mask_follows_the_picture():
    photo, mask = samples.snapshot(samples.paving("bricks", 400)), np.zeros((300, 400))
    photo[60:90, 70:110], mask[58:92, 68:112] = (1, 0, 0), 1
    image = engine.clean_photo(photo, mask=mask, litter=False).image
    assert samples.leaves(image) > 200 and (image[..., 0] - image[..., 1]).max() < 0.3


def test_a_large_snapshot_is_reduced():
    cleaned = engine.clean_photo(samples.snapshot(samples.blobs((400, 400))), most_pixels=220**2)
    assert cleaned.image.shape == (150, 200, 3) and cleaned.zoom == 0.5 and "200x150" in cleaned.notes[0]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda photo: np.dstack([photo, photo[..., 0]]), "transparent"),
        (lambda photo: photo - 0.2, "negative"),
        (lambda photo: ndimage.gaussian_filter(photo, (30, 30, 0)), "no detail"),
        (lambda photo: photo[:60], "pixels across"),
    ],
)
def test_what_cannot_be_cleaned_is_used_as_it_is_with_the_reason(change, words):
    photo = change(samples.snapshot(samples.blobs((400, 400))))
    cleaned = engine.clean_photo(photo, light=True)
    assert np.array_equal(cleaned.image, photo) and words in cleaned.notes[0]


@settings(max_examples=15)
@given(st.integers(128, 330), st.integers(128, 330), st.sampled_from([1, 3, 4]), st.sampled_from([np.uint8, np.uint16]))
def test_any_picture_keeps_its_depth_and_channels(width, height, channels, depth):
    photo = samples.snapshot(samples.paving(("stones", "planks")[width % 2], 200), (width, height))
    photo = (np.dstack([photo, np.ones((height, width))])[..., :channels] * np.iinfo(depth).max).astype(depth)
    image = engine.clean_photo(photo, light=True, straighten=True, litter=True).image
    assert image.dtype == depth and image.shape[2] == channels
    assert image.mean() == pytest.approx(photo.mean(), rel=0.15) and (image[..., 3:] == np.iinfo(depth).max).all()
