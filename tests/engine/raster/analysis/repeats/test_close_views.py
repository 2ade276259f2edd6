"""Patterns of which a swatch holds only a few repeats."""

import numpy as np
import pytest
import samples
from scipy import ndimage
from scipy.spatial import cKDTree

from swatchwork import engine
from swatchwork.engine.raster.analysis.appearance import appearance
from swatchwork.engine.raster.analysis.repeats import lattice_bend
from swatchwork.engine.raster.analysis.repeats.joint_lattice import joint_lattice
from swatchwork.engine.raster.analysis.repeats.lattice import Lattice
from swatchwork.engine.raster.joining.lattice_phase import in_step
from swatchwork.engine.raster.joining.patch_search import PatchSearch
from swatchwork.engine.raster.stock.options import Sourcing
from swatchwork.engine.raster.stock.swatch_stock import Stock


def mottled(numbers, seed, joint=0.1):
    """Stones whose own tones and stains outweigh their joints."""
    rng = np.random.default_rng(seed)
    joints = ndimage.maximum_filter(numbers, 4) != ndimage.minimum_filter(numbers, 4)
    stains = ndimage.gaussian_filter(rng.normal(size=numbers.shape), 5)
    stones = rng.uniform(0.4, 0.7, numbers.max() + 1)[numbers] + 0.04 * stains / stains.std()
    return np.float32(np.where(joints, joint, stones))[..., None].repeat(3, axis=2)


def brick_herringbone(width=40):
    j, i = (np.indices((215, 220)) + 13) // width
    lying = (i - j) % 6 < 3
    return np.where(lying, j * 20 + (i - j + 12) // 6, 500 + i * 20 + (i - j + 12) // 6)


@pytest.mark.parametrize(("seed", "joint"), [(0, 0.1), (1, 0.98)])
def test_a_close_view_has_the_lattice_of_its_joints_and_not_of_their_grid(seed, joint):
    found = joint_lattice(mottled(brick_herringbone(), seed, joint), Lattice(np.eye(2) * 40, 0.3))
    assert np.abs(found.miss(np.array([[40.0, 40], [120, -120]]))).max() < 1
    assert abs(np.linalg.det(found.vectors)) == pytest.approx(6 * 40**2, rel=0.03)


def test_a_good_lattice_is_kept_and_chance_gives_none():
    assert joint_lattice(mottled(brick_herringbone(), 0), Lattice(np.array([[40.0, 40], [120, -120]]), 0.4)) is None
    assert joint_lattice(samples.paving("stones"), None) is None
    assert joint_lattice(samples.paving("planks"), None) is None
    assert joint_lattice(np.tile(samples.blobs((100, 100), sigma=0.8), (2, 2, 1))[:170, :170], None) is None


def test_no_joint_stops_dead_between_tiles_of_which_none_is_whole():
    y, x = np.indices((195, 215))
    sample = mottled((y + 35) // 128 * 10 + (x + 100) // 128, 0)
    dark = engine.synthesize(sample, (430, 430)).image[..., 1] < 0.22
    lines = [ndimage.binary_dilation(dark.mean(axis=axis) > 0.9, iterations=2) for axis in (1, 0)]
    assert min(ndimage.label(own)[1] for own in lines) >= 3
    assert (dark & ~lines[0][:, None] & ~lines[1]).mean() < 0.001


def test_a_lattice_of_joints_is_not_taken_if_a_mask_hides_part_of_its_only_tile():
    y, x = np.indices((195, 215))
    sample, mask = mottled((y + 35) // 128 * 10 + (x + 100) // 128, 0), np.float32(np.hypot(x - 107, y - 97) < 40)
    assert Stock(sample, Sourcing(), 352, pliable=True).tiles < 4
    assert engine.synthesize(sample, (200, 200), mask=mask).image.shape == (200, 200, 3)


def test_a_warp_that_folds_the_swatch_is_no_bend(monkeypatch):
    y, x = np.indices((160, 160))
    look = np.dstack([np.cos((x + 5 * (y / 80 - 1) ** 2) * np.pi / 8) + np.cos(y * np.pi / 8)] * 3).astype(np.float32)
    lattice = Lattice(np.eye(2) * 16, 0.5)
    assert lattice_bend.find_bend(look, lattice) is not None
    solve = np.linalg.solve
    monkeypatch.setattr(lattice_bend, "LEAST_GAIN", 0)
    monkeypatch.setattr(np.linalg, "solve", lambda system, forces: solve(system, forces) + 20)
    assert lattice_bend.find_bend(look, lattice) is None


@pytest.mark.parametrize("side", [140, 200, 260])
def test_every_phase_of_a_large_lattice_has_a_source_even_half_way_between_pixels(side):
    sheet = Stock(samples.blobs((side, side)), Sourcing(lattice=None), 352).sheet()
    places, lattices = PatchSearch(sheet, 8).places, [Lattice(np.eye(2) * 2 * side)]
    assert all(in_step(sheet, lattices, places, np.full(2, at), 0)[1].any() for at in np.arange(40, 48, 0.5))


@pytest.mark.parametrize(("tilt", "is_bent"), [(0, False), (0.14, True)])
def test_perspective_is_found_in_only_nine_tiles(tilt, is_bent):
    y, x = np.indices((192, 192)) - 96
    rows, columns = ((axis / (1 + tilt * y / 192) + 150) // 64 for axis in (y, x))
    look = appearance([mottled((rows * 10 + columns).astype(int), 0)])[0]
    assert (lattice_bend.find_bend(look, Lattice(np.eye(2) * 64, 0.5)) is not None) == is_bent


def test_one_long_joint_among_a_few_stones_is_no_course():
    (y, x), laid = np.indices((200, 200)), []
    for seed in range(6):
        stones = cKDTree(2 * samples.scattered(11, 24, seed)).query(np.dstack([x, y]))[1] + 20 * (y > 25)
        stock = Stock(mottled(stones, seed), Sourcing(), 352, pliable=True)
        if (survey := stock.surveys[0]).courses and survey.few_stones and not survey.has_beds:
            laid.append(stock.sheet().shapes is not None)
    assert laid and all(laid)
