import ctypes.util
import sys

import blend
import bpy
import image_files
import numpy as np
import pytest
import samples

import swatchwork
from swatchwork.addon import api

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
    assert errors.mean() < 0.7 and np.quantile(errors, 0.9) <= 2  # Where patches fade, the shader mixes linear colour.


@pytest.mark.parametrize("renderer", ["CYCLES", "EEVEE"])
def test_a_blender_without_the_add_on_renders_it(renderer, material, saved, tmp_path, needs):
    needs(renderer == "CYCLES" or sys.platform != "linux" or ctypes.util.find_library("EGL_mesa"), "Mesa's EGL")
    blend.run_python(RENDER_ELSEWHERE, saved, tmp_path / "out.png", renderer)
    expected = api.endless_texture(material).region(-SIDE // 2, -SIDE // 2, SIDE, SIDE)
    assert samples.correlation(image_files.read(tmp_path / "out.png")[..., :3], expected) > 0.98


def test_cycles_shows_the_engines_pixels_of_a_jigsaw(floor, tmp_path):
    image_files.write(tmp_path / "planks.png", np.uint8(samples.paving("planks") * 255))
    layer = api.endless(tmp_path / "planks.png", floor, scale=0.8, clean_up="OFF", rejected="1 2").layer
    blend.glow(layer)
    blend.camera_above(2)
    blend.set_up_render(400)
    errors = np.abs(blend.render() - api.endless_texture(layer).region(-200, -200, 400, 400))
    assert errors.mean() < 0.5 and np.quantile(errors, 0.99) <= 4


@pytest.fixture
def hills(tmp_path):
    """A swatch whose height is its colour."""
    for name in ("Color", "Height"):
        image_files.write(tmp_path / f"hills_{name}.png", np.uint8(samples.blobs((48, 48))[..., :1] * 255))
    return tmp_path / "hills_Color.png"


def test_height_displaces_the_surface(hills):
    layer = api.endless(
        hills, blend.add("grid", x_subdivisions=200, y_subdivisions=200), scale=1.0, displace=True
    ).layer
    tree = layer.node_tree
    lift = tree.nodes.new("ShaderNodeVectorMath")
    lift.operation, lift.inputs[1].default_value = "DOT_PRODUCT", (0, 0, 20)
    tree.links.new(tree.nodes["Geometry"].outputs["Position"], lift.inputs[0])
    raised = tree.nodes.new("ShaderNodeMath")
    tree.links.new(lift.outputs["Value"], raised.inputs[0])
    tree.links.new(raised.outputs[0], tree.nodes["Material Output"].inputs["Surface"])
    blend.camera_above(1)
    blend.set_up_render(48)
    assert (
        samples.correlation(blend.render()[..., :1], api.endless_texture(layer).region(-24, -24, 48, 48, name="height"))
        > 0.95
    )


def test_displace_says_why_it_does_nothing(hills, blobs_file):
    assert "no height map" in api.endless(blobs_file, blend.add("plane"), displace=True).notes[-1]
    assert "Box" in api.endless(hills, blend.add("cube"), displace=True, mapping="BOX").notes[-1]


def test_a_lone_height_map_is_lit_as_a_bump_node_would_light_it(hills, floor):
    result = api.endless(hills, floor, scale=1.0)
    tree, shader = result.layer.node_tree, result.layer.node_tree.nodes["Principled BSDF"]
    tree.links.remove(shader.inputs["Base Color"].links[0])
    blend.camera_above(1)
    blend.sun((1.2, 0, 0.6)).data.energy = 3
    blend.set_up_render(96)
    ours, bump = blend.render(), tree.nodes.new("ShaderNodeBump")
    bump.inputs["Distance"].default_value = 0.015
    tree.links.new(tree.nodes["Endless"].outputs["Displacement"], bump.inputs["Height"])
    tree.links.new(bump.outputs[0], shader.inputs["Normal"])
    assert samples.correlation(ours, blend.render()) > 0.8 and list(result.images) == ["color", "height"]


def test_a_format_1_layer_keeps_its_own_patches_until_it_is_asked_for_others():
    bpy.ops.wm.open_mainfile(filepath=str(samples.FIXTURES / "format-1.blend"))
    layer = bpy.data.objects["endless"].active_material
    own = api.endless_texture(layer)
    assert np.array_equal(api.endless_texture(api.regenerate(layer).layer).atlas(), own.atlas())
    blend.glow(api.regenerate(layer, rejected="3 17", mapping="FLAT").layer)
    blend.camera_above(1)
    bpy.context.scene.camera.location.x = 1
    blend.set_up_render(64)
    assert np.abs(blend.render() - own.without([3, 17]).region(32, -32, 64, 64)).mean() < 0.5
    assert api.endless_texture(api.new_seed(layer).layer).atlas().size < own.atlas().size / 3
    assert not blend.orphans()


def test_patches_are_reviewed_and_rejected(material):
    assert api.review_sheet(material).size[:] == api.endless_texture(material).sheet().shape[1::-1]
    assert api.endless_texture(api.regenerate(material, rejected="2, 5").layer).rejected == {2, 5}
    assert all(block.users for block in (*bpy.data.images, *bpy.data.node_groups))
