"""A render farm's script must end. See `addon/exiting.py` for what keeps the bpy module from it."""

import blend

FARM_JOB = """
import sys, bpy
from swatchwork.addon import api
api.texture(sys.argv[1], bpy.data.objects["Cube"], size=(48, 48), method="fourier", effort=0.1)
bpy.ops.export_scene.gltf(filepath=sys.argv[2])
"""
ENGINE_ALONE = """
import sys, bpy, numpy
from swatchwork import engine
engine.synthesize(numpy.random.default_rng(0).random((32, 32, 3)), (48, 48), effort=0.1).image
bpy.ops.export_scene.gltf(filepath=sys.argv[2])
"""


def test_a_script_that_textures_and_exports_ends(blobs_file, tmp_path):
    for index, script in enumerate((FARM_JOB, ENGINE_ALONE)):
        blend.run_python(script, blobs_file, tmp_path / f"{index}.glb")
        assert (tmp_path / f"{index}.glb").stat().st_size > 1000
