import numpy as np
import pytest

from swatchwork.engine.elements.view.ridges import ridges

AWAY = np.abs(np.add.outer(1j * np.arange(100), np.arange(100)) - (50.3 + 49.6j))


@pytest.mark.parametrize(
    "picture", [1 - np.exp(-((AWAY - 30) ** 2) / 3), np.exp(-((AWAY - 30) ** 2) / 3), 0.5 + 0.5 * np.tanh(AWAY - 30)]
)
def test_a_dark_ring_a_light_one_and_a_disc_are_each_one_line(picture):
    points, counts, strengths = ridges(np.float32(picture), np.zeros((100, 100), int))
    bold = strengths > 0.3 * strengths.max()
    assert np.abs(points[bold] - (50.3 + 49.6j)) == pytest.approx(30, abs=0.3) and counts.max() > 150


def test_nothing_is_traced_where_no_line_is_wanted():
    assert not len(ridges(np.float32(np.sin(AWAY)), np.full((100, 100), -1))[1])
