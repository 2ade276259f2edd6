import image_files
import numpy as np
import pytest
import samples
from image_files import read, write

from swatchwork.cli.files.images import read_image, write_images
from swatchwork.engine import pixels

QUICK = ("--effort", "0.1")


@pytest.mark.parametrize("name", image_files.KINDS)
def test_every_kind_of_file_is_read_as_it_looks(name, tmp_path):
    save, shown = image_files.KINDS[name]
    save(tmp_path / name)
    assert np.abs(pixels.to_rgb(read_image(tmp_path / name)) * 255 - shown).mean() < 3


@pytest.mark.parametrize("suffix", ["exr", "tif"])
def test_float_keeps_its_range(suffix, command, tmp_path):
    values = np.float32(np.where(samples.blobs() > 0.5, 50, -2))
    command("texture", write(tmp_path / f"in.{suffix}", values), "-o", f"out.{suffix}", *QUICK)
    assert np.quantile(read(f"out.{suffix}"), [0, 0.25, 0.75, 1]) == pytest.approx([-2, -2, 50, 50], abs=1e-3)
    assert "clipped" in command("texture", f"in.{suffix}", "-o", "out.png", *QUICK)


@pytest.mark.parametrize(
    ("grey", "suffix"),
    [
        (np.uint8(128), "png"),
        (np.uint8(128), "WEBP"),
        (np.uint8(128), "tif"),
        (np.uint16(32896), "png"),
        (np.uint16(32896), "tif"),
    ],
)
def test_grey_128_survives_two_rounds(grey, suffix, command, tmp_path):
    command("texture", write(tmp_path / "0.png", np.full((20, 30, 3), grey)), "-o", f"1.{suffix}", *QUICK)
    command("texture", f"1.{suffix}", "-o", "2.png", *QUICK)
    assert read("2.png").shape == (80, 120, 3) and np.unique(read("2.png")).tolist() == [grey]


def test_every_8_bit_level_survives_exr(tmp_path):
    levels = np.arange(256, dtype=np.uint8).reshape(16, 16, 1).repeat(3, axis=2)
    write_images([tmp_path / "levels.exr"], [(levels, "color")])
    assert np.array_equal(pixels.to_depth(read_image(tmp_path / "levels.exr"), np.uint8), levels)
    assert read(tmp_path / "levels.exr")[8, 0, 0] == pytest.approx(0.2158, abs=1e-3)


def test_half_clear_pixels_keep_their_colour(command, tmp_path):
    command("texture", write(tmp_path / "in.png", np.full((20, 20, 4), (200, 90, 30, 100), np.uint8)), "-o", "out.png")
    assert np.unique(read("out.png").reshape(-1, 4), axis=0).tolist() == [[200, 90, 30, 100]]


@pytest.mark.parametrize("suffix", ["png", "jpg", "tif", "webp", "exr"])
def test_a_cut_off_file_is_named(suffix, command, tmp_path):
    path = write(tmp_path / f"half.{suffix}", image_files.RGB)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert path.name in command("texture", path, "-o", "out.png", status=1)
    assert [file.name for file in tmp_path.iterdir()] == [path.name]
