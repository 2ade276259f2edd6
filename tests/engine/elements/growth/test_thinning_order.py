import numpy as np
import pytest
import samples
from scipy.spatial import cKDTree

from swatchwork import engine


def area(vertices, faces):
    a, b, c = vertices[faces].transpose(1, 0, 2)
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


def grow(pattern, vertices, faces, count=1500, **options):
    scale = np.sqrt(area(vertices, faces) * len(pattern.positions) / count)
    return engine.grow_on_mesh(pattern, vertices, faces, scale=scale, **options), scale


@pytest.mark.parametrize("tone", [0.1, 0.3, 0.6])
def test_the_nested_order_is_even_at_every_tone(discs, tone):
    grown, _ = grow(discs, *samples.plane()[:2], 4000)
    shown = grown.positions[grown.order < tone]
    assert len(shown) == pytest.approx(tone * len(grown), abs=1)
    # Random points would be half a spacing from their nearest neighbours, on average.
    assert cKDTree(shown).query(shown, 2)[0][:, 1].mean() * np.sqrt(len(shown)) > 0.75
