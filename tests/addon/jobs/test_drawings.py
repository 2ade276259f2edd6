from functools import partial

import blend
import bpy
import numpy as np
import pytest
import samples

from swatchwork.addon import api
from swatchwork.engine.formats.svg.read import read_svg

pytestmark = pytest.mark.usefixtures("coarse_shadows")


@pytest.fixture
def ball():
    """It fills the middle half of the picture, is lit from the left, and shades the floor on its right."""
    blend.set_up_render(160)
    blend.camera_above(4)
    blend.sun((0, -0.9, 0))
    ball = blend.add("uv_sphere", location=(0, 0, 1))
    ball.data.shade_smooth()
    return ball


def ink(result):
    grey = blend.pixels(result.images["color"])[..., 1]
    return 1 - grey / grey.max()


@pytest.mark.parametrize("look", api.LOOKS)
def test_a_look_draws_the_scene_with_its_shadows_and_leaves_the_lit_floor_clean(look, ball):
    blend.add("plane", size=500)
    before = blend.census()
    drawn = ink(api.draw(look, paper_grain=0, focus=0, page_scale=2.5 * api.LOOKS[look]["page_scale"]))
    assert drawn[:, :30].max() < 0.02 and drawn[65:95, 125:150].mean() > 0.4
    assert drawn[70:90, 50:70].mean() < 0.3 * drawn[70:90, 105:118].mean()
    assert blend.census() | {"images": []} == before


def test_the_outline_is_off_in_scripts_and_on_in_the_panel(ball, discs_file):
    def rim(**options):
        bare = {"shading": "DIRECTION", "light_direction": (0, 0, 1), "invert": True, "contrast": 6, "count": 300}
        drawn, turn = ink(api.grow(discs_file, ball, output="PICTURE", **bare, **options)), np.linspace(0, 6.28, 90)
        return (drawn[np.int32(80 + 40 * np.sin(turn)), np.int32(80 + 40 * np.cos(turn))] > 0.5).mean()

    assert rim() < 0.05 and rim(outline=True) > 0.97 and bpy.context.scene.swatchwork.grow.outline


@pytest.mark.parametrize(("looseness", "ratio"), [(0, 1), (1, 0.45)])
def test_a_loose_hand_outlines_what_is_far_off_more_finely(looseness, ratio):
    blend.set_up_render(400)
    blend.camera_above().data.type = "PERSP"
    for side, away in ((-1, 3), (1, 30)):
        blend.add("plane", size=0.25 * away, location=(side * 0.17 * away, 0, 5 - away))
    blend.sun((0, 0, 0))
    drawn = ink(api.draw("pen_and_ink", looseness=looseness, freehand=0, paper_grain=0, bare=0.9, outline_weight=6))
    assert drawn[:, 200:].sum() / drawn[:, :200].sum() == pytest.approx(ratio, abs=0.17)


def test_marks_sized_on_the_page_are_as_large_far_as_near(discs_file, tmp_path):
    blend.camera_above().data.type = "PERSP"
    near, far = (
        blend.add("plane", size=0.3 * away, location=(side * 0.17 * away, 0, 5 - away))
        for side, away in ((-1, 3), (1, 30))
    )
    path = str(tmp_path / "out.svg")
    api.grow(discs_file, [near, far], output="SVG", svg_path=path, shading="EVEN", on_page=True, page_scale=0.15)
    boxes = np.array([(shape.points.real.mean(), np.ptp(shape.points.real)) for shape in read_svg(path).shapes])
    left, right = boxes[boxes[:, 0] < 960, 1], boxes[boxes[:, 0] > 960, 1]
    assert len(left) == pytest.approx(len(right), rel=0.1)
    assert [np.median(left), np.median(right)] == pytest.approx([0.06 * 0.15 * np.hypot(1920, 1080)] * 2, rel=0.1)


def test_other_objects_hide_marks(floor, discs_file, tmp_path):
    blend.set_up_render(200)
    blend.camera_above()
    blend.add("plane", location=(-1, 0, 0.02))
    result = api.grow(discs_file, floor, output="SVG", svg_path=str(tmp_path / "out.svg"), shading="EVEN", count=300)
    shapes = read_svg(tmp_path / "out.svg").shapes
    assert len(shapes) == pytest.approx(result.count / 2, rel=0.2)
    assert min(shape.points.real.min() for shape in shapes) > 99


