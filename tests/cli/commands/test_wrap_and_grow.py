import json
import struct
from pathlib import Path

import bpy
import numpy as np
import pytest
import samples
from image_files import read, write

from swatchwork.addon import api
from swatchwork.engine.formats.svg.read import read_svg


@pytest.fixture
def ball(tmp_path):
    return samples.write_obj(tmp_path / "ball.obj", *samples.sphere(16))


def gltf(path):
    data = Path(path).read_bytes()
    return json.loads(data[20 : 20 + struct.unpack_from("<I", data, 12)[0]] if path.endswith("glb") else data)


def test_grow_renders_a_picture_that_is_darker_away_from_the_light_and_exits(process, discs_file, ball, tmp_path):
    running = process("grow", discs_file, ball, "-o", "out.png", "--size", 128, "--count", 3000, "--light=-1,0,0")
    printed = running.communicate(timeout=120)[0]
    assert running.returncode == 0 and printed.startswith("Wrote out.png"), printed
    picture = read(tmp_path / "out.png")[44:84, :, 0].astype(float)
    assert picture[:, 76:100].mean() < picture[:, 20:36].mean() - 8


@pytest.mark.parametrize("form", ["instances", "curves"])
def test_grow_writes_real_coloured_geometry_to_gltf(form, command, discs_file, ball):
    command("grow", discs_file, ball, "-o", "out.glb", "--count", 200, "--shading", "even", "--as", form)
    scene = gltf("out.glb")
    parts = [part["attributes"] for mesh in scene["meshes"] for part in mesh["primitives"]]
    inked = [scene["accessors"][part["POSITION"]] for part in parts if "COLOR_0" in part]
    assert len(inked) == len(parts) - 1
    assert all(part["count"] > 2000 and part["max"] == pytest.approx([1, 1, 1], abs=0.1) for part in inked)


def test_grow_writes_a_blend_and_a_drawing_of_its_visible_half(command, discs_file, ball):
    command("grow", discs_file, ball, "-o", "out.blend", "--count", 400, "--shading", "even")
    command("grow", discs_file, "out.blend", "--object", "ball", "-o", "out.svg", "--count", 400, "--shading", "even")
    assert 110 < len(read_svg("out.svg").shapes) < 230
    assert api.settings_of(api.layers_of(bpy.data.objects["ball"])[0])["count"] == 400


def test_wrap_writes_images_gltf_and_blend(command, blobs_file, ball):
    words = ("wrap", blobs_file, ball, "--size", "64x48", "--scale", 4)
    for name in ("out.tif", "out.gltf", "out.blend"):
        command(*words, "-o", name)
    (image,) = gltf("out.gltf")["images"]
    assert read("out.tif").shape == (48, 64, 3) and read("out.tif").std() > 20
    assert np.array_equal(read(image["uri"].replace("%20", " ")), read("out.tif"))
    bpy.ops.wm.open_mainfile(filepath=str(Path("out.blend").resolve()))
    assert api.settings_of(bpy.data.objects["ball"].active_material)["size"] == (64, 48)


def test_wrap_names_udim_tiles_and_hands_over_new_uvs(command, blobs_file, tmp_path):
    vertices, faces, uvs = samples.plane(2)
    command(
        "wrap",
        blobs_file,
        samples.write_obj(tmp_path / "u.obj", vertices, faces, uvs * (2, 1)),
        "-o",
        "u.png",
        "--size",
        32,
        "--scale",
        1,
    )
    assert sorted(path.name for path in tmp_path.glob("u.*.png")) == ["u.1001.png", "u.1002.png"]
    printed = command(
        "wrap",
        blobs_file,
        samples.write_obj(tmp_path / "box.obj", *samples.box()),
        "-o",
        "b.png",
        "--size",
        64,
        "--scale",
        2,
    )
    assert "has no UVs" in printed and "TEXCOORD_0" in gltf("b_mesh.glb")["meshes"][0]["primitives"][0]["attributes"]


@pytest.mark.parametrize("name", ["junk.obj", "junk.glb", "junk.blend", "junk.ply"])
def test_an_unreadable_mesh_is_named(name, command, discs_file, write):
    assert name in command("grow", discs_file, write("not a mesh", name), "-o", "out.blend", status=1)
    assert not Path("out.blend").exists()


def test_without_bpy_the_message_says_what_to_install(process, discs_file, ball):
    running = process("grow", discs_file, ball, "-o", "out.png", first="sys.modules['bpy'] = None")
    assert '"blender" extra' in running.communicate()[0] and running.returncode == 1


def test_wrap_names_a_modifier_in_its_way_and_works_on_an_applied_copy(command, blobs_file, tmp_path):
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.mesh.primitive_cube_add()
    bpy.context.object.modifiers.new("Remesh", "REMESH").voxel_size = 0.4
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "rock.blend"))
    words = ("wrap", blobs_file, "rock.blend", "-o", "out.png", "--size", 64, "--scale", 4)
    refusal = command(*words, status=1)
    assert "Remesh modifier" in refusal and "--applied-copy" in refusal and not Path("out.png").exists()
    command(*words, "--applied-copy")
    assert read(tmp_path / "out.png").std() > 10 and gltf("out_mesh.glb")["accessors"][0]["count"] > 100


def test_heal_writes_a_mended_image_and_never_its_input(command, process, ball, tmp_path):
    stained = np.uint8(samples.blobs((128, 128)) * 255)
    stained[56:72, 56:72] = (255, 0, 0)
    write(tmp_path / "skin.png", stained)
    write(tmp_path / "mask.png", np.uint8((stained == (255, 0, 0)).all(axis=2, keepdims=True)) * np.uint8(255))
    command("heal", ball, "skin.png", "--region", "mask.png", "-o", "out.png")
    healed = read("out.png")[..., :3]
    assert healed[56:72, 56:72, 1].mean() > 80 and np.array_equal(healed[:30], stained[:30])
    command("heal", ball, "skin.png", "-o", "out.glb")
    assert len(gltf("out.glb")["images"]) == 1
    assert process("heal", ball, "skin.png", "-o", "skin.png").wait() == 1 and np.array_equal(read("skin.png"), stained)


def test_draw_writes_a_picture_and_a_plotters_sheet(command, ball, coarse_shadows):
    command("draw", "woodcut", ball, "-o", "out.png", "--size", 128, "--light=-1,0,0")
    picture = read(Path("out.png"))[44:84, :, 0].astype(float)
    assert picture[:, 76:100].mean() < 0.5 * picture[:, 20:36].mean()
    command("draw", "pen-and-ink", ball, "-o", "out.svg", "--paper", "a5")
    assert 'width="148mm" height="210mm"' in Path("out.svg").read_text() and len(read_svg("out.svg").shapes) > 100
