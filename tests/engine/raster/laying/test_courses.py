import numpy as np
import pytest
import samples
from scipy import ndimage

from swatchwork import engine
from swatchwork.engine.raster.analysis.appearance import appearance
from swatchwork.engine.raster.analysis.bonds import head_joints
from swatchwork.engine.raster.analysis.bonds.cells import find_cells
from swatchwork.engine.raster.analysis.coursing.courses import find_courses
from swatchwork.engine.raster.analysis.coursing.joints import trace_joints
from swatchwork.engine.raster.analysis.repeats.lattice import Lattice
from swatchwork.engine.raster.laying.whole_courses import _opening
from swatchwork.engine.raster.sources.survey import Survey
from swatchwork.engine.raster.stock import stock_lattice
from swatchwork.engine.raster.stock.options import Sourcing
from swatchwork.engine.raster.stock.swatch_stock import Stock

EVERYWHERE, SQUARES = np.ones((200, 200), bool), Lattice(np.eye(2) * 28)


def test_wide_mortar_with_bright_rims_is_no_course_of_its_own():
    y = np.indices((260, 260))[0] % 52
    image = np.select([np.abs(y - 36) < 1, np.abs(y - 47) < 1, (y > 36) & (y < 47)], [1.0, 1.0, 0.55], 0.35)
    image = np.float32(image[..., None] + np.random.default_rng(0).normal(0, 0.03, (260, 260, 3)))
    joints = trace_joints(appearance([image])[0], [])
    assert joints is None or np.diff(joints.beds.mean(axis=1)) == pytest.approx(52, abs=3)


def test_blocks_of_one_length_lap_those_of_the_course_before():
    class Blocks:
        spliced, fade = False, 0

    heads, rng = np.array([-4.0, 36, 76]), np.random.default_rng(0)
    starts = np.array([_opening(Blocks, heads, 40, rng) for _ in range(50)])
    assert (starts < 0).all() and (starts >= -40).all() and (np.abs((starts - 36) % 40 - 20) <= 6).all()


def test_planks_whose_ends_line_up_now_and_then_are_still_laid_as_courses():
    rng, (y, x) = np.random.default_rng(1), np.indices((256, 256))
    ends = np.sort([rng.choice([30, 94, 158, 222], 2, replace=False) for _ in range(11)])
    numbers = (y + 9) // 25 * 4 + (x[..., None] > ends[(y + 9) // 25]).sum(axis=2)
    joints = ndimage.maximum_filter(numbers, 3) != ndimage.minimum_filter(numbers, 3)
    sample = np.float32(np.where(joints, 0.1, rng.uniform(0.5, 0.8, 44)[numbers]) + rng.normal(0, 0.01, x.shape))
    survey = Stock(sample[..., None], Sourcing(lattice=None), 352, pliable=True).surveys[0]
    assert find_courses(survey.look).crossed and survey.joints is not None and len(survey.joints.beds) == 10