def test_a_layer_on_several_objects_is_made_again_on_all_of_them(floor, discs_file, tmp_path):
    blend.select(floor, blend.add("plane", location=(5, 0, 0)))
    group = bpy.context.scene.swatchwork.grow
    group.source, group.path, group.scope, group.shading, group.count = "FILE", str(discs_file), "SELECTED", "EVEN", 400
    group.outline = False
    bpy.ops.swatchwork.grow()
    name = floor.name
    blend.reopen(tmp_path / "two.blend")
    x = blend.places(api.regenerate(api.layers_of(bpy.data.objects[name])[0], seed=3).layer)[:, 0]
    assert [(x < 2).sum(), (x > 2).sum()] == pytest.approx([200, 200], rel=0.15)


@pytest.mark.parametrize("output", ["INSTANCES", "CURVES", "IMAGE"])
def test_a_connected_tile_renders_with_its_share_of_ink(output, floor, write):
    grid = write(samples.svg('<path d="M0 50H100M50 0V100" stroke="black" stroke-width="8"/>'))
    api.grow(grid, floor, output=output, shading="EVEN", scale=0.5, size=(1800, 1800))
    blend.sun()
    blend.camera_above()
    blend.set_up_render(333)  # So that no edge of a line falls on the middles of pixels.
    light = (blend.render()[..., 0] / 255) ** 2.2
    assert (light < np.median(light) / 2).mean() == pytest.approx(1 - 0.92**2, rel=0.15)


def test_the_panel_takes_a_look_and_draws_with_no_mesh_active(ball):
    bpy.context.view_layer.objects.active = bpy.context.scene.camera
    bpy.ops.swatchwork.look(look="woodcut")
    assert bpy.ops.swatchwork.grow() == {"FINISHED"}
    assert blend.pixels(bpy.data.images[0])[0, 0, :3] == pytest.approx(api.LOOKS["woodcut"]["paper_color"], abs=0.01)


@pytest.mark.parametrize("fault", ["no camera", "sees nothing", "Unknown look"])
def test_a_drawing_that_cannot_be_made_says_why(fault, ball):
    if fault == "no camera":
        bpy.context.scene.camera = None
    ball.location.x = 50 * (fault == "sees nothing")
    before = blend.census()
    with pytest.raises(api.SwatchworkError, match=fault.replace("no camera", "Add a camera")):
        api.draw("oil" if fault == "Unknown look" else "pencil")
    assert blend.census() == before


def test_a_backdrop_lies_behind_the_lit_side_and_leaves_the_subject_as_it_was(ball):
    plain, backed = (
        ink(api.draw("pen_and_ink", page_scale=0.2, freehand=0, paper_grain=0, backdrop=own)) for own in (0, 1)
    )
    assert (
        plain[60:100, 25:37].max() < 0.02 and backed[60:100, 25:37].mean() > 0.03 > 3 * backed[60:100, 123:135].mean()
    )
    assert np.array_equal(plain[60:100, 50:110], backed[60:100, 50:110])


def test_a_free_hand_on_rough_paper_moves_the_lines_and_keeps_the_tone(ball):
    true, free = (ink(api.draw("pen_and_ink", page_scale=0.2, freehand=own, paper_grain=own)) for own in (0, 1))
    assert true[:30].std() < 1e-4 < free[:30].std() < 0.02
    free -= free[:30].mean()
    assert np.abs(free - true)[50:110, 80:115].mean() > 0.03
    assert free[50:110, 80:115].mean() == pytest.approx(true[50:110, 80:115].mean(), rel=0.15)


@pytest.mark.parametrize("plotter", [False, True])
def test_a_tall_subject_fills_an_upright_sheet(plotter, ball, tmp_path):
    render, ball.scale = bpy.context.scene.render, (0.15, 0.4, 0.15)
    render.resolution_x, render.resolution_y = 320, 180
    spans, counts = [], []
    for fill in (False, True):
        options = {
            "output": "SVG",
            "paper": "A4",
            "on_page": True,
            "page_scale": 0.4,
            "outline": True,
            "fill_sheet": fill,
        }
        made = api.grow("hatching", ball, shading="DIRECTION", svg_path=tmp_path / "a.svg", plotter=plotter, **options)
        file, counts = made.file, [*counts, made.count]
        assert f'width="{210 if fill else 297}mm"' in file.read_text()
        points = np.concatenate([path.flattened(0.1) for shape in read_svg(file).shapes for path in shape.paths])
        spans.append(np.array([np.ptp(points.real), np.ptp(points.imag)]) / max(read_svg(file).size))
    assert plotter or counts[0] == counts[1]
    assert spans[0][1] < 0.5 and 0.8 < spans[1][1] < 0.94
    assert spans[1][0] / spans[1][1] == pytest.approx(spans[0][0] / spans[0][1], rel=0.15)


