import numpy as np
import pytest
import samples

from swatchwork import engine
from swatchwork.engine.elements.outputs import drape_curves
from swatchwork.engine.surface.mesh import Mesh


def area(vertices, faces):
    a, b, c = vertices[faces].transpose(1, 0, 2)
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


def grow(pattern, vertices, faces, count=1500, **options):
    scale = np.sqrt(area(vertices, faces) * len(pattern.positions) / count)
    return engine.grow_on_mesh(pattern, vertices, faces, scale=scale, **options), scale


def test_flat_marks_are_lifted_in_a_hollow_and_not_on_a_dome(write):
    bars = "".join(f'<path d="M{x} {y}h16" stroke="black" stroke-width="0.5"/>' for x, y in samples.scattered(30, 13))
    pattern = engine.read_pattern(write(samples.svg(bars)))
    for bend in (1, -1):
        vertices, faces, _ = samples.grid(lambda u, v, bend=bend: (u, v, bend * (u - 0.5) ** 2), 60, 2)
        grown, scale = grow(pattern, vertices, faces, 60, directions=np.tile((0, 1, 0), (len(faces), 1)))
        lifts = drape_curves.clearances(grown, Mesh(vertices, faces))
        assert np.median(lifts) == pytest.approx(max(bend, 0) * (0.07 * scale) ** 2, rel=0.3, abs=1e-9)


def test_draped_lines_lie_on_the_surface_and_keep_their_length(discs):
    grown, scale = grow(discs, *samples.box(), 150)
    lines = drape_curves.drape_lines(grown, Mesh(*samples.box()))
    within = np.diff(np.repeat(np.arange(len(lines.counts)), lines.counts)) == 0
    middles = ((lines.points[1:] + lines.points[:-1]) / 2)[within]
    assert np.quantile(np.abs(np.abs(middles - 0.5).max(axis=1) - 0.5), 0.995) < 1e-9
    assert len(np.unique(lines.normals.round(), axis=0)) == 6
    length = np.linalg.norm(np.diff(lines.points, axis=0), axis=1)[within].sum()
    assert length / len(grown) == pytest.approx(2 * np.pi * 0.03 * scale, rel=0.04)
    fills = drape_curves.drape_fills(grown, Mesh(*samples.box())).corners
    assert area(fills.reshape(-1, 3), np.arange(fills.size // 3).reshape(-1, 3)) / len(grown) == pytest.approx(
        np.pi * (0.03 * scale) ** 2, rel=0.06
    )
