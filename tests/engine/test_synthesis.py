import numpy as np
import pytest
import samples
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage
from scipy.spatial import cKDTree

from swatchwork import engine
from swatchwork.engine import SwatchworkError

VECTORS = np.array([[15.4, 0], [0, 12.7]])
sides = st.integers(8, 90)


@given(
    sides,
    sides,
    st.integers(1, 70),
    st.integers(1, 70),
    st.integers(1, 4),
    st.sampled_from(["auto", "hybrid", "quilt"]),
)
def test_size_range_and_determinism(across, down, width, height, channels, method):
    sample = np.random.default_rng(across).uniform(-2, 50, (down, across, channels)).astype(np.float32)
    if channels in (2, 4):
        sample[..., -1] = 1
    first, second = (engine.synthesize(sample, (width, height), method, seed=5, effort=0.1).image for _ in range(2))
    assert first.shape == (height, width, channels) and first.dtype == np.float32
    assert sample.min() - 1e-3 <= first.min() and first.max() <= sample.max() + 1e-3
    assert np.array_equal(first, second)


@given(st.integers(60, 130), st.integers(60, 130), st.integers(0, 99), st.sampled_from(["auto", "hybrid", "quilt"]))
def test_tileable_borders_meet(width, height, seed, method):
    image = engine.synthesize(samples.blobs(), (width, height), method, True, seed, effort=0.2).image
    assert samples.border_step(image) < 1.7


def test_borders_do_not_meet_by_chance():
    assert samples.border_step(engine.synthesize(samples.blobs(), (100, 100), effort=0.2).image) > 2.5


@pytest.mark.parametrize("method", ["auto", "hybrid", "quilt"])
def test_seeds_differ_and_the_result_does_not_drift_to_the_smooth_half(method):
    rough = np.float32(samples.coordinates((64, 64))[..., :1] >= 32)
    sample = 0.5 + (samples.blobs(sigma=1.5) - 0.5) * (0.15 + rough)
    first, second = (engine.synthesize(sample, (224, 224), method, seed=seed, effort=0.3) for seed in (1, 2))
    assert samples.correlation(first.image, second.image) < 0.3
    assert first.apply(rough).mean() == pytest.approx(0.5, abs=0.15)


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("auto", {}),
        ("tile", {}),
        ("lattice", {}),
        ("lattice", {"measure": "ncc", "seam": "blend"}),
        ("lattice", {"lattice": VECTORS}),
        ("fourier", {}),
        ("fourier", {"guidance": "pixel"}),
        ("fourier", {"guidance": "cluster"}),
    ],
)
def test_regular_methods_keep_the_lattice_and_wrap(method, options):
    sample = samples.dots(VECTORS, (72, 72), noise=0.05)
    result = engine.synthesize(sample, (160, 120), method, True, effort=0.2, **options)
    stretched = VECTORS @ result.stretch.T
    assert np.divide((160, 120), stretched.diagonal()) == pytest.approx([10, 9], abs=0.02)
    assert "Stretched" in result.notes[0]
    assert samples.lattice_strength(result.image, stretched) > 0.8 * samples.lattice_strength(sample, VECTORS)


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


def test_nan_pixels_are_replaced_and_reported():
    sample = samples.blobs()
    sample[5, 7] = sample[30:33, 40] = np.nan
    result = engine.synthesize(sample, (90, 90), effort=0.2)
    assert np.isfinite(result.image).all() and "4 NaN" in result.notes[0]


@pytest.mark.parametrize("method", ["auto", "hybrid", "quilt"])
def test_masked_pixels_are_never_used(method):
    mask = np.zeros((64, 64), np.float32)
    mask[:14, :20] = 1
    assert engine.synthesize(samples.blobs(), (128, 128), method, mask=mask, effort=0.2).apply(mask).max() == 0


def test_several_swatches_and_scales_are_all_used():
    result = engine.synthesize([samples.blobs(), samples.blobs((50, 70), 1)], (200, 200), scales=[1.3], effort=0.2)
    assert 0.2 < result.apply([np.zeros((64, 64)), np.ones((70, 50))]).mean() < 0.8


def test_paving_is_cut_along_its_joints_and_not_across_its_stones():
    rng = np.random.default_rng(0)
    distances, cells = cKDTree(samples.scattered(50, 10) * 1.6).query(samples.coordinates((160, 160))[..., :2], 2)
    joints = np.float32(np.diff(distances)[..., 0] < 3)
    paving = np.float32(rng.uniform(0.55, 0.9, (50, 3))[cells[..., 0]] * (1 - 0.8 * joints[..., None]))
    result = engine.synthesize(paving, (320, 320), effort=0.5)
    stone = ndimage.minimum_filter(result.apply(joints) < 0.1, 3)
    steps = np.abs(np.diff(result.image, axis=1)).max(axis=2)[stone[:, 1:]]
    assert (steps > 0.02).mean() < 0.01


def test_a_guide_steers_light_and_dark():
    guide = np.float32(np.arange(8) >= 4)[None].repeat(8, 0)
    image = engine.synthesize(samples.blobs(sigma=6).mean(axis=2), (160, 160), guide=guide, effort=0.2).image
    assert image[:, 90:].mean() - image[:, :70].mean() > 0.5 * image.std()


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


def test_flatten_light_removes_a_ramp():
    even = samples.blobs((96, 96), sigma=1)
    lit = even * np.linspace(0.4, 1, 96, dtype=np.float32)[:, None]
    assert samples.correlation(engine.flatten_light(lit), even) > 0.97 > 0.85 > samples.correlation(lit, even)
    assert engine.analyze(lit).stationarity < 0.85 < 0.95 < engine.analyze(even).stationarity


def test_rectify_maps_corners_and_the_diagonals_crossing():
    corners = np.array([[30, 10], [70, 10], [90, 90], [10, 90]])
    places = engine.rectify(samples.coordinates((100, 100)) + 0.5, corners, size=(201, 201))[..., :2]
    assert places[[0, 0, -1, -1], [0, -1, -1, 0]] == pytest.approx(corners, abs=0.6)
    assert places[100, 100] == pytest.approx([50, 10 + 80 / 3], abs=0.05)


def test_progress_rises_and_can_cancel():
    seen = []
    engine.synthesize(samples.blobs(), (90, 90), effort=0.2, progress=seen.append)
    assert seen == sorted(seen) and seen[-1] == pytest.approx(1)
    with pytest.raises(engine.Cancelled):
        engine.synthesize(samples.blobs(), (90, 90), progress=lambda done: done < 0.3)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"mask": np.zeros((64, 64))}, "mask is empty"),
        ({"mask": np.ones((64, 64))}, "covers the whole"),
        ({"patch_size": 60}, "too small for 60-pixel"),
        ({"match": [np.zeros((64, 32))]}, "same proportions"),
        ({"method": "tile"}, "needs a lattice"),
        ({"method": "magic"}, "Unknown method"),
        ({"lattice": [[8, 0], [16, 0]]}, "point the same way"),
        ({"size": (0, 5)}, "whole pixels"),
        ({"size": (10**5, 10**5)}, "over the limit"),
        ({"seed": -1}, "seed"),
        ({"sample": np.zeros((4, 4, 3))}, "too small"),
        ({"sample": np.full((16, 16), np.nan)}, "Every pixel"),
        ({"sample": "pebbles.png"}, "must be an image"),
    ],
)
def test_bad_input_names_its_cause(options, words):
    with pytest.raises(SwatchworkError, match=words):
        engine.synthesize(**{"sample": samples.blobs(), "size": (80, 80)} | options)
