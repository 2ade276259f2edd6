import bpy
import image_files
import numpy as np
import pytest
import samples

from swatchwork.addon import api
from swatchwork.addon.ui.photo_marks import Marks
from swatchwork.cli.main import main


@pytest.fixture
def photo(tmp_path):
    image_files.write(path := tmp_path / "wall.png", np.uint8(samples.snapshot(samples.paving("bricks", 400)) * 255))
    return path


def colour(result):
    image = result.images["color"]
    return np.reshape(image.pixels[:], (*image.size[:][::-1], 4))[::-1, :, :3]


def plane():
    bpy.ops.mesh.primitive_plane_add()
    return bpy.context.object


@pytest.mark.parametrize("job", ["texture", "wrap", "endless"])
def test_every_job_cleans_up_and_its_sliders_act_live(job, photo):
    image_files.write(
        photo, np.uint8(samples.snapshot(samples.blobs((200, 200), sigma=1) * 0.6 + 0.2, (160, 128)) * 255)
    )
    options = {} if job == "endless" else {"size": (200, 200), "effort": 0.2}
    result = getattr(api, job)(photo, plane(), derive_maps=True, **options)
    assert set(result.images) == {"color", "height", "normal", "roughness", "occlusion"}
    assert "litter" in result.notes[0] and not samples.leaves(colour(result)[::3, ::3])
    nodes = result.layer.node_tree.nodes
    assert all(nodes[name].outputs[0].is_linked for name in ("Relief", "Roughness"))
    if job == "texture":
        nodes["Relief"].outputs[0].default_value = 2.5
        assert api.new_seed(result.layer).layer.node_tree.nodes["Relief"].outputs[0].default_value == 2.5


def test_maps_are_derived_in_the_panel_and_not_in_scripts(photo):
    assert list(api.texture(photo, size=(64, 64)).images) == ["color"]
    assert bpy.context.scene.swatchwork.texture.derive_maps


def test_a_seamless_copy_keeps_the_photographs_own_pixels(photo):
    copy = colour(api.texture(photo, mode="TILEABLE"))
    assert np.allclose(copy[100:200, 100:300], image_files.read(photo)[100:200, 100:300] / 255, atol=0.003)


@pytest.mark.parametrize("crop", [False, True])
def test_what_is_painted_out_is_not_used(photo, crop):
    image_files.write(photo, np.uint8(samples.snapshot(samples.blobs((400, 400)) * 0.6 + 0.2) * 255))
    options = {"clean_up": "OFF", "method": "quilt", "size": (700, 700), "rectify": crop}
    options["corners"] = (0.2, 1, 1, 1, 1, 0.1, 0.2, 0.1)
    assert samples.leaves(colour(api.texture(photo, **options)))
    assert not samples.leaves(colour(api.texture(photo, leave_out="0.6 0.367 0.07", **options)))
    with pytest.raises(api.SwatchworkError, match="takes discs"):
        api.texture(photo, leave_out="0.5 here")


def test_layers_from_before_clean_up_regenerate_without_it():
    bpy.ops.wm.open_mainfile(filepath=str(samples.FIXTURES / "format-1.blend"))
    for job in ("texture", "wrap", "endless"):
        settings = api.settings_of(api.layers_of(bpy.data.objects[job])[0])
        assert settings["clean_up"] == "OFF" and not settings["derive_maps"]


def test_the_command_keeps_the_size_that_was_asked_for(photo, tmp_path, capsys):
    assert main(["texture", str(photo), "-o", str(tmp_path / "out.png"), "--size", "1x", "--derive-maps"]) == 0
    assert "Clean Up evened" in capsys.readouterr().err
    assert [image_files.read(path).shape[:2] for path in tmp_path.glob("out_*.png")] == [(300, 400)] * 5


def test_a_corner_cannot_be_dragged_into_a_dent():
    marks = Marks(bpy.context.scene.swatchwork.texture, 0.75)
    marks.pointer = 1 + 1j
    marks.press(lambda places: 500 * places)
    for marks.pointer in (0.8 + 0.7j, 0.2 + 0.2j):
        marks.drag_corners()
    assert marks.settings()["corners"] == (0, 1, 0.8, 0.7, 1, 0, 0, 0)
