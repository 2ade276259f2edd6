from dataclasses import replace

import numpy as np
import pytest
import samples
from scipy import ndimage

from swatchwork import engine
from swatchwork.engine import pixels
from swatchwork.engine.raster.analysis.bows import usual_bow
from swatchwork.engine.raster.relaying import dressing, settling
from swatchwork.engine.raster.relaying.claims import Claims
from swatchwork.engine.raster.relaying.easing import Loose
from swatchwork.engine.raster.relaying.merging import merged
from swatchwork.engine.raster.relaying.swelling import swollen
from swatchwork.engine.raster.sources.piece_shapes import Figures
from swatchwork.engine.raster.stock.options import Sourcing
from swatchwork.engine.raster.stock.swatch_stock import Stock


@pytest.mark.parametrize("seed", [0, 1])
def test_stones_stay_whole_and_a_draft_has_the_same_layout(seed):
    sample = samples.paving("stones", seed=seed)
    draft, final = (engine.synthesize(sample, (400, 400), seed=seed, effort=effort).image for effort in (0.1, 1))
    assert samples.spliced_share(final) < 0.05 < samples.spliced_share(draft)
    assert samples.correlation(draft, final) > 0.3


@pytest.mark.parametrize(("seed", "side"), [(3, 190), (4, 190), (7, 170)])
def test_a_close_view_of_three_or_four_whole_stones_keeps_them_whole(seed, side):
    sample = samples.paving("stones", 400, seed)[120 : 120 + side, 120 : 120 + side]
    assert samples.spliced_share(engine.synthesize(sample, (400, 400)).image) < 0.3  # Patches splice 0.85.


def test_normals_turn_with_bent_stones():
    height = samples.paving("stones")[..., 1]

    def slopes(plane):
        down, across = np.gradient(plane)
        return np.dstack([-across, down])

    vectors = np.dstack([slopes(height), np.ones_like(height)])
    result = engine.synthesize(height, (300, 300))
    normals = result.apply(vectors / np.linalg.norm(vectors, axis=2, keepdims=True) / 2 + 0.5, kind="normal")
    assert samples.correlation(normals[..., :2], slopes(result.image)) > 0.9


@pytest.mark.parametrize("kind", ["stones", "planks", "bricks"])
def test_wrap_keeps_pieces_whole(kind):
    vertices, faces, uvs = samples.plane()
    ups = np.tile((0, 1, 0), (2, 1))
    image = engine.synthesize_on_mesh(samples.paving(kind), vertices, faces, uvs, (400, 400), scale=0.4, directions=ups)
    assert samples.spliced_share(image.image) < 0.12


def test_the_halves_of_stones_are_merged_and_whole_or_held_cells_are_not():
    y, x = np.indices((24, 120))
    numbers = np.where((x % 24 < 22) & (y < 22), x // 24 * 2 + 1 + ((x % 24 > 9) & (x < 72)), 0)
    free = np.isin(np.arange(10), [1, 2, 3, 4, 7, 9])
    into = merged(numbers, free, Figures.of(numbers, 9)[np.array([7, 9])], 200)
    assert into.tolist() == [0, 1, 1, 3, 3, 5, 6, 7, 8, 9]


def test_a_stone_and_not_its_joint_is_drawn_out_over_a_gap():
    stock = Stock(samples.paving("stones"), Sourcing(), 256, pliable=True)
    sheet, rows = stock.sheet(), np.array([0])
    shapes, side = sheet.shapes, round(10 * sheet.half_width)
    place = replace(shapes.figures[rows], centres=np.array([side / 2 * (1 + 1j)]))
    claims = Claims(shapes, Loose.fitted(shapes, rows, place, np.ones(1, bool)), (side, side), sheet.half_width, 1)
    (piece,) = claims.cuts(sheet, np.ones((side, side), bool), np.zeros((side, side), bool))
    gap = piece.inside.sum() - shapes.figures.areas[0]
    y, x = np.divmod(piece.indices[piece.inside], sheet.width)
    depths = shapes.depth_at(np.zeros(len(x), int), np.complex64(x + 1j * y - shapes.figures.centres[0]))[0]
    assert gap > shapes.figures.areas[0] and (depths < 1).sum() < gap / 2


def test_a_stone_swells_until_its_outline_is_its_cells():
    sheet = Stock(samples.paving("stones"), Sourcing(), 256, pliable=True).sheet()
    shapes, (y, x) = sheet.shapes, np.indices((61, 61), np.float32) - 30
    shapes.joint_width, rows = 0, np.argsort(shapes.figures.areas)[-3:]
    offsets, inside = (np.stack([own] * 3) for own in (x + 1j * y, 14.5 - np.maximum(abs(x), abs(y))))
    rim, sources = (inside > 0) & (inside < 1), swollen(shapes, rows, offsets, inside > 0, inside)
    before, after = (np.abs(shapes.depth_at(rows[:, None, None], own)[0] - inside)[rim] for own in (offsets, sources))
    assert np.quantile(after, 0.95) < 0.5 and before.mean() > 1.5 and not sources[:, 30, 30].any()


@pytest.mark.parametrize(("usual", "left"), [(0, 0), (0.025, 2.1), (1, 5)])
def test_a_joint_is_dressed_down_to_the_usual_bow(usual, left):
    y, x = np.indices((40, 60), np.float32)
    beyond = y - 19.5 - 5 * np.sin(np.pi * (x + 0.5) / 60)
    owner, inside = dressing.dressed(np.int32(beyond > 0), np.abs(beyond), np.full(x.shape, 99.0), usual, 20)
    assert (owner == 0).sum(axis=0)[[0, 30, 59]] == pytest.approx([20, 20 + left, 20], abs=0.6)
    assert inside[18, 30] == pytest.approx(1.5 + left, abs=0.6)


def test_dressing_leaves_no_island_or_spur_and_takes_no_border_for_a_joint():
    y, x = np.indices((40, 60), np.float32)
    owner = np.where(x < 5, -1, y > 19.5)
    ragged = owner.copy()
    ragged[5:9, 20:24] = ragged[8:20, 40] = 1
    found, inside = dressing.dressed(ragged, np.abs(y - 19.5), np.full(x.shape, 99.0), 1, 20)
    assert np.array_equal(found[:18], owner[:18]) and np.array_equal(found[20:], owner[20:])
    assert inside[5, 5:15].min() > 10


def test_a_gap_that_winds_round_stones_is_several_holes():
    y, x = np.indices((70, 70))
    centres = np.array([12 + 12j, 56 + 12j, 12 + 56j])
    gaps = (np.abs((x + 1j * y)[..., None] - centres) < 10).any(axis=2)
    gaps[9:16, 12:56] = gaps[12:56, 9:16] = gaps[45:65, 45:65] = True
    found = settling._holes(gaps, 2).centres
    assert len(found) == 4 and np.abs(found - np.append(centres, 54.5 + 54.5j)[:, None]).min(axis=1).max() < 2


def test_dressing_makes_laid_joints_straighter(monkeypatch):
    def bow(image):
        stones = ndimage.label(ndimage.binary_erosion(image[..., 0] > 0.35))[0]
        return usual_bow(pixels.fill_from_nearest(stones, stones > 0))

    sample = samples.paving("stones", 300)
    straight = bow(engine.synthesize(sample, (500, 500)).image)
    monkeypatch.setattr(dressing, "MOST", 1e-6)
    assert straight < 0.8 * bow(engine.synthesize(sample, (500, 500)).image)
