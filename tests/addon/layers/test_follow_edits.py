"""A layer survives the edits made around it."""

import blend
import bpy
import numpy as np
import pytest
import samples

from swatchwork.addon import api
from swatchwork.addon.layers import follow_edits

QUICK = {"size": (32, 32), "effort": 0.1, "scale": 2.0}


@pytest.fixture
def grid():
    return blend.painted(blend.add("grid", x_subdivisions=3, y_subdivisions=2), "red", "green", "blue")


@pytest.mark.parametrize("job", ["texture", "wrap", "endless", "grow"])
def test_a_renamed_uv_map_is_followed_and_the_nodes_are_kept(job, floor, blobs_file, discs_file):
    options = {
        "texture": {"size": (32, 32)},
        "wrap": QUICK,
        "endless": {"mapping": "UV"},
        "grow": {"output": "IMAGE", "size": (32, 32), "count": 40, "shading": "EVEN"},
    }[job]
    layer = getattr(api, job)(discs_file if job == "grow" else blobs_file, floor, **options).layer
    layer.node_tree.nodes.new("ShaderNodeInvert").name = "Mine"
    before = blend.look(floor)
    floor.data.uv_layers[0].name = "Bake"
    assert blend.same_look(blend.look(floor), before)
    floor.data.uv_layers.new(name="Other").active_render = True
    api.regenerate(layer)
    assert blend.same_look(blend.look(floor), before) and "Mine" in layer.node_tree.nodes
    assert floor.data.uv_layers.keys() == ["Bake", "Other"] and layer.swatchwork.uv_map == "Bake"


def test_renaming_on_one_duplicate_parts_the_material_and_on_all_does_not(floor, blobs_file):
    layer = api.wrap(blobs_file, floor, **QUICK).layer
    copy, before = blend.duplicate(floor), blend.look(floor)
    floor.data.uv_layers[0].name = copy.data.uv_layers[0].name = "Both"
    assert blend.same_look(blend.look(copy), before) and copy.active_material == layer
    copy.data.uv_layers[0].name = "One"
    assert blend.same_look(blend.look(copy), before) and blend.same_look(blend.look(floor), before)
    assert floor.active_material == layer != copy.active_material


def test_a_map_renamed_out_of_sight_is_found_again_by_regenerating(floor, blobs_file):
    floor.data.uv_layers[0].uv.foreach_set("vector", [0] * 8)
    layer = api.wrap(blobs_file, floor, **QUICK).layer
    before = blend.look(floor)
    floor.data.uv_layers[1].name, floor.data.swatchwork_names = "Bake", ""
    assert not blend.same_look(blend.look(floor), before)
    api.regenerate(layer)
    assert blend.same_look(blend.look(floor), before) and len(floor.data.uv_layers) == 2


def test_renamed_groups_attributes_objects_and_collections_still_regenerate(grid):
    grid.vertex_groups.new(name="Size").add(range(12), 1, "REPLACE")
    grid.data.color_attributes.new("Paint", "FLOAT_COLOR", "POINT").data.foreach_set("color", [0.0] * 48)
    cones = blend.cones()
    layer = api.grow(cones, grid, shading="ATTRIBUTE", attribute="Paint", size_group="Size", count=40).layer
    before = blend.look(grid)
    grid.vertex_groups[0].name, grid.data.color_attributes[0].name = "Large", "Dirt"
    grid.name, cones.name, layer.name = "Ground", "Trees", "Forest"
    api.regenerate(layer)
    assert blend.same_look(blend.look(grid), before) and layer.name == "Forest"
    assert (api.settings_of(layer)["size_group"], api.settings_of(layer)["attribute"]) == ("Large", "Dirt")


@pytest.mark.parametrize(
    ("before", "now", "expected"),
    [("abc", "axc", {"b": "x"}), ("abc", "ac", {}), ("ab", "axy", {"b": "x"}), ("abc", "cax", {"b": "x"})],
)
def test_which_names_count_as_renamed(before, now, expected):
    assert follow_edits.renames(list(before), list(now)) == expected


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        ("move", ["red", "green", "blue"]),
        ("delete", ["red", "red", "blue"]),
        ("replace", ["red", "pink", "blue"]),
        ("rename", ["red", "lime", "blue"]),
        ("link to object", ["red", "green", "pink"]),
    ],
)
def test_faces_get_their_materials_back_after_a_slot_edit(edit, expected, grid, blobs_file):
    layer = api.wrap(blobs_file, grid, **QUICK).layer
    grid.active_material_index = 1
    if edit == "move":
        bpy.ops.object.material_slot_move(direction="UP")
        grid.active_material_index = 3
        bpy.ops.object.material_slot_move(direction="UP")
    elif edit == "delete":
        bpy.ops.object.material_slot_remove()
    elif edit == "rename":
        grid.active_material.name = "lime"
    else:
        if edit == "link to object":
            grid.active_material_index, grid.material_slots[2].link = 2, "OBJECT"
        grid.active_material = bpy.data.materials.new("pink")
    api.remove(layer)
    assert blend.face_materials(grid) == expected * 2
    assert not [one for one in grid.data.attributes if "swatchwork" in one.name] and not grid.data.swatchwork_names


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_stacked_layers_come_off_in_any_order(order, grid, blobs_file):
    blend.select_faces(grid, [0, 1, 2, 3])
    lower = api.wrap(blobs_file, grid, selected_only=True, **QUICK).layer
    blend.select_faces(grid, [2, 3, 4])
    layers = [lower, api.wrap(blobs_file, grid, selected_only=True, **QUICK).layer]
    before = blend.look(grid)
    api.regenerate(lower)  # Its faces under the upper layer are still its own.
    assert blend.same_look(blend.look(grid), before)
    for index in order:
        api.remove(layers[index], grid)
    assert blend.face_materials(grid) == ["red", "green", "blue"] * 2 and len(bpy.data.materials) == 3


def test_format_1_layers_are_upgraded_and_then_behave_as_new_ones():
    bpy.ops.wm.open_mainfile(filepath=str(samples.FIXTURES / "format-1.blend"))
    for job in ("texture", "wrap", "grow"):
        obj = bpy.data.objects[job]
        (layer,), before = api.layers_of(obj), blend.look(obj)
        assert layer.swatchwork.format_version == 2
        copy = blend.duplicate(obj, by=(0, 10, 0))
        copy.data.uv_layers[0].name = "Renamed"
        assert blend.same_look(blend.look(copy), before)
        if job != "grow":
            copy.active_material.node_tree.nodes.new("ShaderNodeInvert").name = "Mine"
        made = api.new_seed(api.layers_of(copy)[0], obj=copy).layer
        assert job == "grow" or "Mine" in made.node_tree.nodes
        api.remove(made, copy)
        assert blend.same_look(blend.look(obj), before) and not copy.material_slots
    assert np.ptp(before[1], axis=0) == pytest.approx((2, 2, 0), abs=0.1)
