import json
import shutil
from pathlib import Path

import numpy as np
import OpenImageIO as oiio
import pytest
import samples
from image_files import read, write

from swatchwork import engine
from swatchwork.engine.formats.svg.read import read_svg

QUICK = ("--effort", "0.1")
SAVED = samples.FIXTURES / "format-1.endless"


def test_texture_matches_the_engine(command, blobs_file):
    assert "Wrote" in command(
        "texture", blobs_file, "-o", "a/out.png", "--size", "90x70", "--tileable", "--seed", 4, *QUICK
    )
    assert np.array_equal(
        read("a/out.png"), engine.synthesize(read(blobs_file), (90, 70), "auto", True, 4, effort=0.1).image
    )


def test_a_map_set_is_found_and_stays_aligned(command, tmp_path):
    colour = np.uint8(samples.blobs() * 255)
    write(tmp_path / "rock_Color.png", colour)
    write(tmp_path / "rock_Displacement.png", colour[..., :1].repeat(2, 0).repeat(2, 1) * np.uint16(257))
    command("texture", "rock_Displacement.png", "--maps", "-o", "big.png", "--rotations", "90", *QUICK)
    assert read("big_Displacement.png").dtype == np.uint16
    assert samples.correlation(read("big_Displacement.png"), read("big_Color.png")[..., 0]) > 0.99


def test_retouching_and_photograph_options(command, blobs_file, tmp_path):
    command("texture", blobs_file, "-o", "tile.png", "--make-tileable")
    assert np.array_equal(read("tile.png")[12:-12, 12:-12], read(blobs_file)[12:-12, 12:-12])
    hole = write(tmp_path / "hole.png", np.pad(np.full((8, 8, 1), 255, np.uint8), ((20, 20), (20, 20), (0, 0))))
    command("texture", blobs_file, "-o", "filled.png", "--fill", hole)
    assert (read("filled.png") != read(blobs_file))[20:28, 20:28].mean() > 0.9
    command(
        "texture",
        blobs_file,
        "-o",
        "flat.png",
        "--flatten",
        "--corners",
        "4,4,44,4,44,34,4,34",
        "--guide",
        hole,
        *QUICK,
    )
    assert read("flat.png").shape == (60, 80, 3)


def test_each_swatch_of_a_batch_gets_its_own_result(command, blobs_file):
    shutil.copy(blobs_file, "twin.png")
    command("texture", blobs_file, "twin.png", "--each", "-o", "{name}-big.png", "--jobs", 2, *QUICK)
    assert np.array_equal(read("blobs-big.png"), read("twin-big.png"))


def test_analyze(command, tmp_path, discs_file):
    swatch = write(tmp_path / "dots.png", np.uint8(samples.dots([[16.5, 0], [0, 12]]) * 255))
    found = json.loads(command("analyze", swatch, "--json", "-o", "lines.png", "--fourier-mask", "mask.png"))
    assert np.array(found["lattice"]) == pytest.approx(np.array([[16.5, 0], [0, 12]]), abs=0.1)
    assert 0.1 < (read("lines.png") != read(swatch)).any(axis=2).mean() < 0.5
    assert samples.correlation(read("mask.png")[:96, :96], read(swatch)) > 0.97
    assert json.loads(command("analyze", discs_file, "--json"))["elements"] == 60


def test_pattern_turns_a_photograph_into_stipple(command, discs_file, tmp_path):
    photo = write(tmp_path / "photo.png", np.uint8(255 * (samples.coordinates((80, 40))[..., :1] >= 40)))
    command("pattern", discs_file, "-o", "out.svg", "--size", "4x", "--density", photo)
    drawing = read_svg("out.svg")
    assert drawing.size == (400, 200) and len(drawing.shapes) == pytest.approx(240, rel=0.25)
    assert max(shape.points.real.mean() for shape in drawing.shapes) < 205


def test_endless_is_prepared_saved_and_reviewed(command, blobs_file, endless):
    command("endless", blobs_file, "-o", "blobs.endless", "--seed", 3, "--sheet", "sheet.png")
    command("endless", "blobs.endless", "-o", "part.png", "--size", "100x60", "--origin=-70,900")
    assert np.array_equal(read("part.png"), endless.region(-70, 900, 100, 60))
    assert read("sheet.png").shape == endless.sheet().shape


@pytest.mark.parametrize("suffix", ["tif", "exr"])
def test_a_large_canvas_is_written_in_tiles(command, suffix):
    command("endless", SAVED, "-o", f"canvas.{suffix}", "--size", "700x530")
    assert oiio.ImageBuf(f"canvas.{suffix}").nativespec().tile_width == 256
    assert samples.correlation(read(f"canvas.{suffix}"), engine.load_endless(SAVED).region(0, 0, 700, 530)) > 0.97


def test_udim_tiles_join_up(command):
    command("endless", SAVED, "-o", "u.png", "--size", "40", "--udim", "2x2")
    joined = np.vstack([np.hstack([read(f"u.{first + k}.png") for k in (0, 1)]) for first in (1011, 1001)])
    assert np.array_equal(joined, engine.load_endless(SAVED).region(0, -40, 80, 80))


def test_a_run_of_printed_tiles_is_distinct_and_resumes(command):
    words = ("endless", SAVED, "-o", "tile.png", "--size", "25.4mm", "--dpi", 100, "--tiles", 4, "--jobs", 1)
    command(*words)
    tiles = sorted(Path().glob("tile_*.png"))
    contents = [tile.read_bytes() for tile in tiles]
    assert len(set(contents)) == 4 and read(tiles[0]).shape[:2] == (100, 100)
    assert oiio.ImageBuf(str(tiles[0])).spec().get_float_attribute("XResolution") == pytest.approx(100, abs=0.1)
    third = read(tiles[2])
    tiles[2].unlink()
    assert command(*words).count("Wrote") == 1 and np.array_equal(read(tiles[2]), third)
    assert "other settings" in command(*words, "--seed", 99, status=1)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("texture", "missing.png", "-o", "out.png"), "File not found: missing.png"),
        (("texture", "in.png", "-o", "./in.png"), "one of the inputs"),
        (("texture", "in.png", "-o", "out.gif"), "use one of"),
        (("texture", "in.svg", "-o", "out.png"), "in.svg"),
        (("texture", "in.png", "-o", "out.png", "--size", "99999"), "over the limit"),
        (("endless", "in.png", "-o", "in.png"), "one of the inputs"),
        (("analyze", "in.png", "-o", "in.png"), "one of the inputs"),
        (("compare", "in.png", "-o", "in.png"), "one of the inputs"),
        (("pattern", "in.svg", "-o", "in.svg"), "one of the inputs"),
        (("pattern", "in.svg", "-o", "out.svg", "--size", "9999x"), "over the limit"),
        (("grow", "in.svg", "mesh.obj", "-o", "in.svg"), "one of the inputs"),
        (("wrap", "in.png", "mesh.obj", "-o", "in.png"), "one of the inputs"),
        (("grow", "in.svg", "in.png", "-o", "out.png"), "as a mesh"),
    ],
)
def test_bad_input_is_named_and_nothing_changes(words, message, command, blobs_file, discs_file, tmp_path):
    shutil.copy(blobs_file, "in.png")
    shutil.copy(discs_file, "in.svg")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert message in command(*words, status=1)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
