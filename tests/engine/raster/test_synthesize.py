import numpy as np
import pytest
import samples
from hypothesis import given
from hypothesis import strategies as st

from swatchwork import engine
from swatchwork.engine import SwatchworkError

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
