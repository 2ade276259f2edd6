import blend
import bpy
import image_files
import numpy as np
import pytest
import samples

from swatchwork.addon import api
from swatchwork.addon.api import SwatchworkError

DAB = [(0.5, 0.5, 0, 0.2)]
SPOT, FAR = np.s_[26:38, 90:102], np.s_[70:, :60]


@pytest.fixture
def scan(floor, tmp_path):
    """A floor with an artist's own material: colour with a red mark, and roughness in a group."""
    colour = np.uint8(samples.blobs((128, 128)) * 120 + 60)
    colour[SPOT] = (255, 0, 0)
    material = bpy.data.materials.new("Scan")
    material.use_nodes = True
    tree = material.node_tree
    for name, socket, values in (("colour", "Base Color", colour), ("rough", "Roughness", colour[::2, ::2, 1])):
        node = tree.nodes.new("ShaderNodeTexImage")
        node.image = bpy.data.images.load(str(image_files.write(tmp_path / f"{name}.png", np.atleast_3d(values))))
        node.image.colorspace_settings.is_data = name == "rough"
        tree.links.new(node.outputs[0], tree.nodes["Principled BSDF"].inputs[socket])
    floor.data.materials.append(material)
    return floor


def colour(result):
    return blend.pixels(result.images["color"])


def is_red(pixels):
    return (pixels[..., 0] - pixels[..., 1] > 0.7).any()


def region_of(kind, obj):
    if kind == "dabs":
        return DAB
    if kind == "mask":
        mask, values = bpy.data.images.new("Mask", 32, 32), np.zeros((32, 32, 4), np.float32)
        values[21:27, 21:27] = 1
        mask.pixels.foreach_set(values.ravel())
        return mask
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.subdivide(number_cuts=7)
    bpy.ops.object.mode_set(mode="OBJECT")
    faces = [face for face in obj.data.polygons if max(abs(face.center.x - 0.5), abs(face.center.y - 0.5)) < 0.2]
    blend.select_faces(obj, [face.index for face in faces])
    obj.vertex_groups.new(name="Mark").add([index for face in faces for index in face.vertices], 1, "REPLACE")
    return kind


@pytest.mark.parametrize("kind", ["dabs", "mask", "SELECTED", "Mark"])
def test_a_mark_goes_from_every_map_of_a_copy_of_the_material(kind, scan, tmp_path):
    files, own = (
        {path: path.read_bytes() for path in tmp_path.glob("*.png")},
        blend.pixels(bpy.data.images["colour.png"]),
    )
    region = region_of(kind, scan)
    before = blend.census()
    result = api.retouch(scan, region)
    assert not is_red(colour(result)) and np.array_equal(colour(result)[FAR], own[FAR])
    assert (
        samples.correlation(
            blend.pixels(result.images["roughness"])[13:19, 45:51, 0], colour(result)[SPOT][::2, ::2, 1]
        )
        > 0.7
    )
    assert set(blend.face_materials(scan)) == {"Scan Retouched"}
    assert all(path.read_bytes() == content for path, content in files.items())
    again = api.retouch(scan, region)
    assert again.layer == result.layer and len(bpy.data.images) == len(before["images"]) + 2
    api.remove(again.layer)
    assert blend.census() == before and set(blend.face_materials(scan)) == {"Scan"}


def test_a_layer_keeps_its_retouches_in_the_file_and_asks_before_dropping_them(floor, blobs_file, tmp_path):
    made = api.wrap(blobs_file, floor, size=(128, 128), scale=0.75, effort=0.1)
    plain, counts = colour(made), blend.counts()
    first, second = (colour(api.retouch(floor, DAB)) for _ in range(2))
    assert all(np.abs(a - b)[SPOT].mean() > 0.02 for a, b in ((plain, first), (first, second)))
    blend.reopen(tmp_path / "kept.blend")
    layer = bpy.context.object.active_material

    def shown():
        return blend.pixels(next(node.image for node in layer.node_tree.nodes if node.type == "TEX_IMAGE"))

    with pytest.raises(SwatchworkError, match="has been retouched"):
        api.regenerate(layer)
    assert np.array_equal(shown(), second)
    api.clear_retouches(layer)
    assert np.array_equal(shown(), plain) and blend.counts() == counts
    api.retouch(bpy.context.object, DAB)
    api.new_seed(api.regenerate(layer, drop_retouches=True).layer)
    assert blend.counts() == counts


def test_a_duplicate_is_left_as_it_was_and_one_undo_takes_a_retouch_back(floor, blobs_file):
    api.wrap(blobs_file, floor, size=(96, 96), scale=1, effort=0.1)
    twin, look = blend.duplicate(floor, linked=True), blend.look(floor)
    bpy.context.scene.swatchwork.retouch.strokes = "0.5 0.5 0 0.2"
    bpy.ops.ed.undo_push()
    before, name = blend.census(), twin.name
    bpy.ops.swatchwork.retouch("INVOKE_DEFAULT", True)
    assert blend.same_look(blend.look(floor), look) and not blend.same_look(blend.look(twin), look)
    bpy.ops.ed.undo()
    assert blend.census() == before and blend.same_look(blend.look(bpy.data.objects[name]), look)


