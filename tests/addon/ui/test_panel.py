"""What the panel's buttons do. tools/window_test.py presses them in a real window."""

import json

import blend
import bpy
import numpy as np
import pytest
import samples
from mathutils import Matrix

from swatchwork.addon import api
from swatchwork.addon.background import current_job
from swatchwork.addon.gallery import own_swatches
from swatchwork.addon.ui import ink_tab, reveal, shown_layer, swatch_info


@pytest.fixture
def own():
    shown_layer.forget()
    ink_tab.forget()
    return bpy.context.scene.swatchwork


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("SWATCHWORK_SWATCHES", str(tmp_path / "mine"))
    return tmp_path / "mine"


def test_the_panel_has_the_shown_layers_settings_and_keeps_what_is_typed(floor, own):
    first, second = (api.grow("leaves", floor, shading="EVEN", count=count).layer for count in (100, 200))
    assert shown_layer.of(bpy.context, "grow") == second and shown_layer.of(bpy.context, "wrap") is None
    bpy.ops.swatchwork.show_layer(kind="objects", name=first.name)
    shown_layer.copy(bpy.context.scene, shown_layer.of(bpy.context, "grow"))
    assert (own.job, own.grow.count, own.grow.gallery) == ("grow", 100, "leaves")
    own.grow.count, first.swatchwork.grow.seed = 300, 7
    shown_layer.copy(bpy.context.scene, first)
    assert own.grow.seed == 7 and shown_layer.differences(bpy.context, first) == {"count"}
    own.grow.output = "PICTURE"
    assert not shown_layer.can_be_made_again(bpy.context, first)
    bpy.ops.swatchwork.new_layer(job="grow")
    assert shown_layer.of(bpy.context, "grow") is None


def test_a_live_setting_in_the_panel_acts_on_the_shown_layer(floor, own):
    layer = api.grow(blend.cones(), floor, count=400, shading="EVEN").layer
    shown_layer.copy(bpy.context.scene, layer)
    before, own.grow.viewport = len(blend.places(layer)), 0.25
    assert len(blend.places(layer)) == pytest.approx(before / 4, rel=0.2)


def test_props_after_a_look_get_their_defaults_back(own):
    bpy.ops.swatchwork.look(look="woodcut")
    own.grow.gallery = "meadow"
    assert (own.grow.output, own.grow.scope, own.grow.on_page, own.grow.shading) == (
        "INSTANCES",
        "ACTIVE",
        False,
        "AUTO",
    )


def test_an_error_goes_with_the_next_edit(floor):
    current_job.tell(bpy.context.scene, [("ERROR", "Add a light.")])
    current_job.state.errors_fade = True
    blend.sun()
    bpy.context.view_layer.update()
    assert not current_job.state.messages[bpy.context.scene.session_uid]


def test_an_axis_button_sets_the_axis(floor, own):
    bpy.ops.swatchwork.axis(job="wrap", axis="X")
    assert own.wrap.axis[:] == (1, 0, 0)


def test_a_saved_material_comes_back_with_its_maps_and_settings(own, folder):
    own.wrap.gallery, own.wrap.scale, own.wrap.output = "bricks", 1.5, "ALIGNED"
    bpy.ops.swatchwork.keep_swatch(job="wrap", name="Old Wall")
    with pytest.raises(RuntimeError, match="already"):
        bpy.ops.swatchwork.keep_swatch(job="wrap", name="Old Wall")
    bpy.context.window_manager.swatchwork_endless = "own Old Wall"
    assert (own.endless.source, own.endless.scale) == ("FILE", 1.5)
    assert api.describe("texture", own.endless.path)["maps"] == ["color", "roughness", "normal", "height"]
    bpy.context.window_manager.swatchwork_endless = "moss"
    assert (own.endless.source, own.endless.gallery) == ("GALLERY", "moss")


def test_saved_props_come_back_in_another_file(own, folder):
    own.grow.source, own.grow.collection, own.grow.upright = "COLLECTION", blend.cones(), 1
    before = blend.census()
    bpy.ops.swatchwork.keep_swatch(job="grow", name="Cones")
    assert blend.census() == before
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.context.window_manager.swatchwork_grow = "own Cones"
    group = bpy.context.scene.swatchwork.grow
    assert len(group.collection.objects) == 12 and group.upright == 1


def test_a_format_1_swatch_and_loose_files_are_listed_and_a_newer_one_is_refused(own, folder):
    (folder / "Dots").mkdir(parents=True)
    stored = (samples.FIXTURES / "format-1-swatch.json").read_text()
    for name, text in {
        "Dots/Dots.svg": samples.discs_svg(),
        "Dots/swatch.json": stored,
        "a_Color.png": "x",
        "a_Normal.png": "x",
    }.items():
        (folder / name).write_text(text)
    assert [swatch.name for swatch in own_swatches.listed()] == ["Dots", "a_Color"]
    bpy.context.window_manager.swatchwork_grow = "own Dots"
    assert own.grow.count == 1234 and np.allclose(own.grow.kinds["Tree"].slope, (0, 0.5))
    (folder / "Dots/swatch.json").write_text(json.dumps(json.loads(stored) | {"format_version": 2}))
    with pytest.raises(api.SwatchworkError, match="newer"):
        own_swatches.listed()[0].settings()


