"""Results that can be edited, stored and opened again."""

import shutil

import blend
import bpy
import numpy as np
import pytest
import samples

from swatchwork.addon import api
from swatchwork.addon.layers.record import FORMAT_VERSION

JOBS = {
    "texture": ("texture", {"size": (48, 48), "effort": 0.1}),
    "wrap": ("wrap", {"size": (48, 48), "effort": 0.1, "scale": 2.0}),
    "instances": ("grow", {"count": 100, "shading": "EVEN"}),
    "curves": ("grow", {"count": 100, "shading": "EVEN", "output": "CURVES"}),
    "baked": ("grow", {"count": 100, "shading": "EVEN", "output": "IMAGE", "size": (48, 48)}),
}


def content(layer):
    if isinstance(layer, bpy.types.Material):
        return blend.pixels(next(node.image for node in layer.node_tree.nodes if node.type == "TEX_IMAGE"))
    return np.array([point.vector[:] for point in layer.data.attributes["position"].data])


@pytest.mark.parametrize("case", JOBS)
def test_a_layer_regenerates_in_place_after_its_swatch_is_gone(case, floor, blobs_file, discs_file, tmp_path):
    (job, options), empty = JOBS[case], blend.census()
    swatch = shutil.copy(discs_file if job == "grow" else blobs_file, tmp_path)
    first = content(getattr(api, job)(swatch, floor, seed=4, **options).layer)
    made = blend.census()
    blend.reopen(tmp_path / "scene.blend")
    shutil.move(swatch, tmp_path / "moved")
    (layer,) = api.layers_of(bpy.data.objects["Plane"])
    assert "copy kept in this file" in api.new_seed(layer).notes[0]
    assert api.settings_of(layer)["seed"] == 5 and not np.array_equal(content(layer), first)
    api.regenerate(layer, seed=4)
    assert np.array_equal(content(layer), first) and blend.census() == made
    api.remove(layer)
    assert blend.census() == empty


def test_an_image_layer_and_a_changed_output_leave_no_orphans(floor, discs_file):
    image = api.texture("bark", **JOBS["texture"][1]).layer
    layer = api.grow(discs_file, floor, **JOBS["instances"][1]).layer
    made = blend.census()
    api.new_seed(image)
    api.regenerate(api.regenerate(layer, output="CURVES").layer, output="INSTANCES")
    assert blend.census() == made


def test_an_artists_node_edits_survive_a_new_seed(floor, blobs_file):
    material = api.texture(blobs_file, floor, **JOBS["texture"][1]).layer
    material.node_tree.nodes.new("ShaderNodeInvert").name = "Mine"
    api.new_seed(material)
    assert "Mine" in material.node_tree.nodes


def test_layers_and_scenes_do_not_disturb_each_other(floor, discs_file):
    layers = [api.grow(discs_file, floor, seed=seed, **JOBS["instances"][1]).layer for seed in (1, 2)]
    kept, elsewhere = blend.places(layers[0]), bpy.data.scenes.new("Other")
    twin = bpy.data.objects.new("Twin", floor.data)
    elsewhere.collection.objects.link(twin)
    elsewhere.swatchwork.grow.seed = 9
    theirs = api.grow(discs_file, twin, **JOBS["instances"][1]).layer
    api.new_seed(layers[1])
    assert api.layers_of(floor) == layers and np.array_equal(blend.places(layers[0]), kept)
    assert theirs.users_scene == (elsewhere,) and bpy.context.scene.swatchwork.grow.seed == 0


def test_a_failed_regeneration_keeps_the_layer(floor, discs_file):
    layer = api.grow(discs_file, floor, **JOBS["instances"][1]).layer
    before = blend.census(), api.settings_of(layer), content(layer).tolist()
    with pytest.raises(api.SwatchworkError, match="over the limit"):
        api.regenerate(layer, scale=1e-5)
    assert (blend.census(), api.settings_of(layer), content(layer).tolist()) == before


def test_a_layer_from_a_newer_version_is_not_misread(floor, discs_file):
    layer = api.grow(discs_file, floor, **JOBS["instances"][1]).layer
    layer.swatchwork.format_version += 1
    with pytest.raises(api.SwatchworkError, match="newer Swatchwork"):
        api.new_seed(layer)


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_every_format_opens_whole_renders_and_regenerates(version):
    bpy.ops.wm.open_mainfile(filepath=str(samples.FIXTURES / f"format-{version}.blend"))
    layers = {job: api.layers_of(bpy.data.objects[job])[0] for job in ("texture", "wrap", "endless", "grow")}
    stored = {job: api.settings_of(layer) for job, layer in layers.items()}
    assert [(own["seed"], own["source"]) for own in stored.values()] == [(seed, "FILE") for seed in (1, 2, 3, 4)]
    assert (stored["texture"]["size"], stored["wrap"]["scale"], stored["grow"]["shading"]) == ((64, 48), 1.5, "EVEN")
    assert api.endless_texture(layers["endless"]).region(0, 0, 50, 50).std() > 20
    blend.camera_above(8)
    blend.sun().data.energy = 3
    blend.set_up_render(256)
    assert min(part.std() for part in np.split(blend.render()[100:156], 4, axis=1)) > 15
    for job in ("texture", "wrap", "grow"):
        assert "copy kept in this file" in api.new_seed(layers[job]).notes[0]