def mosaic():
    """Tiles in white joints. Some are nearly white themselves."""
    rng, (y, x) = np.random.default_rng(0), np.indices((200, 200)) + 9
    tones = np.where(rng.random((8, 8, 1)) < 0.35, 0.95, rng.uniform(0.1, 0.7, (8, 8, 3)))
    image = np.where(((x % 28 < 3) | (y % 28 < 3))[..., None], 1.0, tones[y // 28, x // 28])
    return np.float32(image + rng.normal(0, 0.003, (200, 200, 1)))


def test_tiles_as_pale_as_their_joints_are_found_by_the_lattice():
    cells = find_cells(appearance([mosaic()])[0], EVERYWHERE, SQUARES)
    assert cells.paved and cells.loose == 36
    inner = engine.synthesize(mosaic(), (336, 336)).image[19:299, 19:299].reshape(10, 28, 10, 28, 3)[:, 6:-3, :, 6:-3]
    assert inner.std(axis=(1, 3)).max() < 0.02


def test_setts_that_a_faint_joint_merges_are_parted_by_the_lattice():
    rng, (y, x) = np.random.default_rng(0), np.indices((200, 200)) + 9
    joints = ((x % 28 < 2) & ((x // 28 + 2 * (y // 28)) % 7 > 0)) | (y % 28 < 2)
    tones = rng.uniform(0.45, 0.8, (8, 8, 3))[y // 28, x // 28]
    stock = Stock(
        np.float32(np.where(joints[..., None], 0.1, tones) + rng.normal(0, 0.01, (200, 200, 1))),
        Sourcing(lattice=SQUARES),
        352,
        pliable=True,
    )
    assert not stock.surveys[0].findings.pieces.are_of_one_size
    assert stock.sheet().shapes.figures.areas == pytest.approx([26**2] * 36, rel=0.1)


def test_the_checks_of_a_cloth_are_no_tiles():
    y, x = np.indices((200, 200)) // 14 % 2
    cloth = np.float32(0.25 + 0.25 * (x + y))[..., None] + 0.2 * samples.blobs((200, 200), sigma=2.5)
    assert find_cells(appearance([cloth])[0], EVERYWHERE, SQUARES) is None


def boards(rows):
    image = np.full((256, 256, 1), 0.6, np.float32) + 0.1 * samples.blobs((256, 256), sigma=1)[..., :1]
    image[np.add.outer(rows, [0, 1]).ravel()] = 0.1
    return image


@pytest.mark.parametrize(("rows", "count"), [((50, 100, 150, 200, 236), 4), ((40, 100, 135, 200, 236), 5)])
def test_a_streak_near_the_border_is_no_bed_among_even_courses(rows, count):
    assert len(trace_joints(appearance([boards(rows)])[0], []).beds) == count


@pytest.mark.parametrize(("vectors", "kept"), [([[107, 50], [-33, 150]], False), ([[45, 50], [45, -50]], True)])
def test_wrap_keeps_only_a_lattice_that_runs_along_the_courses(vectors, kept):
    stock = Stock(boards((25, 75, 125, 175, 225)), Sourcing(), 352, pliable=True)
    stock.lattice = Lattice(np.array(vectors, float), 0.5)
    stock.even_courses()
    assert stock.lattice.vectors == pytest.approx(np.array(vectors if kept else [[0, 50]]), abs=0.5)


@pytest.mark.parametrize("upright", [False, True])
def test_the_head_joints_of_a_close_view_do_not_jog(upright, monkeypatch):
    image = np.full((200, 220, 1), 0.7, np.float32)
    for top, lefts in zip(range(-25, 200, 56), [(27, 144), (83, 207), (24, 148), (87, 203), (25, 145)], strict=True):
        image[max(top, 0) : max(top + 5, 0)] = 0.2
        image[max(top, 0) : top + 56, np.add.outer(lefts, range(6)).ravel()] = 0.2
    image = ndimage.gaussian_filter(image, (0.7, 0.7, 0)) + 0.05 * samples.blobs((220, 200), sigma=1)[..., :1]

    def jogging():
        result = engine.synthesize(image.swapaxes(0, 1) if upright else image, (500, 500)).image
        joints = (result.swapaxes(0, 1) if upright else result)[..., 0] < 0.47
        labels = ndimage.label(joints & ~ndimage.binary_dilation(joints.mean(axis=1) > 0.2, iterations=3)[:, None])[0]
        return np.mean([box[1].stop - box[1].start > 7 for box in ndimage.find_objects(labels)])

    monkeypatch.setattr(Survey, "slabs", None)  # As on a curved surface, where they are not laid one by one.
    trued = jogging()
    monkeypatch.setattr(head_joints, "MOST_TILES", 0)
    assert trued < 0.1 < jogging()


def test_the_squares_of_parquet_are_told_by_their_grain():
    rng, (y, x) = np.random.default_rng(0), np.indices((200, 200)) + 9
    grain = ndimage.gaussian_filter(rng.normal(0, 0.25, (200, 200)), (0.8, 8))
    floor = np.float32(0.6 + np.where((x // 28 + y // 28) % 2, grain, grain.T))[..., None]
    floor *= 1 - 0.06 * ((x % 28 == 0) | (y % 28 == 0))[..., None]
    assert find_cells(appearance([floor])[0], EVERYWHERE, Lattice(np.array([[28.0, 28], [28, -28]]))).loose == 36


def test_stones_that_can_be_laid_whole_are_not_slid_onto_a_chance_lattice():
    wall = boards((25, 75, 125, 175, 225))
    for top, heads in ((25, (30, 110, 215)), (75, (70, 165, 240)), (125, (36, 130, 205)), (175, (80, 150, 230))):
        wall[top : top + 50, np.add.outer(heads, [0, 1]).ravel()] = 0.1
    survey = Stock(wall, Sourcing(lattice=None), 352, pliable=True).surveys[0]
    chance = Lattice(np.array([[88.0, 50], [0, 100]]), 0.6)
    assert head_joints.head_shifts(survey.look, chance) is not None and survey.has_beds
    assert stock_lattice.truing(chance, survey) is None
