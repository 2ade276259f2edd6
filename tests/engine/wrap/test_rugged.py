import numpy as np
from scipy.spatial import Delaunay

from swatchwork.engine.surface.charts.unrolling import unroll
from swatchwork.engine.surface.direction_fields import flat_directions
from swatchwork.engine.surface.mesh import Mesh


def test_a_bumpy_hill_unrolls_into_few_charts_of_its_own_size():
    x, y = np.indices((70, 70)).reshape(2, -1) / 34.5 - 1
    heights = np.exp(-2 * (x**2 + y**2)) + 0.03 * np.sin(14 * x) * np.sin(11 * y)
    mesh = Mesh(np.column_stack([x, y, heights]), Delaunay(np.column_stack([x, y])).simplices)
    unrolled = unroll(mesh, flat_directions(mesh, None), np.array([0.0, 0, 1]))
    first, second = (unrolled.corners[:, 1:] - unrolled.corners[:, :1]).T
    assert unrolled.charts.max() < 12
    assert 0.8 < np.median((first.conj() * second).imag / 2 / mesh.areas) < 1.2
