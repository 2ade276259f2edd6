import numpy as np
import samples

from swatchwork import engine
from swatchwork.engine.raster.analysis.appearance import appearance
from swatchwork.engine.raster.analysis.progression import find_progression
from swatchwork.engine.raster.methods import guide_image


def test_grain_that_grows_finer_downward_gives_an_upright_ramp():
    down, usable = np.linspace(0, 1, 160, dtype=np.float32)[:, None, None], np.ones((160, 160), bool)
    coarse, fine = (samples.blobs((160, 160), sigma=sigma) for sigma in (3, 0.8))
    ramp = find_progression(appearance([coarse * (1 - down) + fine * down])[0], usable)
    assert abs(samples.correlation(ramp, np.broadcast_to(down[..., 0], ramp.shape))) > 0.95
    assert find_progression(appearance([fine])[0], usable) is None


def test_neighbours_come_from_about_the_same_stage_of_a_progression(monkeypatch):
    down = np.linspace(0, 1, 160, dtype=np.float32)[:, None, None] * np.ones((1, 160, 1), np.float32)
    sample = samples.blobs((160, 160), sigma=3) * (1 - down) + samples.blobs((160, 160), sigma=0.8) * down

    def jumps():
        stages = engine.synthesize(sample, (480, 480)).apply(down, kind="data")
        return np.abs(stages[:, 20:] - stages[:, :-20]).mean()

    held = jumps()
    monkeypatch.setattr(guide_image, "SWELL_WEIGHT", 0)
    assert held < 0.6 * jumps()
