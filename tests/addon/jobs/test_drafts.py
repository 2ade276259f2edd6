import time
from functools import partial

import blend
import bpy
import image_files
import numpy as np
import pytest
from mathutils import Matrix
from PIL import Image
from scipy.spatial import cKDTree

from swatchwork.addon.background.worker_process import Worker
from swatchwork.addon.bridge.steering import scene_light
from swatchwork.addon.gallery import catalog, looks
from swatchwork.addon.jobs.previews import describe
from swatchwork.addon.jobs.start import start
from swatchwork.addon.settings import table
from swatchwork.addon.tasks.variations import Variations
from swatchwork.cli import staging
from swatchwork.engine import pixels, remembering

pytestmark = pytest.mark.usefixtures("coarse_shadows")


def job_for(name, obj, swatch, **options):
    return start(table.make(name, {"source": "FILE", "path": str(swatch)} | options), obj)


def seen(picture, uvs):
    height, width = picture.shape[:2]
    return pixels.bilinear(pixels.luminance(picture), uvs[:, 0] % 1 * width - 0.5, -uvs[:, 1] % 1 * height - 0.5)


@pytest.mark.parametrize(
    ("name", "shape", "options"),
    [
        ("texture", "uv_sphere", {}),
        ("wrap", "uv_sphere", {"scale": 2}),
        ("wrap", "grid", {"scale": 1}),
        ("wrap", "grid", {"scale": 1, "output": "ALIGNED"}),
    ],
)
def test_a_variation_shows_the_layout_that_its_seed_gives(name, shape, options, blobs_file):
    obj, options = blend.add(shape, location=(3, 0, 0)), options | {"size": (128, 128), "effort": 0.2}
    job = job_for(name, obj, blobs_file, **options)
    drafts = Variations(job.task, (4, 5))(None)
    result = job_for(name, obj, blobs_file, seed=5, **options).run()
    mesh = obj.data
    mesh.calc_loop_triangles()
    uvs = np.array([own.vector for own in mesh.uv_layers[result.layer.swatchwork.uv_map].uv])
    middles = cKDTree([own.center + obj.location for own in mesh.loop_triangles])
    final = seen(blend.pixels(result.images["color"]), uvs[[own.loops[:] for own in mesh.loop_triangles]].mean(axis=1))
    likeness = []
    for (draft,) in drafts.values():
        draft = job.stage.placed(draft)
        apart, near = middles.query(draft.corners.mean(axis=1))
        assert apart.max() < 1e-4
        likeness.append(np.corrcoef(seen(draft.picture, draft.uvs.mean(axis=1)), final[near])[0, 1])
    assert likeness[0] < 0.4 and likeness[1] > 0.6


def test_a_variation_of_stones_has_the_very_stones_of_its_result():
    job = partial(start, obj=blend.add("plane"))
    options = {"source": "GALLERY", "gallery": "pebbles", "size": (700, 700)}
    (draft,) = Variations(job(table.make("texture", options)).task, (5,))(None)[5]
    final = blend.pixels(job(table.make("texture", options | {"seed": 5})).run().images["color"])
    seen_in = [pixels.resize(pixels.luminance(own), (175, 175)).ravel() for own in (draft.picture[..., :3], final)]
    assert np.corrcoef(seen_in)[0, 1] > 0.95


def test_a_draft_of_grow_has_a_square_on_each_element(floor, discs_file):
    job = job_for("grow", floor, discs_file, count=100, shading="EVEN")
    marks = Variations(job.task, (3,))(None)[3][1]
    places = blend.places(job_for("grow", floor, discs_file, count=100, shading="EVEN", seed=3).run().layer)
    inner = places[np.abs(places).max(axis=1) < 0.8, :2]
    assert cKDTree(marks.corners.reshape(-1, 6, 3).mean(axis=1)[:, :2]).query(inner)[0].max() < 1e-4


