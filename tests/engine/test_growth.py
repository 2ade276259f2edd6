import numpy as np
import pytest
import samples
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import cKDTree

from swatchwork import engine
from swatchwork.engine.elements import baking, draping, plotting
from swatchwork.engine.formats.svg_read import read_svg
from swatchwork.engine.surface.mesh import Mesh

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
    exact, shrunk = (grow(pattern, vertices, faces, 1000, shrink=shrink)[0] for shrink in (False, True))
    assert np.ptp(exact.sizes) == 0 and len(shrunk) > 1.1 * len(exact)
    along = np.cross(shrunk.directions, shrunk.normals) * shrunk.sizes[:, None]
    spines = (shrunk.positions[:, None] + np.linspace(-11, 11, 23)[:, None] * along[:, None]).reshape(-1, 3)
    pairs = cKDTree(spines).query_pairs(2.7 * shrunk.sizes.min(), output_type="ndarray") // 23
    assert (pairs[:, 0] == pairs[:, 1]).all()


def test_flat_marks_are_lifted_in_a_hollow_and_not_on_a_dome(write):
    bars = "".join(f'<path d="M{x} {y}h16" stroke="black" stroke-width="0.5"/>' for x, y in samples.scattered(30, 13))
    pattern = engine.read_pattern(write(samples.svg(bars)))
    for bend in (1, -1):
        vertices, faces, _ = samples.grid(lambda u, v, bend=bend: (u, v, bend * (u - 0.5) ** 2), 60, 2)
        grown, scale = grow(pattern, vertices, faces, 60, directions=np.tile((0, 1, 0), (len(faces), 1)))
        lifts = draping.clearances(grown, Mesh(vertices, faces))
        assert np.median(lifts) == pytest.approx(max(bend, 0) * (0.07 * scale) ** 2, rel=0.3, abs=1e-9)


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


@pytest.mark.parametrize("tone", [0.1, 0.3, 0.6])
def test_the_nested_order_is_even_at_every_tone(discs, tone):
    grown, _ = grow(discs, *samples.plane()[:2], 4000)
    shown = grown.positions[grown.order < tone]
    assert len(shown) == pytest.approx(tone * len(grown), abs=1)
    # Random points would be half a spacing from their nearest neighbours, on average.
    assert cKDTree(shown).query(shown, 2)[0][:, 1].mean() * np.sqrt(len(shown)) > 0.75


@pytest.mark.parametrize(
    ("kind", "options", "upright"),
    [
        ("axis", {}, 1),
        ("axis", {"angle": np.pi / 2}, 0),
        ("curvature", {"axis": (1, 1, 0.2)}, 1),
        ("uv", {"uvs": samples.cylinder()[2][..., ::-1]}, 0),
        ("guides", {"guides": [[[0.5, 0, 0.2], [0.5, 0, 0.9]]], "axis": (1, 0, 0)}, 1),
    ],
)
def test_direction_fields_on_a_cylinder(discs, kind, options, upright):
    vertices, faces, _ = samples.cylinder()
    field = engine.direction_field(vertices, faces, kind, **options)
    assert np.abs(field[:, 2]) == pytest.approx(upright, abs=0.05)
    grown, _ = grow(discs, vertices, faces, 200, directions=field)
    assert grown.directions == pytest.approx(field[grown.faces], abs=1e-5)


@pytest.mark.parametrize("symmetry", [1, 2, 4])
def test_the_smoothest_field_on_a_cylinder_keeps_one_pitch(symmetry):
    field = engine.direction_field(*samples.cylinder()[:2], "smooth", axis=(1, 0.3, 0.5), symmetry=symmetry)
    assert np.ptp(field[:, 2]) < 0.05


def test_draped_lines_lie_on_the_surface_and_keep_their_length(discs):
    grown, scale = grow(discs, *samples.box(), 150)
    lines = draping.drape_lines(grown, Mesh(*samples.box()))
    within = np.diff(np.repeat(np.arange(len(lines.counts)), lines.counts)) == 0
    middles = ((lines.points[1:] + lines.points[:-1]) / 2)[within]
    assert np.quantile(np.abs(np.abs(middles - 0.5).max(axis=1) - 0.5), 0.995) < 1e-9
    assert len(np.unique(lines.normals.round(), axis=0)) == 6
    length = np.linalg.norm(np.diff(lines.points, axis=0), axis=1)[within].sum()
    assert length / len(grown) == pytest.approx(2 * np.pi * 0.03 * scale, rel=0.04)
    fills = draping.drape_fills(grown, Mesh(*samples.box())).corners
    assert area(fills.reshape(-1, 3), np.arange(fills.size // 3).reshape(-1, 3)) / len(grown) == pytest.approx(
        np.pi * (0.03 * scale) ** 2, rel=0.06
    )


@pytest.mark.parametrize("shape", [samples.cylinder(cells=64), samples.sphere(48)], ids=["cylinder", "sphere"])
def test_a_baked_image_has_ink_where_the_elements_are(discs, shape):
    vertices, faces, uvs = shape
    grown, _ = grow(discs, vertices, faces, 200)
    alpha = baking.bake(grown, Mesh(vertices, faces), uvs, (512, 256))[..., 3]
    u, v = np.einsum("nk,nkd->dn", grown.weights, uvs[grown.faces])
    assert np.quantile(alpha[((1 - v) * 256).astype(int).clip(0, 255), (u * 512).astype(int).clip(0, 511)], 0.02) > 0.9
    assert alpha[64:192].mean() == pytest.approx(60 * np.pi * 0.03**2, rel=0.15)


def test_a_camera_drawing_leaves_out_hidden_marks(discs, write):
    vertices, faces, _ = samples.plane()
    grown, _ = grow(discs, vertices, faces, 300)
    above = plotting.Camera(np.array([[2, 0, 0, -1], [0, 2, 0, -1], [0, 0, -0.5, 0], [0, 0, 0, 1.0]]), (200, 200))
    triangles = np.vstack([vertices[faces], vertices[faces] * (0.5, 1, 1) + (0, 0, 0.3)])
    shapes = read_svg(write(plotting.camera_svg([(grown, Mesh(vertices, faces))], above, triangles))).shapes
    assert len(shapes) == pytest.approx((grown.positions[:, 0] > 0.5).sum(), rel=0.2)
    assert min(shape.points.real.min() for shape in shapes) > 99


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
