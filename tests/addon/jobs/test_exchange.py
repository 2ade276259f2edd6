"""Results through glTF and into files, and materials that came from there."""

import blend
import bpy
import image_files
import numpy as np
import pytest
from image_files import GREY, RGB
from PIL import Image

from swatchwork.addon import api
from swatchwork.engine.relief.derive import normals_of

QUICK = {"size": (64, 64), "effort": 0.1}


@pytest.fixture
def glossy(tmp_path):
    maps = {"Gloss": GREY // 8, "Height": GREY, "Color": RGB}
    return [image_files.write(tmp_path / f"rock_{name}.png", np.atleast_3d(own)) for name, own in maps.items()][-1]


def lit():
    blend.camera_above()
    blend.sun((0.7, 0, 0.5))
    blend.set_up_render(64, 16)
    return blend.render() / 255


def through_gltf(path):
    bpy.ops.export_scene.gltf(filepath=str(path), export_apply=True, export_gn_mesh=True)
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.import_scene.gltf(filepath=str(path))


@pytest.mark.parametrize(
    "make",
    [
        lambda swatch, obj: api.texture(swatch, obj, **QUICK),
        lambda swatch, obj: api.texture(swatch, obj, find_maps=False, derive_maps=True, **QUICK),
        lambda swatch, obj: api.wrap(swatch, obj, scale=2, **QUICK),
        lambda swatch, obj: api.wrap(swatch, obj, scale=2, output="ALIGNED", **QUICK),
        lambda swatch, obj: api.bake_for_export(api.endless(swatch, obj, scale=2).layer, size=128),
        *(
            lambda _, obj, output=output: api.grow(
                "leaves", obj, output=output, size=(256, 256), shading="EVEN", count=40
            )
            for output in ("IMAGE", "INSTANCES", "CURVES")
        ),
    ],
    ids=["texture", "derived", "wrap", "aligned", "endless", "ink", "instances", "curves"],
)
def test_a_result_looks_the_same_after_gltf(make, glossy, floor, tmp_path):
    make(glossy, floor)
    before = lit()
    through_gltf(tmp_path / "trip.glb")
    assert np.abs(lit() - before).mean() < 0.02 < before.std()


def test_roughness_and_metalness_are_read_from_an_imported_material(glossy, floor, tmp_path):
    image_files.write(tmp_path / "rock_Metalness.png", np.full((*GREY.shape, 1), 200, np.uint8))
    api.texture(glossy, floor, **QUICK)
    through_gltf(tmp_path / "trip.glb")
    made = api.texture(bpy.context.scene.objects[0].active_material, **QUICK).images
    assert blend.pixels(made["roughness"])[..., :3].mean() == pytest.approx(1 - GREY.mean() / 8 / 255, abs=0.02)
    assert blend.pixels(made["metallic"])[..., :3] == pytest.approx(200 / 255, abs=0.01)


@pytest.mark.parametrize("scale", [(6, 6, 1), (5, 1, 1), (1, 1, 8)])
def test_normals_keep_their_tilt_under_uneven_scale(scale, tmp_path):
    image_files.write(tmp_path / "rock_NormalGL.png", np.uint8(normals_of(GREY / 15) * 255))
    swatch, pictures = image_files.write(tmp_path / "rock_Color.png", RGB), []
    blend.camera_above()
    blend.set_up_render(64)
    for applied in (True, False):
        obj = blend.add("plane", size=2)
        for vertex in obj.data.vertices:
            vertex.co.xy = (vertex.co.x + 0.3 * vertex.co.y, vertex.co.y)
        obj.scale = scale
        bpy.ops.object.transform_apply(scale=applied)
        tree = api.wrap(swatch, obj, scale=4, **QUICK).layer.node_tree
        shader, glow = tree.nodes["Principled BSDF"], tree.nodes.new("ShaderNodeEmission")
        tree.links.new(shader.inputs["Normal"].links[0].from_socket, glow.inputs[0])
        tree.links.new(glow.outputs[0], shader.outputs[0].links[0].to_socket)
        pictures.append(blend.render()[..., :2])
        bpy.data.objects.remove(obj)
    assert pictures[0].std() > 20 and np.abs(pictures[1] - pictures[0]).mean() < 4


def test_udim_maps_unpack_and_export_to_files_of_their_own(glossy, tmp_path):
    result = api.wrap(glossy, blend.add("cube", calc_uvs=False), tiles=2, scale=4, **QUICK)
    result = api.regenerate(result.layer)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "scene.blend"))
    for image in result.images.values():
        image.unpack(method="WRITE_LOCAL")
    assert len({path.read_bytes() for path in (tmp_path / "textures").iterdir()}) == 2 * len(result.images)
    names = {path.name for path in api.export_maps(result.layer, "//out", "unreal", name="Box")}
    assert names == {f"T_Box_{word}.{tile}.png" for word in ("BC", "N", "ORM", "H") for tile in (1001, 1002)}


def test_export_maps_follows_the_sliders(glossy, floor, tmp_path):
    layer = api.texture(glossy, floor, find_maps=False, derive_maps=True, **QUICK).layer
    layer.name = "Rock"
    for name, value in (("Relief", 0), ("Roughness", 0.4)):
        layer.node_tree.nodes[name].outputs[0].default_value = value
    bpy.ops.swatchwork.export_maps(directory=str(tmp_path / "out"), preset="godot")
    assert image_files.read(tmp_path / "out" / "Rock_orm.png")[..., 1].mean() == pytest.approx(102, abs=2)
    assert image_files.read(tmp_path / "out" / "Rock_normal.png")[..., 2].min() == 255


def test_avif_is_a_swatch(tmp_path):
    Image.fromarray(RGB).save(tmp_path / "photo.avif", quality=95)
    made = api.texture(tmp_path / "photo.avif", **QUICK).images["color"]
    assert blend.pixels(made)[..., :3].mean(axis=(0, 1)) == pytest.approx(RGB.mean(axis=(0, 1)) / 255, abs=0.05)
