import io
import json
import zipfile

import numpy as np
import pytest
import samples

from swatchwork import engine


def test_maps_stay_aligned_through_a_file(endless, tmp_path):
    both = endless.with_map("red", endless.maps["color"][0][..., 0].astype(np.uint16) * 257, kind="data")
    engine.save_endless(both, tmp_path / "a.endless")
    loaded = engine.load_endless(tmp_path / "a.endless")
    assert np.array_equal(loaded.region(-50, 9, 99, 99), endless.region(-50, 9, 99, 99))
    apart = np.abs(loaded.region(-50, 9, 99, 99, name="red") / 257 - endless.region(-50, 9, 99, 99)[..., :1])
    # Three tiers and their two blends are each rounded to 8 bits, which can add up to 1.72 levels.
    assert apart.max() < 1.75 and np.median(apart) < 0.35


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
        (lambda data: with_header(data, version=3), "newer Swatchwork"),
    ],
)
def test_a_bad_file_gets_a_clear_error(spoil, words, write):
    with pytest.raises(engine.SwatchworkError, match=words):
        engine.load_endless(write(spoil((samples.FIXTURES / "format-1.endless").read_bytes()), "bad.endless"))


@pytest.mark.parametrize(
    "changes",
    [
        {"size": [10**6, 10**6]},
        {"basis": [[40, 0], [80, 0]]},
        {"jitter": [-1, 10**9]},
        {"patches": [[0, 0]]},
        {"layers": []},
        {"layers": [[0, 0, [10**9, "|u1", 4, 4], 0, 0, 0, None, None]]},
        {"layers": [[0, 0, [0, "|O", 4, 4], 0, 0, 0, None, None]]},
        {"layers": [[0, 0, [0, "|u1", 4, 4], 7, 0, 0, None, None]]},
    ],
)
def test_a_bad_file_of_format_2_gets_a_clear_error(changes, write):
    with pytest.raises(engine.SwatchworkError, match="damaged"):
        engine.load_endless(write(with_header((samples.FIXTURES / "format-2.endless").read_bytes(), **changes), "a"))


def test_bent_pieces_and_their_outline_come_back_exactly(tmp_path):
    texture = engine.build_endless(samples.paving("bricks")).without([2])
    engine.save_endless(texture, tmp_path / "a.endless")
    assert np.array_equal(
        engine.load_endless(tmp_path / "a.endless").region(0, 0, 600, 600), texture.region(0, 0, 600, 600)
    )


def test_format_1_is_written_again_byte_for_byte(tmp_path):
    """A run of tiles knows its texture by these bytes."""
    engine.save_endless(engine.load_endless(samples.FIXTURES / "format-1.endless"), tmp_path / "a.endless")
    with zipfile.ZipFile(tmp_path / "a.endless") as new, zipfile.ZipFile(samples.FIXTURES / "format-1.endless") as old:
        assert [(name, new.read(name)) for name in new.namelist()] == [
            (name, old.read(name)) for name in old.namelist()
        ]


@pytest.mark.parametrize("name", ["format-1", "format-2", "format-2-planks"])
def test_every_format_shows_the_pixels_that_it_was_saved_with(name):
    texture, saved = (
        engine.load_endless(samples.FIXTURES / f"{name}.endless"),
        np.load(samples.FIXTURES / f"{name}.npz"),
    )
    assert np.abs(texture.sample(saved["xy"]).astype(int) - saved["pixels"]).max() <= 1


def test_format_1_in_floats_is_exact_to_the_bit():
    texture = engine.load_endless(samples.FIXTURES / "format-1-float.endless")
    assert np.array_equal(texture.region(-500, 9000, 64, 64), np.load(samples.FIXTURES / "format-1-float.npy"))
