import numpy as np
import pytest

from swatchwork.engine.parallel.threads import BATCH, by_rows
from swatchwork.engine.surface.mesh import Mesh, edge_keys


@pytest.mark.parametrize("seed", range(20))
def test_any_soup_of_triangles_pairs_off_its_edges(seed):
    rng = np.random.default_rng(seed)
    points = rng.random((8, 3))
    faces = np.array([rng.choice(8, 3, replace=False) for _ in range(25)])
    mesh = Mesh(points[faces].reshape(-1, 3), np.arange(75).reshape(-1, 3)) if seed % 2 else Mesh(points, faces)
    twins, keys = mesh.twins.ravel(), edge_keys(mesh.faces).ravel()
    paired = np.flatnonzero(twins >= 0)
    assert (twins[twins[paired]] == paired).all() and (keys[twins[paired]] == keys[paired]).all()
    assert np.count_nonzero(twins < 0) == (np.unique(edge_keys(faces), return_counts=True)[1] % 2).sum()


@pytest.mark.parametrize("count", [0, 5, BATCH, 2 * BATCH + 7])
def test_batches_give_the_whole(count):
    values = np.arange(2 * count).reshape(-1, 2)
    assert np.array_equal(by_rows(lambda rows: values[rows] * 2, count), values * 2)
