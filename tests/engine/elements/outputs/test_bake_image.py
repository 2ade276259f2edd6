import numpy as np
import pytest
import samples

from swatchwork import engine
from swatchwork.engine.elements.outputs import bake_image
from swatchwork.engine.surface.mesh import Mesh


def area(vertices, faces):
    a, b, c = vertices[faces].transpose(1, 0, 2)
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


def grow(pattern, vertices, faces, count=1500, **options):
    scale = np.sqrt(area(vertices, faces) * len(pattern.positions) / count)
    return engine.grow_on_mesh(pattern, vertices, faces, scale=scale, **options), scale


@pytest.mark.parametrize("shape", [samples.cylinder(cells=64), samples.sphere(48)], ids=["cylinder", "sphere"])
def test_a_baked_image_has_ink_where_the_elements_are(discs, shape):
    vertices, faces, uvs = shape
    grown, _ = grow(discs, vertices, faces, 200)
    alpha = bake_image.bake(grown, Mesh(vertices, faces), uvs, (512, 256))[..., 3]
    u, v = np.einsum("nk,nkd->dn", grown.weights, uvs[grown.faces])
    assert np.quantile(alpha[((1 - v) * 256).astype(int).clip(0, 255), (u * 512).astype(int).clip(0, 511)], 0.02) > 0.9
    assert alpha[64:192].mean() == pytest.approx(60 * np.pi * 0.03**2, rel=0.15)