def test_a_shown_layers_uv_map_is_active_until_it_goes(blobs_file):
    cube = blend.add("cube")
    layer, maps = api.wrap(blobs_file, cube, output="ALIGNED", size=(64, 64), effort=0.1).layer, cube.data.uv_layers
    reveal.activate_uvs(layer)
    assert maps.active.name == "Swatchwork Aligned" and maps["UVMap"].active_render
    reveal.release_uvs(layer, cube)
    assert maps.active.name == "UVMap"


def test_a_rule_and_a_scale_are_taken_over_from_auto_and_given_back(own):
    bpy.ops.swatchwork.layer_rule(rule="slope")
    bpy.ops.swatchwork.take_scale(job="grow", scale=2.5)
    assert np.degrees(own.grow.slope[1]) == pytest.approx(38) and own.grow.scale == 2.5
    bpy.ops.swatchwork.layer_rule(rule="slope", remove=True)
    assert own.grow.slope[1] == pytest.approx(np.pi)


def test_grow_and_ink_each_keep_their_settings(floor, own):
    own.grow.gallery, own.grow.count = "meadow", 77
    bpy.ops.swatchwork.grow_tab(ink=True)
    assert (own.job, own.grow.gallery, own.grow.output, own.grow.count) == ("grow", "pen", "PICTURE", 0)
    own.grow.paper = "A3"
    before = shown_layer.values(bpy.context.scene, "grow")
    bpy.ops.swatchwork.grow_tab(ink=False)
    assert (own.grow.gallery, own.grow.output, own.grow.count, own.grow.on_page) == ("meadow", "INSTANCES", 77, False)
    bpy.ops.swatchwork.grow_tab(ink=True)
    assert shown_layer.values(bpy.context.scene, "grow") == before


def test_the_scale_field_shows_what_auto_chose_until_a_length_is_typed(floor, own):
    scene = bpy.context.scene
    swatch_info.update(scene, own.job, floor)
    assert own.wrap.scale == 0 and scene.swatchwork_scale == pytest.approx(0.5)
    scene.swatchwork_scale = 2
    assert own.wrap.scale == scene.swatchwork_scale == 2


def test_solid_shading_has_one_uv_map_for_a_spot_and_the_walls_around_it(blobs_file):
    cube = blend.add("cube", size=16)
    layer, maps = api.wrap(blobs_file, cube, output="ALIGNED", size=(64, 64), scale=0.8).layer, cube.data.uv_layers
    reveal.activate_uvs(api.retouch(cube, [(8, 0, 0, 0.4)]).layer)
    walls = [face for face in cube.data.polygons if cube.material_slots[face.material_index].material == layer]
    corners = [corner for face in walls for corner in face.loop_indices]
    assert maps.active.name == "Swatchwork Spots" and len(walls) == 5
    assert all(maps.active.uv[at].vector == maps["Swatchwork Aligned"].uv[at].vector for at in corners)
    api.clear_retouches(layer)
    assert maps.active.name == "Swatchwork Aligned"


@pytest.mark.parametrize(("size", "gallery"), [(2, "hatching"), (100, "mixed_wood")])
def test_grow_opens_on_a_wood_for_land_and_keeps_a_choice(size, gallery):
    blend.add("plane", size=size)
    group = bpy.context.scene.swatchwork.grow
    bpy.ops.swatchwork.grow_tab(ink=False)
    assert group.gallery == gallery
    group.gallery = "hatching"
    bpy.ops.swatchwork.grow_tab(ink=False)
    assert group.gallery == "hatching"


def test_land_is_known_as_it_lies_in_the_world():
    land = blend.add("plane", size=100)
    land.data.transform(Matrix.Rotation(-np.pi / 2, 4, "X"))  # As the OBJ importer leaves it.
    land.rotation_euler.x = np.pi / 2
    bpy.context.view_layer.update()
    bpy.ops.swatchwork.grow_tab(ink=False)
    assert bpy.context.scene.swatchwork.grow.gallery == "mixed_wood"


@pytest.mark.parametrize("by_picture", [True, False])
@pytest.mark.parametrize(("typed", "kept"), [(None, 0), (5, 5)])
def test_a_new_swatch_on_another_object_does_not_inherit_a_layers_scale(by_picture, typed, kept, own, blobs_file):
    layer = api.wrap(blobs_file, blend.add("cube"), size=(32, 32), scale=3, effort=0.1).layer
    shown_layer.copy(bpy.context.scene, layer)
    blend.add("plane")
    shown_layer.follow(bpy.context, "wrap")
    assert own.wrap.scale == 3
    own.wrap.scale = typed or own.wrap.scale
    if by_picture:
        bpy.context.window_manager.swatchwork_wrap = "bricks"
    else:
        own.wrap.source = "GALLERY"
    assert own.wrap.scale == kept


def test_a_new_swatch_does_not_inherit_the_scale_of_a_retouched_layer(own, blobs_file):
    layer = api.wrap(blobs_file, blend.add("cube"), size=(32, 32), scale=3, effort=0.1).layer
    shown_layer.copy(bpy.context.scene, layer)
    shown_layer.made(bpy.context, layer, "retouch", shown_layer.values(bpy.context.scene, "retouch"))
    blend.add("plane")
    shown_layer.follow(bpy.context, "wrap")
    bpy.context.window_manager.swatchwork_wrap = "bricks"
    assert own.wrap.scale == 0
