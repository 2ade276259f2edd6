"""A copy and its original are independent, however the copy was made."""

import blend
import bpy
import numpy as np
import pytest

from swatchwork.addon import api

QUICK = {"size": (32, 32), "effort": 0.1}
EVEN = {"count": 40, "shading": "EVEN"}


@pytest.fixture
def make(blobs_file, discs_file):
    return {
        "texture": lambda obj: api.texture(blobs_file, obj, **QUICK),
        "wrap": lambda obj: api.wrap(blobs_file, obj, scale=2.0, **QUICK),
        "baked": lambda obj: api.grow(discs_file, obj, output="IMAGE", size=(32, 32), **EVEN),
        "marks": lambda obj: api.grow(discs_file, obj, **EVEN),
        "props": lambda obj: api.grow(blend.cones(), obj, **EVEN),
    }


def full_scene_copy(obj):
    home = bpy.context.scene
    bpy.ops.scene.new(type="FULL_COPY")
    other, bpy.context.window.scene = bpy.context.scene, home
    for own in other.objects:
        home.collection.objects.link(own)
    copy = next(own for own in other.objects if own.name.startswith(obj.name))
    bpy.data.scenes.remove(other)
    return copy


def appended(obj, path):
    bpy.data.libraries.write(str(path), {obj, *obj.children})
    with bpy.data.libraries.load(str(path)) as (_, wanted):
        wanted.objects = [obj.name, *(child.name for child in obj.children)]
    for own in wanted.objects:
        bpy.context.scene.collection.objects.link(own)
    return wanted.objects[0]


def single_user(obj):
    copy = blend.duplicate(obj, linked=True)
    bpy.ops.object.make_single_user(object=True, obdata=True, material=True)
    return copy


@pytest.mark.parametrize("job", ["texture", "wrap", "baked", "marks", "props"])
@pytest.mark.parametrize("way", ["duplicate", "linked", "single user", "scene", "append"])
def test_the_buttons_on_a_copy_leave_the_original(job, way, make, floor, tmp_path):
    make[job](floor)
    before = blend.look(floor)
    copy = {
        "duplicate": lambda: blend.duplicate(floor),
        "linked": lambda: blend.duplicate(floor, linked=True),
        "single user": lambda: single_user(floor),
        "scene": lambda: full_scene_copy(floor),
        "append": lambda: appended(floor, tmp_path / "other.blend"),
    }[way]()
    copy.location.x = 10
    assert blend.same_look(blend.look(copy), before)
    blend.select(copy)
    bpy.ops.swatchwork.regenerate(new_seed=True)
    assert blend.same_look(blend.look(floor), before) and not blend.same_look(blend.look(copy), before)
    bpy.ops.swatchwork.remove()
    assert blend.same_look(blend.look(floor), before) and not api.layers_of(copy) and not copy.material_slots
    assert not [block for block in blend.orphans() if not block.name.startswith("Props")]


@pytest.mark.parametrize("job", ["wrap", "props"])
def test_the_original_can_go_first_and_the_last_user_takes_everything(job, make, floor):
    layer = make[job](floor).layer
    copy = blend.duplicate(floor)
    before = blend.look(copy)
    api.remove(layer, floor)
    assert blend.same_look(blend.look(copy), before)
    api.remove(api.layers_of(copy)[0], obj=copy)
    assert not [*bpy.data.images, *bpy.data.materials, *bpy.data.node_groups]
    assert not [block for block in (*bpy.data.objects, *bpy.data.collections) if block.name.startswith(".")]


def test_without_an_object_a_shared_material_changes_and_goes_everywhere(make, floor):
    layer = make["wrap"](floor).layer
    copy, before = blend.duplicate(floor), blend.look(floor)
    assert api.new_seed(layer).layer == layer
    assert blend.same_look(blend.look(copy), blend.look(floor)) and not blend.same_look(blend.look(floor), before)
    with pytest.raises(api.SwatchworkError, match="is not a layer of 'Cube'"):
        api.remove(layer, blend.add("cube"))
    api.remove(layer)
    assert not floor.material_slots and not copy.material_slots


def test_a_copys_marks_follow_the_copy(make, floor):
    make["marks"](floor)
    copy = blend.duplicate(floor)
    for vertex in copy.data.vertices:
        vertex.co.z = 3
    copy.data.update()
    assert blend.look(copy)[1][:, 2] == pytest.approx(3) and blend.look(floor)[1][:, 2] == pytest.approx(0)