def test_a_draft_of_a_wood_has_upright_green_trees_where_they_will_stand():
    land = blend.add("plane", size=40, rotation=(0.3, 0, 0))
    options = {"source": "GALLERY", "gallery": "spruce_wood", "suit_land": True, "shading": "EVEN", "count": 150}
    trees = Variations(start(table.make("grow", options), land).task, (3,))(None)[3][1]
    layer = start(table.make("grow", options | {"seed": 3}), land).run().layer
    places = blend.places(layer)
    solids = trees.corners.reshape(len(places), -1, 3)
    sizes, (red, green, blue) = np.ptp(solids, axis=1), trees.picture[0, :, :3].mean(axis=0)
    assert cKDTree(places[:, :2]).query(solids.mean(axis=1)[:, :2])[0].max() < 0.5
    assert np.median(sizes[:, 2] / sizes[:, 0]) > 1.5 and max(red, blue) < green < 150


class Onlooker:
    """Makes every interim draft at every report."""

    def __init__(self):
        self.makers, self.drafts = [], []

    def offer(self, make, *, interim):
        self.makers = [*self.makers, make] if interim else []

    def __call__(self, fraction):
        if self.makers and (draft := self.makers[-1]()):
            self.drafts.append(draft)


@pytest.mark.parametrize("gallery", ["stipple", "hatching"])
def test_grow_is_drafted_as_it_spreads_and_ends_the_same(gallery, floor):
    job, onlooker = start(table.make("grow", {"gallery": gallery, "scale": 0.6, "shading": "EVEN"}), floor), Onlooker()
    watched, plain = job.task(onlooker), job.task(None)
    counts = [len(draft.corners) // 2 for draft in onlooker.drafts if not draft.is_whole]
    assert counts[0] < counts[-1] / 2 and 0.6 < counts[-1] / plain.count < 1.4
    assert np.abs(onlooker.drafts[-1].corners.mean(axis=1)).max() < 1.4
    assert np.array_equal(watched.grown.positions, plain.grown.positions)


def drawing_job(obj, look="pen_and_ink", **options):
    return start(table.make("grow", looks.LOOKS[look] | {"page_scale": 0.3} | options), obj)


@pytest.fixture
def lit_ball():
    staging.use_cycles((240, 180), 1)
    staging.add_sun((-0.8, -0.3, 0.5))
    bpy.ops.object.camera_add(location=(0, -6, 0), rotation=(np.pi / 2, 0, 0))
    bpy.context.scene.camera = bpy.context.object
    return blend.add("uv_sphere")


@pytest.mark.parametrize(("look", "by_hand"), [("pen_and_ink", False), ("pen_and_ink", True), ("stipple", False)])
def test_a_drawing_is_drafted_on_its_page(look, by_hand, lit_ball):
    job, onlooker = drawing_job(lit_ball, look, shading="DIRECTION", by_hand=by_hand), Onlooker()
    final = blend.pixels(job.finish(job.task(onlooker)).images["color"])
    first, last = (onlooker.drafts[at] for at in (0, -1))
    assert last.corners is None and last.picture.shape[:2] == final.shape[:2]
    early, late, wanted = (
        pixels.blur(pixels.darkness(own[..., :3]), 4) for own in (first.picture, last.picture, final)
    )
    assert early.mean() < late.mean() and np.corrcoef(late.ravel(), wanted.ravel())[0, 1] > 0.85


def test_the_drawing_that_was_shown_is_saved_without_growing_again(lit_ball, tmp_path):
    saving = {"output": "SVG", "plotter": False, "svg_path": str(tmp_path / "a.svg"), "shading": "DIRECTION"}
    watchers = [Onlooker() for _ in range(3)]
    with remembering.turned_on():
        drawing_job(lit_ball, shading="DIRECTION").task(watchers[0])
        same = drawing_job(lit_ball, **saving).task(watchers[1])
        other = drawing_job(lit_ball, **saving, seed=1).task(watchers[2])
    assert [bool(own.drafts) for own in watchers] == [True, False, True]
    assert same == drawing_job(lit_ball, **saving).task(None) != other


def move_wall(scene):
    scene.objects["Wall"].location.x += 0.8


def hide_and_move_wall(scene):
    scene.objects["Wall"].hide_viewport = True
    yield
    move_wall(scene)


def animate_wall(scene):
    for frame in (1, 5):
        scene.objects["Wall"].keyframe_insert("location", frame=frame)
        move_wall(scene)
    scene.frame_set(1)
    yield
    scene.frame_set(5)


def turn_sun(scene):
    yield
    scene.objects["Sun"].rotation_euler.z += 1


def soften_sun(scene):
    yield
    scene.objects["Sun"].data.angle = 1


def hide_wall_from_renders(scene):
    yield
    scene.objects["Wall"].hide_render = True


def shrink_wall(scene):
    yield
    scene.objects["Wall"].data.transform(Matrix.Scale(0.5, 4))
    scene.objects["Wall"].data.update()


def change_only_settings(scene):
    yield
    scene.swatchwork.grow.seed = 4
    scene.objects["Wall"].select_set(False)


@pytest.mark.parametrize(
    "edit",
    [change_only_settings, hide_and_move_wall, animate_wall, turn_sun, soften_sun, hide_wall_from_renders, shrink_wall],
)
def test_the_light_is_kept_between_presses_until_an_edit_could_change_it(edit, floor, discs_file, monkeypatch):
    blend.add("cube", size=0.6, location=(0, 0, 0.5)).name = "Wall"
    staging.add_sun((-0.5, -0.6, 0.6))
    bakes, steps, measure = [], edit(bpy.context.scene), scene_light.measure
    monkeypatch.setattr(scene_light, "measure", lambda *given: bakes.append(1) or measure(*given))
    for seed in (0, 1):
        next(steps, None)
        with remembering.turned_on():
            job = job_for("grow", floor, discs_file, count=30, shading="LIGHTS", seed=seed)
        job.run()
    assert len(bakes) == (1 if edit is change_only_settings else 2)
    fresh = job_for("grow", floor, discs_file, count=30, shading="LIGHTS")
    assert np.allclose(job.task.growth.surface.density, fresh.task.growth.surface.density, atol=1e-4)


def test_endless_is_drafted_at_its_scale_while_its_atlas_is_laid(floor, blobs_file):
    job, onlooker = job_for("endless", floor, blobs_file), Onlooker()
    job.task(onlooker)
    covered = [draft.picture[..., 3].mean() / 255 for draft in onlooker.drafts]
    assert covered[0] < 0.5 and covered[-1] > 0.99
    early, final = (own.picture[..., 0] / 255 for own in (onlooker.drafts[-1], Variations(job.task, (0,))(None)[0][0]))
    grains = [np.abs(own[:, 6:] - own[:, :-6]).mean() for own in (early, final)]
    assert grains[0] == pytest.approx(grains[1], rel=0.15)


@pytest.mark.parametrize("name", ["texture", "endless"])
def test_a_worker_that_drafts_and_remembers_gives_what_a_script_gets(name, floor, tmp_path):
    swatch = image_files.write(tmp_path / "weave.png", np.array(Image.open(catalog.path("weave")))[:128, :128])
    worker, options = Worker(), {"size": (200, 200), "effort": 0.1} if name == "texture" else {}
    try:
        for seed in (0, 1):
            job = job_for(name, floor, swatch, seed=seed, **options)
            worker.look_ahead(
                partial(int, "a step that fails") if seed else describe.description(job.settings, None).ahead
            )
            worker.begin(job.task, drafts=True)
            while worker.running:
                time.sleep(0.02)
            made, (draft,) = worker.result(), worker.new_drafts()
    finally:
        worker.close()
    wanted = job.task(None)
    assert getattr(made, "atlases", made) == getattr(wanted, "atlases", wanted)
    assert draft.is_whole and draft.picture[..., :3].std() > 10


def test_only_equal_input_is_remembered():
    calls = []

    def total(values):
        calls.append(1)
        return values.sum()

    with remembering.turned_on():
        assert [remembering.recalled(total, np.full(3, value)) for value in (1, 2, 1)] == [3, 6, 3]
    assert remembering.recalled(total, np.full(3, 1)) == 3 and len(calls) == 3
