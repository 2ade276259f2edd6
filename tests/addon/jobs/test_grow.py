import blend
import bpy
import numpy as np
import pytest
import samples
from mathutils import Euler
from scipy.spatial import cKDTree

from swatchwork.addon import api
from swatchwork.engine.formats.svg.read import read_svg

EVEN = {"shading": "EVEN", "count": 400}
pencil = pytest.mark.skipif(bpy.app.version < (4, 3), reason="Grease Pencil was rewritten in Blender 4.3.")


def halves(layer):
    x = blend.places(layer)[:, 0]
    return (x < -0.1).sum(), (x > 0.1).sum()


def roof():
    """Shade the half of the floor where x is positive."""
    blend.add("plane", size=4, location=(2, 0, 0.1))
    return blend.sun()


@pytest.mark.parametrize("shading", ["LIGHTS", "OCCLUSION", "LIVE"])
def test_a_cast_shadow_shows_on_a_two_triangle_floor(shading, floor, discs_file):
    roof()
    lit, dark = halves(api.grow(discs_file, floor, shading=shading, count=1000).layer)
    assert lit < 25 and dark > 330


@pytest.mark.parametrize("shading", ["VERTEX_GROUP", "ATTRIBUTE", "IMAGE"])
def test_painted_density_and_invert(shading, discs_file):
    floor = blend.add("grid", x_subdivisions=20, y_subdivisions=20)
    right = [vertex.co.x > 0 for vertex in floor.data.vertices]
    floor.vertex_groups.new(name="Dark").add(np.flatnonzero(right).tolist(), 1, "REPLACE")
    floor.data.color_attributes.new("Paint", "FLOAT_COLOR", "POINT").data.foreach_set(
        "color", np.repeat(np.float32(1) - right, 4)
    )
    image = bpy.data.images.new("Paint", 32, 1)
    image.pixels[:] = (1, 1, 1, 1) * 16 + (0, 0, 0, 1) * 16
    layer = api.grow(
        discs_file, floor, shading=shading, vertex_group="Dark", attribute="Paint", shading_image=image, count=1000
    ).layer
    assert halves(layer) == pytest.approx((0, 450), abs=50)
    assert halves(api.regenerate(layer, invert=True).layer) == pytest.approx((450, 0), abs=50)


def test_live_marks_come_and_go_with_the_light_and_never_move(discs_file):
    ball, light = blend.add("uv_sphere"), blend.sun((0, 1.57, 0))
    result = api.grow(discs_file, ball, shading="LIVE", count=1000)
    before = blend.places(result.layer)
    light.rotation_euler.y = -1.57
    after = blend.places(result.layer)
    assert before[:, 0].mean() < -0.1 and after[:, 0].mean() > 0.1
    apart = cKDTree(before).query(after)[0]
    assert (apart == 0).sum() > 300 and apart[apart > 0].min() > 0.05


def test_instances_render_in_the_drawings_colours(floor, write):
    api.grow(write(samples.discs_svg(fill="#ff8000")), floor, shading="EVEN", count=60)
    floor.hide_render, blend.sun().data.energy = True, np.pi
    blend.camera_above()
    blend.set_up_render(64)
    picture = blend.render()
    inked = picture[picture[..., 0] > 100]
    assert len(inked) / 64**2 == pytest.approx(60 * np.pi * 0.03**2, rel=0.2)
    assert np.median(inked, axis=0) == pytest.approx([255, 128, 0], abs=12)


def test_instances_follow_shape_keys_armatures_and_the_object(floor, discs_file):
    floor.shape_key_add()
    key = floor.shape_key_add()
    key.value = 0
    for point in key.data:
        point.co.z = point.co.x
    rig = blend.link("Rig", bpy.data.armatures.new("Rig"))
    bpy.context.view_layer.objects.active = rig
    bpy.ops.object.mode_set(mode="EDIT")
    rig.data.edit_bones.new("Bone").tail = (0, 1, 0)
    bpy.ops.object.mode_set(mode="OBJECT")
    floor.vertex_groups.new(name="Bone").add(range(4), 1, "REPLACE")
    floor.modifiers.new("Rig", "ARMATURE").object = rig
    layer = api.grow(discs_file, floor, **EVEN).layer
    flat = blend.places(layer)
    key.value, rig.pose.bones["Bone"].location.x, floor.location.y = 1, 2, 5
    assert blend.places(layer) == pytest.approx(flat + flat[:, :1] * (0, 0, 1) + (2, 5, 0), abs=1e-4)
    assert blend.matrices(layer)[:, 0, 2] == pytest.approx(-blend.matrices(layer)[:, 2, 2], abs=1e-4)


