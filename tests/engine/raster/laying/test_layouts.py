import numpy as np
import pytest
import samples
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage
from scipy.spatial import cKDTree

from swatchwork import engine
from swatchwork.engine.raster.analysis.coursing.joints import Joints, trace_joints
from swatchwork.engine.raster.laying.strips import cut_strips
from swatchwork.engine.raster.laying.whole_herringbone import Planks
from swatchwork.engine.raster.laying.whole_tile import is_one_tile
from swatchwork.engine.raster.methods.collage import close_herringbone
from swatchwork.engine.raster.stock.options import Sourcing
from swatchwork.engine.raster.stock.swatch_stock import Stock

KINDS = ("stones", "bricks", "planks", "herringbone", "ashlar")


def swatch(kind):
    return {"herringbone": samples.herringbone, "ashlar": ashlar}.get(kind, lambda: samples.paving(kind))()


def jointed(labels, width=3, grain=0.0, tones=(0.5, 0.9)):
    rng = np.random.default_rng(0)
    joints = ndimage.maximum_filter(labels, width) > ndimage.minimum_filter(labels, width)
    image = rng.uniform(*tones, (labels.max() + 1, 1))[labels] * (1, 0.9, 0.8)
    return np.float32(np.where(joints[..., None], 0.1, image) + grain * rng.standard_normal((*labels.shape, 1)))


def ashlar(cell=15, count=14):
    """Rectangles of several sizes, in no courses."""
    rng, labels = np.random.default_rng(1), np.zeros((count + 3, count + 3), int)
    for y, x in np.ndindex(labels.shape):
        for wide, high in [*rng.permutation([(2, 2), (3, 2), (2, 1), (1, 2), (2, 3)]), (1, 1)]:
            if not (room := labels[y : y + high, x : x + wide]).any():
                room[...] = labels.max() + 1
    return jointed(labels.repeat(cell, 0).repeat(cell, 1)[37:, 37:][: count * cell, : count * cell])


def stones_of(image):
    """Return the area of each one that the border does not cut, and of its box."""
    labels, count = ndimage.label(image[..., 0] > 0.3)
    inner = np.setdiff1d(np.arange(1, count + 1), np.append(labels[[0, -1]], labels[:, [0, -1]]))
    boxes = np.array([labels[box].size for box in ndimage.find_objects(labels)])
    return np.bincount(labels.ravel())[inner], boxes[inner - 1]


@pytest.mark.parametrize("tileable", [False, True])
@pytest.mark.parametrize("upright", [False, True])
def test_squared_stones_stay_square_and_keep_their_sizes(tileable, upright):
    sample = ashlar().swapaxes(0, 1) if upright else ashlar()
    image = engine.synthesize(sample, (520, 520), tileable=tileable, seed=1).image
    (areas, boxes), own = stones_of(np.roll(image, (260 * tileable,) * 2, (0, 1))), stones_of(sample)[0]
    assert (areas / boxes).min() > 0.88 and samples.spliced_share(image) < 0.01
    assert areas.mean() == pytest.approx(own.mean(), rel=0.2) and areas.max() < 1.5 * own.max()
    assert (image[..., 0] < 0.3).mean() == pytest.approx((sample[..., 0] < 0.3).mean(), rel=0.2)


def test_herringbone_of_short_bricks_is_not_taken_for_the_grid_of_its_joints():
    row, column = (np.indices((256, 256)) + 20) // 64
    step = (column - row) % 4
    sample = jointed((row - (step == 2) + 1) * 9 + column - (step == 1) + 1, width=5, grain=0.03, tones=(0.6, 0.7))
    assert abs(np.linalg.det(engine.find_lattice(sample).vectors)) == pytest.approx(4 * 64**2, rel=0.03)


