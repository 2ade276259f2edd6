import numpy as np
import pytest
import samples
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import cKDTree

from swatchwork import engine

MESHES = {"plane": samples.plane()[:2], "sphere": samples.sphere()[:2], "cylinder": samples.cylinder()[:2]}


def area(vertices, faces):
    a, b, c = vertices[faces].transpose(1, 0, 2)
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


def grow(pattern, vertices, faces, count=1500, **options):
    scale = np.sqrt(area(vertices, faces) * len(pattern.positions) / count)
    return engine.grow_on_mesh(pattern, vertices, faces, scale=scale, **options), scale


@given(st.sampled_from(list(MESHES)), st.integers(0, 999), st.sampled_from([1e-3, 1, 500]), st.sampled_from([0, 1e4]))
def test_elements_are_on_the_surface_apart_and_repeatable(discs, name, seed, zoom, shift):
    vertices, faces = MESHES[name][0] * zoom + shift, MESHES[name][1]
    grown, scale = grow(discs, vertices, faces, 600, seed=seed)
    assert len(grown) == pytest.approx(600, rel=0.1)
    assert grown.weights.min() >= 0
    assert (
        np.abs(np.einsum("nk,nkd->nd", grown.weights, vertices[faces[grown.faces]]) - grown.positions).max()
        < 1e-5 * zoom
    )
    assert cKDTree(grown.positions).query(grown.positions, 2)[0][:, 1].min() > 0.06 * scale  # The discs' width.
    assert np.array_equal(grown.positions, grow(discs, vertices, faces, 600, seed=seed)[0].positions)


def test_growth_crosses_sharp_edges_and_does_not_leak_through_a_thin_part(discs):
    grown, _ = grow(discs, *samples.box((1, 1, 0.002)), 2000)
    assert [(grown.normals[:, 2] * side > 0.9).sum() for side in (1, -1)] == pytest.approx([1000, 1000], rel=0.1)
    grown, _ = grow(discs, *samples.box(), 3000)
    assert np.unique(grown.normals.round() + 0, axis=0, return_counts=True)[1] == pytest.approx([500] * 6, rel=0.12)


def test_shrinking_fills_what_a_bend_would_leave_bare_and_still_nothing_touches(write):
    bars = "".join(
        f'<path d="M{25 * (n % 4) + n // 4 % 2 * 12 + 1} {5 * (n // 4) + 2}h22" stroke="black" stroke-width="3"/>'
        for n in range(80)
    )
    pattern, (vertices, faces, _) = engine.read_pattern(write(samples.svg(bars))), samples.sphere(48)
    exact, shrunk = (grow(pattern, vertices, faces, 1000, shrink=shrink, regular=True)[0] for shrink in (False, True))
    assert np.ptp(exact.sizes) == 0 and len(shrunk) > 1.1 * len(exact)
    along = np.cross(shrunk.directions, shrunk.normals) * shrunk.sizes[:, None]
    spines = (shrunk.positions[:, None] + np.linspace(-11, 11, 23)[:, None] * along[:, None]).reshape(-1, 3)
    pairs = cKDTree(spines).query_pairs(2.7 * shrunk.sizes.min(), output_type="ndarray") // 23
    assert (pairs[:, 0] == pairs[:, 1]).all()


def test_loose_flipped_degenerate_and_non_manifold_faces(discs):
    vertices, faces, _ = samples.plane(4)
    faces[::3] = faces[::3, ::-1]
    fin = [[0, 0.5, 0.5]]
    messy = np.vstack([faces, faces + 25, [[0, 0, 1], [0, 1, 2], [11, 12, 50]]])
    grown, _ = grow(discs, np.vstack([vertices, vertices + np.array([3, 0, 0]), fin]), messy)
    assert [(grown.faces < 32).sum(), (grown.positions[:, 0] > 2).sum()] == pytest.approx([727, 727], rel=0.1)
    assert (grown.faces == 66).sum() > 20 and not np.isin(grown.faces, (64, 65)).any()


def test_density_and_size_fields(discs):
    vertices, faces, _ = samples.plane(8)
    grown, _ = grow(discs, vertices, faces, 4000, density=vertices[:, 0])
    assert np.histogram(grown.positions[:, 0], 4, (0, 1))[0] / 1000 == pytest.approx(
        [0.125, 0.375, 0.625, 0.875], abs=0.07
    )
    assert not len(grow(discs, vertices, faces, density=np.zeros(81))[0])
    grown, scale = grow(discs, vertices, faces, 500, sizes=np.full(81, 0.5))
    assert len(grown) == pytest.approx(2000, rel=0.1) and grown.sizes == pytest.approx(scale / 200)


def test_too_many_elements_are_refused_with_a_scale_that_fits(discs):
    with pytest.raises(engine.SwatchworkError, match=r"about 60,000,000 elements.*scale of 0\.0035"):
        engine.grow_on_mesh(discs, *samples.plane()[:2], scale=0.001)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"faces": np.zeros((0, 3), int)}, "no faces"),
        ({"faces": [[0, 1, 9]]}, "does not exist"),
        ({"vertices": np.zeros((4, 3))}, "zero area"),
        ({"density": [1, 1]}, "each of the 4 vertices"),
        ({"scale": 0}, "above zero"),
    ],
)
def test_bad_input_names_its_cause(discs, change, words):
    vertices, faces, _ = samples.plane()
    with pytest.raises(engine.SwatchworkError, match=words):
        engine.grow_on_mesh(discs, **{"vertices": vertices, "faces": faces, "scale": 1} | change)
