from dataclasses import replace

import numpy as np
import pytest
import samples

from swatchwork import engine
from swatchwork.engine.raster.relaying.claims import Claims
from swatchwork.engine.raster.relaying.easing import Loose
from swatchwork.engine.raster.relaying.merging import merged
from swatchwork.engine.raster.sources.options import Sourcing
from swatchwork.engine.raster.sources.piece_shapes import Figures
from swatchwork.engine.raster.sources.swatch_stock import Stock


@pytest.mark.parametrize("seed", [0, 1])
def test_stones_stay_whole_and_a_draft_has_the_same_layout(seed):
    sample = samples.paving("stones", seed=seed)
    draft, final = (engine.synthesize(sample, (400, 400), seed=seed, effort=effort).image for effort in (0.1, 1))
    assert samples.spliced_share(final) < 0.05 < samples.spliced_share(draft)
    assert samples.correlation(draft, final) > 0.3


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


def test_a_joint_is_not_drawn_out_over_a_gap_that_no_stone_fills():
    stock = Stock(samples.paving("stones"), Sourcing(), 256, pliable=True)
    sheet, rows = stock.sheet(), np.array([0])
    shapes, side = sheet.shapes, round(10 * sheet.half_width)
    place = replace(shapes.figures[rows], centres=np.array([side / 2 * (1 + 1j)]))
    claims = Claims(shapes, Loose.fitted(shapes, rows, place, np.ones(1, bool)), (side, side), sheet.half_width, 1)
    (piece,) = claims.cuts(sheet, np.ones((side, side), bool), np.zeros((side, side), bool))
    assert piece.inside.sum() >= shapes.figures.areas[0]
    assert claims.first[claims.owner == 0].min() < -sheet.half_width
    left, top, right, bottom = piece.patch.box
    assert claims.first[top:bottom, left:right][piece.inside].min() > -0.8 * sheet.half_width
