import blend
import bpy
import image_files
import numpy as np
import pytest
import samples

from swatchwork.addon import api

QUICK = {"size": (96, 96), "effort": 0.1, "scale": 2.0}


def uvs(obj, index=0):
    return np.array([corner.vector[:] for corner in obj.data.uv_layers[index].uv])


def test_a_tilted_normal_map_is_lit_alike_on_turned_and_mirrored_islands(tmp_path):
    floor = blend.add("grid", x_subdivisions=2, y_subdivisions=2)
    turns = [[[1, 0], [0, 1]], [[0, -1], [1, 0]], [[-1, 0], [0, 1]], [[0, -1], [-1, 0]]]
    corners = uvs(floor).reshape(4, 4, 2)
    centres = corners.mean(axis=1, keepdims=True)
    floor.data.uv_layers[0].uv.foreach_set("vector", (0.8 * (corners - centres) @ np.array(turns) + centres).ravel())
    image_files.write(tmp_path / "tilt_Color.png", np.full((32, 32, 3), 200, np.uint8))
    swatch = image_files.write(tmp_path / "tilt_NormalGL.png", np.full((32, 32, 3), (189, 173, 230), np.uint8))
    api.wrap(swatch, floor, axis=(0, 1, 0), **QUICK)
    light = blend.sun()
    blend.camera_above()
    blend.set_up_render(16, 4)
    tones = []
    for rotation in ((0, 0.8, 0), (0, -0.8, 0), (-0.8, 0, 0), (0.8, 0, 0)):
        light.rotation_euler = rotation
        quarters = blend.render()[4::8, 4::8, 0]
        assert np.ptp(quarters) <= 3
        tones.append(quarters.mean())
    assert tones[0] > tones[2] > tones[3] > tones[1]  # It leans most toward +x, and a little toward +y.


@pytest.mark.parametrize("fault", ["no UVs", "overlapping UVs"])
def test_unfit_uvs_get_a_new_map_and_a_report(fault, blobs_file):
    cube = blend.add("cube", calc_uvs=fault != "no UVs")
    if cube.data.uv_layers:
        cube.data.uv_layers[0].uv.foreach_set("vector", [0, 0, 1, 0, 1, 1, 0, 1] * 6)
    before = [uvs(cube)] if cube.data.uv_layers else []
    result = api.wrap(blobs_file, cube, **QUICK)
    assert fault in result.notes[0] and len(cube.data.uv_layers) == len(before) + 1
    assert all(np.array_equal(uvs(cube), old) and cube.data.uv_layers[0].active_render for old in before)
    api.new_seed(result.layer)
    assert len(cube.data.uv_layers) == len(before) + 1


def test_a_spiral_that_overlaps_itself_from_above_is_still_unwrapped(blobs_file):
    vertices, faces, _ = samples.grid(lambda u, v: ((1 + v) * np.cos(15 * u), (1 + v) * np.sin(15 * u), u), 60, 2)
    mesh = bpy.data.meshes.new("Ramp")
    mesh.from_pydata(vertices.tolist(), [], faces.tolist())
    result = api.wrap(blobs_file, blend.link("Ramp", mesh), **QUICK | {"scale": 4.0})
    assert len(mesh.uv_layers) == 1 and blend.pixels(result.images["color"])[..., 0].std() > 0.08


def test_selected_faces_in_edit_mode_and_removal_gives_them_back(blobs_file):
    cube = blend.add("cube")
    for name in "AB":
        cube.data.materials.append(bpy.data.materials.new(name))
    cube.data.polygons.foreach_set("material_index", [0, 1, 1, 0, 0, 1])
    for items in (cube.data.vertices, cube.data.edges, cube.data.polygons):
        items.foreach_set("select", [False] * len(items))
    cube.data.polygons[1].select = True
    bpy.ops.object.mode_set(mode="EDIT")
    layer = api.wrap(blobs_file, cube, selected_only=True, **QUICK).layer
    assert cube.mode == "EDIT"
    bpy.ops.object.mode_set(mode="OBJECT")
    assert [face.material_index for face in cube.data.polygons] == [0, 2, 1, 0, 0, 1]
    api.remove(layer)
    assert [face.material_index for face in cube.data.polygons] == [0, 1, 1, 0, 0, 1]


def test_udim_tiles_render_after_reopening(blobs_file, tmp_path):
    floor = blend.add("grid", x_subdivisions=2, y_subdivisions=2)
    floor.data.uv_layers[0].uv.foreach_set("vector", (uvs(floor) * (2, 1)).ravel())
    result = api.wrap(blobs_file, floor, **QUICK)
    assert [tile.number for tile in result.images["color"].tiles] == [1001, 1002]
    blend.glow(result.layer)
    blend.camera_above()
    blend.set_up_render(48)
    blend.reopen(tmp_path / "udim.blend")
    picture = blend.render()
    assert [half.mean() for half in np.split(picture, 2, axis=1)] == pytest.approx([128, 128], abs=15)
    assert samples.correlation(picture[:, 23], picture[:, 24]) > 0.7


def test_a_second_swatch_shows_in_shadow(floor, tmp_path):
    light, dark = (image_files.write(tmp_path / f"{n}.png", np.uint8(samples.blobs() * 40 + n)) for n in (200, 10))
    blend.add("plane", size=4, location=(2, 0, 0.3))
    blend.sun()
    tones = blend.pixels(api.wrap(light, floor, second=dark, **QUICK).images["color"])[..., 0]
    assert tones[:, :40].mean() > 0.75 and tones[:, 56:].mean() < 0.25


def test_a_shared_mesh_is_left_to_its_other_user(floor, blobs_file):
    twin = blend.link("Twin", floor.data)
    assert "its own copy" in api.wrap(blobs_file, floor, **QUICK).notes[0]
    assert not twin.material_slots and len(floor.material_slots) == 1
