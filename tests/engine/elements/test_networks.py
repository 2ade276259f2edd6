import numpy as np
import pytest
import samples
from scipy.spatial import cKDTree

from swatchwork import engine
from swatchwork.engine.formats.svg.read import read_svg
from swatchwork.engine.vector import polylines
from swatchwork.engine.vector.triangles import paint, triangulate

BRICKS = {
    "strokes": '<path d="M0 25H100M0 75H100M20 25V75M70 0V25M70 75V100" fill="none" stroke="black" stroke-width="4"/>',
    # As designers' tools write it: one filled page, with holes that touch its edge.
    "holes": '<path fill-rule="evenodd" d="M0 0H100V100H0ZM0 0H68V23H0ZM72 0H100V23H72ZM0 27H18V73H0ZM22 27H100V73H22Z'
    'M0 77H68V100H0ZM72 77H100V100H72Z"/>',
}


@pytest.fixture(params=BRICKS)
def bricks(request, write):
    return engine.read_pattern(write(samples.svg(BRICKS[request.param])))


def inked(shapes, size):
    drawn = triangulate(shapes)
    return paint(drawn.corners - (0.5 + 0.5j), drawn.colours, size)[..., 3]


def test_a_page_is_the_plain_tiling(bricks, write):
    assert not bricks.warnings
    page = inked(read_svg(write(engine.grow_on_page(bricks, (300, 200)).svg(), "page.svg")).shapes, (300, 200))
    tile = np.zeros((100, 100))
    tile[23:27] = tile[73:77] = tile[25:75, 18:22] = tile[:25, 68:72] = tile[75:, 68:72] = 1
    assert np.abs(page - np.tile(tile, (2, 3))).mean() < 0.005


@pytest.mark.parametrize("shape", [samples.sphere(32)[:2], samples.box((2, 2, 2))], ids=["ball", "box"])
def test_lines_stay_connected_over_a_closed_mesh(bricks, shape):
    lines = engine.grow_on_mesh(bricks, *shape, scale=0.35).lines
    area = 4 * np.pi if len(shape[1]) > 12 else 24
    assert polylines.arcs(lines.points, lines.counts)[1].sum() == pytest.approx(3 * area / 0.35, rel=0.15)
    fine = lines.divided(np.full(len(lines.points), 8))
    owners, ends = polylines.owners(fine.counts), np.append(polylines.firsts(fine.counts), np.cumsum(fine.counts) - 1)
    near = cKDTree(fine.points).query_ball_point(fine.points[ends], 0.02)
    joined = [
        (owners[others] != owners[end]).any() or np.ptp(others) > 40 for end, others in zip(ends, near, strict=True)
    ]
    assert np.mean(joined) > 0.96


def test_lines_follow_the_field(bricks):
    vertices, faces, _ = samples.plane()
    for up, axis in (((0, 1, 0), 0), ((1, 0, 0), 1)):
        lines = engine.grow_on_mesh(bricks, vertices, faces, scale=0.2, directions=np.tile(up, (2, 1))).lines
        runs = np.abs(lines.points[polylines.neighbours(lines.counts)[1]] - lines.points).sum(axis=0)
        assert runs[axis] / runs[1 - axis] == pytest.approx(2, rel=0.2)


def test_broad_areas_cover_their_share_of_a_mesh(write):
    checks = engine.read_pattern(write(samples.svg('<path d="M0 0H100V50H0Z"/>')))
    corners = engine.grow_on_mesh(checks, *samples.cylinder()[:2], scale=0.25).fills.corners
    area = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1).sum() / 2
    assert area == pytest.approx(np.pi, rel=0.05)