@pytest.mark.parametrize("scale", [(3, 1, 1), (-1, 1, 1), (0.001,) * 3])
@pytest.mark.parametrize("location", [(0, 0, 0), (20, -30, 5)])
def test_a_scaled_parent_neither_stretches_nor_sinks_the_elements(scale, location, discs_file):
    ball, size = blend.add("ico_sphere", subdivisions=3), np.array(scale)
    ball.parent = blend.link("Parent", None, scale=scale, location=location)
    result = api.grow(discs_file, ball, **EVEN)
    matrices = blend.matrices(result.layer)
    outward = (matrices[:, :3, 3] - location) / size
    assert result.count == pytest.approx(400, rel=0.12)
    assert np.linalg.norm(outward, axis=1) == pytest.approx(0.99, abs=0.02)
    assert np.ptp(np.linalg.svd(matrices[:, :3, :3], compute_uv=False)) < 0.02 * np.abs(matrices[:, :3, :3]).max()
    assert (np.einsum("nd,nd->n", matrices[:, :3, 2], outward / size) > 0).all()


def test_light_is_found_far_from_the_origin_and_with_flipped_normals(discs_file):
    ball = blend.add("uv_sphere", location=(5000, 5000, 0))
    ball.data.flip_normals()
    blend.sun()
    heights = blend.places(api.grow(discs_file, ball, count=1000).layer)[:, 2]
    assert (heights > 0.8).sum() < 20 and (heights < -0.8).sum() > 80


def test_modifiers_ngons_edit_mode_and_no_light(discs_file):
    disc = blend.add("circle", fill_type="NGON")
    disc.modifiers.new("Array", "ARRAY")
    bpy.ops.object.mode_set(mode="EDIT")
    result = api.grow(discs_file, disc, count=400, light_direction=(0, 0, -1))
    assert "No light" in result.notes[0] and disc.mode == "EDIT"
    assert (blend.places(result.layer)[:, 0] > 1).mean() == pytest.approx(0.5, abs=0.06)


def test_a_linked_object_can_be_grown_on_but_not_textured(floor, discs_file, blobs_file, tmp_path):
    bpy.data.libraries.write(str(tmp_path / "library.blend"), {floor})
    bpy.data.objects.remove(floor)
    with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=True) as (_, wanted):
        wanted.objects = ["Plane"]
    bpy.context.scene.collection.objects.link(linked := wanted.objects[0])
    assert len(blend.places(api.grow(discs_file, linked, **EVEN).layer)) == pytest.approx(400, rel=0.12)
    with pytest.raises(api.SwatchworkError, match="linked from another file"):
        api.texture(blobs_file, linked)


@pytest.mark.parametrize("fails", [False, True])
def test_measuring_light_leaves_the_scene_as_it_was(fails, floor, discs_file):
    light, scene = roof(), bpy.context.scene

    def state():
        chosen = [obj.name for obj in bpy.context.selected_objects], bpy.context.object.name
        return scene.render.engine, scene.cycles.samples, scene.render.bake.target, chosen, floor.data.attributes.keys()

    before, census = state(), blend.census()
    if fails:
        with pytest.raises(api.Cancelled):
            api.grow(discs_file, floor, progress=lambda _: False)
    else:
        api.remove(api.grow(discs_file, floor, count=100).layer)
    assert state() == before and blend.census() == census and light.users_collection == (scene.collection,)


def test_a_collection_of_objects_keeps_its_kinds_and_their_rotation(discs_file):
    collection = bpy.data.collections.new("Stones")
    for index, (x, y) in enumerate(samples.scattered(30, 13)):
        stone = blend.add("cube" if index % 3 else "cone", location=(x, y, 1), rotation=(0, 0, 0.5))
        stone.scale = (3, 3, 3) if index % 3 else (1, 1, 1)
        collection.objects.link(stone)
    floor = blend.add("plane", size=300)
    layer = api.grow(collection, floor, shading="EVEN", count=300).layer
    matrices = blend.matrices(layer)
    sizes = np.linalg.norm(matrices[:, :3, 0], axis=1)
    assert len(matrices) == pytest.approx(300, rel=0.12) and (sizes > 2 * sizes.min()).mean() == pytest.approx(
        2 / 3, abs=0.1
    )
    assert np.arctan2(matrices[:, 1, 0], matrices[:, 0, 0]) == pytest.approx(0.5, abs=1e-3)


