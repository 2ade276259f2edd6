import numpy as np
import pytest
import samples
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from swatchwork import engine
from swatchwork.engine import SwatchworkError
from swatchwork.engine.healing.places.regions import Marks, repeated

SIDE = 192
GRAIN = samples.blobs((SIDE, SIDE), sigma=1.5)


def halves(turned=False):
    """A flat sheet of two islands, which meet at x = 1. The second can lie turned in the image."""
    vertices = np.array([[0, 0, 0], [1, 0, 0], [2, 0, 0], [0, 1, 0], [1, 1, 0], [2, 1, 0]], float)
    faces = np.array([[0, 1, 4], [0, 4, 3], [1, 2, 5], [1, 5, 4]])
    square = vertices[faces[:2], :2]
    second = np.dstack([square[..., 1], 1 - square[..., 0]]) if turned else square
    return vertices, faces, np.vstack([square * 80 + (8, 8), second * 80 + (104, 104)]) / SIDE


def as_seen(image, turned=False):
    return np.hstack([image[104:184, 8:88], np.rot90(image[8:88, 104:184], int(turned))])


def disc(x, y, radius):
    return np.hypot(*(np.indices((SIDE, SIDE)) - np.reshape([y, x], (2, 1, 1)))) < radius


def steps(picture):
    return np.abs(np.diff(picture[..., 0], axis=1)).mean(axis=0)


@given(st.integers(0, SIDE), st.integers(0, SIDE), st.integers(3, 40), st.integers(0, 9))
def test_a_stain_goes_and_nothing_far_from_it_changes(x, y, radius, seed):
    region = disc(x, y, radius)
    stained = np.where(region[..., None], np.float32(3), GRAIN)
    healed = engine.heal_on_mesh(stained, *samples.plane(), region=region, seed=seed)
    changed = (healed.image != stained).any(axis=2)
    assert healed.image.max() < 1.3 and not changed[ndimage.distance_transform_edt(~region) > 16].any()
    assert np.array_equal(healed.apply(stained), healed.image)


@pytest.mark.parametrize("seed", [0, 1])
def test_a_lattice_stays_in_step(seed):
    dots, region = samples.dots([[16, 0], [8, 12]], (SIDE, SIDE)), disc(90, 100, 30)
    healed = engine.heal_on_mesh(dots, *samples.plane(), region=region, seed=seed).image
    assert samples.correlation(healed[region], dots[region]) > 0.95 and not np.allclose(healed, dots, atol=0.01)


@pytest.mark.parametrize("turned", [False, True])
def test_a_seam_is_healed_with_no_blur(turned):
    image = GRAIN.copy()
    image[:96] += 0.15
    before, after = (steps(as_seen(own, turned)) for own in (image, engine.heal_on_mesh(image, *halves(turned)).image))
    assert before[79] > 3 * np.median(before) and after[79] < 1.3 * np.median(before)
    assert 0.8 < after[70:90].mean() / np.median(before) < 1.4


def test_a_seam_with_only_a_step_in_tone_keeps_its_detail():
    image = np.zeros_like(GRAIN)
    image[104:184, 8:88], image[8:88, 104:184] = GRAIN[:80, :80], GRAIN[:80, 80:160] + 0.1
    change = as_seen(engine.heal_on_mesh(image, *halves()).image)[..., 0] - GRAIN[:80, :160, 0]
    assert np.abs(np.diff(change, axis=1).mean(axis=0)).max() < 0.025 and np.abs(np.diff(change[:, :79])).mean() < 0.003


def test_normals_are_turned_into_the_frame_of_their_island():
    normals, region = np.zeros((SIDE, SIDE, 3), np.float32), np.zeros((SIDE, SIDE), bool)
    normals[96:], normals[:96], region[:96] = (0.7, 0.5, 0.95), (0.5, 0.3, 0.95), True  # Both lean toward +x.
    healed = engine.heal_on_mesh(GRAIN, *halves(turned=True), region=region)
    assert np.abs(healed.apply(normals, kind="normal") - normals)[8:88, 104:184].max() < 0.02


