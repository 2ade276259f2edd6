import numpy as np
import pytest
import samples

from swatchwork.engine.raster.joining.patch_search import PatchSearch
from swatchwork.engine.raster.stock.options import Sourcing
from swatchwork.engine.raster.stock.swatch_stock import Stock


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
