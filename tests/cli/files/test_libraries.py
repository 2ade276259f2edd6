"""Files as vendors, phones and renderers write them, and maps for game engines."""

import shutil
import sys

import image_files
import numpy as np
import OpenImageIO as oiio
import pytest
from image_files import GREY, RGB
from PIL import Image

from swatchwork.cli.files import images, scenes, swatches
from swatchwork.cli.main import main
from swatchwork.engine.errors import SwatchworkError
from swatchwork.engine.formats import icc
from swatchwork.engine.parallel import processes
from swatchwork.engine.relief.derive import normals_of

NORMALS = np.uint8(normals_of(GREY / 40) * 255 + 0.5)
DIRECTX = np.dstack([NORMALS[..., 0], 255 - NORMALS[..., 1], NORMALS[..., 2]])
PACKED = np.dstack([GREY // 2, GREY // 3, 0 * GREY, GREY])


def save(folder, **maps):
    folder.mkdir(parents=True, exist_ok=True)
    paths = [image_files.write(folder / f"{name}.png", np.atleast_3d(image)) for name, image in maps.items()]
    return paths[0]


def read(path):
    return swatches.read_set(swatches.map_files(path, True))


@pytest.mark.parametrize("normals", [NORMALS, DIRECTX], ids=["OpenGL", "DirectX"])
@pytest.mark.parametrize(("colour", "height"), ["BD", "DB"])
def test_pixels_decide_what_letters_leave_open(normals, colour, height, tmp_path):
    maps = read(save(tmp_path, **{"T_Rock_N": normals, f"T_Rock_{colour}": RGB, f"T_Rock_{height}": GREY}))
    assert (maps["color"] == RGB).all() and (maps["height"][..., 0] == GREY).all() and (maps["normal"] == NORMALS).all()


def test_lettered_photographs_are_no_set(tmp_path):
    assert list(read(save(tmp_path, wall_b=RGB, wall_n=RGB, wall_r=RGB))) == ["color"]


@pytest.mark.parametrize("zipped", [False, True])
def test_a_download_is_taken_whole_and_reported(zipped, tmp_path, capsys):
    save(tmp_path / "Crate" / "2K", Crate_BaseMap=RGB, Crate_MaskMap=PACKED, Crate_IDMask=GREY)
    save(tmp_path / "Crate", Crate_Preview=RGB)
    path = tmp_path / ("Crate.zip" if zipped else "Crate")
    shutil.make_archive(tmp_path / "Crate", "zip", tmp_path / "Crate")
    maps = read(path)
    assert (np.dstack([maps[role] for role in ("metallic", "occlusion", "gloss")]) == PACKED[..., [0, 1, 3]]).all()
    assert "MaskMap from Crate_MaskMap.png. Not used: Crate_IDMask.png" in capsys.readouterr().err


def test_a_damaged_zip_is_named(write):
    with pytest.raises(SwatchworkError, match=r"Cannot unpack bad\.zip"):
        read(write("PK", "bad.zip"))


def test_a_profile_is_applied_or_else_kept(tmp_path):
    Image.fromarray(RGB).save(photo := tmp_path / "p3.png", icc_profile=image_files.display_p3())
    assert main(["texture", str(photo), "-o", str(tmp_path / "a.png"), "--clean-up", "off", "--method", "quilt"]) == 0
    wanted = icc.embedded(photo.read_bytes()).to_srgb(RGB).mean(axis=(0, 1))
    assert abs(wanted[2] - RGB[..., 2].mean()) > 5
    assert images.read_image(tmp_path / "a.png").mean(axis=(0, 1))[2] == pytest.approx(wanted[2], abs=3)
    assert main(["texture", str(photo), "-o", str(tmp_path / "b.png"), "--make-tileable"]) == 0
    assert (
        icc.embedded((tmp_path / "b.png").read_bytes()) and (images.read_image(tmp_path / "b.png") == RGB)[30, 48].all()
    )


def test_associated_alpha_and_a_depth_channel(tmp_path):
    def written(name, array, channels):
        spec = oiio.ImageSpec(*array.shape[1::-1], len(channels), array.dtype.name.replace("32", ""))
        spec.channelnames, spec.alpha_channel = tuple(channels), channels.find("A")
        output = oiio.ImageOutput.create(path := str(tmp_path / name))
        assert output.open(path, spec) and output.write_image(array) and output.close()
        return images.read_image(tmp_path / name)

    half = written("half.tif", np.dstack([RGB // 2, np.full_like(GREY, 128)]), "RGBA")
    assert np.abs(half[..., :3] - RGB.astype(int)).max() <= 2
    for channels in ("RGBZ", "YZ", "RGBAZ"):
        values = np.dstack([np.full(GREY.shape, {"Z": 9, "A": 1}.get(name, 0.2), np.float32) for name in channels])
        deep = written("deep.exr", values, channels)
        assert deep.shape[2] == len(channels) - 1 and deep[..., 0] == pytest.approx(0.4845, abs=1e-3)


def test_avif_is_read_and_heic_is_named(tmp_path, write):
    Image.fromarray(RGB).save(tmp_path / "photo.avif", quality=95)
    assert np.abs(images.read_image(tmp_path / "photo.avif") - RGB.astype(int)).mean() < 3
    with pytest.raises(SwatchworkError, match=r"HEIC format.*Save it as JPEG or PNG"):
        images.read_image(write(b"\0\0\0\x18ftypheic\0\0\0\0mif1heic" + bytes(99), "photo.jpg"))


@pytest.mark.parametrize(
    ("preset", "normal", "packed", "height"),
    [
        ("gltf", "rock_normal", "rock_occlusionRoughnessMetallic", "rock_height"),
        ("unreal", "T_rock_N", "T_rock_ORM", "T_rock_H"),
        ("unity", "rock_Normal", "rock_MaskMap", "rock_Height"),
        ("godot", "rock_normal", "rock_orm", "rock_height"),
    ],
)
def test_export_packs_for_an_engine_and_is_read_back(preset, normal, packed, height, tmp_path):
    first = save(tmp_path, rock_Color=RGB, rock_Gloss=GREY, rock_AO=GREY // 2, rock_NormalDX=DIRECTX, rock_Height=GREY)
    assert main(["export", str(first), "-o", str(out := tmp_path / "out"), "--preset", preset]) == 0
    wanted = [0 * GREY, GREY // 2, 0 * GREY, GREY] if preset == "unity" else [GREY // 2, 255 - GREY, 0 * GREY]
    assert (image_files.read(out / f"{packed}.png") == np.dstack(wanted)).all()
    assert (image_files.read(out / f"{normal}.png") == (DIRECTX if preset == "unreal" else NORMALS)).all()
    assert (image_files.read(out / f"{height}.png")[..., 0] == GREY * np.uint16(257)).all()
    assert (read(out)["normal"] == NORMALS).all() and (read(out)["color"] == RGB).all()


def test_on_windows_the_console_is_left_alone_and_pools_stay_small(monkeypatch, capsys):
    sizes = []

    def pool(count, _context):
        sizes.append(count)
        raise MemoryError

    monkeypatch.setattr(processes, "ProcessPoolExecutor", pool)
    with monkeypatch.context() as windows:
        windows.setattr(sys, "platform", "win32")
        windows.delattr("os.dup2")
        with scenes.blender_errors("Cannot"):
            print("chatter")
        with pytest.raises(MemoryError):
            list(processes.run_all(abs, [(1,)] * 99, processes=99))
    assert sizes == [61] and not capsys.readouterr().out
