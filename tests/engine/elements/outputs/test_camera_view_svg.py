import numpy as np
import pytest
import samples

from swatchwork import engine
from swatchwork.engine.elements.outputs import camera_view_svg
from swatchwork.engine.formats.svg.read import read_svg
from swatchwork.engine.surface.mesh import Mesh


def area(vertices, faces):
    a, b, c = vertices[faces].transpose(1, 0, 2)
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


def grow(pattern, vertices, faces, count=1500, **options):
    scale = np.sqrt(area(vertices, faces) * len(pattern.positions) / count)
    return engine.grow_on_mesh(pattern, vertices, faces, scale=scale, **options), scale


def test_a_camera_drawing_leaves_out_hidden_marks(discs, write):
    vertices, faces, _ = samples.plane()
    grown, _ = grow(discs, vertices, faces, 300)
    above = camera_view_svg.Camera(
        np.array([[2, 0, 0, -1], [0, 2, 0, -1], [0, 0, -0.5, 0], [0, 0, 0, 1.0]]), (200, 200)
    )
    triangles = np.vstack([vertices[faces], vertices[faces] * (0.5, 1, 1) + (0, 0, 0.3)])
    shapes = read_svg(write(camera_view_svg.camera_svg([(grown, Mesh(vertices, faces))], above, triangles))).shapes
    assert len(shapes) == pytest.approx((grown.positions[:, 0] > 0.5).sum(), rel=0.2)
    assert min(shape.points.real.min() for shape in shapes) > 99
