"""Swatches as people build them: props of several parts, and materials with nodes."""

import blend
import bpy
import image_files
import numpy as np
import pytest
import samples
from scipy.spatial import cKDTree

from swatchwork.addon import api
from swatchwork.addon.bridge.swatches import material_maps
from swatchwork.engine import pixels

EVEN = {"count": 60, "shading": "EVEN"}
SPOTS = samples.scattered(12, 20) / 20


def shown(mesh_name):
    found = bpy.context.evaluated_depsgraph_get().object_instances
    return np.array(
        [
            np.array(one.matrix_world)
            for one in found
            if one.is_instance and one.object.type == "MESH" and one.object.data.name.startswith(mesh_name)
        ]
    )


def mushroom(x, y):
    stem = blend.add("cylinder", vertices=5, radius=0.03, depth=0.4, location=(x, y, 0.2))
    cap = blend.add("cone", vertices=5, radius1=0.2, depth=0.1, location=(0.05, 0, 0.25))
    cap.parent = stem
    return [stem, cap]


@pytest.mark.parametrize("built", ["parented", "under one empty", "each under an empty", "instanced"])
def test_the_parts_of_a_prop_stay_together(built):
    if built == "instanced":
        asset = blend.collection_of(*mushroom(0, 0))
        objects = [blend.instance_of(asset, (x, y, 0)) for x, y in SPOTS]
    else:
        objects = [part for x, y in SPOTS for part in mushroom(x, y)]
        for stem in objects[::2] if "empty" in built else ():
            if built == "each under an empty" or objects[-1].type != "EMPTY":
                objects.append(blend.link("Root", None))
            stem.parent = objects[-1]
    swatch = blend.collection_of(*objects)
    assert api.describe("grow", swatch)["elements"] == len(SPOTS)
    ball = blend.add("ico_sphere", subdivisions=3)
    result = api.grow(swatch, ball, **EVEN)
    stems, caps = shown("Cylinder"), shown("Cone")
    assert len(stems) == len(caps) == result.count > 40 and not result.notes
    assert cKDTree(caps[:, :3, 3]).query((stems @ (0.05, 0, 0.25, 1))[:, :3])[0].max() < 1e-5
    assert np.linalg.norm((stems @ (0, 0, -0.2, 1))[:, :3], axis=1) == pytest.approx(1, abs=0.03)


def test_one_prop_under_an_empty_is_one_element_and_a_hidden_cutter_is_no_part(floor):
    (stem, cap), root = mushroom(3, 3), blend.link("Root", None)
    cutter = blend.add("cube")
    stem.parent, cap.parent, cap.location = root, root, (3, 3, 0.4)
    cutter.parent, cutter.hide_render = stem, True
    swatch = blend.collection_of(root, stem, cap, cutter)
    assert api.describe("grow", swatch)["elements"] == 1
    assert api.grow(swatch, floor, **EVEN).count == len(shown("Cone")) and not len(shown("Cube"))


class Wiring:
    def __init__(self, tmp_path):
        self.values = np.uint8(samples.blobs((24, 16)) * 255)
        self.image = bpy.data.images.load(str(image_files.write(tmp_path / "photo.png", self.values)))
        self.material = bpy.data.materials.new("Swatch")
        self.material.use_nodes = True
        self.tree = self.material.node_tree
        self.shader = self.tree.nodes["Principled BSDF"]

    def picture(self, tree=None):
        node = (tree or self.tree).nodes.new("ShaderNodeTexImage")
        node.image = self.image
        return node.outputs[0]

    def through(self, kind, source, socket=0, **settings):
        node = source.id_data.nodes.new(kind)
        for name, value in settings.items():
            setattr(node, name, value)
        source.id_data.links.new(source, node.inputs[socket])
        return node.outputs[0]

    def group(self, build, tree=None, kind="Color"):
        group = bpy.data.node_groups.new("Group", "ShaderNodeTree")
        group.interface.new_socket("In", in_out="INPUT", socket_type="NodeSocketColor")
        group.interface.new_socket("Out", in_out="OUTPUT", socket_type=f"NodeSocket{kind}")
        group.links.new(
            build(group.nodes.new("NodeGroupInput").outputs[0]), group.nodes.new("NodeGroupOutput").inputs[0]
        )
        node = (tree or self.tree).nodes.new("ShaderNodeGroup")
        node.node_tree = group
        return node

    def maps(self, source=None, socket="Base Color"):
        if source is not None:
            self.tree.links.new(source, self.shader.inputs[socket])
        before = blend.census()
        found = {role: source.pixels for role, source in material_maps.read(self.material, []).items()}
        assert blend.census() == before
        return found

    def linear(self, values=None):
        return pixels.decode_srgb((self.values if values is None else values) / 255)


@pytest.fixture
def wiring(tmp_path):
    return Wiring(tmp_path)


@pytest.mark.parametrize("way", ["nested groups", "through a group", "reroute", "muted", "shader in a group"])
def test_an_image_that_is_only_passed_on_is_read_exactly(way, wiring):
    source = None
    if way == "nested groups":
        source = wiring.group(
            lambda a: wiring.group(lambda b: wiring.picture(b.id_data), a.id_data).outputs[0]
        ).outputs[0]
    elif way == "through a group":
        source = wiring.through("ShaderNodeGroup", wiring.picture(), node_tree=wiring.group(lambda a: a).node_tree)
    elif way == "shader in a group":
        node = wiring.group(lambda given: wiring.through("ShaderNodeBsdfPrincipled", given), kind="Shader")
        wiring.tree.links.new(wiring.picture(), node.inputs[0])
        wiring.tree.links.new(node.outputs[0], wiring.tree.nodes["Material Output"].inputs[0])
    elif way == "muted":
        source = wiring.through("ShaderNodeInvert", wiring.picture(), "Color", mute=True)
    else:
        source = wiring.through("NodeReroute", wiring.picture())
    assert np.array_equal(wiring.maps(source)["color"], wiring.values)


def test_an_adjustment_inside_a_group_is_baked_in_whatever_the_mapping(wiring):
    def build(given):
        return wiring.through("ShaderNodeBsdfPrincipled", wiring.through("ShaderNodeInvert", given, "Color"))

    node, picture = wiring.group(build, kind="Shader"), wiring.picture()
    wiring.tree.links.new(wiring.tree.nodes.new("ShaderNodeTexCoord").outputs["Normal"], picture.node.inputs[0])
    wiring.tree.links.new(picture, node.inputs[0])
    wiring.tree.links.new(node.outputs[0], wiring.tree.nodes["Material Output"].inputs[0])
    assert wiring.linear(wiring.maps()["color"]) == pytest.approx(1 - wiring.linear(), abs=0.01)


def test_a_mix_and_one_channel_of_an_image_are_baked(wiring):
    tinted = wiring.through("ShaderNodeMixRGB", wiring.picture(), 1, blend_type="MULTIPLY")
    tinted.node.inputs[0].default_value, tinted.node.inputs[2].default_value = 1, (1, 0.5, 0, 1)
    green = wiring.through("ShaderNodeSeparateColor", wiring.picture()).node.outputs[1]
    wiring.tree.links.new(green, wiring.shader.inputs["Roughness"])
    maps = wiring.maps(tinted)
    assert wiring.linear(maps["color"]) == pytest.approx(wiring.linear() * (1, 0.5, 0), abs=0.01)
    assert maps["roughness"] / 255 == pytest.approx(wiring.linear()[..., 1:2], abs=0.005)
    made = api.texture(wiring.material, size=(32, 32), effort=0.1)
    assert blend.pixels(made.images["color"])[..., 2].max() == 0
