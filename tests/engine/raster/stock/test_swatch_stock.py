import numpy as np
import pytest
import samples

from swatchwork import engine
from swatchwork.engine.raster.analysis.repeats import lattice_detection
from swatchwork.engine.raster.analysis.repeats.lattice import Lattice
from swatchwork.engine.raster.stock.options import Sourcing
from swatchwork.engine.raster.stock.swatch_stock import Stock


def test_nan_pixels_are_replaced_and_reported():
    sample = samples.blobs()
    sample[5, 7] = sample[30:33, 40] = np.nan
    result = engine.synthesize(sample, (90, 90), effort=0.2)
    assert np.isfinite(result.image).all() and "4 NaN" in result.notes[0]


@pytest.mark.parametrize("method", ["auto", "hybrid", "quilt"])
def test_masked_pixels_are_never_used(method):
    mask = np.zeros((64, 64), np.float32)
    mask[:14, :20] = 1
    assert engine.synthesize(samples.blobs(), (128, 128), method, mask=mask, effort=0.2).apply(mask).max() == 0


def test_several_swatches_and_scales_are_all_used():
    result = engine.synthesize([samples.blobs(), samples.blobs((50, 70), 1)], (200, 200), scales=[1.3], effort=0.2)
    assert 0.2 < result.apply([np.zeros((64, 64)), np.ones((70, 50))]).mean() < 0.8


def test_a_line_left_along_one_side_is_not_copied():
    sample = samples.blobs((80, 80))
    sample[:, -1] = 0
    line = np.zeros((80, 80), np.float32)
    line[:, -1] = 1
    assert engine.synthesize(sample, (300, 300)).apply(line, kind="data").max() < 0.2
    sample[:, 0] = 0
    assert Stock(sample, Sourcing(), 352, pliable=True).usable[0].all()


def test_a_pattern_keeps_its_own_repeat_beneath_that_of_make_seamless(monkeypatch):
    y, x = np.indices((200, 200))
    tiles = samples.blobs((200, 200), sigma=1.2)[..., 0] + 0.25 * (np.hypot(x % 23 - 11, y % 19 - 9) < 6)
    blend, find = Lattice(np.array([[100.0, 100], [100, -100]]), 1), lattice_detection.find_lattice
    monkeypatch.setattr(lattice_detection, "find_lattice", lambda image: blend if len(image) == 200 else find(image))
    stock = Stock(np.float32(tiles), Sourcing(), 352, pliable=True)
    assert "blending" in stock.notes[0] and stock.tiles == pytest.approx(200**2 / (23 * 19), rel=0.05)
