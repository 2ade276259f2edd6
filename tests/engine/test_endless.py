import io
import json
import zipfile

import numpy as np
import pytest
import samples
from hypothesis import given
from hypothesis import strategies as st

from swatchwork import engine

places = st.integers(-(10**12), 10**12) | st.integers(-300, 300)


@given(places, places, st.integers(1, 90), st.integers(1, 90))
def test_regions_and_single_pixels_agree(endless, x, y, width, height):
    region = endless.region(x, y, width, height)
    assert np.array_equal(region, endless.region(x - 7, y - 31, width + 50, height + 31)[31:, 7 : 7 + width])
    xy = np.indices((height, width))[::-1].reshape(2, -1).T + np.array([x, y])
    assert np.array_equal(endless.sample(xy[::-1]), region.reshape(-1, 3)[::-1])


def test_nothing_repeats_and_block_borders_do_not_show(endless):
    image, period = endless.region(0, 0, 900, 900).astype(float), 2 * endless.block_size[0]
    assert samples.correlation(image[:, period:], image[:, :-period]) < 0.35
    steps = np.abs(np.diff(image, axis=1)).mean(axis=(0, 2))
    assert steps[endless.block_size[0] - 1 :: endless.block_size[0]].mean() < 1.25 * steps.mean()
    assert samples.correlation(image, endless.with_seed(4).region(0, 0, 900, 900)) < 0.35


def test_a_lattice_is_kept_for_ever():
    sample = samples.dots([[12, 0], [0, 12]], (60, 60), noise=0.06)
    texture = engine.build_endless(sample)
    near, far = (texture.region(start, start, 240, 240) for start in (0, 12 * 10**9))
    assert samples.lattice_strength(far, np.eye(2) * 12) > 0.9 * samples.lattice_strength(sample, np.eye(2) * 12)
    assert 0.8 < samples.correlation(near, far) < 0.999


def test_maps_stay_aligned_through_a_file(endless, tmp_path):
    both = endless.with_map("red", endless.maps["color"][0][..., 0].astype(np.uint16) * 257, kind="data")
    engine.save_endless(both, tmp_path / "a.endless")
    loaded = engine.load_endless(tmp_path / "a.endless")
    assert np.array_equal(loaded.region(-50, 9, 99, 99), endless.region(-50, 9, 99, 99))
    assert np.abs(loaded.region(-50, 9, 99, 99, name="red") / 257 - endless.region(-50, 9, 99, 99)[..., :1]).max() < 0.6


def test_rejected_patches_are_left_out_and_marked(endless):
    number = endless.arrangements[0][0]
    without = endless.without([number])
    assert not any(number in chosen for chosen in without.arrangements)
    assert not np.array_equal(without.atlas(), endless.atlas())
    assert 0 < (without.sheet() != endless.sheet()).any(axis=2).mean() < 0.05
    with pytest.raises(engine.SwatchworkError, match="no patch 9999"):
        endless.without([9999])


def with_header(data, **changes):
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(result, "w") as new:
        for name in old.namelist():
            new.writestr(name, json.dumps(json.loads(old.read(name)) | changes) if "json" in name else old.read(name))
    return result.getvalue()


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda data: data[: len(data) // 2], "damaged"),
        (lambda data: data[:-900] + bytes(300) + data[-600:], "damaged"),
        (lambda data: with_header(data, block=[10**6, 10**6]), "damaged"),
        (lambda data: with_header(data, version=2), "newer Swatchwork"),
    ],
)
def test_a_bad_file_gets_a_clear_error(spoil, words, write):
    with pytest.raises(engine.SwatchworkError, match=words):
        engine.load_endless(write(spoil((samples.FIXTURES / "format-1.endless").read_bytes()), "bad.endless"))


def test_format_1_shows_the_pixels_that_it_was_saved_with():
    texture, saved = (
        engine.load_endless(samples.FIXTURES / "format-1.endless"),
        np.load(samples.FIXTURES / "format-1.npz"),
    )
    assert np.abs(texture.sample(saved["xy"]).astype(int) - saved["pixels"]).max() <= 1
