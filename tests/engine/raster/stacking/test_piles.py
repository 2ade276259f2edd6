from functools import partial
from itertools import product

import numpy as np
import pytest
import samples
from scipy import ndimage

from swatchwork import engine
from swatchwork.engine.formats.endless import saving
from swatchwork.engine.progress import Progress
from swatchwork.engine.raster.analysis.heaps import bites, uppermost
from swatchwork.engine.raster.heaping import heap
from swatchwork.engine.raster.joining.output_canvas import Canvas
from swatchwork.engine.raster.methods import collage
from swatchwork.engine.raster.stacking import lifting
from swatchwork.engine.raster.stacking.choosing import Chooser
from swatchwork.engine.raster.stock.options import Sourcing
from swatchwork.engine.raster.stock.swatch_stock import Stock

COLOURS = np.array([(0.9, 0.15, 0.1), (0.2, 0.75, 0.15), (0.2, 0.3, 0.95), (0.9, 0.85, 0.15)])
SIDE, RADIUS = 150, 13


@pytest.fixture(autouse=True)
def in_rafts(monkeypatch):
    monkeypatch.setattr(heap, "FEWEST_WHOLE", np.inf)


def pile(shade=0.5):
    """Return discs on one another, each pixel's disc, and its depth inside that. No blue one is whole."""
    rng, (y, x) = np.random.default_rng(3), np.indices((SIDE, SIDE))
    image, discs, depths = np.zeros((SIDE, SIDE, 3)), np.zeros((SIDE, SIDE), int), np.zeros((SIDE, SIDE))
    last = [(25 + 50 * i, 25 + 50 * j) for i in range(3) for j in range(3)] + rng.uniform(-7, 7, (9, 2))
    for number, (across, down) in enumerate([*rng.uniform(-5, SIDE + 5, (160, 2)), *last], 1):
        away = np.hypot(x - across, y - down) / RADIUS
        on, colour = away < 1, COLOURS[number % 4 if number <= 160 else (0, 1, 3)[number % 3]]
        image *= 1 - shade * np.clip(1.3 - away, 0, 0.3)[..., None] / 0.3
        image[on], discs[on], depths[on] = colour * (1 - 0.35 * away[on, None] ** 2), number, RADIUS * (1 - away[on])
    return np.float32(image), discs, depths


def stock_of(sample, **sourcing):
    return Stock(sample, Sourcing(**sourcing), 352, pliable=True)


def mix(image):
    nearest = (image @ (COLOURS.T / np.linalg.norm(COLOURS, axis=1))).argmax(axis=2)
    return np.bincount(nearest.ravel()) / nearest.size


def spliced(sample, depths, wraps):
    """Return the length of seam that follows the outline of neither side, in discs' radii to a disc's area."""
    stock = stock_of(sample)
    canvas = Canvas(stock.sheet(), (260, 260), wraps)
    collage.run(stock, canvas, np.random.default_rng(0), 1.0, Progress(None))
    assert (canvas.shown >= 0).all()
    _, x, y = canvas.sheet.locate(canvas.shown)
    deep, length = depths[y, x] > 2.5, 0
    for axis, step in ((0, canvas.sheet.width), (1, 1)):
        cut = (canvas.shown - np.roll(canvas.shown, 1, axis) != step) & deep & np.roll(deep, 1, axis)
        length += (cut if wraps else np.delete(cut, 0, axis)).sum()
    return length / RADIUS / (deep.size / (np.pi * RADIUS**2))


def test_the_pieces_on_top_are_found():
    sample, discs, _ = pile()
    pieces, whole = stock_of(sample).surveys[0].pile, np.bincount(discs.ravel()) > 0.85 * np.pi * RADIUS**2
    found = [np.bincount(discs[pieces.labels == number]).argmax() for number in range(1, pieces.on_top + 1)]
    assert len(set(found) & set(range(161, 170))) >= 8 and whole[found].mean() > 0.7


def test_an_oval_of_many_colours_is_not_taken_for_a_piece():
    ovals = np.arange(5).repeat(200).reshape(50, 20)
    look = np.random.default_rng(0).normal(size=(50, 20, 3)) * np.array([1, 0.2, 0.5, 0.15, 0.25])[ovals, None]
    assert uppermost._of_one_colour(ovals, look)[::10, 0].tolist() == [0, 1, 0, 2, 3]


def test_a_pile_of_flat_colours_is_known_by_its_ovals():
    assert stock_of(pile(shade=0)[0]).sheet().piles


def test_a_pile_without_shadows_is_known_by_its_height():
    _, discs, depths = pile()
    height = np.float32(discs / 170 + np.sqrt(depths / RADIUS) / 2)[..., None]
    assert stock_of(samples.blobs((SIDE, SIDE)) * 0.1 + 0.5, match=[height]).sheet().piles


def test_paving_is_no_pile_even_if_its_joints_are_of_all_depths():
    paving = samples.paving("stones")
    height = 1 - (paving[..., :1] < 0.3) * samples.blobs((160, 160), sigma=6)[..., :1]
    assert not stock_of(paving).sheet().piles and not stock_of(paving, match=[height]).sheet().piles


@pytest.mark.parametrize("creased", [False, True])
def test_the_lumps_of_rough_ground_are_no_pile(creased):
    lumps = samples.blobs((200, 200), sigma=7)
    height = (np.abs(lumps - 0.5) if creased else lumps) + 0.3 * samples.blobs((200, 200), 1, sigma=2.5)
    assert not stock_of(samples.blobs((200, 200), 2), match=[height[..., :1]]).sheet().piles


