import blend
import bpy
import numpy as np

from swatchwork.addon import api
from swatchwork.addon.ui.overlay import marks


def test_a_stroke_is_outlined_once_on_the_object_that_it_touches():
    cube = blend.add("cube", size=2, location=(5, 0, 0))
    cube.scale = (2, 2, 2)
    bpy.context.view_layer.update()
    points = marks.outline(cube, "0 0 1 0.5; 0.1 0 1 0.5; 0.2 0 1 0.5; 0 0 9 0.5").reshape(-1, 3)
    beside = np.hypot(points[:, 0] - points[:, 0].clip(5, 5.4), points[:, 1])
    assert np.allclose(points[:, 2], 2) and beside.min() > 0.45 and beside.max() < 0.501
    assert np.allclose([points[:, 0].min(), points[:, 0].max()], (4.5, 5.9))


def test_strokes_that_cannot_be_read_have_no_outline():
    assert not len(marks.outline(blend.add("cube"), "1 2"))


def test_a_retouch_that_is_cleared_is_known_to_be_taken_back(floor, blobs_file):
    layer = api.wrap(str(blobs_file), floor, size=(96, 96), effort=0.1).layer
    bpy.context.scene.swatchwork.retouch.strokes = "0 0 0 0.3"
    assert bpy.ops.swatchwork.retouch() == {"FINISHED"} and not marks.is_taken_back(floor)
    api.clear_retouches(layer)
    assert marks.is_taken_back(floor) and not marks.is_taken_back(blend.add("cube"))
