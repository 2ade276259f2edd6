import numpy as np
import pytest

from swatchwork.engine.raster.analysis.repeats.lattice import Lattice


def test_least_stretch_holds_whole_periods():
    stretch = Lattice(np.array([[10.0, 0], [0, 7]])).stretch_to_fit((104, 68))
    assert stretch == pytest.approx(np.diag([10.4 / 10, 6.8 / 7]))


def test_level_courses_are_stretched_and_never_tilted():
    stretch = Lattice(np.array([[10.0, 10], [-20, 20]])).stretch_to_fit((181, 180))
    assert stretch[[0, 1], [1, 0]] == pytest.approx(0, abs=1e-9) and np.abs(stretch.diagonal() - 1).max() < 0.13
