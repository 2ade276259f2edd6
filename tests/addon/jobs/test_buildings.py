import re

import blend
import bpy
import numpy as np
import pytest

from swatchwork.addon import api
from swatchwork.addon.jobs.previews.describe import description
from swatchwork.addon.jobs.start import start
from swatchwork.addon.settings import table

QUICK = {"size": (96, 96), "effort": 0.1, "scale": 1.0}


def house():
    walls = blend.add("cube", calc_uvs=False, scale=(1.5, 1, 1))
    blend.join(walls, blend.add("cylinder", calc_uvs=False, vertices=12, radius=0.7, depth=3, location=(3, 0, 0.5)))
    return walls


def laid(obj):
    """Return the triangles in the world, and in the newest UV map."""
    mesh = obj.data
    loops = np.array([triangle.loops for triangle in mesh.loop_triangles])
    points = np.array([obj.matrix_world @ mesh.vertices[loop.vertex_index].co for loop in mesh.loops])
    return points[loops], np.array([corner.vector for corner in mesh.uv_layers[-1].uv])[loops]


def uv_areas(uvs):
    return np.abs(np.linalg.det(uvs[:, 1:] - uvs[:, :1])) / 2


@pytest.mark.parametrize("job", ["wrap", "endless"])
def test_aligned_uvs_are_level_and_at_one_scale(job, blobs_file):
    obj = house()
    options = QUICK | {"output": "ALIGNED"} if job == "wrap" else {"mapping": "SURFACE", "scale": 1.0}
    layer = getattr(api, job)(blobs_file, obj, **options).layer
    points, uvs = laid(obj)
    edges = points[:, 1:] - points[:, :1]
    crosses, rises = np.cross(edges[:, 0], edges[:, 1]), (np.linalg.pinv(edges) @ (uvs[:, 1:] - uvs[:, :1]))[..., 1]
    walls, densities = np.abs(crosses[:, 2]) < 1e-6, uv_areas(uvs) / np.linalg.norm(crosses, axis=1)
    assert (rises[walls, 2] > 0.999 * np.linalg.norm(rises[walls], axis=1)).all() and np.ptp(np.log(densities)) < 0.4
    api.regenerate(layer, scale=2.0)
    assert len(obj.data.uv_layers) == 1


def test_made_uvs_fill_their_tiles(blobs_file):
    obj = house()
    result = api.wrap(blobs_file, obj, tiles=2, **QUICK | {"size": (256, 256)})
    assert [tile.number for tile in result.images["color"].tiles] == [1001, 1002]
    assert uv_areas(laid(obj)[1]).sum() > 2 * 0.55


def test_too_small_an_image_is_told_of_beforehand_with_a_size_that_does(blobs_file):
    obj, options = house(), QUICK | {"size": (64, 64)}
    lack = api.describe("wrap", blobs_file, obj, **options)["shortfall"]
    assert "shortfall" not in api.describe("wrap", blobs_file, obj, **options | {"size": lack["size"]})
    assert "shortfall" not in api.describe("wrap", blobs_file, obj, **options, tiles=lack["tiles"])
    assert f"{lack['tiles']} UDIM tiles" in api.wrap(blobs_file, obj, **options).notes[-1]
    bpy.ops.swatchwork.keep_detail(size=lack["size"])
    assert bpy.context.scene.swatchwork.wrap.size[:] == lack["size"] and bpy.context.scene.swatchwork.wrap.tiles == 1


def test_selected_objects_share_one_image_and_are_made_again_together(blobs_file):
    first, second = (blend.add("plane", location=(x, 0, 0)) for x in (-1, 1))
    own = bpy.context.scene.swatchwork.wrap
    own.source, own.path, own.size, own.scale, own.effort, own.together = (
        "FILE",
        str(blobs_file),
        (160, 160),
        1,
        0.1,
        True,
    )
    blend.select(first, second)
    bpy.ops.swatchwork.wrap()
    layer = api.new_seed(first.active_material).layer
    assert second.active_material == layer and len(bpy.data.materials) == 1
    blend.glow(layer)
    blend.camera_above()
    blend.set_up_render(96)
    steps = np.abs(np.diff(blend.render()[..., 0], axis=1)).mean(axis=0)
    assert steps[47] < 1.6 * np.median(steps)


