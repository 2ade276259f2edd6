import numpy as np
import pytest
import samples
from scipy.spatial import cKDTree

from swatchwork import engine
from swatchwork.addon.gallery import catalog
from swatchwork.engine.elements.grow import Arrangement, arrange
from swatchwork.engine.progress import Progress
from swatchwork.engine.surface.mesh import Mesh


def dotted(corners, density=None):
    how, mesh = Arrangement(40, 0, False, False, None, None, None, pressed=True), np.arange(len(corners) * 3)
    pattern = engine.read_pattern(catalog.path("stipple"))
    return arrange(pattern, Mesh(corners.reshape(-1, 3), mesh.reshape(-1, 3)), how, density, None, None, Progress(None))


def triangles(cells):
    vertices, faces, _ = samples.plane(cells)
    return 100 * vertices[faces]


def test_marks_are_as_even_on_scraps_at_many_depths_as_on_one_face():
    scraps = triangles(25)
    scraps[..., 2] = np.random.default_rng(0).uniform(0, 30, (len(scraps), 1))
    whole, apart = dotted(triangles(1)), dotted(scraps)
    nearest = [cKDTree(own.positions[:, :2]).query(own.positions[:, :2], 2)[0][:, 1] for own in (whole, apart)]
    assert len(apart) == pytest.approx(len(whole), rel=0.05) and nearest[1].min() > 0.8 * nearest[0].min()
    assert apart.positions[:, 2] == pytest.approx(scraps[apart.faces, 0, 2])


@pytest.mark.parametrize("dark", [0, 1])
def test_of_two_faces_in_one_plane_the_darker_takes_the_marks(dark):
    both = np.concatenate([triangles(1), np.add(triangles(1), (1, 1, 0))])
    assert len(dotted(both, np.repeat([1 - dark, dark], 6))) == pytest.approx(len(dotted(both[:2])), rel=0.05)


def test_bare_paper_gets_no_marks():
    assert len(dotted(triangles(2), np.zeros(24))) == 0
