import numpy as np
import samples

from swatchwork.engine.raster.analysis.appearance import appearance
from swatchwork.engine.raster.analysis.progression import find_progression


def test_grain_that_grows_finer_downward_gives_an_upright_ramp():
    down, usable = np.linspace(0, 1, 160, dtype=np.float32)[:, None, None], np.ones((160, 160), bool)
    coarse, fine = (samples.blobs((160, 160), sigma=sigma) for sigma in (3, 0.8))
    ramp = find_progression(appearance([coarse * (1 - down) + fine * down])[0], usable)
    assert abs(samples.correlation(ramp, np.broadcast_to(down[..., 0], ramp.shape))) > 0.95
    assert find_progression(appearance([fine])[0], usable) is None
