import numpy as np
import pytest
from scipy import ndimage

from swatchwork import engine
from swatchwork.engine.raster.analysis.appearance import appearance
from swatchwork.engine.raster.analysis.coursing.courses import find_courses
from swatchwork.engine.raster.analysis.coursing.joints import trace_joints
from swatchwork.engine.raster.analysis.repeats.lattice import Lattice
from swatchwork.engine.raster.laying.coursed import CLONED, course_cutter
from swatchwork.engine.raster.stock import stock_lattice
from swatchwork.engine.raster.stock.options import Sourcing
from swatchwork.engine.raster.stock.swatch_stock import Stock


def planks(rows, tones=(0.6,), joint=2, seed=0, size=200, grain=(0.7, 9)):
    """Boards with a dark joint below each of some rows."""
    y = np.indices((size, size))[0]
    streaks = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=y.shape), grain, mode="wrap")
    image = np.take(tones, np.searchsorted(rows, y, "right"), mode="wrap") + 0.025 * streaks / streaks.std()
    image[np.add.outer(rows, range(joint)).ravel()] = 0.15
    return np.float32(ndimage.gaussian_filter(image, 0.5))[..., None]


def beds_of(sample):
    return trace_joints(appearance([sample])[0], []).beds


@pytest.mark.parametrize("seed", range(3))
def test_every_bed_lies_at_the_same_place_on_a_wide_joint(seed):
    rows = np.arange(14, 190, 28)
    beds = beds_of(planks(rows, (0.45, 0.75, 0.75, 0.5, 0.8), joint=3, seed=seed))
    assert len(beds) == len(rows) and np.ptp(beds.mean(axis=1) - rows) < 0.3


def test_a_sawn_joint_is_not_traced_into_the_marks_beside_it():
    rows, sample = np.arange(14, 190, 34), planks(np.arange(14, 190, 34), joint=1, grain=1)
    sample[81:84, 50:120] = 0.6
    sample[87, 45:125] = 0.35
    assert np.abs(beds_of(sample) - rows[:, None]).max() < 1.5


def test_a_wide_board_among_narrow_ones_has_no_bed_down_its_middle():
    rows = np.array([10, 34, 58, 106, 130, 178, 194])
    assert beds_of(planks(rows, joint=3, grain=1)).mean(axis=1) == pytest.approx(rows + 1, abs=1)


def test_a_board_keeps_its_tone_from_end_to_end():
    sample = planks(np.arange(10, 200, 26), (0.45, 0.8, 0.62, 0.8, 0.45, 0.62, 0.78))
    image = engine.synthesize(sample, (800, 300)).image[..., 0]
    faces = image[ndimage.minimum_filter1d(image.mean(axis=1), 7) > 0.38]
    assert len(faces) > 150 and np.ptp(ndimage.uniform_filter1d(faces, 60, axis=1), axis=1).max() < 0.15


def test_stripes_do_not_make_a_grid_of_planks_whose_nails_line_up(monkeypatch):
    sample = planks(np.array([12, 50, 98, 134, 178]))
    sample[np.ix_(np.arange(200) % 40 < 6, [40, 41, 42, 150, 151, 152])] = 0.3
    monkeypatch.setattr(stock_lattice, "chosen", lambda *_, **__: Lattice(np.array([[0.0, 41]]), 0.3))
    survey = Stock(sample, Sourcing(), 352, pliable=True).surveys[0]
    assert find_courses(survey.look).crossed and len(survey.joints.beds) == 5


@pytest.mark.parametrize(("courses", "is_rearranged"), [(4, True), (2, False)])
def test_a_stretch_of_wall_that_was_copied_is_rearranged_but_a_bond_is_kept(courses, is_rearranged):
    rng, (y, x) = np.random.default_rng(0), np.indices((200, 200)) + 7
    course, along = y // 25 % courses, (x + np.array([0, 27, 10, 38])[y // 25 % courses]) % 100
    tones = rng.uniform(0.45, 0.8, (4, 2))[course, along // 50]
    wall = np.where((y % 25 < 3) | (along % 50 < 3), 0.15, tones) + rng.normal(0, 0.04, y.shape)
    stock = Stock(np.float32(wall)[..., None], Sourcing(), 352, pliable=True)
    assert stock.tiles < np.inf and (course_cutter(stock) is not None) == is_rearranged == (stock.notes == [CLONED])