@pytest.mark.parametrize("wraps", [True, False])
def test_rafts_end_at_the_outlines_of_pieces_more_often_than_patches(monkeypatch, wraps):
    sample, _, depths = pile()
    monkeypatch.setattr(bites, "LEAST_KEPT", np.inf)  # A trimmed piece has an outline that is not the disc's.
    stacked = spliced(sample, depths, wraps)
    monkeypatch.setattr("swatchwork.engine.raster.sources.survey.find_pile", lambda *_: None)
    assert stacked < 0.75 * spliced(sample, depths, wraps)


def torn(sample):
    """Return the length of edge at which a whole piece is hidden by what is not one."""
    stock, length = stock_of(sample), 0
    for seed in range(3):
        canvas = Canvas(sheet := stock.sheet(), (300, 300), True)
        collage.run(stock, canvas, np.random.default_rng(seed), 1.0, Progress(None))
        whole = np.isin(sheet.piles[0].nodes, list(sheet.piles[0].wholes))
        _, x, y = sheet.locate(canvas.shown)
        deep, other = (whole & (sheet.depth[sheet.where(0)] > 3))[y, x], ~ndimage.binary_dilation(whole)[y, x]
        length += (ndimage.binary_dilation(deep) & other).sum()
    return length


def test_a_whole_piece_is_lifted_over_the_gaps_that_would_tear_it(monkeypatch):
    lifted = torn(pile()[0])
    monkeypatch.setattr(lifting, "TORN", np.inf)
    assert lifted < 0.85 * torn(pile()[0])


def test_a_pile_keeps_its_mix_of_colours_and_its_lightness():
    sample = pile()[0]
    result = engine.synthesize(sample, (400, 400)).image
    assert mix(result) == pytest.approx(mix(sample), abs=0.05)
    assert result.mean() == pytest.approx(sample.mean(), rel=0.07)


@pytest.mark.parametrize("size", [(9, 9), (40, 200), (160, 150)])
def test_a_tileable_pile_of_any_size_is_covered(size):
    result = engine.synthesize(pile()[0], size, tileable=True, mirror=True)
    assert result.apply(np.ones((SIDE, SIDE), np.float32), kind="data") == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("kept", [110, 30])
def test_nothing_is_taken_from_what_a_mask_hides(kept):
    mask = np.zeros((SIDE, SIDE), np.float32)
    mask[:, kept:] = 1
    assert engine.synthesize(pile()[0], (200, 200), mask=mask).apply(mask, kind="data").max() < 0.02


def test_a_low_effort_drafts_the_same_pile():
    draft, usual = (engine.synthesize(pile()[0], (300, 300), effort=effort).image for effort in (0.1, 1))
    assert 0.5 < (np.abs(draft - usual).max(axis=2) < 0.05).mean() < 1


def test_a_low_effort_drafts_the_same_wrapped_pile():
    draft, usual = (
        engine.synthesize_on_mesh(pile()[0], *samples.sphere(16), (200, 200), scale=2, effort=effort).image
        for effort in (0.1, 1)
    )
    assert 0.5 < (np.abs(draft - usual).max(axis=2) < 0.05).mean() < 1


def test_a_pile_is_wrapped_and_saved_with_its_shadows():
    sample, (vertices, faces, uvs) = pile()[0], samples.sphere(16)
    wrap = partial(engine.synthesize_on_mesh, sample, vertices, faces, uvs, (200, 200), scale=2, effort=0.3)
    wrapped = np.vstack([wrap(seed=seed).image for seed in range(3)])  # One sphere holds too few discs to judge by.
    assert mix(wrapped) == pytest.approx(mix(sample), abs=0.07)
    assert wrapped.mean() == pytest.approx(sample.mean(), rel=0.12)
    endless = engine.build_endless(sample[::2, ::2])
    reopened = saving.from_bytes(saving.to_bytes(endless))
    assert np.array_equal(reopened.region(0, 0, 200, 200), endless.region(0, 0, 200, 200))


def test_a_piece_that_the_border_cuts_is_trimmed_to_an_oval():
    y, x = np.indices((60, 90))
    labels = (np.hypot(x - 12, y - 30) < 20) + 2 * (np.hypot(x - 62, y - 30) < 20)
    trimmed = bites.trimmings(labels, 0, 18)
    assert trimmed[labels[:, 0] == 1, 0].all() and not trimmed[labels == 2].any()
    assert 0.1 < trimmed[labels == 1].mean() < 0.4


def test_a_bite_is_told_from_an_outline():
    y, x = np.indices((80, 80))
    labels = np.where(np.hypot(x - 50, y - 40) < 20, 2, np.hypot(x - 28, y - 40) < 20)
    bitten, inward = bites.curving(labels, np.array([[40, 40, 40], [9, 30, 31]]), 20)
    assert (bitten > 0.5).tolist() == [False, True, False] and inward.real.round().tolist() == [1, -1, 1]


def test_the_exact_cut_is_the_best_of_all_choices():
    class Graph:
        areas, borders = np.ones(7), np.array([(a, b) for a in range(7) for b in range(-1, 7) if a != b]).T

    rng, chooser = np.random.default_rng(0), Chooser(Graph)
    gains, costs = rng.normal(0.5, 2, (7, 20)), rng.random((49, 20)) ** 4
    taken, best = chooser.exactly(gains, costs, np.zeros(20, int))
    choices = [np.tile(np.array([True, *rest])[:, None], 20) for rest in product((False, True), repeat=6)]
    assert taken[0].all() and best == pytest.approx(
        np.max([chooser._net(gains, costs, c) for c in choices], 0), abs=0.1
    )
