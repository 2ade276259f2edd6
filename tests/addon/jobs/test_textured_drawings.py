import blend
import bpy
import numpy as np
import pytest

from swatchwork.addon import api

pytestmark = pytest.mark.usefixtures("coarse_shadows")
PLAIN = {"looseness": 0, "freehand": 0, "paper_grain": 0, "vignette": 0, "outline_weight": 1.3, "page_scale": 0.25}


def boards(joint=0.1, wood=0.7):
    """Eight boards that lie along u, with a joint in the middle of each eighth."""
    return np.where(np.abs(np.arange(128) % 16 - 7.5) < 1, joint, wood)[:, None].repeat(128, axis=1)


@pytest.fixture
def floor():
    blend.set_up_render(320)
    blend.camera_above(2.2)
    blend.sun((0, 0, 0))
    return blend.add("plane", size=2)


def skinned(obj, grey):
    image = bpy.data.images.new("Boards", *grey.shape[::-1])
    image.pixels.foreach_set(np.float32(np.dstack([grey[::-1]] * 3 + [np.ones_like(grey)])).ravel())
    material = bpy.data.materials.new("Boards")
    material.use_nodes = True
    tree = material.node_tree
    node = tree.nodes.new("ShaderNodeTexImage")
    node.image = image
    tree.links.new(node.outputs[0], tree.nodes["Principled BSDF"].inputs["Base Color"])
    obj.data.materials.append(material)
    return tree, node


def ink(**options):
    grey = blend.pixels(api.draw("pen_and_ink", **PLAIN | options).images["color"])[..., 1]
    return (1 - grey / grey.max())[22:-22, 22:-22]


def lines(drawn):
    """Return how many run across the picture, and how many down it."""
    return [np.count_nonzero(np.diff(np.int8(drawn.mean(axis=axis) > 0.2)) > 0) for axis in (1, 0)]


@pytest.mark.parametrize("joint", [0.1, 1.0])
def test_dark_and_light_joints_are_drawn_once_each_and_only_if_asked(floor, joint):
    skinned(floor, boards(joint, 0.6))
    assert lines(ink(local_color=0)) == [8, 0] and ink(textures=0).max() < 0.02


def test_a_named_uv_map_and_a_mapping_node_place_the_image(floor):
    tree, node = skinned(floor, boards())
    second = floor.data.uv_layers.new(name="Halved")
    for corner in second.uv:
        corner.vector /= 2
    uv_map, mapping = tree.nodes.new("ShaderNodeUVMap"), tree.nodes.new("ShaderNodeMapping")
    uv_map.uv_map, mapping.inputs["Rotation"].default_value = "Halved", (0, 0, np.pi / 2)
    tree.links.new(uv_map.outputs[0], mapping.inputs[0])
    tree.links.new(mapping.outputs[0], node.inputs[0])
    assert lines(ink(local_color=0)) == [0, 4]


def test_the_dark_part_of_an_image_is_shaded_along_its_grain(floor):
    skinned(floor, boards(0.5, 0.7).T * np.where(np.arange(128) < 40, 0.55, 1))
    drawn = ink(outline=False)
    dark = drawn[20:-20, :60]
    assert dark.mean() > 0.05 > 5 * drawn[:, 140:].mean()
    assert np.abs(np.diff(dark, axis=1)).mean() > 3 * np.abs(np.diff(dark, axis=0)).mean()


def test_a_missing_image_is_reported_and_the_rest_is_drawn(floor, tmp_path):
    image = skinned(floor, boards())[1].image
    image.source, image.filepath = "FILE", str(tmp_path / "gone.png")
    assert any('"Boards" was not drawn' in note for note in api.draw("pen_and_ink", **PLAIN).notes)


@pytest.mark.parametrize("fault", ["no UVs", "one UV", "one pixel", "not by UVs", "hidden"])
def test_an_image_that_shows_no_lines_draws_none(floor, fault):
    tree, node = skinned(floor, np.full((1, 1), 0.8) if fault == "one pixel" else boards())
    if fault == "no UVs":
        floor.data.uv_layers.remove(floor.data.uv_layers[0])
    if fault == "one UV":
        floor.data.uv_layers[0].uv.foreach_set("vector", [0.01] * 8)
    if fault == "not by UVs":
        tree.links.new(tree.nodes.new("ShaderNodeTexCoord").outputs["Object"], node.inputs[0])
    if fault == "hidden":
        blend.add("plane", size=9, location=(0, 0, 0.5))
    assert ink().max() < 0.02