def test_another_map_keeps_its_size_depth_and_place():
    region = disc(90, 100, 25)
    healed = engine.heal_on_mesh(GRAIN, *samples.plane(), region=region)
    large = healed.apply(np.uint16(GRAIN[..., 0] * 65535).repeat(2, 0).repeat(2, 1), kind="data")
    assert large.shape == (2 * SIDE,) * 2 and large.dtype == np.uint16
    assert samples.correlation(large[::2, ::2][region], healed.image[region, 0]) > 0.95


def test_a_tile_mended_over_its_border_still_wraps():
    tile, region = (
        ndimage.gaussian_filter(np.random.default_rng(0).random((SIDE, SIDE)), 2, mode="wrap"),
        disc(0, 90, 30),
    )
    healed = engine.heal_on_mesh(tile, *repeated(region, 3), region=region).image
    assert np.abs(healed[70:110, 0] - healed[70:110, -1]).mean() < 1.6 * np.abs(np.diff(tile)).mean()
    assert samples.correlation(healed[region], tile[region]) < 0.6


@given(st.floats(0.2, 0.8), st.floats(0.02, 0.15), st.sampled_from([1, 2, 3]))
def test_dabs_mark_their_own_area_however_often_the_image_repeats(x, radius, repeats):
    vertices, faces, uvs = samples.plane()
    dabs = np.array([[x, 0.5, 0, radius], [x, 0.5, 0, radius / 3]])
    region = Marks(dabs=dabs).region(vertices, faces, uvs * repeats, (300, 300))
    assert region.mean() == pytest.approx(np.pi * (radius * repeats) ** 2, rel=0.08)
    assert region[int((1 - 0.5 * repeats % 1) * 300) % 300, int(x * repeats % 1 * 300)]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"uvs": None}, "no UVs"),
        ({"uvs": np.zeros((4, 3, 2))}, "cover no pixel"),
        ({"uvs": halves()[2] * 5}, "outside the image"),
        ({"region": np.zeros((8, 8), bool)}, "empty"),
        ({"region": disc(20, 20, 9)}, "between the UV islands"),
        ({"region": np.ones((8, 8), bool)}, "nothing to copy"),
    ],
)
def test_what_cannot_be_healed_is_refused(change, words):
    with pytest.raises(SwatchworkError, match=words):
        engine.heal_on_mesh(GRAIN, **dict(zip(("vertices", "faces", "uvs"), halves(), strict=True)) | change)


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_a_patch_keeps_the_way_of_the_courses_around_it(seed):
    """The tiles lie in rings, so those at any distance from the spot are turned against it."""
    places = (np.indices((2 * SIDE,) * 2) - SIDE).T @ (1, 1j)
    rows, columns = np.abs(places) / 12, np.angle(places) * 60 / (2 * np.pi)
    tones = np.random.default_rng(0).uniform(0.4, 0.9, (30, 60))[rows.astype(int), np.floor(columns).astype(int)]
    image = np.float32(tones * np.where((rows % 1 < 0.12) | (columns % 1 < 0.12), 0.7, 1))
    region = np.abs(places - 115) < 24
    healed = engine.heal_on_mesh(image, *samples.plane(), region=region, seed=seed).image
    down, across = (axis[np.abs(places - 115) < 18] for axis in np.gradient(ndimage.gaussian_filter(healed, 1)))
    assert abs(np.degrees(np.angle(((across + 1j * down) ** 4).sum()) / 4)) < 5


@pytest.mark.parametrize("x", [70, 100, 120])
def test_a_spot_that_is_redone_again_and_again_changes_each_time(x):
    images, region = [samples.blobs((SIDE, SIDE), sigma=3)], disc(x, 100, 12)
    for seed in range(6):
        images.append(engine.heal_on_mesh(images[-1], *samples.plane(), region=region, seed=seed).image)
    likeness = np.corrcoef([image[region].ravel() for image in images])
    assert np.diag(likeness, 1).max() < 0.9 and (np.diag(likeness, 2) > 0.95).sum() <= 2
