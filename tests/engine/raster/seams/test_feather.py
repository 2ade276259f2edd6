import numpy as np
import pytest
import samples
from scipy import ndimage

from swatchwork import engine
from swatchwork.engine.raster.analysis import appearance
from swatchwork.engine.raster.methods import collage
from swatchwork.engine.raster.seams.feather import along_fibres
from swatchwork.engine.raster.seams.window import EMPTY, OUTSIDE
from swatchwork.engine.raster.stock.options import Sourcing
from swatchwork.engine.raster.stock.swatch_stock import Stock


def hair(side=96):
    noise = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(side, side)), (4, 0.6))
    return np.float32(0.5 + 0.15 * noise / noise.std())[..., None]


def test_the_way_of_fibres_is_found():
    everywhere = np.ones((96, 96), bool)
    assert abs(appearance.fibres(hair(), everywhere).imag) == pytest.approx(1, abs=0.01)
    assert appearance.fibres(samples.blobs((96, 96)), everywhere) == 0


def test_a_seam_is_spread_along_fibres_only_and_only_over_what_is_painted():
    alpha, shown = np.zeros((61, 61), np.uint8), np.zeros((61, 61), int)
    alpha[15:45, 15:45], shown[43:] = 255, EMPTY
    spread = along_fibres(alpha, shown, np.ones((61, 61)), 1j, 100)
    assert (np.diff(spread[9:21, 30].astype(int)) >= 0).all() and 60 < spread[14, 30] < spread[16, 30] < 220
    assert (spread[30] == alpha[30]).all() and (spread[43:] == alpha[43:]).all()


def test_fibres_do_not_end_in_a_line(monkeypatch):
    def breaks():
        steps = np.abs(np.diff(engine.synthesize(hair(), (240, 240)).image, axis=0))
        return (steps > np.abs(np.diff(hair(), axis=0)).max()).mean()

    faded = breaks()
    monkeypatch.setattr(appearance, "FIBROUS", 2)
    assert faded < 0.6 * breaks()


def test_crisp_stripes_are_no_fibres():
    stripes = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(200, 200)), (30, 5)) > 0
    assert appearance.fibres(np.float32(stripes)[..., None], np.ones((200, 200), bool)) == 0


def test_no_fade_runs_along_the_edge_of_the_canvas():
    alpha, shown = np.zeros((61, 61), np.uint8), np.zeros((61, 61), int)
    alpha[25:45, 15:45], shown[:8] = 255, OUTSIDE
    assert not along_fibres(alpha, shown, np.ones((61, 61)), 1j, 100)[:18].any()


def test_ripples_are_told_from_hair_and_mended_with_care():
    y, x = np.indices((128, 128))
    wander = 15 * (samples.blobs((128, 128), sigma=8)[..., 0] - 0.5)
    grain = np.random.default_rng(0).normal(0, 0.04, x.shape)
    ripples = np.float32(0.5 + 0.2 * np.sin((y + 0.3 * x + wander) * 0.7) + grain)[..., None]
    for image, is_rippled in ((ripples, True), (hair(), False)):
        stock = Stock(image, Sourcing(lattice=None), 256, pliable=True)
        assert (sheet := stock.sheet()).fibres[0] and sheet.is_rippled == is_rippled
        assert not is_rippled or collage.plan(stock, sheet).mends > 1
