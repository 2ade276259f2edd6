import numpy as np
import pytest
import samples
from scipy.spatial import cKDTree

from swatchwork import engine
from swatchwork.addon.gallery import catalog
from swatchwork.engine.elements.grow import Arrangement, arrange, scale_for_count
from swatchwork.engine.progress import Progress
from swatchwork.engine.surface.mesh import Mesh
from swatchwork.engine.vector import polylines
from swatchwork.engine.vector.sketch import Sketch


def swatch(name):
    return engine.read_pattern(catalog.path(name))


def test_only_long_strokes_side_by_side_are_ruled():
    assert {name for name in catalog.DRAWINGS if swatch(name).ruling} == {"hatching", "pen", "burin", "pencil", "gouge"}


@pytest.mark.parametrize("seed", range(2))
def test_long_strokes_reach_their_count_on_a_ball_and_keep_apart(seed):
    pattern, (vertices, faces, _) = swatch("hatching"), samples.sphere(48)
    scale = scale_for_count(pattern, 4 * np.pi, 1500)
    grown = engine.grow_on_mesh(pattern, vertices, faces, scale=scale, seed=seed)
    lines, spacing = grown.lines, pattern.ruling.spacing * scale / pattern.size[0]
    assert 0.9 < len(grown) / 1500 < 1.15
    assert np.linalg.norm(lines.points, axis=1) == pytest.approx(1, abs=0.01)
    a, b = cKDTree(lines.points).query_pairs(0.3 * spacing, output_type="ndarray").T
    owners = polylines.owners(lines.counts)
    assert (owners[a] != owners[b]).sum() < 0.01 * len(owners)
    gaps = cKDTree(lines.divided(np.full(len(owners), 4)).points).query(vertices[np.abs(vertices[:, 2]) < 0.9])[0]
    assert np.quantile(gaps, 0.99) < 1.2 * spacing


@pytest.mark.parametrize(("name", "tones"), [("hatching", "cross"), ("burin", "cross"), ("gouge", "swell")])
def test_one_layer_runs_evenly_from_clean_paper_to_near_black(name, tones):
    pattern, (vertices, faces, _) = swatch(name), samples.plane(16)
    how = Arrangement(pattern.size[0] / pattern.ruling.spacing / 70, 0, False, False, None, None, None, tones, 0.75)
    density = np.clip(1.25 * vertices[:, 0] - 0.125, 0, 1)
    lines = arrange(pattern, Mesh(vertices, faces), how, density, None, None, Progress(None)).lines
    sketch = Sketch((1, 1), lines.points[:, :2] @ (1, 1j), 2 * lines.radii, lines.counts, lines.colours * (0, 0, 0, 1))
    ink = 1 - sketch.picture((500, 500), (1, 1, 1))[25:-25, :, 0].reshape(450, 10, 50).mean(axis=(0, 2))
    assert ink[0] < 0.01 and ink[-1] > 0.82
    assert samples.correlation(ink, np.clip(np.linspace(-0.0625, 1.0625, 10), 0, 1)) > 0.98
