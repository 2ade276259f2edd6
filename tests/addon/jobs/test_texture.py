import os

import blend
import bpy
import image_files
import numpy as np
import pytest
import samples

from swatchwork import engine
from swatchwork.addon import api

QUICK = {"size": (64, 48), "effort": 0.1}


def test_texture_is_the_engines_result_packed_on_a_material(floor, blobs_file):
    result = api.texture(blobs_file, floor, seed=2, **QUICK)
    image = result.images["color"]
    expected = engine.synthesize(image_files.read(blobs_file), (64, 48), "auto", True, 2, effort=0.1).image
    assert image.packed_file and floor.active_material == result.layer
    assert np.array_equal(np.round(blend.pixels(image)[..., :3] * 255), expected)


def test_a_gallery_set_makes_a_principled_material_that_is_a_swatch_in_turn(floor):
    result = api.texture("bark", floor, **QUICK)
    shader = next(node for node in result.layer.node_tree.nodes if node.type == "BSDF_PRINCIPLED")
    assert {socket.name for socket in shader.inputs if socket.is_linked} == {"Base Color", "Roughness", "Normal"}
    assert [image.colorspace_settings.is_data for image in result.images.values()] == [False, True, True, True]
    assert list(api.texture(result.layer, **QUICK).images) == ["color", "roughness", "normal", "height"]


@pytest.mark.parametrize("name", image_files.KINDS)
def test_every_kind_of_file_is_read_as_it_looks(name, tmp_path):
    save, shown = image_files.KINDS[name]
    save(tmp_path / name)
    hole = bpy.data.images.new("Hole", *image_files.SIZE)
    hole.pixels[:4] = (1, 1, 1, 1)
    image = api.texture(tmp_path / name, mode="FILL", hole=hole).layer
    (tmp_path / "out.png").write_bytes(image.packed_file.data)
    made = image_files.read(tmp_path / "out.png")
    assert made.shape[2] == 3 and made.itemsize == (2 if "deep" in name else 1)
    assert np.abs(made[:40] / np.iinfo(made.dtype).max * 255 - shown[:40]).mean() < 3


@pytest.mark.parametrize("unit", [np.uint8(1), np.uint16(257)])
def test_half_clear_pixels_keep_their_colour(unit, floor, tmp_path):
    rgba = np.full((20, 20, 4), (200, 90, 30, 100), np.uint8) * unit
    result = api.texture(image_files.write(tmp_path / "in.png", rgba), floor, **QUICK)
    (tmp_path / "out.png").write_bytes(result.images["color"].packed_file.data)
    assert (image_files.read(tmp_path / "out.png") == rgba[0, 0]).all()
    assert (
        next(node for node in result.layer.node_tree.nodes if node.type == "BSDF_PRINCIPLED").inputs["Alpha"].is_linked
    )


@pytest.mark.parametrize("grey", [np.uint8(128), np.uint16(32896)])
def test_grey_128_survives_saving_and_reopening_twice(grey, floor, tmp_path):
    swatch = image_files.write(tmp_path / "grey.png", np.full((20, 20, 3), grey))
    blend.glow(api.texture(swatch, floor, **QUICK).layer)
    swatch.unlink()
    for _ in range(2):
        blend.reopen(tmp_path / "grey.blend")
        api.new_seed(bpy.data.objects["Plane"].active_material)
    blend.camera_above(1)
    blend.set_up_render(8)
    assert np.unique(blend.render()).tolist() == [128]


def test_float_keeps_its_range_through_a_file(tmp_path):
    swatch = image_files.write(tmp_path / "hot.exr", np.float32(np.where(samples.blobs() > 0.5, 50, -2)))
    name = api.texture(swatch, **QUICK).layer.name
    blend.reopen(tmp_path / "hot.blend")
    assert np.quantile(blend.pixels(bpy.data.images[name])[..., :3], [0, 0.25, 0.75, 1]) == pytest.approx(
        [-2, -2, 50, 50], abs=0.05
    )


@pytest.mark.parametrize("state", ["generated", "painted", "packed", "painted over a file"])
def test_images_of_the_file_are_swatches(state, blobs_file):
    image = bpy.data.images.load(str(blobs_file)) if "file" in state else bpy.data.images.new("Swatch", 48, 48)
    if state == "generated":
        image.generated_color = (0.2, 0.4, 0.6, 1)
    else:
        image.pixels[:] = (0.2, 0.4, 0.6, 1) * 48**2
    if state == "packed":
        image.pack()
    before = blend.pixels(image)
    assert np.abs(blend.pixels(api.texture(image, **QUICK).layer) - before[0, 0]).max() < 1e-6
    assert np.array_equal(blend.pixels(image), before)


def test_a_missing_image_file_is_named(tmp_path, blobs_file):
    image = bpy.data.images.load(str(blobs_file))
    image.filepath = str(tmp_path / "gone.png")
    with pytest.raises(api.SwatchworkError, match=r"gone\.png"):
        api.texture(image)


OCIO = """ocio_profile_version: 2
roles: {default: working, scene_linear: working, rendering: working, reference: working, data: numbers,
  default_byte: screen, default_float: working, default_sequencer: screen, color_picking: screen,
  texture_paint: working}
displays:
  Monitor:
    - !<View> {name: Plain, colorspace: screen}
colorspaces:
  - !<ColorSpace> {name: working}
  - !<ColorSpace> {name: numbers, isdata: true}
  - !<ColorSpace>
    name: screen
    to_scene_reference: !<ExponentWithLinearTransform> {gamma: 2.4, offset: 0.055}
"""
UNDER_OCIO = """
import sys, bpy
from swatchwork.addon import api
made = api.texture(sys.argv[1], bpy.data.objects["Cube"], size=(32, 32)).images
print("FOUND", [(image.colorspace_settings.name, round(image.pixels[0] * 255)) for image in made.values()])
"""


def test_an_ocio_configuration_with_other_names(tmp_path, write):
    for role in ("Color", "Roughness"):
        swatch = image_files.write(tmp_path / f"grey_{role}.png", np.full((20, 20, 3), 128, np.uint8))
    printed = blend.run_python(UNDER_OCIO, swatch, env=os.environ | {"OCIO": str(write(OCIO, "config.ocio"))})
    assert "FOUND [('screen', 128), ('numbers', 128)]" in printed
