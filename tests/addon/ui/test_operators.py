import time
from dataclasses import fields

import blend
import bpy
import numpy as np
import pytest
import samples

import swatchwork
from swatchwork.addon import api
from swatchwork.addon.background import current_job
from swatchwork.addon.background.worker_process import Worker
from swatchwork.addon.jobs.start import start as start_job
from swatchwork.addon.layers.names import is_named_after_swatch
from swatchwork.addon.settings import table


@pytest.fixture
def panel(blobs_file, discs_file):
    own = bpy.context.scene.swatchwork
    for job in table.JOBS:
        getattr(own, job).source, getattr(own, job).path = "FILE", str(discs_file if job == "grow" else blobs_file)
    own.texture.size = own.wrap.size = (48, 48)
    own.texture.effort = own.wrap.effort = 0.1
    own.wrap.scale, own.grow.count, own.grow.shading = 2, 100, "EVEN"
    return own


@pytest.mark.parametrize("job", ["texture", "wrap", "grow"])
def test_a_button_finishes_at_once_in_the_background_and_undoes_in_one_step(job, floor, panel):
    bpy.ops.ed.undo_push()
    before = blend.census()
    assert getattr(bpy.ops.swatchwork, job)("INVOKE_DEFAULT", True) == {"FINISHED"}
    assert len(api.layers_of(floor)) == 1
    bpy.ops.ed.undo()
    assert blend.census() == before


@pytest.mark.parametrize("job", ["texture", "wrap", "endless", "grow"])
@pytest.mark.parametrize("fault", ["File not found", "junk", "Choose", "not a mesh"])
def test_bad_input_is_reported_and_leaves_the_scene_untouched(job, fault, floor, panel, write):
    group = getattr(panel, job)
    group.path = {"File not found": "/missing.png", "junk": str(write("?", "junk.png")), "Choose": ""}.get(
        fault, group.path
    )
    if fault == "not a mesh":
        bpy.context.view_layer.objects.active = blend.sun()
    before = blend.census()
    with pytest.raises(RuntimeError, match=fault):
        getattr(bpy.ops.swatchwork, job)()
    assert blend.census() == before and not floor.material_slots


def test_the_layer_buttons(floor, panel):
    bpy.ops.swatchwork.grow()
    bpy.ops.swatchwork.regenerate(new_seed=True)
    panel.grow.count = 300
    bpy.ops.swatchwork.load_settings()
    assert (panel.grow.seed, panel.grow.count, panel.job) == (1, 100, "grow")
    panel.grow.count = 300
    bpy.ops.swatchwork.regenerate(from_panel=True)
    assert len(blend.places(floor.children[0])) == pytest.approx(300, rel=0.15)
    bpy.ops.swatchwork.remove()
    assert not floor.children


def test_a_script_that_changes_a_layers_swatch_keeps_its_name(panel, floor):
    panel.job, panel.grow.source, panel.grow.gallery, panel.grow.count = "grow", "GALLERY", "stipple", 50
    bpy.ops.swatchwork.grow()
    assert is_named_after_swatch(floor.children[0])
    panel.grow.gallery = "fur"
    bpy.ops.swatchwork.regenerate(from_panel=True)
    assert floor.children[0].name == "Stipple Grow" and not is_named_after_swatch(floor.children[0])


def test_a_dropped_file_goes_to_the_job_that_reads_it(panel):
    bpy.ops.swatchwork.drop(filepath="/swatches/marks.SVG")
    assert (panel.job, panel.grow.path) == ("grow", "/swatches/marks.SVG")
    bpy.ops.swatchwork.drop(filepath="/swatches/wall.jpg")
    assert (panel.job, panel.wrap.path) == ("texture", "/swatches/wall.jpg")


@pytest.mark.parametrize(
    ("job", "swatch", "kind"), [("texture", "bricks", "near-regular"), ("grow", "stipple", "irregular")]
)
def test_findings_and_previews_of_gallery_swatches(job, swatch, kind):
    assert api.describe(job, swatch)["kind"] == kind
    picture = api.preview(job, swatch)
    assert picture.shape == (256, 256, 4) and picture[..., :3].std() > 0.05


@pytest.mark.parametrize(
    ("options", "words"),
    [({"sise": 3}, "no setting 'sise'"), ({"seed": -1}, "from 0"), ({"method": "x"}, "Choose one of")],
)
def test_bad_options_are_named(options, words):
    with pytest.raises(api.SwatchworkError, match=words):
        api.texture("bark", **options)


def test_a_format_1_preset_sets_every_value(panel):
    bpy.ops.script.python_file_run(filepath=str(samples.FIXTURES / "format-1-grow.preset"))
    assert (panel.grow.gallery, panel.grow.direction, panel.grow.count, panel.grow.invert) == (
        "curls",
        "CURVATURE",
        1234,
        True,
    )


def test_stored_choices_keep_their_numbers():
    """Files store a choice by its position, so a released list may only grow at its end."""
    for line in (samples.FIXTURES / "format-1-choices.txt").read_text().splitlines():
        job, name, *choices = line.split()
        now = next(item for item in fields(table.JOBS[job]) if item.name == name).metadata["choices"]
        assert list(now)[: len(choices)] == choices


def start(obj, **options):
    job = start_job(table.make("grow", {"shading": "EVEN", "count": 200} | options), obj)
    (worker := Worker()).begin(job.task)
    return job, worker


def finish(worker):
    while worker.running:
        time.sleep(0.02)
    try:
        return worker.result()
    finally:
        worker.close()


def test_a_worker_gives_what_a_script_gets(floor):
    job, worker = start(floor)
    made = job.finish(finish(worker)).layer
    assert np.array_equal(
        blend.places(made), blend.places(api.grow("hatching", floor, shading="EVEN", count=200).layer)
    )


def test_a_dead_worker_and_a_deleted_object_are_reported(floor):
    job, worker = start(floor)
    worker.process.kill()
    with pytest.raises(api.SwatchworkError, match="stopped unexpectedly"):
        finish(worker)
    output = job.task(None)
    bpy.data.objects.remove(floor)
    before = blend.census()
    with pytest.raises(api.SwatchworkError, match="was deleted"):
        job.finish(output)
    assert blend.census() == before


@pytest.mark.parametrize("event", ["undo", "opened", "Cancelled."])
def test_undo_another_file_and_cancel_end_the_worker(event, floor):
    for _ in range(2):
        bpy.ops.ed.undo_push()
    job, worker = start(floor, count=500_000)
    current_job.state.current = current = current_job.Running("Grow", job, worker, 0)
    {"undo": bpy.ops.ed.undo, "opened": bpy.ops.wm.read_homefile}.get(event, bpy.ops.swatchwork.cancel)()
    assert event in current.stopped and not worker.running and current_job.state.current is None


def test_unregistering_removes_everything():
    swatchwork.unregister()
    assert not [name for name in dir(bpy.types) if name.startswith("SWATCHWORK")]
    assert not any(hasattr(owner, "swatchwork") for owner in (bpy.types.Scene, bpy.types.Object, bpy.types.Material))
    assert not [handler for handler in bpy.app.handlers.undo_pre if "swatchwork" in handler.__module__]
