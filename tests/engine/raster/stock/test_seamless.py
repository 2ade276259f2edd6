import numpy as np
import pytest
import samples
from scipy import ndimage
from scipy.spatial import cKDTree

from swatchwork import engine
from swatchwork.engine.raster.joining.near_twins import NearTwins
from swatchwork.engine.raster.joining.patch_search import PatchSearch
from swatchwork.engine.raster.stock.options import Sourcing
from swatchwork.engine.raster.stock.swatch_stock import Stock


def grain(shape=(150, 181)):
    noise = ndimage.gaussian_filter(np.random.default_rng(1).normal(size=(*shape, 3)), (1.5, 1.5, 0), mode="wrap")
    return np.float32(0.5 + 0.12 * noise / noise.std())


def wrapped_round(sample, **options):
    stock = Stock(sample, Sourcing(**options), 352, pliable=True)
    stock.wrap_round()
    return stock


def border(sample):
    """Return a map that is 1 on the outer fifth of a swatch's area."""
    rim = np.ones(sample.shape[:2], np.float32)
    rim[8:-8, 10:-10] = 0
    return rim


@pytest.mark.parametrize("options", [{}, {"tileable": True}, {"mirror": True, "rotations": [180]}])
def test_the_border_of_a_seamless_swatch_is_used_as_much_as_its_middle(options):
    sample = grain()
    result = engine.synthesize(sample, (640, 600), **options)
    assert result.apply(border(sample), kind="data").mean() == pytest.approx(border(sample).mean(), rel=0.12)
    # A patch that ran off the swatch would smear its last pixels, and a false join would step.
    for axis in (0, 1):
        steps, own = (np.abs(np.diff(image, axis=axis)).sum(axis=2) for image in (result.image, sample))
        assert (steps < 1e-4).mean() < 0.002 and np.quantile(steps, 0.99) < 1.15 * np.quantile(own, 0.99)


@pytest.mark.parametrize("size", [(160, 160), (500, 500)])
def test_a_curved_surface_reads_across_the_border_too(size):
    sample = grain()
    result = engine.synthesize_on_mesh(sample, *samples.sphere(16), size, scale=1.6)
    assert result.apply(border(sample), kind="data").mean() == pytest.approx(border(sample).mean(), rel=0.25)


@pytest.mark.parametrize("fault", ["crop", "mask", "turn", "height"])
def test_patches_stop_at_a_border_that_does_not_close(fault):
    sample = grain()
    assert wrapped_round(sample).views[0].wraps
    options = {
        "mask": {"mask": 1 - border(sample)},
        "turn": {"rotations": [30]},
        "height": {"match": [np.float32(np.indices(sample.shape[:2])[0] / 150)]},
    }
    assert not wrapped_round(sample[9:] if fault == "crop" else sample, **options.get(fault, {})).views[0].wraps


def test_the_search_finds_a_target_that_lies_over_a_corner():
    sheet = wrapped_round(grain((144, 144))).sheet()
    search, corner = PatchSearch(sheet, 100), sheet.index(0, 4, 140)
    target = sheet.look(corner + sheet.offsets(search.grid(100), search.grid(100)), smooth=True)
    errors = search.errors(target, np.ones(target.shape[:2]))
    assert search.places.flat[errors.argmin()] == corner and errors.min() == pytest.approx(0, abs=1e-3)


def test_little_is_seen_twice_within_half_a_swatch():
    sample, shares = grain(), []
    for seed in range(3):
        result = engine.synthesize(sample, (540, 450), seed=seed)
        sources = result.apply(np.float32(np.dstack(np.indices(sample.shape[:2]))), kind="data")
        whole = np.abs(np.diff(sources, axis=0, append=0) - (1, 0)).max(axis=2)[::3, ::3] < 0.5
        places, pairs = 3 * np.argwhere(whole), cKDTree(sources[::3, ::3][whole]).query_pairs(2, output_type="ndarray")
        near = np.linalg.norm(places[pairs[:, 0]] - places[pairs[:, 1]], axis=1) < 70
        shares.append(len(np.unique(pairs[near])) / len(places))
    assert np.mean(shares) < 0.09


def test_a_source_that_would_show_its_neighbour_again_is_shunned():
    sheet, span = wrapped_round(grain((144, 144))).sheet(), np.arange(-90, 91)
    shown = np.where(span < -30, sheet.index(0, 10, 70) + sheet.offsets(span, span), -1)
    # The neighbour shows the columns from -80 to -20, which are those from 64 to 124.
    again, unseen = (np.full((1, 1, 1), sheet.index(0, x, 70)) for x in (110, 50))
    twins = NearTwins(sheet)
    assert twins.roughly(shown, again, 30) > 5 * twins.roughly(shown, unseen, 30) > 0
