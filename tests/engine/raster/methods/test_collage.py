import numpy as np
import samples
from scipy import ndimage
from scipy.spatial import cKDTree

from swatchwork import engine
from swatchwork.engine.raster.methods import collage
from swatchwork.engine.raster.stock.options import Sourcing
from swatchwork.engine.raster.stock.swatch_stock import Stock


def test_paving_is_cut_along_its_joints_and_not_across_its_stones():
    rng = np.random.default_rng(0)
    distances, cells = cKDTree(samples.scattered(50, 10) * 1.6).query(samples.coordinates((160, 160))[..., :2], 2)
    joints = np.float32(np.diff(distances)[..., 0] < 3)
    paving = np.float32(rng.uniform(0.55, 0.9, (50, 3))[cells[..., 0]] * (1 - 0.8 * joints[..., None]))
    result = engine.synthesize(paving, (320, 320), effort=0.5)
    stone = ndimage.minimum_filter(result.apply(joints) < 0.1, 3)
    steps = np.abs(np.diff(result.image, axis=1)).max(axis=2)[stone[:, 1:]]
    assert (steps > 0.02).mean() < 0.01


def plan_for(sample):
    stock = Stock(np.float32(sample), Sourcing(), 352, pliable=True)
    return collage.plan(stock, stock.sheet())


def test_a_pattern_is_cut_around_its_marks_and_mended_though_its_grain_is_coarse():
    plan = plan_for(samples.dots([[9, 2], [-3, 8]], (200, 200), noise=0.1))
    assert plan.patches.cut_cells and plan.mends >= 1


def test_long_winding_lines_are_cut_with_more_care_than_grain():
    grain = np.random.default_rng(0).normal(0, 0.07, (256, 256, 1))
    veins = np.abs(samples.blobs((256, 256), sigma=12)[..., :1] - 0.5) < 0.02
    assert plan_for(0.6 - 0.3 * veins + grain).patches.cut_cells and not plan_for(0.6 + grain).patches.cut_cells


def test_a_pattern_with_too_few_repeats_to_choose_from_is_hardly_mended():
    sample = samples.dots([[9, 2], [-3, 8]], (200, 200), noise=0.1)
    stock = Stock(np.float32(sample), Sourcing(lattice=[(117, 26), (-42, 112)]), 352, pliable=True)
    assert collage.plan(stock, stock.sheet()).mends < plan_for(sample).mends / 5


def test_shorter_edges_are_cut_with_care_only_where_they_are_bold():
    flakes = (samples.blobs((200, 200), sigma=6)[..., :1] > 0.5) + np.random.default_rng(0).normal(
        0, 0.6, (200, 200, 1)
    )
    assert plan_for(0.4 + 0.18 * flakes).patches.cut_cells and not plan_for(0.4 + 0.05 * flakes).patches.cut_cells
