"""Sawn slabs seen from so close that few are whole, or none."""

import numpy as np
import pytest
import samples
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

from swatchwork import engine
from swatchwork.engine.raster.analysis.appearance import appearance
from swatchwork.engine.raster.analysis.repeats.lattice import Lattice
from swatchwork.engine.raster.analysis.sawn.slab_lattice import keeps_joints, slab_lattice
from swatchwork.engine.raster.analysis.sawn.slabs import find_slabs
from swatchwork.engine.raster.stock.options import Sourcing
from swatchwork.engine.raster.stock.swatch_stock import Stock

FAR = 999
VIEWS = {  # Each joint's left, right, top and bottom.
    "mixed": [
        (120, 120, 0, FAR),
        (0, 120, 70, 70),
        (120, FAR, 45, 45),
        (120, FAR, 130, 130),
        (45, 45, 70, FAR),
        (45, 120, 140, 140),
    ],
    "bond": [(0, FAR, 88, 88), (40, 40, 0, 88), (150, 150, 0, 88), (95, 95, 88, FAR)],
    "grid": [(0, FAR, 92, 92), (30, 30, 0, FAR), (130, 130, 0, FAR)],
}


def swatch(joints, width=4, size=(190, 180)):
    rng, (y, x) = np.random.default_rng(0), np.indices(size[::-1]) + 0.5
    is_joint = np.zeros(x.shape, bool)
    for left, right, top, bottom in joints:
        is_joint |= (np.abs(x - x.clip(left, right)) < width / 2) & (np.abs(y - y.clip(top, bottom)) < width / 2)
    labels, count = ndimage.label(~is_joint)
    tones = np.append(0.1, rng.permutation(np.linspace(0.5, 0.9, count)))[labels]
    return np.float32((tones + rng.normal(0, 0.03, x.shape))[..., None] * (1, 0.9, 0.8))


def slabs_of(image):
    return find_slabs(appearance([image])[0])


def stones(image):
    """Return the pixels of the box of each one that the border does not cut."""
    labels, _ = ndimage.label(image[..., 0] > 0.33)
    inner = np.setdiff1d(labels, np.append(labels[[0, -1]], labels[:, [0, -1]]))
    boxes = ndimage.find_objects(labels)
    return [image[boxes[number - 1]][..., 0] for number in inner if number]


@pytest.mark.parametrize(("tileable", "upright"), [(False, False), (True, True)])
@pytest.mark.parametrize("kind", VIEWS)
def test_no_joint_stops_dead_and_no_slab_is_spliced(kind, tileable, upright):
    sample = swatch(VIEWS[kind]).swapaxes(0, int(upright))
    image = engine.synthesize(sample, (640, 600), tileable=tileable, seed=2).image
    found = stones(np.roll(image, (300 * tileable,) * 2, (0, 1)))
    assert len(found) > 12 and max(max(stone.shape) for stone in found) < 170
    for stone in found:
        assert np.ptp(ndimage.uniform_filter(stone[2:-2, 2:-2], 7)) < 0.09  # Its grain alone gives 0.04.
    assert np.mean(image[..., 0] < 0.33) == pytest.approx(np.mean([8 / np.sqrt(one.size) for one in found]), rel=0.4)


@pytest.mark.parametrize(("kind", "are_in_line"), [("bond", False), ("grid", True)])
def test_a_bond_stays_a_bond_and_a_grid_a_grid(kind, are_in_line):
    is_joint = engine.synthesize(swatch(VIEWS[kind]), (600, 600)).image[..., 0] < 0.4
    assert ndimage.label(is_joint.mean(axis=1) > 0.95)[1] in (6, 7)
    assert (is_joint.mean(axis=0) > 0.95).any() == are_in_line


@pytest.mark.parametrize("width", [2, 4, 10])
def test_sides_lie_along_the_middle_of_a_joint_of_any_width(width):
    slabs = slabs_of(swatch(VIEWS["bond"], width))
    assert len(slabs.cut) == 5 and slabs.joint == pytest.approx(width / 2, abs=0.6)
    assert np.abs(slabs.boxes[~slabs.cut][:, None] + 0.5 - (40, 88, 95, 150)).min(axis=1).max() < 0.4


def test_a_crack_is_no_joint():
    sample = swatch(VIEWS["grid"])
    sample[:90, 80] -= 0.12
    slabs = slabs_of(sample)
    assert slabs.is_grid and not (np.abs(slabs.boxes[:, :2][~slabs.cut[:, :2]] - 80) < 9).any()


@pytest.mark.parametrize("sample", [samples.paving("stones"), samples.blobs((160, 160)), swatch([(0, FAR, 60, 60)])])
def test_crooked_stones_grain_and_stripes_are_no_slabs(sample):
    assert slabs_of(sample) is None


