import numpy as np
import samples

from swatchwork import engine


def test_flatten_light_removes_a_ramp():
    even = samples.blobs((96, 96), sigma=1)
    lit = even * np.linspace(0.4, 1, 96, dtype=np.float32)[:, None]
    assert samples.correlation(engine.flatten_light(lit), even) > 0.97 > 0.85 > samples.correlation(lit, even)
    assert engine.analyze(lit).stationarity < 0.85 < 0.95 < engine.analyze(even).stationarity
