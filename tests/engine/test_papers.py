"""Each paper's core, against a value worked out another way."""

from itertools import product

import numpy as np
import pytest
import samples

from swatchwork import engine
from swatchwork.engine.raster import seams
from swatchwork.engine.raster.blocks import traversal_map
from swatchwork.engine.raster.lattice import Lattice
from swatchwork.engine.raster.periodicity import gncc
from swatchwork.engine.raster.search import PatchSearch
from swatchwork.engine.raster.stock import Sourcing, Stock


@pytest.mark.parametrize(("dx", "dy"), [(0, 0), (3, -2), (-5, 4), (11, 7)])
def test_gncc_is_the_direct_sum(dx, dy):
    first, second = samples.blobs((20, 16), 1, 1), samples.blobs((14, 12), 2, 1)
    rows, columns = np.arange(max(0, dy), min(16, 12 + dy)), np.arange(max(0, dx), min(20, 14 + dx))
    a, b = first[np.ix_(rows, columns)], second[np.ix_(rows - dy, columns - dx)]
    a, b = a - a.mean(axis=(0, 1)), b - b.mean(axis=(0, 1))
    direct = (a * b).sum() / np.sqrt((a**2).sum(axis=(0, 1)) * (b**2).sum(axis=(0, 1))).sum()
    assert gncc(first, second)[dy + 11, dx + 13] == pytest.approx(direct, abs=1e-4)


def test_masked_fft_search_is_the_direct_sum():
    sheet, rng = Stock(samples.blobs((40, 40)), Sourcing(), 512).sheet(), np.random.default_rng(0)
    search = PatchSearch(sheet, 4)
    target, weights = rng.normal(size=(9, 9, 4)).astype(np.float32), rng.random((9, 9)) > 0.5
    errors, correlations = search.errors(target, weights), search.correlations(target, weights)
    for x, y in ((4, 4), (20, 9), (35, 30)):
        patch = sheet.look(sheet.index(0, x, y) + sheet.offsets(search.grid(4), search.grid(4)), smooth=True)[weights]
        assert errors[0, y, x] == pytest.approx(((patch - target[weights]) ** 2).sum(axis=1).mean(), rel=1e-3)
        centred = [part - part.mean(axis=0) for part in (patch, target[weights])]
        assert correlations[0, y, x] == pytest.approx(samples.correlation(*centred), abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_graph_cut_is_the_cheapest_of_all_labellings(seed):
    rng = np.random.default_rng(seed)
    price, tolls = rng.normal(0, 3, (3, 4)), rng.uniform(0.5, 1.5, 12)
    price[0, 0], price[2, 3] = -seams.FORBIDDEN, seams.FORBIDDEN

    def cost(taken):
        toll, free = tolls.reshape(3, 4), np.abs(price) < 100
        down, across = (toll[1:] + toll[:-1]) / 2, (toll[:, 1:] + toll[:, :-1]) / 2
        return price[taken & free].sum() + down[np.diff(taken, axis=0)].sum() + across[np.diff(taken, axis=1)].sum()

    cheapest = min(cost(np.array([True, *rest, False]).reshape(3, 4)) for rest in product((False, True), repeat=10))
    found = seams.graph_cut(price, lambda a, b, _: (tolls[a] + tolls[b]) / 2)
    assert found[0, 0] and not found[2, 3]
    assert cost(found) <= cheapest + 0.4  # Capacities are rounded to whole numbers.


def test_minimum_error_cut_follows_a_planted_valley():
    valley, cost = np.array([2, 3, 4, 4, 3, 2, 1, 1]), np.ones((8, 6), np.float32)
    cost[np.arange(8), valley] = 0
    cost[np.arange(1, 8), valley[:-1]] = 0.01
    assert seams.open_cut(cost).tolist() == valley.tolist()


def test_traversal_map_counts_rings_inward():
    invalid = np.pad(np.ones((3, 5), bool), 1)
    assert traversal_map(invalid)[1:-1, 1:-1].tolist() == [[1] * 5, [1, 2, 2, 2, 1], [1] * 5]


@pytest.mark.parametrize("vectors", [[[17.3, 0], [0, 13.6]], [[20.4, 2.2], [-3.1, 15.7]], [[22.5, 0], [7.2, 18.4]]])
def test_lattice_is_found_below_a_pixel(vectors):
    assert engine.find_lattice(samples.dots(vectors, (128, 112))).vectors == pytest.approx(np.array(vectors), abs=0.08)


def test_stripes_have_one_vector():
    y, x = np.indices((96, 96))
    image = (
        0.5 + 0.3 * np.sin(2 * np.pi * (0.6 * x + 0.8 * y) / 11.5)[..., None] + 0.3 * (samples.blobs((96, 96)) - 0.5)
    )
    assert engine.find_lattice(image).vectors == pytest.approx(np.array([[0.6, 0.8]]) * 11.5, abs=0.15)
    assert engine.analyze(image).kind == "stripes"


@pytest.mark.parametrize("seed", range(3))
def test_noise_has_no_lattice(seed):
    assert engine.find_lattice(samples.blobs((96, 96), seed, 1 + seed)) is None


def test_least_stretch_holds_whole_periods():
    stretch = Lattice(np.array([[10.0, 0], [0, 7]])).stretch_to_fit((104, 68))
    assert stretch == pytest.approx(np.diag([10.4 / 10, 6.8 / 7]))


def test_level_courses_are_stretched_and_never_tilted():
    stretch = Lattice(np.array([[10.0, 10], [-20, 20]])).stretch_to_fit((181, 180))
    assert stretch[[0, 1], [1, 0]] == pytest.approx(0, abs=1e-9) and np.abs(stretch.diagonal() - 1).max() < 0.13


@pytest.mark.parametrize("side", [64, 28])
def test_planted_fractional_frequencies_extend_far_past_the_swatch(side):
    """At 28 pixels the swatch shows barely more than one period."""
    planted = np.array([[0.0437, 0.0], [0.0, 0.0471]])

    def waves(size):
        y, x = np.indices((size, size))
        tone = sum(0.15 * np.cos(2 * np.pi * (u * x + v * y) + k) for k, (u, v) in enumerate(planted))
        return np.float32(0.5 + tone[..., None] * (1, 0.8, 0.3))

    mask = engine.fourier_mask(waves(side))
    for frequency in planted:
        assert np.abs(np.abs(mask.frequencies) - frequency).max(axis=1).min() < 1e-4
    assert np.abs(mask.image((300, 300)) - waves(300)).max() < 0.03
    periods = np.array(mask.tileable_size((200, 200))) * planted.diagonal()
    assert periods == pytest.approx(np.round(periods), abs=0.03)