def test_one_slot_is_wrapped_alone(blobs_file):
    cube = blend.painted(blend.add("cube"), "Wall", "Roof")
    layer = api.wrap(blobs_file, cube, slot="Roof", **QUICK).layer
    assert blend.face_materials(cube) == ["Wall", layer.name] * 3
    with pytest.raises(api.SwatchworkError, match='slot "Door"'):
        api.wrap(blobs_file, cube, slot="Door", **QUICK)


@pytest.mark.parametrize(("size", "unit", "scale"), [(10, 1, 0.9), (10, 0.5, 1.8), (0.5, 1, 0.5 * 6**0.5 / 10)])
def test_aligned_gallery_bricks_are_no_larger_than_life(size, unit, scale):
    bpy.context.scene.unit_settings.scale_length = unit
    found = api.describe("wrap", "bricks", blend.add("cube", size=size), output="ALIGNED")
    assert found["scale"] == pytest.approx(scale)


def test_the_softness_that_is_foretold_for_several_parts_is_what_they_get(blobs_file):
    parts = [blend.add("cube", location=(4 * at, 0, 0)) for at in range(4)]
    options = {"scale": 1.0, "size": (128, 128), "together": True}
    settings = table.make("wrap", {"source": "FILE", "path": str(blobs_file)} | options)
    foretold = description(settings, parts[0], parts[1:]).findings["shortfall"]["coarseness"]
    (warning,) = start(settings, parts[0], others=parts).warnings
    assert foretold == pytest.approx(float(re.search(r"([\d.]+) times", warning)[1]), rel=0.15)


def select(obj, *faces):
    obj.data.polygons.foreach_set("select", [face in faces for face in range(len(obj.data.polygons))])


def faces_with(obj, layer):
    return [face.index for face in obj.data.polygons if obj.material_slots[face.material_index].material == layer]


@pytest.mark.parametrize("output", ["BAKED", "ALIGNED"])
def test_a_layer_moves_to_other_faces_only_when_asked(blobs_file, output):
    cube, panel = blend.add("cube"), bpy.context.scene.swatchwork.wrap
    cube.data.materials.append(paint := bpy.data.materials.new("Paint"))
    panel.source, panel.path, panel.size, panel.output = "FILE", str(blobs_file), (64, 64), output
    panel.selected_only, panel.scale, panel.derive_maps = True, 3, False
    select(cube, 0, 1)
    bpy.ops.swatchwork.wrap()
    (layer,) = api.layers_of(cube)
    select(cube, 1, 2, 3)
    bpy.ops.swatchwork.regenerate(from_panel=True)
    assert faces_with(cube, layer) == [0, 1]
    bpy.ops.swatchwork.regenerate(from_panel=True, to_selection=True)
    assert faces_with(cube, layer) == [1, 2, 3] and faces_with(cube, paint) == [0, 4, 5]
    panel.selected_only = False
    bpy.ops.swatchwork.regenerate(from_panel=True)
    assert faces_with(cube, layer) == list(range(6))
    panel.slot = "Paint"
    bpy.ops.swatchwork.regenerate(from_panel=True)
    assert faces_with(cube, layer) == list(range(6))
    api.remove(layer)
    assert faces_with(cube, paint) == list(range(6))


def test_a_layer_on_several_objects_moves_to_the_faces_selected_on_each(blobs_file):
    parts, panel = [blend.add("cube", location=(4 * at, 0, 0)) for at in range(2)], bpy.context.scene.swatchwork.wrap
    panel.source, panel.path, panel.size, panel.output = "FILE", str(blobs_file), (64, 64), "ALIGNED"
    panel.selected_only, panel.together, panel.scale, panel.derive_maps = True, True, 3, False
    for part in parts:
        part.select_set(True)
        select(part, 0)
    bpy.ops.swatchwork.wrap()
    (layer,) = api.layers_of(parts[0])
    select(parts[0], 1, 2)
    select(parts[1], 0, 5)
    bpy.ops.swatchwork.regenerate(from_panel=True, to_selection=True)
    assert [faces_with(part, layer) for part in parts] == [[1, 2], [0, 5]]


@pytest.mark.parametrize("output", ["BAKED", "ALIGNED"])
def test_the_scale_that_is_shown_for_selected_faces_is_the_one_that_is_used(blobs_file, output):
    cube = blend.add("cube")
    select(cube, 2)
    settings = table.make("wrap", {"source": "FILE", "path": str(blobs_file), "output": output, "selected_only": True})
    assert description(settings, cube).findings["scale"] == pytest.approx(start(settings, cube).scale)