def test_a_lattice_is_tried_against_the_joints():
    heads = [(x, x, top, top + 45) for top in range(-25, 180, 45) for x in range(15 + top % 2 * 30, 190, 60)]
    slabs = slabs_of(swatch([*((0, FAR, y, y) for y in range(20, 180, 45)), *heads]))
    assert abs(np.linalg.det(slab_lattice(slabs).vectors)) == pytest.approx(60 * 45, rel=0.02)
    assert keeps_joints(slabs, Lattice.from_vectors([(60, 0), (30, 45)]))
    assert not keeps_joints(slabs, Lattice.from_vectors([(60, 0), (0, 45)]))


@settings(max_examples=10)
@given(st.sampled_from(list(VIEWS)), st.integers(8, 400), st.integers(8, 400), st.booleans(), st.integers(0, 170))
def test_any_size_is_covered_and_a_mask_is_kept_out(kind, width, height, tileable, at):
    sample = swatch(VIEWS[kind])
    mask = np.zeros(sample.shape[:2], np.float32)
    mask[at : at + 10, 170 - at : 180 - at] = 1
    result = engine.synthesize(sample, (width, height), tileable=tileable, mask=mask)
    assert result.apply(np.ones_like(mask), kind="data") == pytest.approx(1, abs=1e-3)
    assert result.apply(mask, kind="data").max() < 0.3


def test_uneven_light_is_told_from_the_slabs_own_tones():
    sample = swatch(VIEWS["mixed"]) + np.linspace(-0.2, 0.1, 190, dtype=np.float32)[:, None]
    found = stones(engine.synthesize(sample.clip(0, 1), (500, 500)).image)
    slopes = [np.polyfit(range(stone.shape[1] - 8), stone[4:-4, 4:-4].mean(axis=0), 1)[0] for stone in found]
    assert np.median(np.abs(slopes)) < 0.3 / 190 / 3 and np.std([stone.mean() for stone in found]) > 0.06


@pytest.mark.parametrize("upright", [False, True])
def test_one_bed_in_view_gives_a_lattice_whose_next_bed_is_out_of_view(upright):
    slabs = slabs_of(swatch(VIEWS["bond"]).swapaxes(0, int(upright)))
    steps = np.abs(slab_lattice(slabs).vectors[:, :: -1 if upright else 1])
    along, across = steps[np.argsort(steps[:, 1])]
    assert along == pytest.approx((110, 0), abs=1) and across[0] == pytest.approx(55, abs=1) and 92 < across[1] < 150


@pytest.mark.parametrize("side", [60, 80])
def test_a_chequered_floor_seen_from_close_stays_chequered(side):
    y, x = np.indices((180, 190)) + 25
    tones = np.where((y // side + x // side) % 2, 0.85, 0.5) + np.random.default_rng(0).normal(0, 0.03, x.shape)
    sample = np.float32(np.where((y % side < 3) | (x % side < 3), 0.1, tones))[..., None].repeat(3, axis=2)
    image = engine.synthesize(sample, (560, 560), "collage").image[..., 0]
    joints = [ndimage.label(image.max(axis=axis) < 0.4)[0] for axis in (1, 0)]
    rows, columns = ([box.stop + side // 3 for (box,) in ndimage.find_objects(own)][:-1] for own in joints)
    is_pale = ndimage.uniform_filter(image, 9)[np.ix_(rows, columns)] > 0.67
    assert is_pale.size > 24 and np.diff(is_pale, axis=0).all() and np.diff(is_pale, axis=1).all()


@pytest.mark.parametrize(("kind", "upright"), [("mixed", False), ("bond", False), ("bond", True), ("grid", False)])
def test_endless_slabs_are_whole_rectangles(kind, upright):
    texture = engine.build_endless(swatch(VIEWS[kind]).swapaxes(0, int(upright)))
    image = texture.region(-(10**6), 10**6, 800, 800)
    labels, count = ndimage.label(image[..., 0] > 0.3)
    fills = [(labels[box] == number).mean() for number, box in enumerate(ndimage.find_objects(labels), 1)]
    assert count > 40 and np.quantile(fills, 0.1) > 0.95


def test_a_close_view_of_bricks_is_not_spliced_like_boards():
    beds = [(0, FAR, row, row) for row in (20, 75, 130, 185)]
    sample = swatch(
        [*beds, (30, 30, 20, 75), (150, 150, 20, 75), (90, 90, 75, 130), (35, 35, 130, 185)], size=(190, 200)
    )
    found = stones(engine.synthesize(sample, (600, 400)).image)
    assert len(found) > 12 and max(np.ptp(ndimage.uniform_filter(stone[2:-2, 2:-2], 7)) for stone in found) < 0.09


def test_a_small_grid_of_hand_laid_tiles_is_laid_tile_by_tile():
    lines = [own for at in (12, 63, 112, 162) for own in ((at, at, 0, FAR), (0, FAR, at, at))]
    stock = Stock(swatch(lines), Sourcing(), 352, pliable=True)
    assert 9 < stock.tiles < 16 and stock.has_free_slabs
