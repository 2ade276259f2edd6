import json
import struct

import blend
import bpy
import numpy as np
import pytest
from scipy.spatial import cKDTree

from swatchwork.addon import api


@pytest.fixture
def props():
    """Tall trees and low rocks."""
    collection = blend.cones()
    for number, obj in enumerate(collection.objects):
        obj.name, obj.scale = ("Tree", (0.3, 0.3, 1)) if number % 2 else ("Rock", (0.3, 0.3, 0.05))
        obj.location.z = 0
    return collection


@pytest.fixture
def land():
    """Level where x is below zero, and rising at 45 degrees beyond."""
    obj = blend.add("grid", size=8, x_subdivisions=8, y_subdivisions=8)
    for vertex in obj.data.vertices:
        vertex.co.z = max(vertex.co.x, 0)
    obj.vertex_groups.new(name="North").add([own.index for own in obj.data.vertices if own.co.y > 0], 1, "REPLACE")
    return obj


def grow(props, land, **rules):
    return api.grow(props, land, scale=1, shading="EVEN", **rules).layer


def are_among(some, all_places):
    return cKDTree(all_places).query(some)[0].max() < 1e-4


def tallness(layer):
    lengths = np.linalg.norm(blend.matrices(layer)[:, :3, :3], axis=1)
    return lengths[:, 2] / lengths[:, 0]


def test_one_kind_stands_upright_with_its_base_in_the_ground(props, land):
    layer = grow(props, land, kinds={"Tree": {"upright": 1}})
    matrices, tall = blend.matrices(layer), tallness(layer) > 1
    ups = matrices[:, 2, 2] / np.linalg.norm(matrices[:, :3, 2], axis=1)
    steep = matrices[:, 0, 3] > 0.5
    assert ups[steep & tall] == pytest.approx(1) and ups[steep & ~tall] == pytest.approx(0.5**0.5, abs=1e-4)
    x, _, z = matrices[steep & tall, :3, 3].T
    assert (z < x - 0.005).all()


def test_rules_multiply_and_move_nothing(props, land):
    everywhere = blend.places(layer := grow(props, land))
    half = bpy.data.images.new("Half", 1, 1)
    half.pixels = (0.5, 0.5, 0.5, 1)
    rules = {"height": (-1, 2), "softness": 0, "mask_group": "North", "kinds": {"Tree": {"slope": (0, 0.3)}}}
    ruled = blend.places(layer := api.regenerate(layer, **rules).layer)
    assert are_among(ruled, everywhere) and ruled[:, 1].min() > -0.1 and 1.5 < ruled[:, 2].max() < 2.1
    assert ruled[tallness(layer) > 1, 0].max() < 0.1
    thinned = blend.places(api.regenerate(layer, mask_image=half).layer)
    assert are_among(thinned, ruled) and 0.15 < len(thinned) / len(ruled) < 0.65


def test_random_turns_sizes_and_values(props, land):
    layer = grow(props, land, turn=np.pi, sizes=(0.5, 2), direction="UV")
    matrices = blend.matrices(layer)
    level = matrices[matrices[:, 0, 3] < -0.5]
    sizes = np.linalg.norm(level[:, :3, 0], axis=1)
    assert sizes.max() / sizes.min() == pytest.approx(4, rel=0.15)
    assert np.abs((level[:, :2, 0] / sizes[:, None]).mean(axis=0)).max() < 0.2
    assert np.std([own.value for own in layer.data.attributes["random"].data]) == pytest.approx(12**-0.5, rel=0.15)


def test_a_house_a_road_and_another_layer_are_kept_clear(props, land):
    other = grow(props, land, amount=0.03, seed=5)
    obstacles = blend.collection_of(blend.add("cube", location=(-2, -2, 0)), blend.curve([[(-4, 2, 3), (4, 2, 3)]]))
    obstacles.objects.link(other)
    everywhere = blend.places(layer := grow(props, land))
    points = blend.places(api.regenerate(layer, obstacles=obstacles, clearance=0.3).layer)
    assert are_among(points, everywhere) and len(points) > len(everywhere) / 2
    assert np.abs(points[:, :2] + 2).max(axis=1).min() > 1.2 and np.abs(points[:, 1] - 2).min() > 0.25
    assert cKDTree(blend.places(other)[:, :2]).query(points[:, :2])[0].min() > 0.1