def test_rounded_stones_that_lie_in_rows_are_not_laid_as_courses():
    row, column = np.indices((9, 9)).reshape(2, -1)
    centres = np.column_stack([row * 36, (column + row % 2 / 2) * 33]) + np.random.default_rng(0).normal(0, 2, (81, 2))
    sample = jointed(cKDTree(centres).query(np.moveaxis(np.indices((250, 250)) + 20, 0, 2))[1])
    survey = Stock(sample, Sourcing(), 352, pliable=True).surveys[0]
    assert trace_joints(survey.look, []) is not None and survey.courses is not None and survey.joints is None


@pytest.mark.parametrize("upright", [False, True])
@pytest.mark.parametrize(("kind", "course"), [("planks", 14), ("bricks", 16)])
def test_beds_run_unbroken_across_the_result(kind, course, upright):
    sample = samples.paving(kind)
    image = engine.synthesize(sample.swapaxes(0, 1) if upright else sample, (420, 420), seed=2).image
    image = image.swapaxes(0, 1) if upright else image
    assert ndimage.label(image[..., 1].max(axis=1) < 0.3)[1] == pytest.approx(420 / course, abs=1.5)
    assert samples.spliced_share(image) < 0.02


@pytest.mark.parametrize("rows", [slice(None), slice(60, None)])
def test_herringbone_has_whole_planks_of_one_width(rows):
    image = engine.synthesize(samples.herringbone()[rows], (600, 600)).image
    labels, count = ndimage.label(image.mean(axis=2) > 0.4)
    inner = np.setdiff1d(np.arange(1, count + 1), np.append(labels[[0, -1]], labels[:, [0, -1]]))
    areas = np.bincount(labels.ravel())[inner]
    assert len(areas) > 12 and np.ptp(areas) < 0.2 * areas.mean()


@pytest.mark.parametrize("kind", KINDS)
def test_tileable_pieces_carry_on_across_the_border(kind):
    image = engine.synthesize(swatch(kind), (448, 416), tileable=True).image
    rolled = np.roll(image, (200, 200), (0, 1))
    assert samples.spliced_share(rolled) < samples.spliced_share(image) + 0.04


@settings(max_examples=12)
@given(st.sampled_from(KINDS), st.integers(8, 200), st.integers(8, 200), st.booleans(), st.booleans())
def test_any_size_is_covered_and_a_mask_is_kept_out(kind, width, height, tileable, masked):
    sample = swatch(kind).copy()
    mask = np.zeros(sample.shape[:2], np.float32)
    mask[60:90, 50:100] = masked
    sample[mask > 0] = (0, 1, 0)
    result = engine.synthesize(sample, (width, height), tileable=tileable, mask=mask if masked else None)
    assert result.apply(np.ones_like(mask), kind="data") == pytest.approx(1, abs=1e-3)
    assert (result.image[..., 1] - result.image[..., 0]).max() < 0.3


def test_slabs_of_unequal_size_keep_joints_of_one_width():
    """Their centres are as regular as machine-made tiles'."""
    lines, at = np.array([12, 50, 84, 122, 156, 194]), np.arange(200)
    joints = np.abs(at[:, None] - lines).min(axis=1) < 2
    tones = np.random.default_rng(0).uniform(0.5, 0.8, (7, 7, 3))[np.ix_(*[np.searchsorted(lines, at)] * 2)]
    sample = np.float32(np.where((joints | joints[:, None])[..., None], 0.1, tones))
    assert samples.spliced_share(engine.synthesize(sample, (400, 400)).image) < 0.05


@pytest.mark.parametrize("tileable", [False, True])
def test_one_tile_with_its_joints_on_the_border_is_repeated_whole(tileable):
    sample = 0.6 + 0.1 * samples.blobs((100, 100))
    sample[:3] = sample[:, :3] = 0.1
    result = engine.synthesize(sample, (320, 320), tileable=tileable)
    joints = [ndimage.label(result.image[..., 0].max(axis=axis) < 0.4)[1] for axis in (0, 1)]
    assert joints == [3 if tileable else 4] * 2 and "repeated whole" in result.notes[0]


