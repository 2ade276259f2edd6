import numpy as np
import pytest
import samples

from swatchwork import engine


def area(vertices, faces):
    a, b, c = vertices[faces].transpose(1, 0, 2)
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


def grow(pattern, vertices, faces, count=1500, **options):
    scale = np.sqrt(area(vertices, faces) * len(pattern.positions) / count)
    return engine.grow_on_mesh(pattern, vertices, faces, scale=scale, **options), scale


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
