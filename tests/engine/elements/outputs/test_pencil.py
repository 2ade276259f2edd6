import numpy as np

from swatchwork.engine.vector.sketch import Sketch


def darkness(rows, opacity=0.6):
    points, count = (np.array([20, 380]) + 1j * np.array(rows)[:, None]).ravel(), len(rows)
    sketch = Sketch(
        (400, 300), points, np.full(2 * count, 2.0), np.full(count, 2), np.tile([0, 0, 0, opacity], (count, 1))
    )
    return 1 - sketch.picture((400, 300), (1, 1, 1))[:, 30:370, 0]


def test_pencil_strokes_differ_in_pressure_and_ink_does_not():
    rows = np.arange(20, 200, 10)
    pencil, ink = (darkness(rows, opacity)[rows].mean(axis=1) for opacity in (0.6, 1))
    assert pencil.std() > 0.15 * pencil.mean() and 0.15 < pencil.mean() < 0.5 and np.ptp(ink) < 1e-6


def test_pencil_builds_up_and_is_rubbed_only_nearby():
    once, often = (darkness([50] * count).mean(axis=1) for count in (1, 8))
    assert often[50] > 2 * once[50] and often[54] > 0.003 and often[120:].max() < 1e-3
