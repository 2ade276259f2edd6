import ctypes.util
import sys

import blend
import bpy
import image_files
import numpy as np
import pytest
from scipy import ndimage

import swatchwork
from swatchwork.addon import api
from swatchwork.engine.pixels import decode_srgb, encode_srgb

SIDE = 192
RENDER_ELSEWHERE = """
import sys, bpy
bpy.ops.wm.open_mainfile(filepath=sys.argv[1])
scene = bpy.context.scene
if sys.argv[3] == "EEVEE":
    scene.render.engine = "BLENDER_EEVEE_NEXT" if bpy.app.version < (5, 0) else "BLENDER_EEVEE"
    scene.eevee.taa_render_samples = 1
scene.render.filepath = sys.argv[2]
bpy.ops.render.render(write_still=True)
assert "swatchwork" not in sys.modules
"""


@pytest.fixture(scope="module")
def saved(tmp_path_factory, blobs_file):
    """A floor on which one rendered pixel is one pixel of the texture."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    swatchwork.register()
    blend.glow(api.endless(blobs_file, blend.add("plane", size=4000), scale=1.0, seed=3).layer)
    blend.camera_above(SIDE / 48)
    blend.set_up_render(SIDE)
    path = tmp_path_factory.mktemp("endless") / "floor.blend"
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    return path


@pytest.fixture
def material(saved):
    bpy.ops.wm.open_mainfile(filepath=str(saved))
    return bpy.data.objects["Plane"].active_material


@pytest.mark.parametrize(("x", "y", "seed"), [(0, 0, 3), (-1000, 1500, 40000)])
def test_cycles_shows_the_engines_pixels(material, x, y, seed):
    bpy.context.scene.camera.location.xy = x, y
    material.node_tree.nodes["Endless"].inputs["Seed"].default_value = seed
    expected = api.endless_texture(material).with_seed(seed).region(48 * x - SIDE // 2, -48 * y - SIDE // 2, SIDE, SIDE)
    errors = np.abs(blend.render() - expected)
    assert errors.mean() < 0.5 and errors.max() <= 8


@pytest.mark.parametrize("renderer", ["CYCLES", "EEVEE"])
def test_a_blender_without_the_add_on_renders_it(renderer, material, saved, tmp_path, needs):
    needs(renderer == "CYCLES" or sys.platform != "linux" or ctypes.util.find_library("EGL_mesa"), "Mesa's EGL")
    blend.run_python(RENDER_ELSEWHERE, saved, tmp_path / "out.png", renderer)
    expected = api.endless_texture(material).region(-SIDE // 2, -SIDE // 2, SIDE, SIDE)
    assert np.abs(image_files.read(tmp_path / "out.png")[..., :3].astype(int) - expected).max() <= 3


def test_close_up_it_is_filtered_smoothly_across_block_borders(material):
    bpy.context.scene.camera.data.ortho_scale = 16 / 48
    pixels = api.endless_texture(material).region(-10, -10, 20, 20) / 255
    at = np.meshgrid(*[(np.arange(SIDE) + 0.5) * 16 / SIDE + 1.5] * 2, indexing="ij")
    expected = np.dstack([ndimage.map_coordinates(decode_srgb(pixels[..., c]), at, order=1) for c in range(3)])
    assert np.abs(blend.render() - 255 * encode_srgb(expected)).max() <= 2


def test_patches_are_reviewed_and_rejected(material):
    assert api.review_sheet(material).size[:] == api.endless_texture(material).sheet().shape[1::-1]
    assert api.endless_texture(api.regenerate(material, rejected="2, 5").layer).rejected == {2, 5}
    assert all(block.users for block in (*bpy.data.images, *bpy.data.node_groups))