def test_two_swatches_change_over_along_a_mask(props, land):
    second = blend.cones()
    for obj in second.objects:
        obj.scale = (0.2, 0.2, 3)
    matrices = blend.matrices(layer := grow(props, land, second=second, blend_group="North"))
    is_second, y = tallness(layer) > 10, matrices[:, 1, 3]
    assert is_second[(y > 2) & (matrices[:, 0, 3] < -1)].all() and not is_second[y < -0.2].any()


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ({"slope": (1.5, 2)}, "The slope range leaves"),
        ({"height": (50, 60)}, "The height range leaves"),
        ({"slope": (1, 0.5)}, "range is empty"),
        ({"kinds": {"Tree": {"hight": 1}}}, "no setting 'hight'"),
        ({"clearance": 50}, 'The obstacle "Cube" leaves'),
    ],
)
def test_a_rule_that_leaves_no_room_is_named(rules, words, props, land):
    layer = grow(props, land, obstacles=blend.collection_of(blend.add("cube")))
    before = blend.census(), blend.places(layer)
    with pytest.raises(api.SwatchworkError, match=words):
        api.regenerate(layer, **rules)
    assert blend.census() == before[0] and np.array_equal(blend.places(layer), before[1])


def test_painting_outlasts_regenerating_and_can_be_undone(props, land):
    everywhere = blend.places(layer := grow(props, land))
    api.paint_density(layer, [(-2, 0, 0, 1.5, -1)])
    left = blend.places(layer)
    assert are_among(left, everywhere) and np.hypot(left[:, 0] + 2, left[:, 1]).min() > 0.8
    assert len(blend.places(api.regenerate(layer).layer)) == len(left)
    api.paint_density(layer, None)
    assert len(blend.places(layer)) == len(everywhere)


@pytest.mark.parametrize(
    ("live", "share"), [({"viewport": 0.3}, 0.3), ({"cull": True, "cull_margin": 0}, 0.1), ({"thin_from": 2.5}, 0.3)]
)
def test_live_settings_thin_at_once_and_make_real_takes_all(live, share, props, land):
    blend.camera_above()
    blend.set_up_render(8)
    everywhere = blend.places(layer := grow(props, land))
    for name, value in live.items():
        setattr(layer.swatchwork.grow, name, value)
    assert are_among(blend.places(layer), everywhere)
    assert len(blend.places(layer)) / len(everywhere) == pytest.approx(share, rel=0.4)
    real = api.make_real(layer)
    assert len(real.objects) == len(everywhere) and len({obj.data for obj in real.objects}) <= 12 and layer.hide_render
    assert are_among([obj.location for obj in real.objects], everywhere)


def test_instances_reach_gltf_and_usd_as_instances(props, land, tmp_path):
    count = len(blend.places(grow(props, land, upright=1)))
    bpy.ops.export_scene.gltf(filepath=str(tmp_path / "land.glb"), export_gn_mesh=True, export_apply=True)
    content = (tmp_path / "land.glb").read_bytes()
    scene = json.loads(content[20 : 20 + struct.unpack_from("<I", content, 12)[0]])
    assert sum("mesh" in node for node in scene["nodes"]) > count and len(scene["meshes"]) < 20
    bpy.ops.wm.usd_export(filepath=str(tmp_path / "land.usda"), use_instancing=True)
    text = (tmp_path / "land.usda").read_text()
    assert text.count("faceVertexIndices") < 30 and ("PointInstancer" in text or text.count("instanceable") >= count)


def test_the_panel_suits_a_gallery_wood_to_land():
    land, own = blend.add("plane", size=60, rotation=(0.3, 0, 0)), bpy.context.scene.swatchwork.grow
    own.gallery = "spruce_wood"
    bpy.ops.swatchwork.kind_rule(kind="Rock", rule="height")
    own.kinds["Rock"].height = (100, 200)
    bpy.ops.swatchwork.grow()
    matrices = blend.matrices(land.children[0])
    assert 150 < len(matrices) < 350 and np.abs(matrices[:, :2, 2]).max() < 1e-4
    api.remove(land.children[0])
    assert not blend.orphans()


def test_a_note_says_why_steep_ground_is_bare_unless_the_limit_was_set(props, land):
    auto, own = (
        api.grow(props, land, scale=1, shading="EVEN", suit_land=True, **more) for more in ({}, {"slope": (0, 0.5)})
    )
    assert "59% of the ground is over 38 degrees" in auto.notes[0] and not own.notes


@pytest.mark.parametrize("wood", ["spruce_wood", "mixed_wood"])
def test_woods_keep_their_own_size_on_land_but_not_on_a_model_of_it(wood):
    small, large = (api.describe("grow", wood, blend.add("plane", size=size), suit_land=True) for size in (39, 60))
    assert small["life_size"] < 0.3 and large["life_size"] == 1