def test_a_curve_is_a_swatch_and_a_guide(floor):
    dashes = blend.curve([[(x, y, 0), (x + 4, y, 0)] for x, y in samples.scattered(30, 13)], bevel=0.4)
    assert api.describe("grow", dashes)["elements"] == 30
    guide = blend.curve([[(-0.5, -0.5, 0), (0.5, 0.5, 0)]])
    ups = blend.matrices(api.grow(dashes, floor, direction="GUIDES", guides=guide, **EVEN).layer)[:, :3, 1]
    assert ups[:, 0] / ups[:, 1] == pytest.approx(1, abs=0.02)


def test_curves_are_draped_with_their_width(write):
    cube = blend.add("cube")
    dashes = "".join(f'<path d="M{x} {y}h6" stroke="black" stroke-width="1"/>' for x, y in samples.scattered())
    result = api.grow(write(samples.svg(dashes)), cube, output="CURVES", shading="EVEN", scale=3.0)
    points = np.array([point.position[:] for point in result.layer.data.points])
    assert np.abs(points).max(axis=1) == pytest.approx(1, abs=1e-5) and len(result.layer.data.curves) == result.count
    shown = bpy.context.evaluated_depsgraph_get().object_instances
    reach = [np.abs([v.co[:] for v in one.object.data.vertices]).max() for one in shown if one.is_instance]
    assert reach == [pytest.approx(1.015, abs=0.004)]


@pencil
def test_grease_pencil_out_and_in_again(floor, discs_file):
    result = api.grow(discs_file, floor, output="GREASE_PENCIL", shading="EVEN", count=60)
    assert len(result.layer.data.layers[0].frames[0].drawing.strokes) >= result.count
    assert api.describe("grow", result.layer)["elements"] == pytest.approx(result.count, abs=3)


def test_a_baked_image_follows_the_shading(floor, discs_file):
    roof()
    alpha = blend.pixels(api.grow(discs_file, floor, output="IMAGE", size=(256, 256), count=400).images["color"])[
        ..., 3
    ]
    assert alpha[:, :110].mean() < 0.015 and alpha[:, 146:].mean() == pytest.approx(0.17, abs=0.03)


def test_svg_needs_a_camera_and_leaves_out_what_is_hidden(floor, discs_file, tmp_path):
    options = {"output": "SVG", "svg_path": str(tmp_path / "plot.svg"), **EVEN}
    with pytest.raises(api.SwatchworkError, match="Add a camera"):
        api.grow(discs_file, floor, **options)
    roof()
    blend.camera_above()
    blend.set_up_render(200)
    api.grow(discs_file, floor, **options)
    shapes = read_svg(tmp_path / "plot.svg").shapes
    assert len(shapes) == pytest.approx(200, rel=0.2) and max(shape.points.real.max() for shape in shapes) < 101


def test_arrows_show_the_field_until_something_grows(floor, discs_file):
    arrows = api.show_field(floor, axis=(1, 0, 0), angle=np.pi / 2)
    corners = np.array([vertex.co[:] for vertex in arrows.data.vertices]).reshape(-1, 9, 3)
    headings = corners[:, 8] - corners[:, :2].mean(axis=1)
    assert arrows.hide_render and headings[:, 1].min() > 0 and np.abs(headings[:, 0]).max() < 1e-5
    layer = api.grow(discs_file, floor, **EVEN).layer
    assert floor.children == (layer,)


def test_the_expected_count_is_told_and_too_many_are_refused(floor, discs_file):
    floor.rotation_euler = Euler((1, 0, 0))
    assert api.describe("grow", discs_file, floor, scale=0.5)["count"] == 960
    with pytest.raises(api.SwatchworkError, match=r"240,000,000 elements.*Use a scale of"):
        api.grow(discs_file, floor, scale=0.001)