def test_a_crop_of_a_pattern_is_no_tile_though_a_joint_lies_on_its_border():
    sample = np.tile(0.6 + 0.1 * samples.blobs((40, 40)), (3, 3, 1))[:95, :107]
    sample[::40] = sample[1::40] = sample[:, ::40] = sample[:, 1::40] = 0.1
    assert not is_one_tile(Stock(sample, Sourcing(), 352, pliable=True))


def test_endless_warns_that_one_tile_cannot_be_rearranged():
    sample = 0.6 + 0.1 * samples.blobs((48, 48))
    sample[:2] = sample[:, :2] = 0.1
    assert "too few joints" in " ".join(engine.build_endless(sample).notes)


@pytest.mark.parametrize("stagger", [0, 20])
def test_courses_whose_joints_line_up_are_not_laid_one_by_one(stagger):
    y, x = np.indices((96, 200))
    look = np.dstack([np.where(((x + y // 16 * stagger) % 40 < 4) | (y % 16 < 2), -2, 0.5), 0 * x, 0 * x]).astype("f4")
    heads = [np.arange((2 - row * stagger) % 40, 198, 40.0)[:, None].repeat(5, axis=1) for row in range(5)]
    joints = Joints(np.arange(0.5, 90, 16)[:, None].repeat(200, axis=1), heads)
    assert (cut_strips(joints, look, look, y >= 0) is None) == (stagger == 0)


@pytest.mark.parametrize("upright", [False, True])
def test_a_swatch_with_only_two_beds_keeps_them_unbroken(upright):
    sample = 0.5 + 0.3 * samples.blobs((160, 160), sigma=1.5)
    sample[40:44] = sample[110:114] = 0.1
    image = engine.synthesize(sample.swapaxes(0, 1) if upright else sample, (420, 420)).image[..., 1]
    dark = (image.T if upright else image) < 0.3
    assert ndimage.label(dark.all(axis=1))[1] == ndimage.label(dark)[1] == pytest.approx(6, abs=1)


def test_a_bond_of_many_kinds_leaves_no_hole():
    rng, (y, x) = np.random.default_rng(1), np.indices((300, 256))
    along = x + np.array([0, 16, 5, 21, 9, 27, 2, 13])[y // 16 % 8]
    sample = np.where((along % 32 < 3) | (y % 16 < 3), 0.3, 0.7) + rng.normal(0, 0.02, x.shape)
    result = engine.synthesize(sample[..., None], (300, 300), "collage", lattice=[(32, 0), (0, 128)])
    assert not ndimage.binary_opening(result.image[..., 0] < 0.5, np.ones((5, 5))).any()


def test_long_boards_are_spliced_into_no_offcuts():
    (y, x), rng = np.indices((160, 300)), np.random.default_rng(0)
    grain = ndimage.gaussian_filter(rng.standard_normal(y.shape), (0.7, 12))
    is_joint = (y % 20 < 2) | (np.abs(x - rng.integers(40, 260, 8)[y // 20]) < 2)
    sample = np.float32(np.where(is_joint, 0.1, 0.65 + 0.4 * grain))[..., None].repeat(3, axis=2)
    lengths = stones_of(engine.synthesize(sample, (1500, 500)).image)[0] / 18
    assert len(lengths) > 20 and lengths.min() > 100


@pytest.mark.parametrize("wraps", [False, True])
def test_no_plank_lies_beside_its_twin(wraps):
    stock = Stock(samples.herringbone(), Sourcing(), 352, pliable=True)
    planks = Planks(found := close_herringbone(stock), stock)
    points = np.indices((3, 12))[::-1].reshape(2, -1).T * (2**0.5, 4) * found.width
    size = np.array([12 * 2**0.5, 12]) * found.width if wraps else None
    dealt = planks.dealt(points, np.zeros(36, int), size, np.random.default_rng(0)).reshape(3, 12)
    assert (dealt != np.roll(dealt, 1, axis=1))[:, 1 - wraps :].all()
