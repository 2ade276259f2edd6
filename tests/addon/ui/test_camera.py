import blend
import bpy
import numpy as np
import pytest
from bpy_extras.object_utils import world_to_camera_view


def in_picture(obj):
    bpy.context.view_layer.update()
    scene = bpy.context.scene
    return np.array([world_to_camera_view(scene, scene.camera, obj.matrix_world @ own.co) for own in obj.data.vertices])


@pytest.mark.parametrize("size", [0.01, 2, 3000])
@pytest.mark.parametrize("lens", [None, "PERSP", "ORTHO"])
def test_the_selected_object_fills_the_picture_whatever_else_is_there(size, lens):
    blend.add("plane", size=50 * size)
    if lens:
        bpy.ops.object.camera_add(rotation=(1, 0, 2))
        bpy.context.scene.camera, bpy.context.object.data.type = bpy.context.object, lens
    cube = blend.add("cube", size=size, location=(3 * size, 0, size))
    bpy.ops.swatchwork.aim_camera(fit=True)
    seen, data = in_picture(cube), bpy.context.scene.camera.data
    assert seen[:, :2].min() > 0 and seen[:, :2].max() < 1 and np.ptp(seen[:, 1]) > 0.7
    assert data.clip_start < seen[:, 2].min() and seen[:, 2].max() < data.clip_end


def test_a_round_subject_seen_from_above_is_in_the_middle_and_large():
    ball = blend.add("uv_sphere")
    bpy.ops.swatchwork.aim_camera(fit=True)
    seen = in_picture(ball)[:, :2]
    assert (seen.min(axis=0) + seen.max(axis=0)) / 2 == pytest.approx((0.5, 0.5), abs=0.02)
    assert 0.8 < np.ptp(seen[:, 1]) < 0.9


def test_a_constrained_camera_is_left_where_it_is():
    bpy.ops.object.camera_add(location=(1, 2, 3))
    camera = bpy.context.scene.camera = bpy.context.object
    camera.constraints.new("TRACK_TO").target = blend.add("cube")
    with pytest.raises(RuntimeError, match="constrained"):
        bpy.ops.swatchwork.aim_camera(fit=True)
    assert camera.location[:] == (1, 2, 3)


def test_no_camera_is_added_with_nothing_to_frame():
    with pytest.raises(RuntimeError, match="no mesh"):
        bpy.ops.swatchwork.aim_camera(fit=True)
    assert not bpy.data.cameras
