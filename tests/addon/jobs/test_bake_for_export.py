import json

import blend
import bpy
import image_files
import numpy as np
import pytest
import samples

from swatchwork.addon import api


@pytest.fixture
def ground(tmp_path):
    """A turned square with turned UVs, a colour and a height, under a low sun."""
    maps = {"Color": samples.blobs((48, 48)), "Height": samples.blobs((48, 48), seed=1)[..., :1]}
    for name, image in maps.items():
        image_files.write(tmp_path / f"ground_{name}.png", np.uint8(image * 255))
    obj = blend.add("plane", rotation=(0, 0, 0.5))
    uvs = obj.data.uv_layers[0].uv
    for corner in uvs:
        corner.vector = corner.vector[1], 1 - corner.vector[0]
    blend.camera_above(1.2)
    blend.sun((1.3, 0, 0.4)).data.energy = 8
    blend.set_up_render(96, 4)
    return obj, api.endless(tmp_path / "ground_Color.png", obj, scale=0.5).layer


def exported_images(path):
    bpy.ops.export_scene.gltf(filepath=str(path), export_format="GLTF_SEPARATE")
    return sorted(image["name"].split("_")[-1] for image in json.loads(path.read_text()).get("images", []))


def test_the_bake_looks_like_the_material_with_the_artists_edits(ground):
    obj, layer = ground
    layer.node_tree.nodes["Endless"].inputs["Seed"].default_value = 12
    layer.node_tree.nodes["Principled BSDF"].inputs["Roughness"].default_value = 0.3
    live, baked = blend.render(), api.bake_for_export(layer, size=512)
    assert blend.face_materials(obj) == [baked.layer.name] and list(baked.images) == ["color", "normal", "height"]
    assert not any(node.type == "GROUP" for node in baked.layer.node_tree.nodes)
    assert np.abs(blend.render() - live).mean() < 0.06 * live.std()


def test_baking_again_replaces_the_bake_and_removing_it_leaves_nothing(ground):
    obj, layer = ground
    before = blend.census()
    assert api.bake_for_export(layer).images["color"].size[0] == 256
    assert bpy.ops.swatchwork.bake_for_export(kind="materials", name=layer.name, size=32) == {"FINISHED"}
    baked, _ = api.layers_of(obj)
    with pytest.raises(api.SwatchworkError, match="is baked"):
        api.new_seed(baked)
    api.remove(baked)
    assert blend.census() == before and blend.face_materials(obj) == [layer.name]


def test_other_materials_keep_their_faces_and_images_and_tiled_uvs_get_a_new_map(blobs_file):
    obj = blend.add("cube")
    for corner in obj.data.uv_layers[0].uv:
        corner.vector *= 4
    layer, other = api.endless(blobs_file, obj).layer, api.texture(blobs_file, blend.add("plane"), size=(48, 48))
    obj.data.materials.append(other.layer)
    obj.data.polygons[0].material_index, pixels = 1, blend.pixels(other.images["color"])
    baked = api.bake_for_export(layer, obj, size=32)
    assert blend.face_materials(obj) == [other.layer.name] + [baked.layer.name] * 5
    assert np.array_equal(blend.pixels(other.images["color"]), pixels)
    assert "Swatchwork UV" in obj.data.uv_layers and "softer" in baked.notes[-1]


def test_what_cannot_be_baked_is_refused_and_nothing_changes(ground, blobs_file):
    obj, layer = ground
    loose, wrong = api.endless(blobs_file).layer, api.texture(blobs_file, size=(32, 32)).layer
    layer.node_tree.nodes.new("ShaderNodeBsdfPrincipled")
    before = blend.census()
    for given, size, words in (
        (loose, 0, "no object"),
        (wrong, 0, "not an Endless"),
        (layer, -1, "size"),
        (layer, 8, "has 2"),
    ):
        with pytest.raises(api.SwatchworkError, match=words):
            api.bake_for_export(given, size=size)
    assert blend.census() == before and blend.face_materials(obj) == [layer.name]


def test_every_exporter_carries_it_baked_or_not(ground, tmp_path):
    assert exported_images(tmp_path / "live.gltf") == ["Color", "NormalGL"]
    for name in ("live", "baked"):
        assert bpy.ops.export_scene.fbx(filepath=str(tmp_path / f"{name}.fbx")) == {"FINISHED"}
        assert bpy.ops.wm.usd_export(filepath=str(tmp_path / f"{name}.usda")) == {"FINISHED"}
        api.bake_for_export(ground[1], size=32)
    assert exported_images(tmp_path / "baked.gltf") == ["Color", "NormalGL"]
    assert all(b"Baked_Color" in (tmp_path / f"baked.{suffix}").read_bytes() for suffix in ("usda", "fbx"))


def test_a_format_1_material_exports(tmp_path):
    bpy.ops.wm.open_mainfile(filepath=str(samples.FIXTURES / "format-1.blend"))
    group = bpy.data.objects["endless"].active_material.node_tree.nodes["Endless"].node_tree
    first = next(node for node in group.nodes if node.type == "GROUP_OUTPUT")
    assert not first.inputs[0].is_linked  # Or else the export would never end.
    assert "Color" in exported_images(tmp_path / "old.gltf")
