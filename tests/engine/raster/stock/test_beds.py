import numpy as np
import pytest
import samples
from scipy import ndimage

from swatchwork import engine
from swatchwork.engine.raster.analysis.repeats.lattice import Lattice
from swatchwork.engine.raster.stock import beds
from swatchwork.engine.raster.stock.options import Sourcing
from swatchwork.engine.raster.stock.swatch_stock import Stock


def concrete(rows, tilt=0.0):
    """Return plain stone with a groove along each of some rows."""
    y, x = np.indices((150, 150))
    grooves = sum(np.exp(-(((y - row - tilt * (x - 75)) / 1.5) ** 2)) for row in rows)
    return np.float32(0.55 + 0.12 * samples.blobs((150, 150), sigma=1)[..., :1] - 0.4 * grooves[..., None])


@pytest.mark.parametrize(("rows", "upright"), [([66], False), ([66], True), ([5, 57, 146], True)])
def test_a_lone_groove_never_stops_dead(rows, upright):
    sample = concrete(rows)
    image = engine.synthesize(sample.swapaxes(0, 1) if upright else sample, (300, 300)).image[..., 0]
    shares = ((image.T if upright else image) < 0.3).mean(axis=1)
    assert ndimage.label(shares > 0.95)[1] >= 2 and ndimage.label(shares > 0.05)[1] == ndimage.label(shares > 0.95)[1]


@pytest.mark.parametrize("turns", range(4))
def test_a_band_along_the_border_is_left_out(turns):
    sample, band = concrete([20]), np.zeros((150, 150), np.float32)
    sample[:20] *= 0.6
    band[:23] = 1
    result = engine.synthesize(np.rot90(sample, turns), (200, 200), effort=0.1)
    assert result.notes == [beds.TRIMMED] and result.apply(np.rot90(band, turns), kind="data").max() == 0


@pytest.mark.parametrize(("rows", "tilt"), [((22, 73, 121), 0), ((22, 72, 122), 0.012)])
def test_uneven_and_tilted_grooves_are_ruled(rows, tilt):
    stock = Stock(concrete(rows, tilt), Sourcing(), 352, pliable=True)
    stock.lattice = Lattice(np.array([[0.6, 49]]), 0.5)
    stock.keep_beds()
    (across, period), depths = stock.lattice.vectors[0], (0.5 - stock.small[0][..., 0]).clip(0)
    halves = [depths[:, part].mean(axis=1) for part in (slice(5, 40), slice(110, 145))]
    found = [[np.average(own := np.arange(row - 6, row + 7), weights=half[own]) for row in rows] for half in halves]
    assert across == 0 and np.ptp(found - period * np.arange(3)) < 0.4


def test_a_lone_groove_that_lies_askew_is_levelled_and_runs_on():
    sample = ndimage.rotate(ndimage.zoom(concrete([70]), (1.4, 1.4, 1), order=1), 4, reshape=False)[15:-15, 15:-15]
    shares = (engine.synthesize(sample, (330, 330)).image[..., 0] < 0.35).mean(axis=1)
    assert ndimage.label(shares > 0.05)[1] == ndimage.label(shares > 0.95)[1] >= 2


def test_a_band_stays_if_a_mask_hides_most_of_the_rest():
    mask = np.zeros((150, 150), np.float32)
    mask[70:] = 1
    stock = Stock(concrete([25]), Sourcing(mask), 352, pliable=True)
    stock.keep_beds()
    assert not stock.notes and stock.surveys[0].swatch.usable[:60].all()


def test_smooth_bands_in_rough_stone_come_round_in_step():
    y = np.indices((200, 200))[0]
    rough = np.random.default_rng(0).normal(0, 0.12, y.shape) * (np.abs((y - 45) % 104 - 4) > 4)
    stock = Stock(np.float32(0.5 + rough)[..., None], Sourcing(), 352, pliable=True)
    stock.keep_beds()
    assert stock.lattice.vectors == pytest.approx(np.array([[0, 104]]), abs=1)