def test_a_sheet_for_print_has_the_strokes_of_the_plain_svg(ball, tmp_path):
    texts = []
    for options in ({}, {"paper": "A4", "plotter": False}, {"paper": "A4"}):
        made = api.grow(
            "hatching", ball, scale=2, shading="DIRECTION", output="SVG", svg_path=tmp_path / "a.svg", **options
        )
        texts.append(made.file.read_text())
    plain, printed, plotted = ([line for line in text.splitlines() if line.startswith("<path")] for text in texts)
    assert len(plain) > 50 and plain == printed != plotted
    assert 'width="210mm"' in texts[1] and 'transform="translate(10 53.5) scale(1.1875)"' in texts[1]


def test_a_wall_close_behind_a_pane_leaves_it_all_of_its_dots():
    blend.set_up_render(160)
    blend.camera_above(4)
    blend.add("plane", location=(0, 0, 0.005))
    options = {"page_scale": 0.3, "shading": "EVEN", "paper_grain": 0, "freehand": 0, "outline": False}
    alone = ink(api.draw("stipple", **options))[55:105, 55:105].mean()
    blend.add("plane", size=6)
    assert ink(api.draw("stipple", **options))[55:105, 55:105].mean() == pytest.approx(alone, rel=0.1)


def test_an_object_that_is_drawn_though_hidden_is_named(ball):
    blend.add("cube", size=0.5, location=(1.5, 0, 0)).hide_set(True)
    notes = api.draw("woodcut").notes
    assert any('"Cube"' in note and ball.name not in note for note in notes)


def test_a_hidden_object_is_skipped_with_its_shadow_and_a_hidden_lamp_still_shines(ball):
    blend.add("plane", size=5)
    draw = partial(api.draw, "woodcut", page_scale=2.5 * api.LOOKS["woodcut"]["page_scale"])
    alone = ink(draw())
    blend.add("cube", size=0.5, location=(-1.5, 0, 0.5)).hide_set(True)
    next(obj for obj in bpy.data.objects if obj.type == "LIGHT").hide_set(True)
    bpy.context.view_layer.objects.active = ball
    assert np.abs(ink(draw(skip_hidden=True)) - alone).mean() < 0.002
    assert np.abs(ink(draw()) - alone).mean() > 0.01 and bpy.context.scene.swatchwork.grow.skip_hidden


def test_hatching_by_hand_keeps_the_tone_and_is_hidden_by_what_is_not_drawn(ball):
    blend.add("cube", size=0.5, location=(0.55, 0.5, 2.6))
    options = {"page_scale": 0.2, "freehand": 0, "paper_grain": 0, "outline": False, "scope": "ACTIVE"}
    even, by_hand = (ink(api.draw("pen_and_ink", ball, by_hand=own, **options)) for own in (False, True))
    assert by_hand[54:66, 96:108].max() < 0.02 and np.abs(by_hand - even)[75:105, 85:115].mean() > 0.05
    assert by_hand[75:105, 85:115].mean() == pytest.approx(even[75:105, 85:115].mean(), rel=0.25)


def test_focus_finishes_the_detail_and_only_sketches_a_plain_form():
    blend.set_up_render(240)
    blend.camera_above(9)
    blend.sun((0, -1.1, 0))
    blend.add("uv_sphere", location=(1.7, 0, 0)).data.shade_smooth()
    for x, y in np.ndindex(4, 4):
        blend.add("ico_sphere", radius=0.25, location=(0.45 * x - 2.4, 0.45 * y - 0.7, 0))
    options = {
        "page_scale": 0.15,
        "freehand": 0,
        "paper_grain": 0,
        "shading": "DIRECTION",
        "light_direction": (-1, 0, 0.4),
    }
    even, focused = (ink(api.draw("pen_and_ink", focus=own, **options)) for own in (0, 1))
    assert (
        focused[:, :120].sum() > 0.9 * even[:, :120].sum() and 0.1 < focused[:, 120:].sum() / even[:, 120:].sum() < 0.6
    )