def test_paint_covers_the_region_with_a_ragged_edge(scan, tmp_path):
    green = image_files.write(tmp_path / "moss.png", np.uint8(samples.blobs((48, 48), 5) * (30, 40, 30) + (0, 210, 0)))
    pixels = colour(api.retouch(scan, [(0, 0, 0, 0.5)], swatch=green, scale=1))
    is_green, away = pixels[..., 1] - pixels[..., 0] > 0.6, np.hypot(*np.indices((128, 128)) - 63.5)
    assert is_green[away < 31].all() and not is_green[away > 42].any()
    assert 0.1 < is_green[(away > 34) & (away < 37)].mean() < 0.9


def test_udim_tiles_are_mended_across_their_border(blobs_file):
    floor = blend.add("grid", x_subdivisions=2, y_subdivisions=2)
    corners = np.array([corner.vector[:] for corner in floor.data.uv_layers[0].uv])
    floor.data.uv_layers[0].uv.foreach_set("vector", (corners * (2, 1)).ravel())
    layer = api.wrap(blobs_file, floor, size=(48, 96), effort=0.1, scale=1.0).layer
    blend.glow(layer)
    blend.camera_above()
    blend.set_up_render(96)
    before = blend.render()
    api.retouch(floor, [(0, 0, 0, 0.3)])
    after = blend.render()
    assert np.abs(after - before)[40:56, 40:56].mean() > 8 and np.array_equal(after[:20], before[:20])
    assert samples.correlation(after[36:60, 47], after[36:60, 48]) > 0.7


def test_a_repeating_texture_is_mended_in_its_tile(floor, blobs_file):
    made = api.texture(blobs_file, floor, size=(128, 128), effort=0.1)
    made.layer.node_tree.nodes["Mapping"].inputs["Scale"].default_value = (2, 2, 2)
    before, result = colour(made), api.retouch(floor, [(0, 0.5, 0, 0.1)], every_repeat=True)
    changed = (colour(result) != before).any(axis=2)
    assert "every repeat" in result.notes[0] and changed[64, [2, -2]].all() and not changed[:, 40:88].any()
    assert samples.border_step(colour(result)[..., :3]) < 1.5


@pytest.mark.parametrize(("kind", "modifier"), [("dabs", None), ("dabs", "SUBSURF"), ("Mark", "BEVEL")])
def test_one_spot_of_a_repeating_texture_changes_alone(kind, modifier, floor, blobs_file):
    group = region_of("Mark", floor)
    region = DAB if kind == "dabs" else group
    if modifier:
        floor.modifiers.new("Own", modifier)
    layer = api.wrap(blobs_file, floor, output="ALIGNED", size=(192, 192), scale=0.4, effort=0.1).layer
    blend.glow(layer)
    blend.camera_above()
    blend.set_up_render(96)
    before, census = blend.render().astype(int), blend.census()
    for _ in range(2):
        api.retouch(floor, region)
        change = np.abs(blend.render() - before)[..., :3].max(axis=2)
        assert change[21:27, 69:75].mean() > 8 and max(change[48:].max(), change[:, :48].max()) <= 3
    assert len(floor.material_slots) == 2
    api.clear_retouches(layer)
    assert blend.census() == census and len(floor.data.uv_layers) == 2


@pytest.mark.parametrize("end", ["regenerate", "remove"])
def test_spots_on_two_walls_go_with_the_layer_beneath(end, blobs_file):
    box = blend.add("cube", size=16)
    layer = api.wrap(blobs_file, box, output="ALIGNED", size=(96, 96), scale=0.8, effort=0.1).layer
    first = api.retouch(box, [(8, 0, 0, 0.4)]).layer
    uvs = [corner.vector[:] for corner in box.data.uv_layers[-1].uv]
    api.retouch(box, [(-8, 0, 8, 0.4)])
    (wall,) = (face for face in box.data.polygons if box.material_slots[face.material_index].material == first)
    assert all(box.data.uv_layers[-1].uv[corner].vector[:] == uvs[corner] for corner in wall.loop_indices)
    assert len(set(blend.face_materials(box))) == 3
    with pytest.raises(SwatchworkError, match="has been retouched"):
        api.regenerate(layer)
    api.regenerate(layer, drop_retouches=True) if end == "regenerate" else api.remove(layer)
    assert len(box.material_slots) == len(bpy.data.materials) == (end == "regenerate")


def test_a_face_too_large_for_images_of_its_own_is_refused(floor, blobs_file):
    api.wrap(blobs_file, floor, output="ALIGNED", size=(96, 96), scale=0.005, effort=0.1)
    before = blend.census()
    with pytest.raises(SwatchworkError, match="loop cuts"):
        api.retouch(floor, DAB)
    assert blend.census() == before


@pytest.mark.parametrize("words", ["no UVs", "empty", "nothing to copy", "no material", "no image maps", "A region is"])
def test_a_refusal_changes_nothing(words, scan):
    region = {"empty": [(9, 9, 9, 0.1)], "nothing to copy": [(0, 0, 0, 9)], "A region is": [(1, 2)]}.get(words, DAB)
    if words == "no UVs":
        scan.data.uv_layers.remove(scan.data.uv_layers[0])
    elif words.startswith("no "):
        scan.data.materials[0] = bpy.data.materials.new("Plain") if "image" in words else None
    before = blend.census()
    with pytest.raises(SwatchworkError, match=words):
        api.retouch(scan, region)
    assert blend.census() == before
