import numpy as np
import samples

from swatchwork.engine.raster.joining.placer import Effort, Placer
from swatchwork.engine.raster.seams import bending
from swatchwork.engine.raster.seams.window import bent_indices
from swatchwork.engine.raster.stock.options import Sourcing
from swatchwork.engine.raster.stock.swatch_stock import Stock


def bend_between_halves(radius):
    """Return the bend of a patch whose upper neighbour lies three pixels one way, and its lower one the other."""
    sheet = Stock(samples.blobs((170, 170), sigma=2.5), Sourcing(lattice=None), 352, pliable=True).sheet()
    source = int(sheet.index(0, 85, 85))
    shown = bent_indices(sheet, source, None, radius)
    shown[:radius] += 3
    shown[radius:] -= 3
    return bending.fit_bend(sheet, shown, source, np.full(32, 0.7 * radius))


def test_a_patch_bends_to_meet_each_neighbour():
    across = bend_between_halves(60).at(np.zeros(2), np.array([-42.0, 42.0]))[:, 0]
    assert across[0] > 2 and across[1] < -2


def test_a_patch_too_small_to_bend_gently_stays_rigid(monkeypatch):
    assert bend_between_halves(12) is None
    monkeypatch.setattr(bending, "MOST_STRAIN", np.inf)
    assert bend_between_halves(12) is not None


def test_a_seam_in_the_smallest_window_is_not_looked_for_beyond_it():
    assert bend_between_halves(3) is None


def test_the_wavering_lines_of_a_pattern_may_bend_to_meet_but_straight_ones_may_not():
    def bends(sample):
        stock = Stock(np.float32(sample + 0.1 * samples.blobs((160, 160), sigma=1)), Sourcing(), 352, pliable=True)
        sheet = stock.sheet()
        assert sheet.has_courses
        return Placer(stock, sheet, 30, np.random.default_rng(0), Effort(bends=True)).bends

    y, x = np.indices((160, 160, 1))[:2] * np.pi / 10
    assert bends(0.5 + 0.2 * np.sin(y + 0.8 * np.sin(x / 2))) and not bends(0.5 + 0.2 * np.sin(y))
    assert not bends(0.5 + 0.1 * np.sin(y + 0.8 * np.sin(x / 2)) - 0.4 * (np.sin(y / 2) > 0.95))