def test_filled_curves_are_one_object_that_duplicates_whole(floor, discs_file):
    def faces(layer):
        shown = bpy.context.evaluated_depsgraph_get().object_instances
        return sum(len(one.object.data.polygons) for one in shown if one.is_instance and one.parent.original == layer)

    layer = api.grow(discs_file, floor, output="CURVES", **EVEN).layer
    tubes_and_fills = faces(layer)
    twin = blend.duplicate(floor).children[0]
    api.remove(layer)
    assert faces(twin) == tubes_and_fills > len(bpy.data.objects[".discs Grow Fills"].data.polygons) > 0


def test_images_that_an_artist_has_grouped_change_in_one_material_only(make, floor):
    layer = make["texture"](floor).layer
    image = next(node for node in layer.node_tree.nodes if node.type == "TEX_IMAGE")
    group = bpy.data.node_groups.new("Mine", "ShaderNodeTree")
    group.nodes.new("ShaderNodeTexImage").image = image.image
    layer.node_tree.nodes.new("ShaderNodeGroup").node_tree = group
    copy, before = blend.duplicate(floor), blend.look(floor)
    made = api.new_seed(layer, obj=copy)
    assert blend.same_look(blend.look(floor), before)
    assert made.layer.node_tree.nodes["Group"].node_tree.nodes[0].image == made.images["color"]
    assert made.images["color"].filepath_raw != image.image.filepath_raw


def test_a_copied_image_layer_leaves_the_other_maps_of_the_original():
    first = api.texture("bark", **QUICK)
    user = bpy.data.materials.new("User")
    user.use_nodes = True
    node = user.node_tree.nodes.new("ShaderNodeTexImage")
    node.image = normal = first.images["normal"]
    api.remove(api.new_seed(first.layer.copy()).layer)
    assert node.image == normal
    assert api.new_seed(first.layer).images["normal"] == node.image


def test_a_copied_endless_material_keeps_its_atlas_and_sheet(floor, blobs_file):
    layer = api.endless(blobs_file, floor).layer
    sheet = api.review_sheet(layer)
    copy, before = blend.duplicate(floor), blend.look(floor)
    copy.material_slots[0].material = layer.copy()
    assert api.review_sheet(copy.active_material) != sheet
    api.new_seed(copy.active_material)
    assert blend.same_look(blend.look(floor), before) and sheet.users and not blend.orphans()


@pytest.mark.parametrize("output", ["INSTANCES", "CURVES"])
def test_a_join_hands_grown_layers_to_the_joined_object(output, floor, discs_file):
    other = blend.add("plane", location=(5, 1, 0), rotation=(0, 0, 1))
    layer = api.grow(discs_file, other, output=output, **EVEN).layer
    before = blend.places(layer)
    blend.join(floor, other)
    assert api.layers_of(floor) == [layer] and blend.places(layer) == pytest.approx(before, abs=1e-5)
    assert len(bpy.data.objects) == 2 + (output == "CURVES")
    api.regenerate(layer, output="INSTANCES")
    assert np.ptp(blend.places(floor.children[0])[:, 0]) > 5


def test_a_deleted_surface_leaves_its_layer_where_it_was(floor, discs_file):
    floor.location.x = 7
    layer = api.grow(discs_file, floor, output="CURVES", **EVEN).layer
    blend.select(floor)
    bpy.ops.object.delete()
    assert layer.matrix_world.translation.x == 7
    api.remove(layer)
    assert not bpy.data.objects


def test_joined_layers_keep_their_own_faces_and_uv_map(make, floor):
    other = blend.painted(blend.add("grid", x_subdivisions=2, y_subdivisions=1, location=(5, 0, 0)), "red", "green")
    ours, theirs = make["wrap"](floor).layer, make["wrap"](other).layer
    blend.join(floor, other)
    untouched = blend.look(floor)[0][0]
    api.new_seed(theirs)
    assert len(floor.data.uv_layers) == 1 and blend.look(floor)[0][0] == untouched
    api.remove(theirs)
    api.remove(ours)
    assert blend.face_materials(floor) == ["", "red", "green"]


def test_separated_parts_are_independent(make):
    grid = blend.painted(blend.add("grid", x_subdivisions=2, y_subdivisions=1), "red", "green")
    layer = make["wrap"](grid).layer
    blend.select_faces(grid, [1])
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.separate()
    bpy.ops.object.mode_set(mode="OBJECT")
    part, before = bpy.data.objects["Grid.001"], blend.look(grid)
    api.remove(api.new_seed(layer, obj=part).layer, part)
    assert blend.face_materials(part) == ["green"] and blend.same_look(blend.look(grid), before)
